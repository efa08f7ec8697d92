"""The controls that every time axis shares: the P300 band as numbers, and the zoom."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractSpinBox, QSpinBox, QWidget

from gkt_desktop.gui.selection import P300_BAND_MS, Selection
from gkt_desktop.gui.trials.header import add_key
from gkt_desktop.gui.widgets.controls import icon_button
from gkt_desktop.gui.widgets.layout import row
from gkt_desktop.gui.widgets.text import label

_NARROWEST_MS = 10
_ZOOM_STEP = 1.5
_PAN_SHARE = 0.2


class _Time(QSpinBox):
    """Enter hands the arrow keys back to the trials."""

    def __init__(self, name: str) -> None:
        # A tighter range would swallow the last digit of 1500, and take it for 150.
        super().__init__(minimum=-9999, maximum=9999, singleStep=10)
        self.setKeyboardTracking(False)
        self.setAccessibleName(name)
        self.setButtonSymbols(QAbstractSpinBox.ButtonSymbols.NoButtons)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setStyleSheet("QSpinBox { padding: 1px 4px; min-height: 0; }")
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("0000") + 22)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        super().keyPressEvent(event)
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.clearFocus()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class BandFields(QWidget):
    """An edge that is typed past the other takes that one along, so the two can be typed in either order."""

    def __init__(self, selection: Selection) -> None:
        super().__init__()
        self._selection = selection
        self.start, self.stop = _Time("Start of the P300 band"), _Time("End of the P300 band")
        name = "Reset the band to {:g}–{:g} ms".format(*P300_BAND_MS)
        self.reset = icon_button("restore", name, selection.reset_band)
        words = [label(text, "caption") for text in ("Band", "to", "ms")]
        self.setLayout(row(words[0], self.start, words[1], self.stop, words[2], self.reset, gap=4))
        self.start.valueChanged.connect(self._start_typed)
        self.stop.valueChanged.connect(self._stop_typed)
        selection.band_changed.connect(self._fill)
        self._fill()

    def _start_typed(self, start_ms: int) -> None:
        (before_ms, stop_ms), (first_ms, last_ms) = self._selection.band_ms, self._selection.whole_ms
        edge_ms = max(first_ms, min(start_ms, last_ms - _NARROWEST_MS))
        self._take(
            edge_ms, stop_ms if edge_ms <= stop_ms - _NARROWEST_MS else min(edge_ms + stop_ms - before_ms, last_ms)
        )

    def _stop_typed(self, stop_ms: int) -> None:
        (start_ms, before_ms), (first_ms, last_ms) = self._selection.band_ms, self._selection.whole_ms
        edge_ms = min(last_ms, max(stop_ms, first_ms + _NARROWEST_MS))
        self._take(
            start_ms if edge_ms >= start_ms + _NARROWEST_MS else max(edge_ms + start_ms - before_ms, first_ms), edge_ms
        )

    def _take(self, start_ms: float, stop_ms: float) -> None:
        self._selection.set_band(float(round(start_ms)), float(round(stop_ms)))
        self._fill()

    def _fill(self) -> None:
        for field, time_ms in zip((self.start, self.stop), self._selection.band_ms, strict=True):
            field.blockSignals(True)
            field.setValue(round(time_ms))
            field.blockSignals(False)
        self.reset.setEnabled(self._selection.band_ms != P300_BAND_MS)


class ZoomButtons(QWidget):
    """Its keys work while it is on show."""

    def __init__(self, selection: Selection) -> None:
        super().__init__()
        self._selection = selection
        self.closer = icon_button("magnify-plus-outline", "Zoom in (+, or the wheel)", lambda: self._zoom(_ZOOM_STEP))
        self.farther = icon_button("magnify-minus-outline", "Zoom out (−)", lambda: self._zoom(1 / _ZOOM_STEP))
        self.reset = icon_button("arrow-expand-horizontal", "Show the whole trial (0)", selection.show_whole)
        self.reset.setText("Whole trial")
        self.reset.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setLayout(row(self.closer, self.farther, self.reset, gap=0))
        for keys, control in (("+", self.closer), ("=", self.closer), ("-", self.farther), ("0", self.reset)):
            add_key(self, keys, control.click)
        add_key(self, "Ctrl+Left", lambda: self._pan(-_PAN_SHARE))
        add_key(self, "Ctrl+Right", lambda: self._pan(_PAN_SHARE))
        selection.zoom_changed.connect(self._enable)
        self._enable()

    def _zoom(self, factor: float) -> None:
        """About the middle of the band, if that is in view."""
        (start_ms, stop_ms), middle_ms = self._selection.shown_ms, sum(self._selection.band_ms) / 2
        self._selection.zoom(factor, middle_ms if start_ms < middle_ms < stop_ms else (start_ms + stop_ms) / 2)

    def _pan(self, share: float) -> None:
        start_ms, stop_ms = self._selection.shown_ms
        self._selection.pan(share * (stop_ms - start_ms))

    def _enable(self) -> None:
        for control in (self.farther, self.reset):
            control.setEnabled(self._selection.zoom_ms is not None)
