"""The drawing of a stretch of signal, with its markers, gaps and bad stretches."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPainter

from gkt_desktop.formats.channels import IN_MICROVOLTS
from gkt_desktop.gui.data.excerpt import Excerpt
from gkt_desktop.gui.widgets.plot import Plot, fill, pen
from gkt_desktop.model.labels import label_key
from gkt_desktop.model.recording import Event, EventKind, Recording

SAME_TIME_S = 0.001
_HEADROOM = 0.09
_MOST_MARKERS = 600
_LONGEST_NAME = 14
_KEY_PAGES = {Qt.Key.Key_Left: -0.1, Qt.Key.Key_Right: 0.1, Qt.Key.Key_PageUp: -1.0, Qt.Key.Key_PageDown: 1.0}


def events_between(recording: Recording, start_s: float, stop_s: float) -> Sequence[Event]:
    first = bisect_left(recording.events, start_s, key=lambda event: event.onset_s)
    return recording.events[first : bisect_right(recording.events, stop_s, key=lambda event: event.onset_s)]


class _Area(pg.ViewBox):
    dragged = Signal(float, float, bool)
    clicked = Signal(float)

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        event.accept()
        start, now = (self.mapToView(point).x() for point in (event.buttonDownPos(), event.pos()))
        self.dragged.emit(start, now, event.isFinish())

    def mouseClickEvent(self, event: Any) -> None:
        event.accept()
        self.clicked.emit(self.mapToView(event.pos()).x())


class _Overlay(pg.GraphicsObject):
    """Paints in pixels, so that hundreds of markers cost one item and their labels stay plain text."""

    def __init__(self) -> None:
        super().__init__()
        self.recording: Recording | None = None
        self.names: Mapping[str, tuple[str, str]] = {}
        self.pending: tuple[float, float] | None = None

    def boundingRect(self) -> QRectF:
        return QRectF(self.viewRect() or QRectF())

    def viewRangeChanged(self) -> None:
        self.prepareGeometryChange()

    def paint(self, painter: QPainter, *_: Any) -> None:
        recording, view, to_pixels = self.recording, self.viewRect(), painter.transform()
        if recording is None or view is None:
            return
        area = to_pixels.mapRect(view)
        painter.resetTransform()

        def x_of(time_s: float) -> float:
            return to_pixels.map(QPointF(min(max(time_s, view.left() - 1), view.right() + 1), 0)).x()

        spans = [(span.start_s, span.stop_s) for span in recording.bad_spans] + [self.pending] * bool(self.pending)
        for start_s, stop_s in filter(None, spans):
            painter.fillRect(
                QRectF(QPointF(x_of(start_s), area.top()), QPointF(x_of(stop_s), area.bottom())), fill("danger", 0.16)
            )
        painter.setPen(pen("text", dashed=True, alpha=0.6))
        for sample in recording.breaks:
            if view.left() <= (time_s := sample / recording.sfreq) <= view.right():
                painter.drawLine(QPointF(x_of(time_s), area.top()), QPointF(x_of(time_s), area.bottom()))
        metrics, free_from = painter.fontMetrics(), area.left() - 100
        for event in events_between(recording, view.left(), view.right())[:_MOST_MARKERS]:
            name, tone = self.names.get(label_key(event.label), (event.label, "muted"))
            is_bad = any(abs(event.onset_s - bad_s) <= SAME_TIME_S for bad_s in recording.bad_trial_onsets_s)
            x, is_stimulus = x_of(event.onset_s), event.kind is EventKind.STIMULUS
            painter.setPen(pen("danger" if is_bad else tone, dashed=is_bad, alpha=0.8))
            top = area.top() if is_stimulus else area.bottom() - metrics.height()
            painter.drawLine(QPointF(x, top), QPointF(x, area.bottom()))
            if x >= free_from and event.kind is not EventKind.RESPONSE:
                text = ("✕ " if is_bad else "") + _shortened(name)
                painter.setPen(pen("danger" if is_bad else tone))
                painter.drawText(QPointF(x + 3, area.top() + metrics.ascent()), text)
                free_from = x + metrics.horizontalAdvance(text) + 6


class SignalPlot(Plot):
    scrolled = Signal(float)
    """By this many pages."""

    def __init__(self) -> None:
        self.area = _Area(enableMenu=False)
        super().__init__("The signal with its markers", viewBox=self.area)
        self.setAntialiasing(False)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.plotItem.getAxis("left").setStyle(tickLength=0)
        self.overlay = _Overlay()
        self.addItem(self.overlay, ignoreBounds=True)
        self.curves: list[pg.PlotCurveItem] = []

    def draw(self, recording: Recording, excerpt: Excerpt, lane_uv: float) -> None:
        """Electrodes share one scale; any other channel fills its own lane."""
        lanes = len(excerpt.channels)
        while len(self.curves) < lanes:
            self.curves.append(pg.PlotCurveItem())
            self.addItem(self.curves[-1])
        for lane, curve in enumerate(self.curves):
            curve.setVisible(lane < lanes)
        channels = [recording.channels[index] for index in excerpt.channels]
        for lane, (channel, values) in enumerate(zip(channels, excerpt.values, strict=True)):
            own_size = 2.2 * np.abs(values[np.isfinite(values)]).max(initial=0) or 1.0
            heights = np.clip(values / (lane_uv if channel.type in IN_MICROVOLTS else own_size), -1, 1)
            self.curves[lane].setData(excerpt.times_s, heights - lane, connect="finite", antialias=False)
        self.plotItem.getAxis("left").setTicks([[(-lane, _shortened(one.name)) for lane, one in enumerate(channels)]])
        self.setYRange(0.2 - lanes, 0.5 + _HEADROOM * lanes, padding=0)
        self.restyle()

    def restyle(self) -> None:
        for curve in self.curves:
            curve.setPen(pen("text"))
        self.overlay.update()

    def wheelEvent(self, event: Any) -> None:
        event.accept()
        self.scrolled.emit(-(event.angleDelta().x() or event.angleDelta().y()) / 1200)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if pages := _KEY_PAGES.get(event.keyCombination().key()):
            self.scrolled.emit(pages)
        else:
            event.ignore()


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
