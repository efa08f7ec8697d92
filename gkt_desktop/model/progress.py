"""How long work reports its progress and learns that it was cancelled."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from gkt_desktop.model.errors import Cancelled

T = TypeVar("T")


@dataclass(frozen=True)
class Progress:
    """Passed down through the work. Every report is also a point at which the work can be cancelled."""

    on_report: Callable[[float, str], None] = lambda share, step: None
    is_cancelled: Callable[[], bool] = lambda: False
    start: float = 0.0
    stop: float = 1.0

    def check(self) -> None:
        if self.is_cancelled():
            raise Cancelled

    def report(self, share: float, step: str) -> None:
        """`share` of this part of the work is done, from 0 to 1; `step` says in a few words what runs now."""
        self.check()
        self.on_report(self._overall(share), step)

    def part(self, start: float, stop: float) -> "Progress":
        """The progress of a step that takes up `start` to `stop` of this one."""
        return replace(self, start=self._overall(start), stop=self._overall(stop))

    def over(self, things: Sequence[T], step: str) -> Iterator[T]:
        for done, thing in enumerate(things):
            self.report(done / len(things), step)
            yield thing

    def _overall(self, share: float) -> float:
        return self.start + share * (self.stop - self.start)


SILENT = Progress()
