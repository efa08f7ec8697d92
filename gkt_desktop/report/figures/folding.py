"""Rearranges a figure whose named bars would not fit side by side."""

import math
from dataclasses import replace

import numpy as np

from gkt_desktop.model.chart import Chart, Figure

SMALLEST_NAMES = 0.75
"""Of the font's size."""
_AXIS_EMS = 5
_MOST_STRIPS = 8
_STRIP_SHARE = 0.3


def row_shares(figure: Figure) -> tuple[float, ...]:
    """Each row's height, as a share of the figure's width."""
    columns = max(map(len, figure.grid))
    return figure.row_heights or tuple(
        min(0.8, 1.05 / columns) if any(chart and chart.square for chart in row) else min(0.45, 0.85 / columns)
        for row in figure.grid
    )


def folded(figure: Figure, width_ems: float) -> Figure:
    """A crowded row's charts go one under another, and each that is still too long goes on in further strips."""
    columns = max(map(len, figure.grid))
    widths = figure.cell_widths or ((1.0,) * columns,) * len(figure.grid)
    rows: list[tuple[tuple[Chart | None, ...], float, tuple[float, ...]]] = []
    for row, height, shares in zip(figure.grid, row_shares(figure), widths, strict=True):
        rooms = (width_ems * share / sum(shares) for share in shares)
        if any(chart and _strips_needed(chart, room) > 1 for chart, room in zip(row, rooms, strict=False)):
            strips = [strip for chart in row if chart for strip in _strips(chart, _strips_needed(chart, width_ems))]
            rows += [((strip,), min(height, _STRIP_SHARE), (1.0,)) for strip in strips]
        else:
            rows.append((row, height, shares))
    if len(rows) == len(figure.grid):
        return figure
    grid, heights, widths = zip(*rows, strict=True)
    return replace(figure, grid=grid, row_heights=heights, cell_widths=widths)


def _strips_needed(chart: Chart, room_ems: float) -> int:
    if chart.x_range or chart.image:
        return 1
    names_ems = 1.1 * SMALLEST_NAMES * sum(map(bool, chart.columns))
    return min(_MOST_STRIPS, max(1, math.ceil(names_ems / max(room_ems - _AXIS_EMS, room_ems / 2))))


def _strips(chart: Chart, count: int) -> list[Chart]:
    if count == 1:
        return [chart]
    length = math.ceil(len(chart.columns) / count)
    return [
        replace(chart, title="" if first else chart.title, x_range=(first - 0.5, first + length - 0.5))
        for first in np.arange(0, len(chart.columns), length).tolist()
    ]
