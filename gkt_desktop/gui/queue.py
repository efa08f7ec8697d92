"""Work on the examination runs in the background, one piece at a time and in the order in which it was asked for."""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal

from gkt_desktop.gui.jobs import Jobs
from gkt_desktop.model.progress import Progress

Work = Callable[[Progress], Any]
Done = Callable[[Any], object] | None
_PURPOSE = "examination"


class Queue(QObject):
    ended = Signal()
    """After each piece, however it went."""

    def __init__(self, jobs: Jobs, parent: QObject) -> None:
        super().__init__(parent)
        self._jobs = jobs
        self._waiting: deque[tuple[str, Callable[[], object]]] = deque()
        self._running: str | None = None
        jobs.ended.connect(self._job_ended)

    @property
    def idle(self) -> bool:
        return self._running is None and not self._waiting

    def add(self, work: Work, done: Done = None, name: str = "", **options: Any) -> None:
        """`options` are those of `Jobs.start`. Only work with a label can be cancelled by the user."""
        self._waiting.append((name, partial(self._jobs.start, _PURPOSE, work, done, **options)))
        self._start_next()

    def has(self, name: str) -> bool:
        return (self._running == name and self._jobs.is_running(_PURPOSE)) or name in dict(self._waiting)

    def cancel(self, name: str) -> None:
        self._waiting = deque(one for one in self._waiting if one[0] != name)
        if self._running == name:
            self._jobs.cancel(_PURPOSE)

    def _start_next(self) -> None:
        if self._waiting and self._running is None:
            self._running, start = self._waiting.popleft()
            start()

    def _job_ended(self, purpose: str) -> None:
        if purpose == _PURPOSE:
            self._running = None
            self._start_next()
            self.ended.emit()
