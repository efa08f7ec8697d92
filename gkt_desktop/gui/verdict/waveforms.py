"""The items' average responses."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QGraphicsItem, QGraphicsPathItem

from gkt_desktop.engine.knowledge.averages import CONFIDENCE, Average, Averages, averages
from gkt_desktop.gui.selection import P300_BAND_MS
from gkt_desktop.gui.verdict.words import item_name, shortened
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import Chooser
from gkt_desktop.gui.widgets.plot import Plot, fill, pen
from gkt_desktop.gui.widgets.text import paragraph
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.result import Result


class AveragesPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Average responses", "Time from the item (ms)", "µV")
        self.setMinimumHeight(310)
        self.plotItem.getAxis("left").setWidth(48)
        self.curves: list[tuple[str, str, Average]] = []
        """Each with its name and tone."""
        self._averages: Averages | None = None
        self._thin: tuple[Average, ...] = ()

    def draw(self, shown: Averages, curves: list[tuple[str, str, Average]], thin: tuple[Average, ...]) -> None:
        self._averages, self.curves, self._thin = shown, curves, thin
        self.restyle()

    def restyle(self) -> None:
        self.plotItem.clear()
        if self._averages is None:
            return
        times_ms = self._averages.times_ms
        band = pg.LinearRegionItem(P300_BAND_MS, movable=False, brush=fill("band", 0.12), pen=pg.mkPen(None))
        for guide in (band, pg.InfiniteLine(0, 0, pen("edge")), pg.InfiniteLine(0, 90, pen("edge"))):
            guide.setZValue(-10)
            self.plotItem.addItem(guide, ignoreBounds=True)
        for average in self._thin:
            self.plotItem.addItem(
                pg.PlotCurveItem(times_ms, average.mean_uv, pen=pen("irrelevant", alpha=0.55), antialias=True)
            )
        for _, tone, average in reversed(self.curves):
            if average.half_band_uv is not None and not (self._thin and tone == Role.IRRELEVANT):
                self._add_band(
                    times_ms, average.mean_uv - average.half_band_uv, average.mean_uv + average.half_band_uv, tone
                )
            line = pen(tone, 1.6 if tone == Role.TARGET else 2.2, dashed=tone == Role.TARGET)
            self._add_cached(pg.PlotCurveItem(times_ms, average.mean_uv, pen=line, antialias=True))
        self.plotItem.setXRange(times_ms[0], times_ms[-1], padding=0)
        self.plotItem.setYRange(*self.plotItem.vb.childrenBounds()[1] or (-1, 1))
        self.set_key(
            [
                ("╍╍" if tone == Role.TARGET else "━━", tone, f"{name} ({one.trials:,})")
                for name, tone, one in self.curves
            ]
        )

    def _add_band(self, times_ms: np.ndarray, low: np.ndarray, high: np.ndarray, tone: str) -> None:
        band = QGraphicsPathItem(pg.arrayToQPath(np.r_[times_ms, times_ms[::-1]], np.r_[low, high[::-1]]))
        band.setPen(Qt.PenStyle.NoPen)
        band.setBrush(fill(tone, 0.1 if tone == Role.TARGET else 0.18))
        band.setZValue(-5)
        self._add_cached(band)

    def _add_cached(self, item: QGraphicsItem) -> None:
        """Wide, smooth shapes are slow to draw, and the page repaints whenever a second opinion arrives."""
        item.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        self.plotItem.addItem(item)


class AveragesCard(Card):
    question_chosen = Signal(object)

    def __init__(self) -> None:
        self.plot, self._caption = AveragesPlot(), paragraph("", "caption")
        super().__init__("Average responses", (self.plot, 1), self._caption)
        self.question, self.channel, self.each = Chooser("Question"), Chooser("Channel"), QCheckBox("Each item")
        self.each.setToolTip("Draw each irrelevant item's own average")
        for control in (self.each, self.question, self.channel):
            self.header.addWidget(control)
        self._result: Result | None = None
        self._picked = ""
        self.question.activated.connect(lambda: self.question_chosen.emit(self.question.value()))
        self.channel.activated.connect(self._draw)
        self.each.toggled.connect(self._draw)

    def show_result(self, result: Result) -> None:
        trials, several = result.trials, len(result.questions) > 1
        self._result, self._picked = result, ""
        named = [(shortened(question.name), place) for place, question in enumerate(result.questions)]
        self.question.offer([("All questions", None), *named] if several else named)
        self.question.set_value(None)
        self.question.setVisible(several)
        self.channel.offer((shortened(name, 12), name) for name in trials.channels)
        self.channel.set_value(trials.stand_ins.get("Pz"))
        self._draw()

    def show_question(self, question: int | None, item_label: str = "") -> None:
        """An irrelevant item's label gives that item a curve of its own."""
        self.question.set_value(question)
        self._picked = item_label
        self._draw()

    def _draw(self) -> None:
        result, place = self._result, self.question.value()
        if result is None:
            return
        shown = averages(result, place, self.channel.value())
        tested = "Best item" if result.protocol.is_search else "Probe"
        if place is None:
            tested += "s"
        elif shown.tested:
            tested += f" “{shortened(item_name(result.questions[place], shown.tested.label), 16)}”"
        curves = [
            (tested, Role.PROBE, shown.tested),
            ("Other items" if result.protocol.is_search else "Irrelevant", Role.IRRELEVANT, shown.others),
            ("Target", Role.TARGET, shown.target),
        ]
        others = tuple(
            item
            for item in shown.items
            if item.role is Role.IRRELEVANT and not (shown.tested and item.label == shown.tested.label)
        )
        picked = [
            (f"“{shortened(item_name(result.questions[place], item.label), 16)}”", "text", item)
            for item in others
            if item.label == self._picked
        ]
        self.each.setVisible(place is not None)
        drawn = [(name, str(tone), average) for name, tone, average in (*curves, *picked) if average]
        self.plot.draw(shown, drawn, others if self.each.isChecked() else ())
        self._caption.setText(
            _caption(result, shown) if drawn else "No trial was kept, so there is nothing to average."
        )


def _caption(result: Result, shown: Averages) -> str:
    bands = "" if result.trials.are_averages else f", with {CONFIDENCE:.0%} confidence bands"
    return (
        f"At {shown.channel}{bands}; in brackets, the trials averaged. The shaded time is where a P300 usually peaks."
    )
