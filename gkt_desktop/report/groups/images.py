"""Scalp maps, mean recurrence plots and the features' effects, as figures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from gkt_desktop.engine.exploring.head_map import FEWEST_SITES, HeadMap, head_outline
from gkt_desktop.engine.exploring.scalp import distinct_places
from gkt_desktop.engine.exploring.trial_images import PAPER_ORDER, extent_of
from gkt_desktop.engine.groups.analysis import Groups
from gkt_desktop.engine.groups.clusters import ALPHA
from gkt_desktop.engine.groups.effects import Effect
from gkt_desktop.engine.groups.features import AMPLITUDE, GroupRecurrence
from gkt_desktop.engine.groups.grouping import ByRole, differences, stacked
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.chart import Chart, Curve, Figure, Image, Range
from gkt_desktop.model.labels import capitalised, counted
from gkt_desktop.model.protocol import Role
from gkt_desktop.report.groups.layout import (
    DIFFERENCE,
    TIME,
    Grid,
    around_zero,
    figure_of,
    on_one_scale,
    with_outer_labels,
)

Means = dict[str, dict[str, FloatArray]]
"""By a group's title, then by role or `DIFFERENCE`."""


def scalp_maps(groups: Groups) -> Figure | None:
    """None where no channel's site is known."""
    if not groups.maps or not (placed := distinct_places(groups.map_channels)):
        return None
    head, places = HeadMap.of(placed), [groups.map_channels.index(name) for name in placed]
    means, edges = _means(groups.maps, lambda values: values[places]), (-head.radius, head.radius)
    of_roles, of_differences = (around_zero(_values(means, is_difference)) for is_difference in (False, True))
    outline, view = head_outline(), (-max(1.16, head.radius), max(1.16, head.radius))
    curves = (
        Curve("", "text", outline[0], outline[1], "thin"),
        *([Curve("", "muted", head.places[:, 0], head.places[:, 1], "dots")] if len(placed) >= FEWEST_SITES else []),
    )

    def chart(title: str, column: str, values: FloatArray) -> Chart:
        unit = "µV" if column in (Role.PROBE, DIFFERENCE) else None
        limits = of_differences if column == DIFFERENCE else of_roles
        image = Image(head.map_of(values), edges, edges, limits, "diverging", unit)
        return Chart(title, "", "", curves, image=image, x_range=view, y_range=view, square=True, has_axes=False)

    start, stop = groups.grouping.window_ms
    caption = f"The mean from {start:g} to {stop:g} ms at {counted(len(placed), 'electrode')}, with the nose up. " + (
        "A trial counts only if it is kept at all of them."
        if len(placed) >= FEWEST_SITES
        else f"A map needs {FEWEST_SITES}, so each is a spot."
    )
    return _figure(groups, "scalp-maps", "Scalp maps", caption, _grid(means, chart))


def mean_plots(groups: Groups, found: GroupRecurrence, fuzzy: bool) -> Figure:
    means, edges = _means(found.plots, lambda plots: plots[int(fuzzy)]), extent_of(found.times_ms)
    # Neighbouring moments always recur, and would take up the whole scale.
    apart = np.abs(np.subtract.outer(found.times_ms, found.times_ms)) > (edges[1] - edges[0]) / 10
    far = np.concatenate([image[apart] for image in _values(means, False)])
    greys: Range = (float(far.min()), float(max(far.max(), far.min() + 0.01)))
    around = around_zero([image[apart] for image in _values(means, True)])

    def chart(title: str, column: str, values: FloatArray) -> Chart:
        unit = ("Membership" if fuzzy else "Share of trials") if column == Role.PROBE else None
        scale: Literal["grey", "diverging"] = "diverging" if column == DIFFERENCE else "grey"
        image = Image(
            values, edges, edges, *((around, scale, "Difference") if column == DIFFERENCE else (greys, scale, unit))
        )
        return Chart(title, TIME, TIME, (), image=image, square=True)

    shared, own, kind = found.plan.plot_embedding, found.typical_embedding, "fuzzy " * fuzzy
    caption = (
        f"At {found.plot_channel}, with dimension {shared.dim} and a delay of {counted(shared.delay, 'sample')} for "
        f"everybody; the features' medians are {own.dim} and {own.delay}. The scales span the values away from the "
        "diagonal. A role with fewer trials looks grainier."
    )
    name, grid = f"mean-{kind}recurrence-plots".replace(" ", "-"), with_outer_labels(_grid(means, chart))
    return _figure(groups, name, f"Mean {kind}recurrence plots", caption, grid)


def feature_effects(groups: Groups, found: GroupRecurrence) -> Figure | None:
    tested = [one for one in found.effects if one.effect is not None]
    if not tested:
        return None
    names = tuple(dict.fromkeys(one.feature for one in tested))

    def dots(name: str, tone: str, effects: Sequence[Effect]) -> Curve:
        x, y, low, high = np.array(
            [(names.index(one.feature), one.effect, one.effect_low, one.effect_high) for one in effects], dtype=float
        ).T
        return Curve(name, tone, x, y, "dots", low, high)

    def chart(comparison: str, channel: str) -> Chart:
        own = [one for one in tested if (one.comparison, one.channel) == (comparison, channel)]
        sides = (
            (f"q > {ALPHA:g}", "irrelevant", [one for one in own if (one.q or 0) > ALPHA]),
            (f"q ≤ {ALPHA:g}", "probe", [one for one in own if (one.q or 0) <= ALPHA]),
        )
        curves = tuple(dots(*side) for side in sides if side[2])
        return Chart(f"{comparison}\n{channel}", "", "Effect (SD)", curves, columns=names)

    channels = shown_channels(groups, found)
    grid = [[chart(name, channel) for channel in channels] for name in dict.fromkeys(one.comparison for one in tested)]
    caption = f"Over people, with 95% intervals. {AMPLITUDE} is the mean amplitude in the window, for comparison."
    figure = figure_of(groups, "feature-effects", "Each feature's effect", caption, on_one_scale(grid))
    # The last row also holds the features' names.
    return replace(figure, row_heights=(*[0.26] * (len(grid) - 1), 0.36))


def shown_channels(groups: Groups, found: GroupRecurrence) -> Sequence[str]:
    return [name for name in groups.drawn if name in found.channels] or found.channels


def _figure(groups: Groups, name: str, title: str, caption: str, grid: Grid) -> Figure:
    return figure_of(groups, name, title, caption, grid, 0.04 + 0.8 / len(grid[0]))


def _means(by_group: Mapping[str, ByRole], part: Callable[[FloatArray], FloatArray]) -> Means:
    return {
        f"{name} (n = {len(roles[Role.PROBE])})": {
            str(column): part(stacked(people).mean(axis=0))
            for column, people in (*roles.items(), (DIFFERENCE, differences(roles)))
        }
        for name, roles in by_group.items()
    }


def _values(means: Means, of_differences: bool) -> list[FloatArray]:
    return [one for own in means.values() for column, one in own.items() if (column == DIFFERENCE) == of_differences]


def _grid(means: Means, chart: Callable[[str, str, FloatArray], Chart]) -> Grid:
    columns = [column for column in (*PAPER_ORDER, DIFFERENCE) if any(column in own for own in means.values())]
    return [
        [chart(f"{name}\n{capitalised(one)}", one, own[one]) if one in own else None for one in columns]
        for name, own in means.items()
    ]
