"""The numbers behind a figure, as a table."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.chart import Chart, Figure, Image, Ticks
from gkt_desktop.report.settings_record import recorded
from gkt_desktop.report.tables import Table, write_tables

_HEADINGS = ("panel", "title", "series", "x", "y", "low", "high", "value", "x_label", "y_label", "simulated")
_Point = tuple[str, float, float, float | None, float | None, float | None]


def write_figure_data(figure: Figure, path: Path) -> None:
    about = {"figure": figure.title, "caption": figure.caption}
    write_tables(path, figure_table(figure), settings=recorded(figure.settings, figure.simulated) | about)


def figure_table(figure: Figure) -> Table:
    """A row for each point of a curve and each pixel of an image. Panels are numbered row by row.

    A place among `columns` or `rows` is given by its name. The text of any other tick follows its number, in two
    further columns.
    """
    has_ticks = any(chart.x_ticks or chart.y_ticks for chart in figure.charts)

    def rows() -> Iterator[tuple[object, ...]]:
        for panel, chart in enumerate(figure.charts, 1):
            x_names, y_names = _tick_names(chart.x_ticks), _tick_names(chart.y_ticks)
            for series, x, y, *further in _points(chart):
                place = (_named(x, chart.columns), _named(y, chart.rows))
                ticks = (_at(x, *x_names), _at(y, *y_names)) if has_ticks else ()
                yield (
                    panel,
                    chart.title.replace("\n", " "),
                    series,
                    *place,
                    *further,
                    chart.x_label,
                    chart.y_label,
                    figure.simulated,
                    *ticks,
                )

    return Table("Data", (*_HEADINGS, *("x_tick", "y_tick") * has_ticks), rows())


def _points(chart: Chart) -> Iterator[_Point]:
    for number, curve in enumerate((curve for curve in chart.curves if curve.is_data), 1):
        series = curve.series or curve.name or f"Series {number}"
        parts = (curve.x, curve.y, curve.low, curve.high, curve.values)
        columns = ([None] * len(curve.x) if part is None else np.asarray(part, float).tolist() for part in parts)
        for x, y, low, high, value in zip(*columns, strict=True):
            if x is not None and y is not None and x == x:
                yield series, x, y, low, high, value
    if image := chart.image:
        across, upwards = _pixel_centres(image)
        for x, values in zip(across.tolist(), np.asarray(image.values, dtype=float).tolist(), strict=True):
            for y, value in zip(upwards.tolist(), values, strict=True):
                if value == value:
                    yield image.unit or "Image", x, y, None, None, value


def _pixel_centres(image: Image) -> Iterator[FloatArray]:
    for (start, stop), count in zip((image.x_edges, image.y_edges), image.values.shape, strict=True):
        yield (start + (np.arange(count) + 0.5) * (stop - start) / count).round(9)


def _named(place: float, names: Sequence[str]) -> object:
    return (names and np.isfinite(place) and 0 <= round(place) < len(names) and names[round(place)]) or place


def _tick_names(ticks: Ticks | None) -> tuple[dict[float, str], bool]:
    """And whether they are words, which name whole lanes."""
    return dict(ticks or ()), any(name[:1].isalpha() for _, name in ticks or ())


def _at(place: float, names: dict[float, str], are_lanes: bool) -> str | None:
    return names.get(round(place) if are_lanes and np.isfinite(place) else place)
