"""Grand averages and tests of a cohort's groups, from a survey: no recording is opened here."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from gkt_desktop.engine.exploring.head_map import FEWEST_SITES
from gkt_desktop.engine.groups.channels import MOST_DRAWN, drawn_channels, places_of, shared_channels
from gkt_desktop.engine.groups.clusters import ALPHA, ClusterTest, cluster_test, least_p
from gkt_desktop.engine.groups.effects import Effect, effects_of
from gkt_desktop.engine.groups.features import AMPLITUDE, GroupRecurrence, group_recurrence
from gkt_desktop.engine.groups.grouping import (
    FEWEST_PEOPLE,
    ByRole,
    Comparison,
    comparisons,
    group_names,
    person_means,
)
from gkt_desktop.engine.groups.measures import P300_WINDOW, Window, check_window, samples_in
from gkt_desktop.engine.groups.summary import RoleAverages, Summary
from gkt_desktop.engine.groups.survey import Survey, people_of
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.cohort import Cohort
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import counted, label_key, listed, natural_order
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Protocol, Role
from gkt_desktop.model.sites import find_channel
from gkt_desktop.model.stored import Stored


class Grouping(Stored):
    by: tuple[str, ...] = ("truth",)
    """Columns, which are crossed. With none, everybody is one group."""
    only: dict[str, str] = Field(default_factory=dict)
    """The value that a test must have in each of these columns."""
    window_ms: Window = P300_WINDOW
    """Of the mean amplitudes and the scalp maps."""
    show: tuple[str, ...] = ()
    """The channels to draw."""
    cluster_window_ms: Window | None = None
    """None is from the stimulus to the trials' end."""
    permutations: int = Field(2048, ge=100, le=100_000)

    def check(self, cohort: Cohort, protocol: Protocol) -> None:
        """Refuses what it can before any recording is read."""
        group_names(cohort.rows, self.by, self.only)
        if len(self.show) > MOST_DRAWN:
            raise InputError(f"At most {MOST_DRAWN} channels can be drawn side by side. Name fewer (--show).")
        for window in filter(None, (self.window_ms, self.cluster_window_ms)):
            check_window(window, protocol)


@dataclass(frozen=True, eq=False)
class Groups:
    """Values are by group, role and person."""

    survey: Survey
    grouping: Grouping
    members: dict[str, list[Summary]]
    channels: tuple[str, ...]
    drawn: tuple[str, ...]
    times_ms: FloatArray
    waves: dict[str, ByRole]
    """channels × samples"""
    amplitudes: tuple[Effect, ...]
    cluster_tests: tuple[ClusterTest, ...]
    map_channels: tuple[str, ...]
    maps: dict[str, ByRole]
    """The mean over the window at each of the `map_channels`"""
    recurrence: GroupRecurrence | None
    warnings: tuple[str, ...]

    @property
    def simulated(self) -> bool:
        return any(test.simulated for tests in self.members.values() for test in tests)

    @property
    def people(self) -> dict[str, int]:
        return {name: len(roles[Role.PROBE]) for name, roles in self.waves.items()}


def analyse_groups(survey: Survey, grouping: Grouping, progress: Progress = SILENT) -> Groups:
    """Of a survey with averages."""
    members, warnings = _members(survey, grouping)
    tests = [test for some in members.values() for test in some]
    sfreq = _common_rate(tests)
    channels, times_s = _common_channels(tests, warnings), _common_times(tests, sfreq, warnings)
    drawn, window = drawn_channels(grouping.show, channels), samples_in(grouping.window_ms, times_s, sfreq)

    def cut(test: Summary, averages: RoleAverages | None, names: Sequence[str]) -> dict[Role, FloatArray]:
        assert averages
        first, places = round((times_s[0] - test.times_s[0]) * sfreq), places_of(names, averages.channels)
        return {role: data[places, first : first + len(times_s)] for role, data in averages.data_uv.items()}

    def means(test: Summary, averages: RoleAverages | None, names: Sequence[str]) -> dict[Role, FloatArray]:
        return {role: data[:, window].mean(axis=1) for role, data in cut(test, averages, names).items()}

    waves = {name: person_means(some, lambda one: cut(one, one.averages, channels)) for name, some in members.items()}
    compared = comparisons(waves)
    warnings += _design_warnings(members, compared)
    on_cap = shared_channels([test.cap.channels if test.cap else () for test in tests])
    has_cap = len(on_cap) >= FEWEST_SITES
    mapped = on_cap if has_cap else channels
    maps = {
        name: roles
        for name, some in members.items()
        if (roles := person_means(some, lambda one: means(one, one.cap if has_cap else one.averages, mapped)))
    }
    recurrence = None
    if plan := survey.wanted.recurrence:
        amplitudes = {test: means(test, test.averages, channels) for test in tests}
        recurrence, remarks = group_recurrence(members, plan, amplitudes, channels, sfreq)
        warnings += remarks
    span = samples_in(grouping.cluster_window_ms or (0, 1000 * times_s[-1]), times_s, sfreq)
    cluster_tests = tuple(
        cluster_test(one, channels, 1000 * times_s, span, grouping.permutations, survey.wanted.protocol.seed, progress)
        for one in progress.over([one for one in compared if one.can_be_tested], "Testing clusters")
    )
    effects = (effect for one in compared for effect in effects_of(_over(one, window), channels, [AMPLITUDE]))
    return Groups(
        survey,
        grouping,
        members,
        channels,
        drawn,
        1000 * times_s,
        waves,
        tuple(effects),
        cluster_tests,
        mapped,
        maps,
        recurrence,
        (*warnings, *survey.warnings),
    )


