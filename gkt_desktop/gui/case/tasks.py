"""Work on a case runs in the background, one piece at a time and in the order in which it was asked for."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject, Signal

from gkt_desktop.gui.jobs import Jobs
from gkt_desktop.model.progress import Progress

_PURPOSE = "case"


@dataclass(frozen=True)
class _Task:
    work: Callable[[Progress], Any]
    done: Callable[[Any], object] | None
    label: str
    failed: Callable[[str], object] | None


class Tasks(QObject):
    ended = Signal()
    """After each task, however it went."""

    def __init__(self, jobs: Jobs, parent: QObject) -> None:
        super().__init__(parent)
        self._jobs = jobs
        self._waiting: deque[_Task] = deque()
        self._running = False
        jobs.ended.connect(self._job_ended)

    @property
    def idle(self) -> bool:
        return not self._running and not self._waiting

    @property
    def waiting(self) -> bool:
        return bool(self._waiting)

    def add(
        self,
        work: Callable[[Progress], Any],
        done: Callable[[Any], object] | None = None,
        label: str = "",
        failed: Callable[[str], object] | None = None,
    ) -> None:
        self._waiting.append(_Task(work, done, label, failed))
        self._start_next()

    def _start_next(self) -> None:
        if self._waiting and not self._running:
            task, self._running = self._waiting.popleft(), True
            self._jobs.start(_PURPOSE, task.work, task.done, label=task.label, failed=task.failed)

    def _job_ended(self, purpose: str) -> None:
        if purpose == _PURPOSE:
            self._running = False
            self._start_next()
            self.ended.emit()
