"""Labels that show a user's text as it is, never as markup."""

from html import escape
from typing import Literal

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QWidget

from gkt_desktop.gui.widgets.flags import without_flags

Kind = Literal["body", "strong", "muted", "caption", "heading", "title", "display", "error", "notice"]


class _Message(QLabel):
    def setText(self, text: str) -> None:
        super().setText(without_flags(text))


def label(text: str = "", kind: Kind = "body", wrap: bool = False, selectable: bool = False) -> QLabel:
    made = _Message() if wrap else QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setProperty("kind", kind)
    made.setWordWrap(wrap)
    if wrap:
        # Otherwise one long word, such as a path, would widen the window.
        made.setMinimumWidth(40)
    if selectable:
        made.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return made


def paragraph(text: str = "", kind: Kind = "body") -> QLabel:
    return label(text, kind, wrap=True, selectable=True)


def as_html(text: str) -> str:
    """For tooltips and pyqtgraph's titles, legends and axis labels, which all read markup."""
    return f"<span>{escape(text).replace(chr(10), '<br>')}</span>"


def as_button_text(text: str) -> str:
    """For buttons, tabs and menus, which read `&` as the mark of a shortcut."""
    return text.replace("&", "&&")


def set_style(widget: QWidget, name: str, value: object) -> None:
    """Changes a property that the style sheet reads."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


class ElidedLabel(QLabel):
    """One line that shortens itself to the room it has."""

    def __init__(self, text: str = "", kind: Kind = "body") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("kind", kind)
        self.setText(text)

    def minimumSizeHint(self) -> QSize:
        return QSize(20, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        room = self.contentsRect()
        shown = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideMiddle, room.width() + 1)
        with QPainter(self) as painter:
            painter.drawText(room, int(self.alignment()), shown)
