"""The charts of the Cohort panel and of a method's details."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal

from gkt_desktop.gui.widgets.plot import Plot, fill, pen
from gkt_desktop.gui.widgets.text import as_html
from gkt_desktop.model.protocol import Role
from gkt_desktop.report.palette import ROLE_MARKERS

_PERCENT_TICKS = [[(share / 100, f"{share}%") for share in range(0, 101, 25)]]
_SYMBOLS = {"D": "d", "s": "s", "o": "o"}
_SIGNS = {"D": "◆", "s": "■", "o": "●"}
_LONGEST_TICK = 16


class NamedPlot(Plot):
    """Things stand side by side at 0, 1, 2… As many are named as fit, and pointing at one tells of it."""

    picked = Signal(int)

    def __init__(self, name: str, y_label: str) -> None:
        super().__init__(name, y_label=y_label)
        self.setMinimumHeight(190)
        self._names: Sequence[str] = ()
        self._tips: Sequence[str] = ()
        self.scene().sigMouseMoved.connect(self._point)
        self.scene().sigMouseClicked.connect(self._click)
        self.plotItem.vb.sigResized.connect(self._name_ticks)

    def set_things(self, names: Sequence[str], tips: Sequence[str]) -> None:
        self._names = [name if len(name) <= _LONGEST_TICK else f"…{name[1 - _LONGEST_TICK :]}" for name in names]
        self._tips = tips
        self.plotItem.setXRange(-0.7, len(names) - 0.3, padding=0)
        self._name_ticks()

    def as_shares(self) -> None:
        self.plotItem.getAxis("left").setTicks(_PERCENT_TICKS)
        self.plotItem.setYRange(-0.04, 1.06, padding=0)

    def _name_ticks(self) -> None:
        widest = max((self.fontMetrics().horizontalAdvance(name) for name in self._names), default=0)
        step = max(1, int(np.ceil(len(self._names) * (widest + 6) / max(1.0, self.plotItem.vb.width()))))
        # A name that repeats its neighbour's is left out, so that one person's tests read as a group.
        ticks: list[tuple[int, str]] = []
        for place, name in enumerate(self._names):
            if not ticks or (place - ticks[-1][0] >= step and name != self._names[place - 1]):
                ticks.append((place, name))
        self.plotItem.getAxis("bottom").setTicks([ticks])

    def _place_at(self, position: Any) -> int | None:
        place = round(self.plotItem.vb.mapSceneToView(position).x())
        inside = self.plotItem.vb.sceneBoundingRect().contains(position)
        return place if inside and 0 <= place < len(self._tips) else None

    def _point(self, position: Any) -> None:
        place = self._place_at(position)
        self.setToolTip("" if place is None else as_html(self._tips[place]))

    def _click(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (place := self._place_at(event.scenePos())) is not None:
            self.picked.emit(place)


class BarPlot(NamedPlot):
    def __init__(self, name: str, y_label: str) -> None:
        super().__init__(name, y_label)
        self.heights: Sequence[float] = ()
        self._tones: Sequence[str] = ()
        self._limits: Sequence[float] = ()
        self._key: Sequence[tuple[str, str, str]] = ()

    def draw(
        self,
        heights: Sequence[float],
        tones: Sequence[str],
        limits: Sequence[float],
        key: Sequence[tuple[str, str, str]],
    ) -> None:
        """A dashed line marks each limit."""
        self.heights, self._tones, self._limits, self._key = heights, tones, limits, key
        self.restyle()

    def restyle(self) -> None:
        self.plotItem.clear()
        if len(self.heights):
            brushes, places = [fill(tone) for tone in self._tones], np.arange(len(self.heights))
            self.addItem(pg.BarGraphItem(x=places, height=self.heights, width=0.7, brushes=brushes, pen=pg.mkPen(None)))
        for limit in self._limits:
            self.addItem(pg.InfiniteLine(limit, 0, pen("muted", dashed=True)))
        self.set_key(self._key)


class FeatureBars(BarPlot):
    """A t value per feature."""

    def __init__(self) -> None:
        super().__init__("t value of each feature", "t")

    def show_features(
        self, names: Sequence[str], t_values: Sequence[float], selected: Sequence[bool], notes: Sequence[str]
    ) -> None:
        """`selected` is empty for a method that uses every feature."""
        tips = [f"{name}: t = {t:.2f}{note}" for name, t, note in zip(names, t_values, notes, strict=True)]
        self.set_things(names, tips)
        tones = ["accent" if used else "faint" for used in selected or [True] * len(names)]
        key = [("■", "accent", "Selected"), ("■", "faint", "Not selected")] if selected else []
        self.draw(t_values, tones, (-2, 2), [*key, ("╌╌", "muted", "t = ±2")])
        reach = 1.1 * max(2.2, *map(abs, t_values))
        self.plotItem.setYRange(-reach, reach, padding=0)


class DetectionPlot(NamedPlot):
    """For each test, each role's share of trials classed as holding a P300, and the threshold for the probe's."""

    def __init__(self) -> None:
        super().__init__("Detection rates against the threshold", "Classed as P300")
        self._rates: Sequence[Mapping[Role, float]] = ()
        self._thresholds: Sequence[float] = ()
        self._knowing: Sequence[bool] = ()
        self.as_shares()

    def draw(self, rates: Sequence[Mapping[Role, float]], thresholds: Sequence[float], knowing: Sequence[bool]) -> None:
        self._rates, self._thresholds, self._knowing = rates, thresholds, knowing
        self.restyle()

    def restyle(self) -> None:
        self.plotItem.clear()
        if not self._rates:
            return
        if len(shaded := np.flatnonzero(self._knowing)):
            self.addItem(pg.BarGraphItem(x=shaded, y0=-1, y1=2, width=1, brush=fill("band", 0.18), pen=pg.mkPen(None)))
        ends = np.repeat(np.arange(len(self._rates)), 2) + np.tile([-0.5, 0.5], len(self._rates))
        self.addItem(pg.PlotCurveItem(ends, np.repeat(self._thresholds, 2), connect="pairs", pen=pen("text", 1.2)))
        key = []
        for role in (Role.IRRELEVANT, Role.TARGET, Role.PROBE):
            if points := [(place, rates[role]) for place, rates in enumerate(self._rates) if role in rates]:
                symbol = _SYMBOLS[ROLE_MARKERS[role]]
                self.addItem(
                    pg.ScatterPlotItem(
                        pos=points, symbol=symbol, size=12 if role is Role.PROBE else 8, brush=fill(role), pen=None
                    )
                )
                key.append((_SIGNS[ROLE_MARKERS[role]], str(role), role.capitalize()))
        self.set_key([*reversed(key), ("━━", "text", "Threshold"), ("■", "band", "Knowing test")])
