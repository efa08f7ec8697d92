"""The polygraph chart: one strip for each trace, with the questions, their scoring windows and the beats."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QBrush
from PySide6.QtWidgets import QScrollBar, QWidget

from gkt_desktop.gui.export.figures import mark_as_figure
from gkt_desktop.gui.widgets.controls import Chooser
from gkt_desktop.gui.widgets.layout import column, row
from gkt_desktop.gui.widgets.plot import Plot, fill, pen
from gkt_desktop.gui.widgets.text import as_html
from gkt_desktop.model.screening import SCORED_UNTIL_S, AskedQuestion, FingerSignals, QuestionRole, Trace
from gkt_desktop.report.screening_tables import ROLE_TONES

_SPANS = (("30 s", 30.0), ("1 min", 60.0), ("3 min", 180.0), ("Whole test", np.inf))
_MOST_NAMED = 400
_HATCHED = Qt.BrushStyle.BDiagPattern
_KEY = (
    ("■", "probe", "Relevant"),
    ("■", "target", "Comparison"),
    ("■", "irrelevant", "Irrelevant"),
    ("▨", "invalid", "Dropped"),
)


class Chart(QWidget):
    question_chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self._signals: FingerSignals | None = None
        self._questions: Sequence[AskedQuestion] = ()
        self.strips: list[Plot] = []
        self._stack = column(gap=2)
        self.span, self.scroll_bar = Chooser("Time on show", _SPANS), QScrollBar(Qt.Orientation.Horizontal)
        self.span.set_value(180.0)
        self.scroll_bar.setAccessibleName("Place in the test")
        self._cursors: list[pg.InfiniteLine] = []
        self.setLayout(column((self._stack, 1), row((self.scroll_bar, 1), self.span), gap=2))
        mark_as_figure(self)
        self.span.activated.connect(self._fit_scroll_bar)
        self.scroll_bar.valueChanged.connect(self._scroll)

    def draw(self, signals: FingerSignals | None, questions: Sequence[AskedQuestion]) -> Iterator[None]:
        """A strip at a step."""
        self._signals, self._questions, self._cursors = signals, questions, []
        traces = signals.traces if signals else []
        while len(self.strips) < len(traces):
            self.strips.append(strip := Plot("Chart"))
            strip.getAxis("left").setWidth(58)
            strip.scene().sigMouseClicked.connect(self._clicked)
            self._stack.addWidget(strip, 1)
            yield
        self._fit_scroll_bar()
        for place, strip in enumerate(self.strips):
            strip.clear()
            strip.setVisible(place < len(traces))
            strip.getAxis("bottom").setStyle(showValues=place == len(traces) - 1)
            strip.setLabel("bottom", "Time (s)")
            strip.getAxis("bottom").showLabel(place == len(traces) - 1)
        for strip, trace in zip(self.strips, traces, strict=False):
            self._draw_trace(strip, trace)
            yield
        if signals:
            self.strips[0].set_key(key := [*_KEY, *[("●", "accent", "Beat")] * bool(signals.pulse)])
            for strip in self.strips:
                strip.key_entries = key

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
        # An axis centres its label only when it is resized.
        strip.getAxis("left").resizeEvent()
        strip.setAccessibleName(trace.name)
        low, high = trace.usual_range
        strip.setYRange(low, high + 0.18 * (high - low) * is_top, padding=0)
        self._mark_questions(strip, trace, low, high + 0.2 * (high - low))
        times_s, ink = np.arange(len(trace.values)) / sfreq, pen("muted" if trace.has_beats else "text")
        curve = strip.plot(
            times_s, trace.values, pen=ink, connect="finite", antialias=not trace.has_beats, name=trace.name
        )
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

    def _mark_questions(self, strip: Plot, trace: Trace, low: float, top: float) -> None:
        """One item for all the questions of a role, so that hundreds draw as quickly as a few."""
        start_s, stop_s = trace.window_s
        for role, tone in ROLE_TONES.items():
            asked = [question for question in self._questions if question.role is role]
            if asked:
                onsets_s = np.repeat([question.onset_s for question in asked], 2)
                marks = {"connect": "pairs", "antialias": False, "name": f"Onsets, {role}"}
                strip.plot(onsets_s, [low, top] * len(asked), pen=pen(tone), **marks)
            for dropped, brush in ((False, fill(tone, 0.13)), (True, QBrush(fill("invalid", 0.6), _HATCHED))):
                at_s = np.array([question.onset_s for question in asked if bool(question.dropped) == dropped])
                if len(at_s) and role is not QuestionRole.UNSCORED:
                    edges = {"x0": at_s + start_s, "x1": at_s + stop_s, "y0": low, "y1": top}
                    strip.addItem(pg.BarGraphItem(**edges, brush=brush, pen=pg.mkPen(None)))
        for question in self._questions[:_MOST_NAMED] if strip is self.strips[0] else ():
            name = pg.TextItem(question.label[:12], fill(ROLE_TONES[question.role]), anchor=(0, 0))
            name.setToolTip(as_html(f"{question.label}: {question.dropped or question.role}"))
            name.setPos(question.onset_s, top)
            strip.addItem(name)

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
