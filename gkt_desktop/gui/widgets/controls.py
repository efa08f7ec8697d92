"""Buttons, choosers and icons."""

from collections.abc import Callable, Iterable
from typing import Any, Literal

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QPushButton, QToolButton, QWidget

from gkt_desktop.gui.theme import set_icon, theme
from gkt_desktop.gui.widgets.text import as_html


def button(
    text: str,
    on_click: Callable[[], object] | None = None,
    icon: str = "",
    kind: Literal["plain", "primary", "link"] = "plain",
    tip: str = "",
) -> QPushButton:
    """A view has one primary button at most."""
    made = QPushButton(text)
    made.setProperty("kind", kind)
    made.setAutoDefault(False)
    if icon:
        # Wider than high, which leaves some air before the text.
        made.setIconSize(QSize(21, 16))
        set_icon(made, icon, {"plain": "text", "primary": "on_accent", "link": "accent"}[kind])
    if tip:
        made.setToolTip(as_html(tip))
    if on_click:
        made.clicked.connect(lambda: on_click())
    return made


def icon_button(icon: str, name: str, on_click: Callable[[], object] | None = None) -> QToolButton:
    """`name` is its tooltip, and what a screen reader calls it."""
    made = QToolButton()
    set_icon(made, icon)
    made.setIconSize(QSize(18, 18))
    made.setToolTip(as_html(name))
    made.setAccessibleName(name)
    if on_click:
        made.clicked.connect(lambda: on_click())
    return made


class Chooser(QComboBox):
    """A drop-down list that scrolling past does not change. `activated` is sent only for the user's own choices."""

    def __init__(self, name: str, options: Iterable[tuple[str, Any]] = ()) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setMaxVisibleItems(16)
        self._values: list[Any] = []
        self.offer(options)

    def offer(self, options: Iterable[tuple[str, Any]]) -> None:
        """Pairs of a text and its value. The choice stays if it is still on offer."""
        chosen, pairs = self.value(), list(options)
        self._values = [value for _, value in pairs]
        self.clear()
        self.addItems([text for text, _ in pairs])
        self.set_value(chosen)

    def value(self) -> Any:
        return self._values[self.currentIndex()] if 0 <= self.currentIndex() < len(self._values) else None

    def set_value(self, value: Any) -> None:
        if value in self._values:
            self.setCurrentIndex(self._values.index(value))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Icon(QWidget):
    """`tone` is as for `Theme.colour`."""

    def __init__(self, name: str, tone: str = "muted", size: int = 20) -> None:
        super().__init__()
        self._name, self._tone = name, tone
        self.setFixedSize(size, size)

    def change(self, name: str, tone: str) -> None:
        if (name, tone) != (self._name, self._tone):
            self._name, self._tone = name, tone
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            theme().icon(self._name, self._tone).paint(painter, self.rect())
