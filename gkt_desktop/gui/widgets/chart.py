"""Draws a `Chart`."""

import pyqtgraph as pg

from gkt_desktop.gui.widgets.plot import Plot, fill, pen
from gkt_desktop.gui.widgets.text import as_html
from gkt_desktop.model.chart import Chart, Curve

_SIGNS = {"thick": "━━", "thin": "──", "dots": "●"}


class ChartPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Chart")
        self.setMinimumHeight(190)
        self.chart: Chart | None = None

    def draw(self, chart: Chart) -> None:
        self.chart = chart
        self.setAccessibleName(chart.title)
        self.setAccessibleDescription(chart.caption)
        self.plotItem.setLabel("bottom", as_html(chart.x_label))
        self.plotItem.setLabel("left", as_html(chart.y_label) or None)
        left = self.plotItem.getAxis("left")
        left.setTicks([list(enumerate(chart.rows))] if chart.rows else None)
        left.setWidth(max((self.fontMetrics().horizontalAdvance(name) + 12 for name in chart.rows), default=48))
        self.restyle()

    def restyle(self) -> None:
        self.plotItem.clear()
        if (chart := self.chart) is None:
            return
        guides = [] if chart.rows else [pg.InfiniteLine(0, angle, pen("edge")) for angle in (0, 90)]
        if chart.shaded:
            guides.append(
                pg.LinearRegionItem(chart.shaded, movable=False, brush=fill("band", 0.12), pen=pg.mkPen(None))
            )
        for guide in guides:
            guide.setZValue(-10)
            self.plotItem.addItem(guide, ignoreBounds=True)
        for curve in chart.curves:
            self.plotItem.addItem(_drawn(curve))
        across, upwards = self.plotItem.vb.childrenBounds()
        self.plotItem.setXRange(*across, padding=0.01 if chart.rows else 0)
        self.plotItem.setYRange(*((-0.5, len(chart.rows) - 0.5) if chart.rows else upwards))
        self.set_key([(_SIGNS[curve.style], curve.tone, curve.name) for curve in chart.key])


def _drawn(curve: Curve) -> pg.GraphicsObject:
    if curve.style == "dots":
        return pg.ScatterPlotItem(curve.x, curve.y, size=5, brush=fill(curve.tone), pen=None)
    line = pen(curve.tone, 2.2) if curve.style == "thick" else pen(curve.tone, alpha=0.6)
    drawn = pg.PlotCurveItem(curve.x, curve.y, pen=line, antialias=True)
    drawn.setCacheMode(pg.GraphicsObject.CacheMode.DeviceCoordinateCache)
    return drawn
