"""Gives the window's thread the right of way. A worker that competes for the interpreter doubles a repaint's time."""

import threading
import time

from PySide6.QtCore import QObject, Qt, QTimer

_BEAT_MS = 8
_LATE_S = 0.016
_LONGEST_CLAIM_S = 0.3


class Heartbeat(QTimer):
    """Ticks on the window's thread. A late beat tells the workers that the window is busy."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent, interval=_BEAT_MS, timerType=Qt.TimerType.PreciseTimer)
        self._beaten = threading.Condition()
        self._last_s = 0.0
        self.timeout.connect(self._beat)

    def give_way(self) -> None:
        """For workers: waits for a late beat, but not for long, so that a blocked window starves none."""
        silent_s = time.monotonic() - self._last_s
        if _LATE_S < silent_s < _LONGEST_CLAIM_S:
            with self._beaten:
                self._beaten.wait(_LONGEST_CLAIM_S - silent_s)

    def _beat(self) -> None:
        with self._beaten:
            self._last_s = time.monotonic()
            self._beaten.notify_all()
