"""A value that is computed on a worker thread from what the user chose."""

from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtCore import QObject, Signal

from gkt_desktop.gui.jobs import Jobs
from gkt_desktop.model.progress import Progress

T = TypeVar("T")

STOPPED = "This was stopped before it finished."
_AHEAD = " ahead"


class Derived(QObject, Generic[T]):
    """The last value stays while the next is computed, so that a view never flickers empty."""

    changed = Signal()

    def __init__(self, jobs: Jobs, purpose: str, parent: QObject, label: str = "") -> None:
        super().__init__(parent)
        self._jobs, self._purpose, self._label = jobs, purpose, label
        self._key: object = None
        self._foreseen_key: object = None
        self._foreseen: T | None = None
        self._awaited: Callable[[Progress], T] | None = None
        """The work that is wanted, while it is still being done ahead."""
        self.value: T | None = None
        self.problem = ""
        self.busy = False
        jobs.ended.connect(self._job_ended)

    def want(self, key: object, work: Callable[[Progress], T]) -> None:
        """`key` holds all that the work depends on; nothing is done while it stays the same."""
        if key == self._key:
            return
        self._key, self._awaited = key, None
        if key == self._foreseen_key and self._foreseen is not None:
            self._settle(self._foreseen)
            self._jobs.cancel(self._purpose)
        elif key == self._foreseen_key and self._jobs.is_running(self._purpose + _AHEAD):
            # Starting it again would throw away what is nearly done.
            self.busy, self.problem, self._awaited = True, "", work
            self._jobs.cancel(self._purpose)
        else:
            self.busy, self.problem = True, ""
            self._jobs.start(self._purpose, work, self._settle, label=self._label, failed=self._fail)

    def foresee(self, key: object, work: Callable[[Progress], T]) -> None:
        """Works out what is likely to be wanted next. A problem with it is told only once it is wanted."""
        if self._awaited is None and key not in (self._key, self._foreseen_key):
            self._foreseen_key, self._foreseen = key, None
            self._jobs.start(self._purpose + _AHEAD, work, self._keep, failed=lambda _: None, after=self._purpose)

    def clear(self) -> None:
        self._key = self._foreseen_key = self._foreseen = self._awaited = None
        self._settle(None)
        for purpose in (self._purpose + _AHEAD, self._purpose):
            self._jobs.cancel(purpose)

    def _keep(self, value: T) -> None:
        self._foreseen = value

    def _settle(self, value: T | None, problem: str = "") -> None:
        self.value, self.problem, self.busy = value, problem, False
        self.changed.emit()

    def _fail(self, problem: str) -> None:
        self._settle(None, problem)

    def _job_ended(self, purpose: str) -> None:
        if self._awaited:
            if purpose == self._purpose + _AHEAD:
                key, self._key = self._key, None
                self.want(key, self._awaited)
        elif purpose == self._purpose and self.busy:
            self._fail(STOPPED)
