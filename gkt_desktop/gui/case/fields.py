"""Fields that write to the case when the user leaves them, so that the audit trail holds edits and not keystrokes."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QButtonGroup, QFormLayout, QLineEdit, QPlainTextEdit, QRadioButton, QWidget

from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import GAP, PADDING
from gkt_desktop.gui.widgets.layout import row
from gkt_desktop.gui.widgets.text import label

# A long text is handed over now and then while it is typed, so that the autosave has it.
_HAND_OVER_MS = 20_000
_CAPTION_WIDTH = 150


class _Paragraphs(QPlainTextEdit):
    def __init__(self, on_leaving: Callable[[], object]) -> None:
        super().__init__()
        self._on_leaving = on_leaving
        self.setTabChangesFocus(True)
        self.setFixedHeight(3 * self.fontMetrics().lineSpacing() + 22)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self._on_leaving()


class TextField(QWidget):
    def __init__(
        self, name: str, session: Session, write: Callable[[str], object], hint: str = "", long: bool = False
    ) -> None:
        super().__init__()
        self._write, self._stored = write, ""
        self.editor = _Paragraphs(self.hand_over) if long else QLineEdit()
        self.editor.setAccessibleName(name)
        self.editor.setPlaceholderText(hint)
        self._timer = QTimer(self, singleShot=True, interval=_HAND_OVER_MS)
        self._timer.timeout.connect(self.hand_over)
        self.editor.textChanged.connect(self._typed)
        if isinstance(self.editor, QLineEdit):
            self.editor.editingFinished.connect(self.hand_over)
        session.typing_ends.connect(self.hand_over)
        self.setLayout(row(self.editor))
        self.setFocusProxy(self.editor)

    def text(self) -> str:
        return self.editor.text() if isinstance(self.editor, QLineEdit) else self.editor.toPlainText()

    def show_text(self, text: str) -> None:
        """What is being typed stays, unless the stored text has become another."""
        if text != self._stored:
            self._stored = text
            if isinstance(self.editor, QLineEdit):
                self.editor.setText(text)
                self.editor.setCursorPosition(0)
            else:
                self.editor.setPlainText(text)

    def hand_over(self) -> None:
        self._timer.stop()
        if self.text() != self._stored:
            self._stored = self.text()
            self._write(self._stored)

    def _typed(self) -> None:
        if not self._timer.isActive():
            self._timer.start()


class YesNo(QWidget):
    """Neither is chosen until the user answers."""

    def __init__(self, name: str, write: Callable[[str], object]) -> None:
        super().__init__()
        self.buttons = {"yes": QRadioButton("Yes"), "no": QRadioButton("No")}
        self._group = QButtonGroup(self)
        for answer, choice in self.buttons.items():
            choice.setAccessibleDescription(name)
            choice.clicked.connect(lambda _=False, answer=answer: write(answer))
            self._group.addButton(choice)
        self.setLayout(row(*self.buttons.values(), None, gap=PADDING))

    def show_answer(self, answer: str) -> None:
        self._group.setExclusive(False)
        for value, choice in self.buttons.items():
            choice.setChecked(value == answer)
        self._group.setExclusive(True)


def form(*rows: tuple[str, QWidget], aligned: bool = False) -> QFormLayout:
    """`aligned` forms have captions of one width, so that their fields line up from card to card."""
    layout = QFormLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setHorizontalSpacing(PADDING)
    layout.setVerticalSpacing(GAP)
    layout.setLabelAlignment(Qt.AlignmentFlag.AlignLeft)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for title, field in rows:
        caption = label(title)
        caption.setMinimumSize(_CAPTION_WIDTH if aligned else 0, caption.fontMetrics().height() + 12)
        layout.addRow(caption, field)
    return layout
