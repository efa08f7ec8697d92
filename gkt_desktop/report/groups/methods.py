"""The settings of an analysis of groups, and the sentences that a paper needs about it."""

from dataclasses import asdict
from typing import Any

from gkt_desktop.engine.groups.analysis import Groups
from gkt_desktop.engine.groups.clusters import ALPHA, neighbours
from gkt_desktop.engine.groups.features import GroupRecurrence
from gkt_desktop.model.labels import counted, listed
from gkt_desktop.report.groups.measures import MOST_CHANNELS_NAMED, methods_paragraph, survey_settings


def groups_settings(groups: Groups) -> dict[str, Any]:
    """All that the figures and tables depend on, as plain data."""
    from mne import __version__ as mne_version

    channels, tested = groups.channels, groups.cluster_tests
    settings = {
        **survey_settings(groups.survey),
        **groups.grouping.model_dump(mode="json"),
        "people": groups.people,
        "tests": {name: len(tests) for name, tests in groups.members.items()},
        "channels": list(channels),
        "show": list(groups.drawn),
        "map_channels": list(groups.map_channels),
        "trial_ms": groups.times_ms[[0, -1]].round(6).tolist(),
        "cluster_window_ms": tested[0].times_ms[[0, -1]].round(6).tolist() if tested else None,
        "cluster_alpha": ALPHA,
        "neighbours": {
            name: [other for other, is_near in zip(channels, row, strict=True) if is_near]
            for name, row in zip(channels, neighbours(channels), strict=True)
        },
        "mne": mne_version,
    }
    if found := groups.recurrence:
        settings["recurrence"] = {
            **asdict(found.plan.settings),
            "band_ms": list(found.band_ms),
            "channels": list(found.channels),
            "plot_channel": found.plot_channel,
            "plot_embedding": asdict(found.plan.plot_embedding),
        }
    return settings


def groups_paragraph(groups: Groups) -> str:
    """For a paper's methods."""
    grouping = groups.grouping
    sizes = "; ".join(f"{name}, n = {count}" for name, count in groups.people.items())
    where = listed(groups.channels, most=MOST_CHANNELS_NAMED)
    only = listed(f'{column} "{value}"' for column, value in grouping.only.items())
    sentences = [
        f"Only tests with {only} were used." if only else "",
        f"Kept trials were averaged by role within each test at {where}, then over each person's "
        "tests, then over people, so that every person counted once in a group"
        + (f" (by {listed(grouping.by)}: {sizes})." if grouping.by else f" ({sizes})."),
        "Bands are pointwise 95% t intervals over people." if max(groups.people.values()) > 1 else "",
        *_tests(groups),
        *(_recurrence(groups.recurrence) if groups.recurrence else ()),
    ]
    tests = [test for some in groups.members.values() for test in some]
    return methods_paragraph(groups.survey, tests, " ".join(filter(None, sentences)))


def _tests(groups: Groups) -> list[str]:
    if not groups.cluster_tests:
        return []
    settings, (start, stop) = groups_settings(groups), groups.grouping.window_ms
    compared = [test.comparison for test in groups.cluster_tests]
    designs = dict.fromkeys(
        "paired t tests where the same people were in both" if one.paired else "Welch's t tests"
        for one in compared
        if one.between_groups
    )
    first, last = settings["cluster_window_ms"]
    over = "time and neighbouring channels" if any(settings["neighbours"].values()) else "time"
    permutations = groups.grouping.permutations
    is_exact = any(one.paired and 2 ** (len(one.first) - 1) <= permutations for one in compared)
    return [
        "Probe and irrelevant were compared within each group by paired t tests"
        + (f", and their difference between groups by {listed(designs, 'or')}." if designs else "."),
        f"These were applied to the mean amplitude from {start:g} to {stop:g} ms, with the false discovery rate "
        "controlled over channels (Benjamini and Hochberg, 1995), and in two-sided cluster permutation tests "
        f"(Maris and Oostenveld, 2007; MNE-Python {settings['mne']}) over {over} from {first:g} to {last:g} ms.",
        f"Samples with p < {ALPHA:g} formed clusters, whose summed t was compared with the largest in each of "
        f"{permutations:,} permutations of people (seed {settings['seed']})"
        + (", or in all that there were." if is_exact else "."),
        "No correction was made across comparisons." if len(compared) > 1 else "",
    ]


def _recurrence(found: GroupRecurrence) -> list[str]:
    own, shared = found.plan.settings, found.plan.plot_embedding
    each = "trial" if own.embedding_per == "trial" else "test"
    delay = f"a delay of {counted(own.delay, 'sample')}" if own.delay else f"each {each}'s delay by mutual information"
    dim = f"dimension {own.dim}" if own.dim else f"each {each}'s dimension by false nearest neighbours"
    unit = "µV" if own.radius_unit == "signal" else "SD"
    near = (
        f"a radius of {own.radius:g} {unit}" if own.radius else f"the nearest {100 * own.neighbour_share:g}% of states"
    )
    is_tested = any(effect.p is not None for effect in found.effects)
    return [
        f"Recurrence features were measured in each kept trial from {found.band_ms[0]:g} to {found.band_ms[1]:g} ms at "
        f"{listed(found.channels)}, with {delay}, {dim}, {near} as neighbours ({own.norm} norm), and "
        f"{own.clusters} fuzzy clusters (fuzzifier {own.fuzzifier:g}, {own.grey_levels} grey levels).",
        "They were averaged in the same way"
        + (
            ", and tested like the mean amplitude, with the correction over features and channels."
            if is_tested
            else "."
        ),
        f"Mean recurrence plots at {found.plot_channel} used dimension {shared.dim} and a delay of "
        f"{counted(shared.delay, 'sample')} for everybody.",
    ]
