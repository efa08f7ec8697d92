"""Work on other threads, with progress and cancelling."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QThread, Signal, Slot

from gkt_desktop.gui.priority import Heartbeat
from gkt_desktop.gui.steps import Steps
from gkt_desktop.model.errors import Cancelled, InputError
from gkt_desktop.model.progress import Progress

T = TypeVar("T")

_OUT_OF_MEMORY = "There is not enough memory for this. Close other programs, or choose fewer channels or items."


@dataclass(eq=False)
class Job:
    number: int
    purpose: str
    label: str
    work: Callable[[Progress], Any]
    done: Callable[[Any], object] | None
    failed: Callable[[str], object] | None
    alone: bool
    after: str
    stop: threading.Event = field(default_factory=threading.Event)
    share: float = 0.0
    step: str = ""
    """The worker writes `share` and `step` and the status bar polls them, so no flood of reports reaches the window."""


class _Worker(QThread):
    def __init__(self, job: Job, heartbeat: Heartbeat, parent: QObject) -> None:
        super().__init__(parent)
        self.job, self._heartbeat = job, heartbeat
        self.value: Any = None
        self.error: BaseException | None = None
        # Some systems give a thread half a megabyte, too little for deep imports and linear algebra.
        self.setStackSize(16 * 2**20)

    def run(self) -> None:
        try:
            self.value = self.job.work(Progress(self._note, self._is_cancelled))
        except BaseException as error:
            self.error = error

    def _is_cancelled(self) -> bool:
        self._heartbeat.give_way()
        return self.job.stop.is_set()

    def _note(self, share: float, step: str) -> None:
        self.job.share, self.job.step = share, step


class Jobs(QObject):
    """Runs at most one job per purpose. A new one cancels the one before, whose result is then dropped."""

    changed = Signal()
    ended = Signal(str)
    """With the purpose, once it has no job left: done, failed or cancelled."""
    refused = Signal(str)
    """An `InputError`'s message that the job's starter did not ask to handle."""
    crashed = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.steps = Steps(self)
        self._heartbeat = Heartbeat(self)
        self._numbers = count(1)
        self._waiting: dict[str, Job] = {}
        self._workers: dict[str, _Worker] = {}
        self._closed = False

    def start(
        self,
        purpose: str,
        work: Callable[[Progress], T],
        done: Callable[[T], object] | None = None,
        *,
        label: str = "",
        failed: Callable[[str], object] | None = None,
        alone: bool = False,
        after: str = "",
    ) -> int:
        """Runs `work` on a thread, where it must touch no Qt object, then `done` or `failed` on the window's.

        A job with a `label` shows in the status bar, with Cancel. While one runs `alone`, the others wait.
        With `after`, it waits until no job of that purpose is left.
        """
        job = Job(next(self._numbers), purpose, label, work, done, failed, alone, after)
        if not self._closed:
            if purpose in self._workers:
                self._workers[purpose].job.stop.set()
            self._waiting[purpose] = job
            self._start_waiting()
        return job.number

    def cancel(self, purpose: str) -> None:
        was_waiting = self._waiting.pop(purpose, None)
        if purpose in self._workers:
            self._workers[purpose].job.stop.set()
        elif was_waiting:
            self.ended.emit(purpose)
        self._start_waiting()

    def cancel_shown(self) -> None:
        for job in reversed(self.shown):
            self.cancel(job.purpose)

    def is_running(self, purpose: str) -> bool:
        return any(job.purpose == purpose for job in self._wanted())

    @property
    def shown(self) -> list[Job]:
        """The labelled jobs, oldest first."""
        return sorted((job for job in self._wanted() if job.label), key=lambda job: job.number)

    @property
    def idle(self) -> bool:
        return not self._workers and not self._waiting and self.steps.idle

    def shut_down(self) -> None:
        """Cancels everything and waits for the threads. No callback runs afterwards."""
        self._closed = True
        self._waiting.clear()
        self.steps.stop()
        self._heartbeat.stop()
        for worker in self._workers.values():
            worker.job.stop.set()
        for worker in self._workers.values():
            worker.wait()
        self._workers.clear()

    def _wanted(self) -> list[Job]:
        running = [worker.job for worker in self._workers.values() if not worker.job.stop.is_set()]
        return [*running, *self._waiting.values()]

    def _start_waiting(self) -> None:
        for purpose, job in list(self._waiting.items()):
            blocked = purpose in self._workers or job.after in self._workers or job.after in self._waiting
            if not blocked and not any(worker.job.alone for worker in self._workers.values()):
                worker = self._workers[purpose] = _Worker(self._waiting.pop(purpose), self._heartbeat, self)
                worker.finished.connect(self._collect)
                worker.start()
        if self._workers:
            self._heartbeat.start()
        else:
            self._heartbeat.stop()
        self.changed.emit()

    @Slot()
    def _collect(self) -> None:
        worker = self.sender()
        if self._closed or not isinstance(worker, _Worker):
            return
        worker.wait()
        job, value, error = worker.job, worker.value, worker.error
        del self._workers[job.purpose], worker.job, worker.value, worker.error
        worker.deleteLater()
        self._start_waiting()
        if not job.stop.is_set():
            self._deliver(job, value, error)
        if not self.is_running(job.purpose):
            self.ended.emit(job.purpose)

    def _deliver(self, job: Job, value: Any, error: BaseException | None) -> None:
        if error is None and job.done:
            try:
                job.done(value)
            except Exception as raised:
                error = raised
        if isinstance(error, InputError | MemoryError):
            (job.failed or self.refused.emit)(str(error) if isinstance(error, InputError) else _OUT_OF_MEMORY)
        elif error is not None and not isinstance(error, Cancelled):
            self.crashed.emit(error)
