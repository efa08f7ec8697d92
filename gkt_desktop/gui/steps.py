"""Work that must run on the window's own thread, such as building a panel, cut up so that the window never stalls."""

import math
import time
from collections.abc import Iterator

from PySide6.QtCore import QObject, QTimer

_LATE_S = 0.015


class Steps(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._pending: dict[str, Iterator[object]] = {}
        self._due_s = math.inf
        self._timer = QTimer(self, singleShot=True, interval=3)
        self._timer.timeout.connect(self._step)

    def start(self, purpose: str, steps: Iterator[object]) -> None:
        """Runs a generator in place of any of the same purpose. The window paints and answers at each `yield`."""
        self._pending[purpose] = steps
        self._go_on()

    def cancel(self, purpose: str) -> None:
        self._pending.pop(purpose, None)

    def stop(self) -> None:
        self._pending.clear()

    @property
    def idle(self) -> bool:
        return not self._pending

    def _go_on(self) -> None:
        self._due_s = time.monotonic()
        self._timer.start()

    def _step(self) -> None:
        if not self._pending:
            return
        if time.monotonic() - self._due_s > _LATE_S:
            # The window has just been busy, mostly painting. The user's input gets a turn first, once.
            self._due_s = math.inf
            self._timer.start()
            return
        purpose, steps = next(iter(self._pending.items()))
        finished = True
        try:
            finished = next(steps, StopIteration) is StopIteration
        finally:
            if finished and self._pending.get(purpose) is steps:
                del self._pending[purpose]
            self._go_on()
