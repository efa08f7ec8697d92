"""A dialog that stays open, saying why, when what was entered cannot be used."""

from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QLayout, QWidget

from gkt_desktop.gui.theme import PADDING
from gkt_desktop.gui.widgets.cards import Banner
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.gui.widgets.focus import press_focused, step_focus
from gkt_desktop.gui.widgets.layout import column, row
from gkt_desktop.model.errors import InputError


class Dialog(QDialog):
    """Show it with `open()`; it deletes itself once closed. Without an `action` it has only a Close button."""

    def __init__(self, parent: QWidget, title: str, action: str = "", size: tuple[int, int] | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.problem = Banner(tone="danger")
        self.ok = button(action or "Close", self.accept, kind="primary")
        self.ok.setDefault(True)
        self.buttons = row(None, button("Cancel", self.reject), self.ok) if action else row(None, self.ok)
        if size:
            self.resize(QSize(*size).boundedTo(self.screen().availableSize() - QSize(40, 60)))

    def set_content(self, content: QWidget | QLayout) -> None:
        self.setLayout(column((content, 1), self.problem, self.buttons, gap=PADDING, margin=PADDING + 4))

    def apply(self) -> None:
        """Does what the dialog is for. An `InputError` keeps it open."""

    def accept(self) -> None:
        with self.refusing():
            self.apply()
            super().accept()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not press_focused(self, event):
            super().keyPressEvent(event)

    def focusNextPrevChild(self, forward: bool) -> bool:
        return step_focus(forward, self)

    @contextmanager
    def refusing(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.problem.say(str(error))
