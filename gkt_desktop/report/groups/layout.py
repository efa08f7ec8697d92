"""What the figures of groups have in common."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gkt_desktop.engine.groups.analysis import Groups
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.chart import Chart, Figure, Range
from gkt_desktop.report.groups.methods import groups_settings

Grid = Sequence[Sequence[Chart | None]]
TIME, MICROVOLTS, DIFFERENCE = "Time (ms)", "Amplitude (µV)", "Probe − irrelevant"


def figure_of(groups: Groups, name: str, title: str, caption: str, grid: Grid, row_height: float = 0) -> Figure:
    heights = (row_height,) * len(grid) if row_height else ()
    return Figure(name, title, caption, tuple(map(tuple, grid)), heights, groups_settings(groups), groups.simulated)


def with_outer_labels(grid: Grid) -> Grid:
    """Axes are named only at the left and the bottom."""

    def is_lowest(row: int, column: int) -> bool:
        return not any(column < len(below) and below[column] for below in grid[row + 1 :])

    return [
        [
            chart
            and replace(chart, x_label=chart.x_label * is_lowest(row, column), y_label=chart.y_label * (column == 0))
            for column, chart in enumerate(charts)
        ]
        for row, charts in enumerate(grid)
    ]


def on_one_scale(grid: Grid) -> Grid:
    """With one range of y, which holds zero."""
    curves = [curve for row in grid for chart in row if chart for curve in chart.curves]
    values = np.concatenate([[0], *(edge for one in curves for edge in (one.y, one.low, one.high) if edge is not None)])
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    # There is room below for the marks of clusters.
    span = (low - 0.08 * (high - low or 1), high + 0.04 * (high - low or 1))
    return with_outer_labels([[chart and replace(chart, y_range=span) for chart in row] for row in grid])


def wrapped(grid: Grid) -> Grid:
    """A single column is laid out in rows."""
    if len(grid[0]) > 1:
        return grid
    across = 2 if len(grid) in (2, 4) else 3
    return [[row[0] for row in grid[first : first + across]] for first in range(0, len(grid), across)]


def around_zero(images: Sequence[FloatArray]) -> Range:
    reach = max(float(np.nanmax(np.abs(image))) for image in images) or 1.0
    return -reach, reach
