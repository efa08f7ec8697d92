"""The test that is being built, with undo."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from gkt_desktop.model.errors import InputError
from gkt_desktop.model.protocol import Protocol

_UNDO_STEPS = 200


class Draft(QObject):
    changed = Signal()
    edited = Signal()
    """By the user."""
    refused = Signal(str)

    def __init__(self, protocol: Protocol, parent: QObject) -> None:
        super().__init__(parent)
        self.protocol = self._kept = protocol
        self._earlier: list[Protocol] = []
        self.check: Callable[[Protocol], None] = lambda protocol: None
        """Raises `InputError` if the draft must not become that."""

    @property
    def unsaved(self) -> bool:
        return self.protocol != self._kept

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    def start_from(self, protocol: Protocol) -> None:
        self.change(lambda _: protocol)
        self.mark_kept()

    def take(self, stored: Protocol) -> None:
        """As its case holds it, which is no edit."""
        is_new, self.protocol, self._kept = stored != self.protocol, stored, stored
        if is_new:
            self.changed.emit()

    def forget(self, blank: Protocol) -> None:
        self.protocol, self._kept, self._earlier = blank, blank, []
        self.changed.emit()

    def mark_kept(self) -> None:
        self._kept = self.protocol

    def change(self, edit: Callable[[Protocol], Protocol]) -> None:
        """A change that is refused leaves the draft as it was, and the views show that again."""
        try:
            if (protocol := edit(self.protocol)) != self.protocol:
                self.check(protocol)
        except InputError as error:
            self.changed.emit()
            self.refused.emit(str(error))
            return
        if protocol != self.protocol:
            self._earlier = [*self._earlier[-_UNDO_STEPS:], self.protocol]
            self.protocol = protocol
            self.edited.emit()
            self.changed.emit()

    def undo(self) -> None:
        if earlier := self._earlier:
            self.change(lambda _: earlier[-1])
            self._earlier = earlier[:-1] if self.protocol == earlier[-1] else earlier
            self.changed.emit()
