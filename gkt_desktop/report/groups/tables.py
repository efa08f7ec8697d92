"""The tables of an analysis of groups: in full for files, and short for the window and the terminal."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, fields

import numpy as np

from gkt_desktop.engine.groups.analysis import Groups
from gkt_desktop.engine.groups.clusters import ALPHA, ClusterTest
from gkt_desktop.engine.groups.effects import Effect
from gkt_desktop.engine.groups.features import AMPLITUDE, GroupRecurrence
from gkt_desktop.engine.groups.summary import Summary
from gkt_desktop.model.labels import format_p, listed, signed
from gkt_desktop.model.protocol import Role
from gkt_desktop.report.cohort_tables import Listing
from gkt_desktop.report.groups.measures import with_cohort_columns
from gkt_desktop.report.tables import Table

CLUSTER_CAVEAT = (
    "A cluster's p says that the two sides differ somewhere in what was tested. It does not show that they differ at "
    "any one time or channel, nor when a difference begins or ends."
)
_CLUSTER = ("comparison", "paired", "first_people", "second_people", "permutations", "threshold_t")


def sizes_table(groups: Groups) -> Table:
    def rows() -> Iterator[tuple[object, ...]]:
        for name, tests in groups.members.items():
            for role, people in groups.waves[name].items():
                counts = [
                    test.averages.counts[role] for test in tests if test.averages and role in test.averages.counts
                ]
                trials = (min(counts), float(np.median(counts)), max(counts))
                yield name, role.value, len(people), len(counts), *trials, groups.simulated

    headings = ("group", "role", "people", "tests", "fewest_trials", "median_trials", "most_trials", "simulated")
    return Table("Groups", headings, rows())


def effects_table(name: str, effects: Sequence[Effect], simulated: bool) -> Table:
    headings = (*(field.name for field in fields(Effect)), "simulated")
    return Table(name, headings, ((*astuple(effect), simulated) for effect in effects))


def clusters_table(groups: Groups) -> Table:
    """Every cluster, whatever its p. A comparison without any has one row, with their columns empty."""

    def rows() -> Iterator[tuple[object, ...]]:
        for test in groups.cluster_tests:
            one = test.comparison
            about = (one.name, one.paired, len(one.first), len(one.second), test.permutations, test.threshold)
            found: list[tuple[object, ...]] = [
                (round(each.start_ms, 6), round(each.stop_ms, 6), "|".join(each.channels), each.mass, each.p)
                for each in test.clusters
            ]
            yield from ((*about, *cluster, groups.simulated) for cluster in found or [(None,) * 5])

    return Table("Clusters", (*_CLUSTER, "start_ms", "stop_ms", "channels", "t_sum", "p", "simulated"), rows())


def trial_features_table(groups: Groups, found: GroupRecurrence) -> Table:
    """A row for each kept trial and channel."""
    group_of = {test: name for name, tests in groups.members.items() for test in tests if test.recurrence}

    def rows(test: Summary) -> Iterator[tuple[object, ...]]:
        own = test.recurrence
        assert own and own.amplitudes_uv is not None
        values = np.dstack([own.amplitudes_uv, own.features]).tolist()
        for index, trial in enumerate(own.trials):
            about = (int(own.numbers[index]), round(trial.onset_s, 6), trial.label, trial.role.value)
            for channel, embedding, row in zip(
                own.channels, own.embeddings[index].tolist(), values[index], strict=True
            ):
                yield (test.person, test.number, group_of[test], *about, channel, *embedding, *row)

    about = ("person", "test", "group", "trial", "onset_s", "item", "role", "channel", "dim", "delay")
    tests = sorted(group_of, key=lambda test: test.number)
    return with_cohort_columns("Trials", (*about, AMPLITUDE, *found.plan.names), tests, rows)


def people_features_table(groups: Groups, found: GroupRecurrence) -> Table:
    """The means that the statistics rest on."""
    rows = (
        (person, name, role.value, channel, *row, groups.simulated)
        for name, roles in found.features.items()
        for person in roles[Role.PROBE]
        for role, people in roles.items()
        if person in people
        for channel, row in zip(found.channels, people[person].tolist(), strict=True)
    )
    return Table("People", ("person", "group", "role", "channel", *found.names, "simulated"), rows)


def sizes_listing(groups: Groups) -> Listing:
    rows = [
        (f"{name}", f"{role}", f"{people:,}", f"{tests:,}", f"{median:g} ({fewest} to {most})")
        for name, role, people, tests, fewest, median, most, _ in sizes_table(groups).rows
    ]
    note = "Kept trials in a test: the median, with the fewest and the most."
    return Listing("Groups", note, ("Group", "Role", "People", "Tests", "Kept trials"), rows)


def amplitudes_listing(groups: Groups) -> Listing:
    start, stop = groups.grouping.window_ms
    rows = [
        (
            one.comparison,
            one.channel,
            _with_interval(one.difference, one.difference_low, one.difference_high),
            *_test(one),
        )
        for one in groups.amplitudes
        if one.channel in groups.drawn
    ]
    note = (
        "Between groups, it is their probe − irrelevant differences that are compared. In brackets: 95% intervals over "
        "people. q corrects p for all averaged channels."
    )
    headings = ("Comparison", "Channel", "Difference (µV)", "Effect (SD)", "p", "q")
    return Listing(f"Mean amplitude from {start:g} to {stop:g} ms", note, headings, rows)


def clusters_listing(groups: Groups) -> Listing:
    rows = [row for test in groups.cluster_tests for row in _cluster_rows(test)]
    note = f"Each cluster with p ≤ {ALPHA:g}, or else the largest. {CLUSTER_CAVEAT}"
    return Listing("Clusters", note, ("Comparison", "People", "Time (ms)", "Channels", "Sum of t", "p"), rows)


def features_listing(found: GroupRecurrence, channels: Sequence[str], most: int | None = None) -> Listing:
    """Each comparison's features, the largest effect first."""
    rows = []
    for name in dict.fromkeys(one.comparison for one in found.effects):
        own = [one for one in found.effects if one.comparison == name and one.channel in channels and one.effect]
        own.sort(key=lambda one: -abs(one.effect or 0))
        rows += [(name, one.channel, one.feature, *_test(one)) for one in own[:most]]
    note = (
        f"Over people, with 95% intervals. {AMPLITUDE} is the mean amplitude in the window. q corrects p for all "
        "features and channels of a comparison."
    )
    title = f"The {most} largest effects of each comparison" if most else "Features"
    return Listing(title, note, ("Comparison", "Channel", "Feature", "Effect (SD)", "p", "q"), rows)


def _cluster_rows(test: ClusterTest) -> list[tuple[str, ...]]:
    one = test.comparison
    about = (one.name, f"{len(one.first)}, paired" if one.paired else f"{len(one.first)} and {len(one.second)}")
    return [
        (
            *about,
            f"{cluster.start_ms:.0f} to {cluster.stop_ms:.0f}",
            listed(cluster.channels, most=4),
            f"{cluster.mass:.0f}".replace("-", "−"),
            format_p(cluster.p, with_name=False),
        )
        for cluster in test.significant or test.clusters[:1]
    ] or [(*about, "No cluster", "–", "–", "–")]


def _test(one: Effect) -> tuple[str, str, str]:
    size = _with_interval(one.effect, one.effect_low, one.effect_high)
    return size, format_p(one.p, with_name=False), format_p(one.q, with_name=False)


def _with_interval(value: float | None, low: float | None, high: float | None) -> str:
    return signed(value) if low is None else f"{signed(value)} ({signed(low)} to {signed(high)})"
