"""A scroll bar that shows where in the recording the stimuli and the bad stretches lie."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractSlider

from gkt_desktop.gui.widgets.plot import fill, pen
from gkt_desktop.model.recording import EventKind, Recording

_HEIGHT = 16
_SLOTS = 600
_LEAST_THUMB = 8


class TimeBar(QAbstractSlider):
    def __init__(self) -> None:
        super().__init__()
        self.setOrientation(Qt.Orientation.Horizontal)
        self.setAccessibleName("Place in the recording")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setFixedHeight(_HEIGHT)
        self._stimuli: set[float] = set()
        self._bad: list[tuple[float, float]] = []

    def show_recording(self, recording: Recording) -> None:
        """Places are kept as shares of the whole."""
        whole_s = recording.duration_s
        onsets_s = (event.onset_s for event in recording.events if event.kind is EventKind.STIMULUS)
        self._stimuli = {round(onset_s / whole_s * _SLOTS) / _SLOTS for onset_s in onsets_s}
        self._bad = [(span.start_s / whole_s, span.stop_s / whole_s) for span in recording.bad_spans[:_SLOTS]]
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        width, whole = self.width() - 1, max(self.maximum() + self.pageStep(), 1)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), fill("hover"))
            faint = fill("faint")
            for share in self._stimuli:
                painter.fillRect(QRectF(share * width, _HEIGHT / 4, 1, _HEIGHT / 2), faint)
            for start, stop in self._bad:
                painter.fillRect(QRectF(start * width, 0, max((stop - start) * width, 2), _HEIGHT), fill("danger", 0.5))
            thumb = max(self.pageStep() / whole * width, _LEAST_THUMB)
            painter.setPen(pen("accent"))
            painter.setBrush(fill("accent", 0.45 if self.hasFocus() else 0.25))
            painter.drawRect(QRectF(min(self.value() / whole * width, width - thumb), 0, thumb, _HEIGHT - 1))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        share = event.position().x() / self.width()
        self.setValue(round(share * (self.maximum() + self.pageStep()) - self.pageStep() / 2))
