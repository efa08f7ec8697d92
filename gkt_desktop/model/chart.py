"""Charts and figures as data, which the window, the reports and the exports all draw."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from gkt_desktop.model.arrays import FloatArray

Range = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Curve:
    name: str
    """Curves of one name share their entry in the key. One without a name has none."""
    tone: str
    """A role, "text", "muted", "faint", "accent", "band", or a colour as #rrggbb."""
    x: FloatArray
    y: FloatArray
    style: Literal["thick", "thin", "dashed", "dots", "joined dots", "bars"] = "thick"
    low: FloatArray | None = None
    high: FloatArray | None = None
    """With `low`, an interval: a band around a line, or whiskers on dots and bars."""
    width: float = 0.8
    """Of a bar, in units of x."""


@dataclass(frozen=True, eq=False)
class Image:
    values: FloatArray
    """x × y, with NaN where nothing is drawn"""
    x_edges: Range
    y_edges: Range
    limits: Range = (0.0, 1.0)
    scale: Literal["grey", "diverging"] = "grey"
    """In grey, the upper limit is black."""
    unit: str | None = None
    """The title of its colour bar. None draws no bar."""


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    x_label: str
    y_label: str
    curves: tuple[Curve, ...]
    """The last is drawn on top."""
    caption: str = ""
    shaded: Range | None = None
    rows: tuple[str, ...] = ()
    """The names of y = 0, 1, 2…, where y is no quantity."""
    columns: tuple[str, ...] = ()
    """The same for x."""
    image: Image | None = None
    x_range: Range | None = None
    y_range: Range | None = None
    x_guides: tuple[float, ...] = (0.0,)
    y_guides: tuple[float, ...] = (0.0,)
    """Faint lines across the chart. They do not widen its ranges, and a chart of `rows` or an `image` has none."""
    marked: tuple[Range, ...] = ()
    """Stretches of x that are underlined, such as those of a significant cluster."""
    square: bool = False
    has_axes: bool = True

    @property
    def key(self) -> list[Curve]:
        return list({curve.name: curve for curve in self.curves if curve.name}.values())[::-1]


@dataclass(frozen=True, eq=False)
class Figure:
    """Charts in a grid, with one key. The title and caption stand beside it on screen, and never in its picture."""

    name: str
    """Fit for a file's name, as in "grand-averages"."""
    title: str
    caption: str
    grid: tuple[tuple[Chart | None, ...], ...]
    """Row by row."""
    row_heights: tuple[float, ...] = ()
    """As shares of the figure's width. By default they follow from the number of columns."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """All that it depends on, as plain data."""
    simulated: bool = False

    @property
    def charts(self) -> list[Chart]:
        return [chart for row in self.grid for chart in row if chart]
