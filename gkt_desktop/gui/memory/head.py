"""The four regions: on a head map, where a click adds or removes an electrode, and as lists to type in."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from gkt_desktop.gui.widgets.layout import column
from gkt_desktop.gui.widgets.plot import Plot, fill, pen
from gkt_desktop.gui.widgets.text import as_html, label
from gkt_desktop.model.memory import REGION_NAMES, Regions
from gkt_desktop.model.sites import find_channel, site_of
from gkt_desktop.report.palette import SERIES

_RIM = 1.12
_MOST_NAMED = 40
_MIDLINE = 0.05


class RegionMap(Plot):
    is_control = True

    def __init__(self) -> None:
        super().__init__("Head map, seen from above")
        self.key_entries = [("●", tone, name) for tone, name in zip(SERIES, REGION_NAMES, strict=False)]


class RegionEditor(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._places: dict[str, tuple[float, float]] = {}
        self.head = RegionMap()
        self.head.setAspectLocked(True)
        self.head.setMinimumHeight(170)
        self.head.setRange(xRange=(-1.15, 1.15), yRange=(-1.15, 1.25), padding=0)
        for side in ("left", "bottom"):
            self.head.hideAxis(side)
        self.lists = [QLineEdit() for _ in REGION_NAMES]
        grid = QGridLayout()
        grid.setSpacing(3)
        for place, (name, field) in enumerate(zip(REGION_NAMES, self.lists, strict=True)):
            field.setAccessibleName(name)
            field.setToolTip(as_html("The first electrodes of the four regions make the first quadruple, and so on."))
            field.textEdited.connect(self._changed)
            grid.addWidget(label(name, "caption"), place // 2 * 2, place % 2)
            grid.addWidget(field, place // 2 * 2 + 1, place % 2)
        self.setLayout(column((self.head, 1), grid, gap=2))

    @property
    def regions(self) -> list[list[str]]:
        return [[name.strip() for name in field.text().split(",") if name.strip()] for field in self.lists]

    def offer(self, places: dict[str, tuple[float, float]], regions: Regions | None) -> None:
        self._places = places
        self._put(regions or [[]] * len(REGION_NAMES))
        self.draw()

    def toggle(self, name: str) -> None:
        """An electrode joins the region of its quarter; one on a border joins the neighbour that has fewest."""
        regions, (x, y) = self.regions, self._places[name]
        if name in self._members():
            regions = [[other for other in region if find_channel(other, [name]) is None] for region in regions]
        else:
            sides = [(-1, 1), (1, 1), (-1, -1), (1, -1)]
            near = [r for r, (right, up) in zip(regions, sides, strict=True) if min(right * x, up * y) > -_MIDLINE]
            min(near, key=len).append(name)
        self._put(regions)
        self._changed()

    def draw(self) -> None:
        self.head.clear()
        turn, members = np.linspace(0, 2 * np.pi, 100), self._members()
        self.head.plot(_RIM * np.cos(turn), _RIM * np.sin(turn), pen=pen("faint", 1.5), antialias=True)
        self.head.plot([-0.12, 0, 0.12], [_RIM - 0.01, _RIM + 0.12, _RIM - 0.01], pen=pen("faint", 1.5), antialias=True)
        named = len(self._places) <= _MOST_NAMED
        spots = [
            {
                "pos": place,
                "data": name,
                "brush": fill(SERIES[members[name]], 0.45 if named else 1) if name in members else fill("faint", 0.15),
            }
            for name, place in self._places.items()
        ]
        self.electrodes = pg.ScatterPlotItem(
            spots,
            size=0.21 if named else 0.13,
            pxMode=False,
            pen=None,
            hoverable=True,
            tip=lambda x, y, data: as_html(data),
        )
        self.electrodes.sigClicked.connect(self._clicked)
        self.head.addItem(self.electrodes)
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * 0.68)
        for name, place in self._places.items() if named else ():
            text = pg.TextItem(site_of(name), fill("text" if name in members else "muted"), anchor=(0.5, 0.5))
            text.setFont(font)
            text.setPos(*place)
            self.head.addItem(text)

    def _members(self) -> dict[str, int]:
        names = list(self._places)
        found = ((find_channel(name, names), place) for place, region in enumerate(self.regions) for name in region)
        return {names[index]: place for index, place in found if index is not None}

    def _put(self, regions: Sequence[Sequence[str]]) -> None:
        for field, region in zip(self.lists, regions, strict=True):
            field.setText(", ".join(region))
            field.setCursorPosition(0)

    def _clicked(self, item: Any, points: Any, event: Any) -> None:
        self.toggle(points[0].data())

    def _changed(self) -> None:
        self.draw()
        self.edited.emit()
