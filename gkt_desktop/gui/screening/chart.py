"""The polygraph chart: one strip for each trace, with the questions, their scoring windows and the beats."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QBrush
from PySide6.QtWidgets import QScrollBar, QWidget

from gkt_desktop.gui.widgets.controls import Chooser
from gkt_desktop.gui.widgets.layout import column, row
from gkt_desktop.gui.widgets.plot import Plot, fill, pen
from gkt_desktop.gui.widgets.text import as_html
from gkt_desktop.model.screening import SCORED_UNTIL_S, AskedQuestion, FingerSignals, QuestionRole, Trace
from gkt_desktop.model.screening_features import FEATURES
from gkt_desktop.report.screening_tables import ROLE_TONES

_SPANS = (("30 s", 30.0), ("1 min", 60.0), ("3 min", 180.0), ("Whole test", np.inf))
_MOST_TRACES = 3
_KEY = (
    ("■", "probe", "Relevant"),
    ("■", "target", "Comparison"),
    ("■", "irrelevant", "Irrelevant"),
    ("▨", "invalid", "Dropped"),
)
# The stretch after a question from which each strip's features come.
_WINDOWS_S = {
    strip: (
        min(f.start_s for f in FEATURES if f.signal == signal),
        max(f.stop_s for f in FEATURES if f.signal == signal),
    )
    for strip, signal in (("Skin", "skin"), ("Pulse", "pulse"), ("Heart", "cardiotach"))
}


class Chart(QWidget):
    question_chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self._signals: FingerSignals | None = None
        self._questions: Sequence[AskedQuestion] = ()
        self.strips = [Plot("Chart") for _ in range(_MOST_TRACES)]
        self.span, self.scroll_bar = Chooser("Time on show", _SPANS), QScrollBar(Qt.Orientation.Horizontal)
        self.span.set_value(180.0)
        self.scroll_bar.setAccessibleName("Place in the test")
        self._cursors: list[pg.InfiniteLine] = []
        for strip in self.strips:
            strip.getAxis("left").setWidth(58)
            strip.scene().sigMouseClicked.connect(self._clicked)
        self.setLayout(column(*((strip, 1) for strip in self.strips), row((self.scroll_bar, 1), self.span), gap=2))
        self.span.activated.connect(self._fit_scroll_bar)
        self.scroll_bar.valueChanged.connect(self._scroll)

    def draw(self, signals: FingerSignals | None, questions: Sequence[AskedQuestion]) -> None:
        self._signals, self._questions, self._cursors = signals, questions, []
        traces = signals.traces if signals else []
        for place, strip in enumerate(self.strips):
            strip.clear()
            strip.setVisible(place < max(1, len(traces)))
            strip.getAxis("bottom").setStyle(showValues=place == len(traces) - 1)
            strip.setLabel("bottom", "Time (s)" if place == len(traces) - 1 else None)
            strip.getAxis("bottom").showLabel(place == len(traces) - 1)
        for strip, trace in zip(self.strips, traces, strict=False):
            self._draw_trace(strip, trace)
        beats = [("●", "accent", "Beat")] if signals and signals.pulse else []
        self.strips[0].set_key([*_KEY, *beats])
        self._fit_scroll_bar()

    def mark(self, index: int) -> None:
        """Brings one question into view."""
        onset_s = self._questions[index].onset_s
        for cursor in self._cursors:
            cursor.setPos(onset_s)
            cursor.show()
        if not 0 <= onset_s - self.scroll_bar.value() <= self.scroll_bar.pageStep() - SCORED_UNTIL_S:
            self.scroll_bar.setValue(int(onset_s) - 5)

    def wheelEvent(self, event: Any) -> None:
        self.scroll_bar.event(event)

    def _draw_trace(self, strip: Plot, trace: Trace) -> None:
        assert self._signals is not None
        sfreq, pulse, is_top = self._signals.sfreq, self._signals.pulse, strip is self.strips[0]
        strip.setLabel("left", as_html(trace.name))
        strip.setAccessibleName(trace.name)
        low, high = trace.usual_range
        strip.setYRange(low, high + 0.18 * (high - low) * is_top, padding=0)
        start_s, stop_s = _WINDOWS_S[trace.name.split()[0]]
        for question in self._questions:
            tone = ROLE_TONES[question.role]
            if question.role is not QuestionRole.UNSCORED:
                brush = (
                    QBrush(fill("invalid", 0.5), Qt.BrushStyle.BDiagPattern) if question.dropped else fill(tone, 0.13)
                )
                span_s = (question.onset_s + start_s, question.onset_s + stop_s)
                window = pg.LinearRegionItem(span_s, movable=False, brush=brush, pen=pg.mkPen(None))
                window.setToolTip(as_html(f"{question.label}: {question.dropped or question.role}"))
                window.setZValue(-10)
                strip.addItem(window)
            strip.addItem(line := pg.InfiniteLine(question.onset_s, pen=pen(tone)))
            if is_top:
                name = pg.TextItem(question.label[:12], fill(tone), anchor=(0, 0))
                name.setPos(line.value(), high + 0.2 * (high - low))
                strip.addItem(name)
        times_s, ink = np.arange(len(trace.values)) / sfreq, pen("muted" if trace.has_beats else "text")
        curve = strip.plot(times_s, trace.values, pen=ink, connect="finite", antialias=not trace.has_beats)
        curve.setClipToView(True)
        curve.setDownsampling(auto=True, method="peak")
        if trace.has_beats and pulse:
            heights = trace.values[np.round(pulse.beats_s * sfreq).astype(int)]
            shown = np.isfinite(heights)
            strip.addItem(
                pg.ScatterPlotItem(pulse.beats_s[shown], heights[shown], size=4, pen=None, brush=fill("accent"))
            )
        self._cursors.append(cursor := pg.InfiniteLine(pen=pen("text", 2)))
        cursor.hide()
        strip.addItem(cursor)

    def _fit_scroll_bar(self) -> None:
        whole_s = int(self._signals.duration_s) + 1 if self._signals else 1
        self.scroll_bar.setPageStep(span_s := int(min(self.span.value(), whole_s)))
        self.scroll_bar.setSingleStep(max(1, span_s // 20))
        self.scroll_bar.setRange(0, whole_s - span_s)
        self._scroll()

    def _scroll(self) -> None:
        for strip in self.strips:
            strip.setXRange(self.scroll_bar.value(), self.scroll_bar.value() + self.scroll_bar.pageStep(), padding=0)

    def _clicked(self, event: Any) -> None:
        time_s = self.strips[0].plotItem.vb.mapSceneToView(event.scenePos()).x()
        if asked := [index for index, question in enumerate(self._questions) if question.onset_s <= time_s]:
            self.question_chosen.emit(asked[-1])
