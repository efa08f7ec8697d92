"""A map of the scalp."""

import pyqtgraph as pg
from PySide6.QtCore import QRectF

from gkt_desktop.engine.exploring.head_map import HeadMap, head_outline
from gkt_desktop.gui.theme import theme
from gkt_desktop.gui.trials.plots.frame import TitledPlot
from gkt_desktop.gui.trials.plots.raster import two_sided
from gkt_desktop.gui.widgets.plot import fill, pen
from gkt_desktop.gui.widgets.text import as_html
from gkt_desktop.model.arrays import FloatArray


class HeadPlot(TitledPlot):
    def __init__(self) -> None:
        super().__init__("Scalp map", left=14)
        for side in ("left", "bottom"):
            self.plotItem.hideAxis(side)
        self.plotItem.setAspectLocked()
        self._mapped: object = None
        self.raster, self._outline = self.add_raster(), self.add_curve()
        self._electrodes = pg.ScatterPlotItem(size=4, pen=None, hoverable=True, tip=lambda x, y, data: data)
        self.plotItem.addItem(self._electrodes)

    def draw_head(self, head: HeadMap) -> None:
        reach = max(1.16, head.radius)
        self.plotItem.setRange(xRange=(-reach, reach), yRange=(-reach, reach), padding=0)
        self._outline.setData(*head_outline(), pen=pen("muted", 1.4), connect="finite")
        self._electrodes.setData(*head.places.T, data=list(map(as_html, head.channels)), brush=fill("text"))

    def draw_map(self, head: HeadMap, values_uv: FloatArray, limit_uv: float, caption: str) -> None:
        if self._mapped == (mapped := (head, values_uv.tobytes(), limit_uv, theme().dark)):
            return
        self._mapped = mapped
        area = QRectF(-head.radius, -head.radius, 2 * head.radius, 2 * head.radius)
        self.raster.draw(head.map_of(values_uv), area, two_sided(), (-limit_uv, limit_uv))
        self.set_caption(caption, (two_sided(), f"−{limit_uv:g}", f"+{limit_uv:g} µV"))
