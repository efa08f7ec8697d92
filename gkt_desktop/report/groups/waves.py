"""Grand averages, difference waves and their cluster tests, as figures."""

import numpy as np
from scipy.special import stdtrit

from gkt_desktop.engine.exploring.trial_images import PAPER_ORDER, extent_of
from gkt_desktop.engine.groups.analysis import Groups
from gkt_desktop.engine.groups.clusters import ALPHA, ClusterTest
from gkt_desktop.engine.groups.effects import standard_error
from gkt_desktop.engine.groups.grouping import People, differences, stacked
from gkt_desktop.inference.conditions import confidence_band
from gkt_desktop.model.arrays import FloatArray, true_runs
from gkt_desktop.model.chart import Chart, Curve, Figure, Image
from gkt_desktop.model.labels import capitalised
from gkt_desktop.report.groups.layout import (
    DIFFERENCE,
    MICROVOLTS,
    TIME,
    Grid,
    figure_of,
    on_one_scale,
    with_outer_labels,
    wrapped,
)
from gkt_desktop.report.groups.tables import CLUSTER_CAVEAT
from gkt_desktop.report.palette import SERIES

_BANDS = "Each person counts once. Bands are 95% intervals over people, at each time on its own."
_MOST_NAMED_ROWS = 32


def grand_averages(groups: Groups) -> Figure:
    def chart(name: str, channel: str) -> Chart:
        roles = groups.waves[name]
        curves = (_wave(groups, capitalised(one), one, roles[one], channel) for one in PAPER_ORDER if one in roles)
        return _chart(groups, f"{name} (n = {groups.people[name]}), {channel}", *curves)

    grid = wrapped([[chart(name, channel) for channel in groups.drawn] for name in groups.waves])
    caption = f"{_BANDS} They do not show whether two roles differ within people: the difference waves do."
    return _figure(groups, "grand-averages", "Grand averages", caption, grid)


def groups_by_role(groups: Groups) -> Figure | None:
    if len(groups.waves) < 2:
        return None
    by_role = {
        role: {name: own[role] for name, own in groups.waves.items() if role in own} for role in PAPER_ORDER[::-1]
    }
    grid = [
        [_overlaid(groups, f"{capitalised(role)}, {channel}", people, channel) for channel in groups.drawn]
        for role, people in by_role.items()
        if people
    ]
    return _figure(groups, "groups-by-role", "The groups, role by role", _BANDS, wrapped(grid))


def difference_waves(groups: Groups) -> Figure:
    people = {name: differences(roles) for name, roles in groups.waves.items()}
    grid = [[_overlaid(groups, f"{DIFFERENCE}, {channel}", people, channel) for channel in groups.drawn]]
    return _figure(groups, "difference-waves", "Difference waves", _BANDS, grid)


def cluster_waves(groups: Groups) -> Figure | None:
    if not groups.cluster_tests:
        return None
    grid = wrapped([[_tested(groups, test, channel) for channel in groups.drawn] for test in groups.cluster_tests])
    caption = (
        f"Each difference with its 95% band. Bars mark clusters with p ≤ {ALPHA:g}. Between groups, it is their "
        f"probe − irrelevant differences that are compared. {CLUSTER_CAVEAT}"
    )
    return _figure(groups, "cluster-tests", "Cluster tests", caption, grid)


def cluster_images(groups: Groups) -> Figure | None:
    """Where there are more channels than can be drawn as waves."""
    if not groups.cluster_tests or len(groups.channels) <= max(3, len(groups.drawn)):
        return None
    # Among few people, some t is always huge by chance.
    reach = float(np.percentile(np.abs([test.t for test in groups.cluster_tests]), 99)) or 1.0
    limits, count = (-reach, reach), len(groups.channels)
    every = -(-count // _MOST_NAMED_ROWS)
    names = tuple(name if place % every == 0 else "" for place, name in enumerate(groups.channels))[::-1]

    def chart(test: ClusterTest, title: str, t: FloatArray, unit: str | None) -> Chart:
        image = Image(t[::-1].T, extent_of(test.times_ms), (-0.5, count - 0.5), limits, "diverging", unit)
        return Chart(f"{test.comparison.name}\n{title}", TIME, "", (), rows=names, image=image)

    grid = [
        [
            chart(test, "every sample", test.t, None),
            chart(test, f"clusters with p ≤ {ALPHA:g}", np.where(_members(test), test.t, np.nan), "t"),
        ]
        for test in groups.cluster_tests
    ]
    height = 0.14 + 0.016 * min(count, _MOST_NAMED_ROWS)
    caption = f"The scale spans 99% of the values. {CLUSTER_CAVEAT}"
    return figure_of(groups, "cluster-channels", "t at every channel", caption, with_outer_labels(grid), height)


def _figure(groups: Groups, name: str, title: str, caption: str, grid: Grid) -> Figure:
    return figure_of(groups, name, title, caption, on_one_scale(grid), {1: 0.42, 2: 0.32}.get(len(grid[0]), 0.25))


def _chart(groups: Groups, title: str, *curves: Curve) -> Chart:
    return Chart(title, TIME, MICROVOLTS, curves, shaded=groups.grouping.window_ms)


def _wave(groups: Groups, name: str, tone: str, people: People, channel: str) -> Curve:
    values = stacked(people)[:, groups.channels.index(channel)]
    if len(values) < 2:
        return Curve(name, str(tone), groups.times_ms, values[0])
    band = confidence_band(values)
    return Curve(name, str(tone), groups.times_ms, band.mean, low=band.low, high=band.high)


def _overlaid(groups: Groups, title: str, by_group: dict[str, People], channel: str) -> Chart:
    # The knowing group gets the probe's colour, as in the cohort's other figures.
    order = ("unknowing", "knowing") if set(groups.waves) == {"knowing", "unknowing"} else groups.waves
    tones = dict(zip(order, SERIES, strict=False))
    curves = (_wave(groups, f"{name} (n = {len(own)})", tones[name], own, channel) for name, own in by_group.items())
    return _chart(groups, title, *curves)


def _members(test: ClusterTest) -> np.ndarray:
    return np.any([np.zeros(test.t.shape, bool), *(cluster.members for cluster in test.significant)], axis=0)


def _tested(groups: Groups, test: ClusterTest, channel: str) -> Chart:
    one, place = test.comparison, groups.channels.index(channel)
    first, second = one.first[:, place], one.second[:, place]
    error, freedom = standard_error(first, second, one.paired)
    mean, reach = first.mean(axis=0) - second.mean(axis=0), error * stdtrit(freedom, 0.975)
    curve = Curve("", "accent", groups.times_ms, mean, low=mean - reach, high=mean + reach)
    half = (test.times_ms[1] - test.times_ms[0]) / 2
    runs = true_runs(_members(test)[place])
    marked = tuple((test.times_ms[start] - half, test.times_ms[stop - 1] + half) for start, stop in runs)
    return Chart(f"{one.name}\n{channel}", TIME, "Difference (µV)", (curve,), marked=marked)