def _over(comparison: Comparison, window: slice) -> Comparison:
    first, second = (side[..., window].mean(axis=2, keepdims=True) for side in (comparison.first, comparison.second))
    return Comparison(comparison.name, first, second, comparison.paired)


def _members(survey: Survey, grouping: Grouping) -> tuple[dict[str, list[Summary]], list[str]]:
    rows = [test.row for test in survey.tests if test.row]
    names, asked = group_names(rows, grouping.by, grouping.only), group_names(rows, (), grouping.only)
    members: dict[str, list[Summary]] = defaultdict(list)
    left_out: dict[str, list[Summary]] = defaultdict(list)
    for test, name, is_asked in zip(survey.tests, names, asked, strict=True):
        if test.averages is None or not is_asked:
            continue
        if name is None:
            left_out[f"nothing in the column {listed(grouping.by, 'or')}"].append(test)
        elif {Role.PROBE, Role.IRRELEVANT} <= test.averages.counts.keys():
            members[name].append(test)
        else:
            left_out["no kept trial of the probe, or none of the irrelevant items"].append(test)
    warnings = [
        f"Left out {counted(len(some), 'test')} of {people_of(some)}, with {why}." for why, some in left_out.items()
    ]
    if not members:
        raise InputError(f"No test is left to average. {[*warnings, *survey.warnings][0]}")
    return {name: members[name] for name in sorted(members, key=natural_order)}, warnings


def _common_channels(tests: Sequence[Summary], warnings: list[str]) -> tuple[str, ...]:
    channels = shared_channels([test.channels for test in tests])
    lacking = {
        name: people_of(test for test in tests if find_channel(name, test.channels) is None)
        for name in dict.fromkeys(name for test in tests for name in test.channels)
        if find_channel(name, channels) is None
    }
    which = listed((f"{name} (not in {people})" for name, people in lacking.items()), most=5)
    advice = "Name the channels to average (--channel): a recording without them is then left out."
    if not channels:
        raise InputError(f"The recordings share no channel: {which}. {advice}")
    if lacking:
        warnings.append(f"Only the channels that all tests have are averaged, which leaves out {which}.")
    return channels


def _common_rate(tests: Sequence[Summary]) -> float:
    if len(rates := sorted({test.sfreq for test in tests})) > 1:
        raise InputError(
            f"The recordings kept their own rates ({listed(f'{rate:g}' for rate in rates)} Hz), so they cannot be "
            "averaged together. Give them one analysis rate, which needs a low-pass."
        )
    return rates[0]


def _common_times(tests: Sequence[Summary], sfreq: float, warnings: list[str]) -> FloatArray:
    spans = {(round(test.times_s[0] * sfreq), round(test.times_s[-1] * sfreq)) for test in tests}
    first, last = max(start for start, _ in spans), min(stop for _, stop in spans)
    if last <= max(first, 0):
        raise InputError("The recordings' trials share no stretch after the stimulus. Cut them alike.")
    if len(spans) > 1:
        warnings.append(
            f"The trials differ in length, so the averages run from {1000 * first / sfreq:g} to "
            f"{1000 * last / sfreq:g} ms, which all hold. Each test keeps its own baseline."
        )
    return np.arange(first, last + 1) / sfreq


def _design_warnings(members: Mapping[str, Sequence[Summary]], compared: Sequence[Comparison]) -> list[str]:
    warnings = []
    if mixed := [name for name, tests in members.items() if len({one.row.truth for one in tests if one.row}) > 1]:
        warnings.append(
            f"Knowing and unknowing tests are averaged together in {listed(mixed, quoted=True)}. "
            "To keep them apart, take only the knowing tests (--only)."
        )
    if swapping := [name for name, tests in members.items() if _swap_roles(tests)]:
        warnings.append(
            f"In {listed(swapping, quoted=True)}, the probe of one of a person's tests is an irrelevant item of "
            "another. Their differences largely cancel, so a flat difference with a narrow band is no finding there."
        )
    for one in compared:
        if one.left_out:
            design = "only those in both, paired" if one.paired else "only those in one"
            warnings.append(
                f'Some people are in both groups of "{one.name}". It takes {design}, and leaves out {one.left_out}.'
            )
    if untested := [one.name for one in compared if not one.can_be_tested]:
        warnings.append(f"A test needs {FEWEST_PEOPLE} people, so there is none of {listed(untested, 'or', True, 4)}.")
    if weak := [one.name for one in compared if one.can_be_tested and least_p(one) > ALPHA]:
        warnings.append(f"With so few people, no cluster can have p ≤ {ALPHA:g} in {listed(weak, 'or', True, 4)}.")
    return warnings


def _swap_roles(tests: Sequence[Summary]) -> bool:
    labels: dict[Role, set[object]] = {role: set() for role in Role}
    for test in tests:
        for item in test.items:
            labels[item.role].add((test.row and (test.row.recordings, test.row.events), label_key(item.label)))
    return bool(labels[Role.PROBE] & labels[Role.IRRELEVANT])
