"""The numbers behind a figure, as a table."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from gkt_desktop.model.chart import Chart, Figure
from gkt_desktop.report.settings_record import recorded
from gkt_desktop.report.tables import Table, write_tables

_HEADINGS = ("panel", "title", "series", "x", "y", "low", "high", "value", "x_label", "y_label", "simulated")


def write_figure_data(figure: Figure, path: Path) -> None:
    write_tables(path, figure_table(figure), settings=recorded(figure.settings, figure.simulated))


def figure_table(figure: Figure) -> Table:
    """A row for each point of a curve and each pixel of an image. Panels are numbered row by row."""
    rows = (
        (panel, chart.title, *point, chart.x_label, chart.y_label, figure.simulated)
        for panel, chart in enumerate(figure.charts, 1)
        for point in _points(chart)
    )
    return Table("Data", _HEADINGS, rows)


def _points(chart: Chart) -> Iterator[tuple[object, ...]]:
    for curve in chart.curves:
        low, high = ([None] * len(curve.x) if edge is None else edge for edge in (curve.low, curve.high))
        for x, y, *interval in zip(curve.x, curve.y, low, high, strict=True):
            yield curve.name, _named(x, chart.columns), _named(y, chart.rows), *interval, None
    if image := chart.image:
        across, upwards = (
            start + (np.arange(count) + 0.5) * (stop - start) / count
            for (start, stop), count in zip((image.x_edges, image.y_edges), image.values.shape, strict=True)
        )
        for (i, j), value in np.ndenumerate(np.asarray(image.values, dtype=float)):
            if np.isfinite(value):
                yield image.unit, across[i], upwards[j], None, None, value


def _named(place: float, names: Sequence[str]) -> object:
    return names[round(place)] if np.isfinite(place) and 0 <= round(place) < len(names) else place
