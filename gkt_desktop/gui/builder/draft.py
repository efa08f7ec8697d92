"""The test that is being built, with undo."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from gkt_desktop.model.errors import InputError
from gkt_desktop.model.protocol import Protocol

_UNDO_STEPS = 200


class Draft(QObject):
    changed = Signal()
    refused = Signal(str)

    def __init__(self, protocol: Protocol, parent: QObject) -> None:
        super().__init__(parent)
        self.protocol = self._kept = protocol
        self._earlier: list[Protocol] = []

    @property
    def unsaved(self) -> bool:
        return self.protocol != self._kept

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    def start_from(self, protocol: Protocol) -> None:
        self._kept = protocol
        self.change(lambda _: protocol)

    def forget(self, blank: Protocol) -> None:
        self.protocol, self._kept, self._earlier = blank, blank, []
        self.changed.emit()

    def mark_kept(self) -> None:
        self._kept = self.protocol

    def change(self, edit: Callable[[Protocol], Protocol]) -> None:
        """A change that is refused leaves the draft as it was, and the views show that again."""
        try:
            protocol = edit(self.protocol)
        except InputError as error:
            self.changed.emit()
            self.refused.emit(str(error))
            return
        if protocol != self.protocol:
            self._earlier = [*self._earlier[-_UNDO_STEPS:], self.protocol]
            self.protocol = protocol
            self.changed.emit()

    def undo(self) -> None:
        if self._earlier:
            self.protocol = self._earlier.pop()
            self.changed.emit()
