"""The scrolling signal, and the tool that marks stretches and trials as bad."""

from functools import cached_property, partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QCheckBox, QScrollBar

from gkt_desktop.gui.data import roles
from gkt_desktop.gui.data.excerpt import DISPLAY_BAND_HZ, Excerpt, read_excerpt
from gkt_desktop.gui.data.signal_plot import SAME_TIME_S, SignalPlot, events_between
from gkt_desktop.gui.data.time_bar import TimeBar
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import Chooser, button
from gkt_desktop.gui.widgets.layout import row
from gkt_desktop.gui.widgets.text import as_html, label
from gkt_desktop.model.labels import label_key
from gkt_desktop.model.recording import EventKind, Recording

_READ = "data-signal"
_MOST_LANES = 10
_TICKS_PER_S = 100
_CLICK_REACH = 0.012
_MARKING_HELP = "Drag over a stretch to mark it bad, or click a marker to mark its trial. Click a mark to remove it."


class SignalCard(Card):
    def __init__(self, session: Session) -> None:
        super().__init__("Signal")
        self._session = session
        self._original: Recording | None = None
        self._names: dict[str, str] = {}
        self.span = Chooser("Time shown", [(f"{seconds} s", seconds) for seconds in (2, 5, 10, 20, 60)])
        self.span.set_value(10)
        self.scale = Chooser("Distance between traces", [(f"{uv:,} µV", uv) for uv in (25, 50, 100, 200, 500, 2000)])
        self.scale.set_value(100)
        self.filtered = QCheckBox("Filter")
        self.filtered.setToolTip(as_html("Show {:g} to {:g} Hz. It changes only this view.".format(*DISPLAY_BAND_HZ)))
        self.marking = button("Mark bad", icon="marker", tip=_MARKING_HELP)
        self.marking.setCheckable(True)
        self.marking.toggled.connect(self._toggle_marking)
        self.hint.setText(_MARKING_HELP)
        self.position, self.first_lane = TimeBar(), QScrollBar(Qt.Orientation.Vertical)
        self.first_lane.setAccessibleName("Channels shown")
        self.first_lane.setPageStep(_MOST_LANES)
        for control in (self.span, self.scale):
            control.setToolTip(control.accessibleName())
        for widget in (self.filtered, self.span, self.scale, self.marking):
            self.header.addWidget(widget)
        self._plot_row = row(self.first_lane, gap=0)
        self.body.addLayout(self._plot_row, 1)
        self.body.addLayout(row(label("Time (s)", "caption"), (self.position, 1)))
        # While the bar is dragged, reads are paced rather than put off, so that the signal keeps moving.
        self._pace = QTimer(self, singleShot=True, interval=25)
        self._pace.timeout.connect(self._read)
        self.span.currentIndexChanged.connect(self._fit_bars)
        for changed in (
            self.scale.currentIndexChanged,
            self.filtered.toggled,
            self.position.valueChanged,
            self.first_lane.valueChanged,
        ):
            changed.connect(self._read_soon)

    @cached_property
    def plot(self) -> SignalPlot:
        """Built when first drawn, so that the panel appears without a stall."""
        plot = SignalPlot()
        plot.scrolled.connect(self._scroll)
        plot.area.dragged.connect(self._dragged)
        plot.area.clicked.connect(self._clicked)
        self._plot_row.insertWidget(0, plot, 1)
        return plot

    def refresh(self) -> None:
        session, recording = self._session, self._session.recording
        if recording is None:
            return
        if session.original is not self._original:
            self._original = session.original
            self._names = {marker.key: marker.name for marker in roles.markers_of(recording)}
            self._fit_bars()
            first_s = next((event.onset_s for event in recording.events if event.kind is EventKind.STIMULUS), 0.0)
            self.position.setValue(round((first_s - 1) * _TICKS_PER_S))
            self.first_lane.setValue(0)
        tones = {key: place.item.role.value for key, place in roles.places_of(recording, session.protocol).items()}
        self.plot.overlay.names = {key: (name, tones.get(key, "muted")) for key, name in self._names.items()}
        if session.blindness.hides_roles:
            # A trial that was seen here with its label could be picked out in the blind review.
            stimuli = map(label_key, recording.label_counts(EventKind.STIMULUS))
            self.plot.overlay.names = {**self.plot.overlay.names, **dict.fromkeys((*stimuli, *tones), ("", "muted"))}
        self.plot.overlay.update()
        if recording is not self.plot.overlay.recording:
            self.position.show_recording(recording)
            self._fit_bars()
            self._read()

    def show_channel(self, index: int) -> None:
        if not 0 <= index - self.first_lane.value() < _MOST_LANES:
            self.first_lane.setValue(index - _MOST_LANES // 2)

    def _span_s(self, recording: Recording) -> float:
        return float(min(self.span.value(), recording.duration_s))

    def _fit_bars(self) -> None:
        if (recording := self._session.recording) is not None:
            page = round(self._span_s(recording) * _TICKS_PER_S)
            self.position.setRange(0, round(recording.duration_s * _TICKS_PER_S) - page)
            self.position.setPageStep(page)
            self.position.setSingleStep(max(1, page // 10))
            self.first_lane.setRange(0, max(0, len(recording.channels) - _MOST_LANES))
            self.first_lane.setVisible(len(recording.channels) > _MOST_LANES)
            self._read_soon()

    def _scroll(self, pages: float) -> None:
        self.position.setValue(self.position.value() + round(pages * self.position.pageStep()))

    def _read_soon(self) -> None:
        if not self._pace.isActive():
            self._pace.start()

    def _read(self) -> None:
        self._pace.stop()
        if (recording := self._session.recording) is None:
            return
        start_s, filtered = self.position.value() / _TICKS_PER_S, self.filtered.isChecked()
        stop_s = start_s + self._span_s(recording)
        channels = range(len(recording.channels))[self.first_lane.value() :][:_MOST_LANES]
        self._session.jobs.start(
            _READ,
            lambda progress: read_excerpt(recording, channels, start_s, stop_s, filtered),
            partial(self._draw, recording, start_s, stop_s),
        )

    def _draw(self, recording: Recording, start_s: float, stop_s: float, excerpt: Excerpt) -> None:
        self.plot.overlay.recording = recording
        self.plot.setXRange(start_s, stop_s, padding=0)
        self.plot.draw(recording, excerpt, self.scale.value())

    def _toggle_marking(self, marking: bool) -> None:
        self.hint.setVisible(marking)
        self.plot.area.setCursor(Qt.CursorShape.CrossCursor if marking else Qt.CursorShape.ArrowCursor)

    def _dragged(self, from_s: float, to_s: float, finished: bool) -> None:
        session = self._session
        if session.recording is None:
            return
        if not self.marking.isChecked():
            if finished:
                self.position.setValue(self.position.value() + round((from_s - to_s) * _TICKS_PER_S))
            return
        start_s, stop_s = (round(min(max(at, 0), session.recording.duration_s), 3) for at in sorted((from_s, to_s)))
        self.plot.overlay.pending = None if finished else (start_s, stop_s)
        self.plot.overlay.update()
        if finished and start_s < stop_s:
            spans = sorted([*session.edits.bad_spans_s, (start_s, stop_s)])
            session.set_edits(session.edits.changed(bad_spans_s=spans), f"Mark {start_s:.1f}–{stop_s:.1f} s bad")

    def _clicked(self, time_s: float) -> None:
        session, edits = self._session, self._session.edits
        if session.recording is None or not self.marking.isChecked():
            return
        reach_s = _CLICK_REACH * self._span_s(session.recording)
        nearby = events_between(session.recording, time_s - reach_s, time_s + reach_s)
        onsets_s = [event.onset_s for event in nearby if event.kind is EventKind.STIMULUS]
        if hit := [span for span in edits.bad_spans_s if span[0] <= time_s <= span[1]]:
            spans = [span for span in edits.bad_spans_s if span != hit[-1]]
            session.set_edits(edits.changed(bad_spans_s=spans), "Restore {:.1f}–{:.1f} s".format(*hit[-1]))
        elif onsets_s:
            onset_s = min(onsets_s, key=lambda onset_s: abs(onset_s - time_s))
            others = [bad_s for bad_s in edits.bad_trial_onsets_s if abs(bad_s - onset_s) > SAME_TIME_S]
            was_bad = len(others) < len(edits.bad_trial_onsets_s)
            session.set_edits(
                edits.changed(bad_trial_onsets_s=others if was_bad else sorted([*others, onset_s])),
                f"Restore the trial at {onset_s:.1f} s" if was_bad else f"Mark the trial at {onset_s:.1f} s bad",
            )
