"""Cards, banners and the empty state."""

from collections.abc import Callable
from typing import Literal

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from gkt_desktop.gui.theme import GAP, PADDING
from gkt_desktop.gui.widgets.controls import Icon, button, icon_button
from gkt_desktop.gui.widgets.layout import Part, clear, column, holding, row
from gkt_desktop.gui.widgets.text import label, paragraph, set_style

Tone = Literal["info", "good", "warning", "danger"]
TONE_ICONS = {
    "info": "information-outline",
    "good": "check-circle-outline",
    "warning": "alert-outline",
    "danger": "alert-circle-outline",
}


class Card(QFrame):
    """A raised surface. Controls that belong beside its title go in `header`, all else in `body`."""

    def __init__(self, title: str = "", *parts: Part, hint: str = "") -> None:
        super().__init__()
        self.setProperty("kind", "card")
        self.setAccessibleName(title)
        self.title, self.hint = label(title, "heading"), paragraph(hint, "caption")
        self.title.setMinimumHeight(self.fontMetrics().height() + 12)
        self.header = row(self.title, None)
        self.body = column(*parts)
        layout = column(column(self.header, self.hint, gap=0), (self.body, 1), gap=6)
        layout.setContentsMargins(PADDING, GAP if title else PADDING, PADDING, PADDING)
        self.setLayout(layout)
        self.title.setVisible(bool(title))
        self.hint.setVisible(bool(hint))


class Banner(QFrame):
    """A message across the top of a view. It is hidden while it has no text."""

    changed = Signal(bool)
    """With whether it now has text."""

    def __init__(self, text: str = "", tone: Tone = "info", closable: bool = False) -> None:
        super().__init__()
        self.setProperty("kind", "banner")
        self._icon, self._text, self._buttons = Icon(TONE_ICONS[tone], tone), paragraph(), row()
        layout = row(self._icon, (self._text, 1), self._buttons)
        layout.setContentsMargins(PADDING, 6, GAP, 6)
        if closable:
            layout.addWidget(icon_button("close", "Dismiss this message", lambda: self.say("")))
        self.setLayout(layout)
        self._tone = tone
        self.say(text)

    def say(self, text: str, tone: Tone | None = None) -> None:
        self._tone = tone or self._tone
        self._text.setText(text)
        self._icon.change(TONE_ICONS[self._tone], self._tone)
        self.setAccessibleName(self._text.text())
        set_style(self, "tone", self._tone)
        if not text or self.parentWidget() is not None:
            self.setVisible(bool(text))
        self.changed.emit(bool(text))

    def text(self) -> str:
        return self._text.text()

    def add_button(self, text: str, on_click: Callable[[], object]) -> QPushButton:
        made = button(text, on_click)
        self._buttons.addWidget(made)
        return made


class EmptyState(QWidget):
    """Stands in for a view that has nothing to show, and says what to do next."""

    def __init__(self, icon: str, title: str = "", text: str = "", *actions: tuple[str, Callable[[], object]]) -> None:
        super().__init__()
        self.title, self.text = label("", "title", wrap=True), paragraph("", "muted")
        for line in (self.title, self.text):
            line.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._buttons = row()
        words = holding(column(self.title, self.text, margin=GAP))
        words.setMaximumWidth(560)
        lines: tuple[Part, ...] = (Icon(icon, "faint", 56), (words, 100), self._buttons)
        self.setLayout(column(None, *(row(None, line, None) for line in lines), None, margin=PADDING))
        self.say(title, text, *actions)

    def say(self, title: str, text: str = "", *actions: tuple[str, Callable[[], object]]) -> None:
        """Each action is a button's text and what it does; the first is the primary one."""
        self.title.setText(title)
        self.text.setText(text)
        clear(self._buttons)
        for place, (name, on_click) in enumerate(actions):
            self._buttons.addWidget(button(name, on_click, kind="plain" if place else "primary"))
