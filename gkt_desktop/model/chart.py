"""Charts and figures as data, which the window, the reports and the exports all draw."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from gkt_desktop.model.arrays import FloatArray

Range = tuple[float, float]
Ticks = tuple[tuple[float, str], ...]
CurveStyle = Literal["thick", "solid", "thin", "dashed", "dots", "rings", "joined dots", "bars", "area"]


@dataclass(frozen=True, eq=False)
class Curve:
    name: str
    """Curves of one name share their entry in the key. One without a name has none."""
    tone: str
    """A role, "text", "muted", "faint", "accent", "band", or a colour as #rrggbb."""
    x: FloatArray
    y: FloatArray
    style: CurveStyle = "thick"
    """A "thick" line has its role's dashes, and a "solid" one none. An "area" fills outlines, with NaN between them."""
    low: FloatArray | None = None
    high: FloatArray | None = None
    """With `low`, an interval: a band around a line, or whiskers on dots and bars."""
    width: float = 0.8
    """Of a bar, in units of x."""
    marker: str = ""
    """Of dots and rings, as matplotlib names it. By default it follows from the tone."""
    opacity: float = 1.0
    series: str = ""
    """Its name in the table of data, where the key has none or a shared one."""
    values: FloatArray | None = None
    """What each point stands for, where y is only its place in a lane."""
    nudge: float = 0.0
    """Added to x where it is drawn, so that whiskers do not hide each other."""
    is_data: bool = True
    """False for an outline or a guide, which the table of data leaves out."""


@dataclass(frozen=True)
class Note:
    """Words at a place in a chart."""

    text: str
    x: float
    y: float
    tone: str = "muted"
    anchor: Range = (0.5, 0.5)
    """The point of the text that lies there, from (0, 0) at its upper left to (1, 1) at its lower right."""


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
    x_ticks: Ticks | None = None
    y_ticks: Ticks | None = None
    """Places with their texts, in place of round numbers."""
    notes: tuple[Note, ...] = ()
    log_x: bool = False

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
    """As shares of the figure's width. By default they follow from the columns. A row grows if its text needs it."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """All that it depends on, as plain data."""
    simulated: bool = False
    cell_widths: tuple[tuple[float, ...], ...] = ()
    """For each row, its charts' shares of the width. By default the rows have the same, equal columns."""
    key_by_row: bool = False
    """For charts that are unrelated: each row has a key of its own."""

    @property
    def charts(self) -> list[Chart]:
        return [chart for row in self.grid for chart in row if chart]
