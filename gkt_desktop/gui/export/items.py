"""Reads the items that a pyqtgraph plot holds as `Curve`s and `Note`s, with their colours as tones again."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QPen
from PySide6.QtWidgets import QGraphicsPathItem, QGraphicsPolygonItem

from gkt_desktop.gui.theme import theme
from gkt_desktop.gui.trials.plots.band import Band
from gkt_desktop.gui.widgets.plot import fill
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.chart import Curve, CurveStyle, Note, Range
from gkt_desktop.model.protocol import Role
from gkt_desktop.report.palette import PRINTED_TONES

_MARKERS = {"d": "D", "t": "v", "t1": "^", "t2": ">", "t3": "<", "star": "*", "o": "o", "s": "s", "+": "+", "x": "x"}
_THIN_PIXELS = 1.25
_LONG_LINE = 3000


class ItemReader:
    def __init__(self, x_range: Range, y_range: Range, tones: Sequence[str], over_image: bool) -> None:
        """Where two tones have one colour in this theme, those given come first."""
        self._x, self._y, self._over_image = x_range, y_range, over_image
        self._tones = {theme().colour(tone): str(tone) for tone in reversed([*tones, *Role, *PRINTED_TONES])}

    def curves(self, item: Any) -> Iterator[Curve]:
        if isinstance(item, pg.PlotDataItem):
            # All its samples, not the few that it draws.
            for line in self._line(item.getOriginalDataset(), item.opts["pen"], item.opts["connect"]):
                yield replace(
                    line, style="joined dots" if item.opts["symbol"] else line.style, series=item.name() or ""
                )
        elif isinstance(item, pg.PlotCurveItem):
            yield from self._line(item.getData(), item.opts["pen"], item.opts["connect"])
        elif isinstance(item, pg.ScatterPlotItem):
            yield from self._dots(item)
        elif isinstance(item, pg.BarGraphItem):
            yield from self._bars(item)
        elif isinstance(item, pg.InfiniteLine):
            yield from self._guide(item)
        elif isinstance(item, pg.LinearRegionItem):
            yield from self._region(item)
        elif isinstance(item, QGraphicsPathItem | QGraphicsPolygonItem):
            yield from self._shape(item)

    def note(self, item: pg.TextItem) -> Note:
        anchor = (item.anchor.x(), item.anchor.y())
        # On screen its padding may lie beyond the edge; in print its letters would.
        y = float(np.clip(item.pos().y(), *self._y))
        return Note(" " * (anchor[0] == 0) + item.toPlainText(), item.pos().x(), y, self.tone(item.color), anchor)

    def tone(self, colour: QColor) -> str:
        return self._tones.get(colour.name(), colour.name())

    def _guide(self, item: pg.InfiniteLine) -> Iterator[Curve]:
        place = [item.value()] * 2
        for line in self._line((place, self._y) if item.angle == 90 else (self._x, place), item.pen):
            yield replace(line, is_data=False)

    def _line(self, points: tuple[Any, Any], given_pen: Any, connect: Any = "all") -> Iterator[Curve]:
        (x, y), pen = points, pg.mkPen(given_pen)
        if x is None or not len(x) or not _draws(pen):
            return
        x, y = np.array(x, dtype=float), np.array(y, dtype=float)
        if isinstance(connect, str) and connect == "pairs":
            x, y = (np.insert(part, np.arange(2, len(part), 2), np.nan) for part in (x, y))
        elif len(x) > _LONG_LINE and (np.diff(x) > 0).all():
            first, stop = np.searchsorted(x, self._x)
            x, y = x[max(0, first - 1) : stop + 1], y[max(0, first - 1) : stop + 1]
        is_dashed, is_thin = pen.style() is not Qt.PenStyle.SolidLine, pen.widthF() < _THIN_PIXELS
        style: CurveStyle = "dashed" if is_dashed else "thin" if is_thin else "solid"
        yield Curve("", self.tone(pen.color()), x, y, style, opacity=pen.color().alphaF())

    def _dots(self, item: pg.ScatterPlotItem) -> Iterator[Curve]:
        x, y = item.getData()
        brushes = [pg.mkBrush(item.opts["brush"] if own is None else own) for own in item.data["brush"]]
        for brush, chosen in _by_brush(brushes):
            is_ring = brush.style() is Qt.BrushStyle.NoBrush
            colour = pg.mkPen(item.opts["pen"]).color() if is_ring else brush.color()
            yield Curve(
                *("", self.tone(colour), np.array(x[chosen]), np.array(y[chosen])),
                style="rings" if is_ring else "dots",
                marker=_MARKERS.get(item.opts["symbol"], "o"),
                opacity=colour.alphaF(),
                series=item.name() or "",
            )

    def _bars(self, item: pg.BarGraphItem) -> Iterator[Curve]:
        """Bars that do not stand on zero are shading."""
        left, bottom, right, top = np.broadcast_arrays(*map(np.atleast_1d, item._getNormalizedCoords()))
        brushes = item.opts["brushes"] or [item.opts["brush"]] * len(left)
        for brush, chosen in _by_brush(list(map(pg.mkBrush, brushes))):
            if item.opts["height"] is None or item.opts["y0"] is not None:
                yield self._boxes(np.array([left, right, bottom, top])[:, chosen], brush)
            else:
                colour, middles = brush.color(), (left + right)[chosen] / 2
                bars = Curve("", self.tone(colour), middles.round(12), (bottom + top)[chosen], "bars")
                yield replace(bars, width=float((right - left).mean()), opacity=colour.alphaF())

    def _region(self, item: pg.LinearRegionItem) -> Iterator[Curve]:
        """Over an image only its edges are drawn, since a wash would falsify the colours."""
        is_upright = item.orientation in ("vertical", pg.LinearRegionItem.Vertical)
        brush = QBrush(fill("band", 0.13)) if isinstance(item, Band) else item.brush
        across, upwards = (item.getRegion(), self._y) if is_upright else (self._x, item.getRegion())
        if self._over_image:
            yield from (replace(edge, style="thin") for line in item.lines for edge in self._guide(line))
        else:
            yield self._boxes(np.array([*across, *upwards])[:, None], brush)

    def _boxes(self, edges: FloatArray, brush: QBrush) -> Curve:
        left, right, bottom, top = edges
        gap, colour = np.full(len(left), np.nan), brush.color()
        x, y = np.column_stack([left, right, right, left, gap]), np.column_stack([bottom, bottom, top, top, gap])
        return Curve("", self.tone(colour), x.ravel(), y.ravel(), "area", opacity=colour.alphaF(), is_data=False)

    def _shape(self, item: QGraphicsPathItem | QGraphicsPolygonItem) -> Iterator[Curve]:
        """One that runs along x and back again is an interval: it gets `low` and `high`, and awaits its line."""
        if isinstance(item, pg.FillBetweenItem):
            (x, low), (_, high) = (curve.getData() for curve in item.curves)
            x, y = np.r_[x, x[::-1]], np.r_[low, high[::-1]]
        elif isinstance(item, QGraphicsPolygonItem):
            x, y = np.array([point.toTuple() for point in item.polygon().toList()], dtype=float).reshape(-1, 2).T
        else:
            corners = map(item.path().elementAt, range(item.path().elementCount()))
            x, y = np.array([(corner.x, corner.y) for corner in corners], dtype=float).reshape(-1, 2).T
        colour, half = item.brush().color(), len(x) // 2
        if half > 2 and np.array_equal(x, x[::-1]):
            yield Curve("", self.tone(colour), x[:half], y[:half], "area", y[:half], y[::-1][:half])
        elif half:
            yield Curve("", self.tone(colour), x, y, "area", opacity=colour.alphaF(), is_data=False)


def with_intervals(curves: Sequence[Curve]) -> list[Curve]:
    """Each interval joins the topmost line of its tone and its x."""
    joined = [curve for curve in curves if curve.low is None]
    for band in (curve for curve in curves if curve.low is not None):
        own = (at for at, line in enumerate(joined) if line.tone == band.tone and np.array_equal(line.x, band.x))
        if (place := max(own, default=None)) is not None:
            joined[place] = replace(joined[place], low=band.low, high=band.high)
    return joined


def _draws(pen: QPen) -> bool:
    return pen.style() is not Qt.PenStyle.NoPen and pen.color().alpha() > 0


def _by_brush(brushes: Sequence[QBrush]) -> Iterator[tuple[QBrush, list[int]]]:
    places: dict[object, list[int]] = {}
    for place, brush in enumerate(brushes):
        places.setdefault((brush.style(), brush.color().rgba()), []).append(place)
    return ((brushes[chosen[0]], chosen) for chosen in places.values())
