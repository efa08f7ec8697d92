"""The side rail, which leads through the steps."""

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QButtonGroup, QFrame, QSizePolicy, QToolButton

from gkt_desktop.gui.panels import STEPS, TOOLS
from gkt_desktop.gui.theme import set_icon
from gkt_desktop.gui.widgets.layout import column

_ICON_SIZE = 22


class Rail(QFrame):
    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("rail")
        self.setAccessibleName("Steps")
        self.buttons: dict[str, QToolButton] = {}
        self._group = QButtonGroup(self)
        rule = QFrame()
        rule.setProperty("kind", "rule")
        start = self._button("start", "Start", "home-outline", "Open a recording or a case")
        steps, tools = ([self._button(p.id, p.title, p.icon, p.hint) for p in pages] for pages in (STEPS, TOOLS))
        self.setLayout(column(start, *steps, None, rule, *tools, gap=2, margin=5))

    def mark(self, page_id: str) -> None:
        self.buttons[page_id].setChecked(True)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """On a low screen the icons go, and the words stay whole."""
        super().resizeEvent(event)
        roomy = self.height() >= len(self.buttons) * (_ICON_SIZE + self.fontMetrics().height() + 17)
        style = Qt.ToolButtonStyle.ToolButtonTextUnderIcon if roomy else Qt.ToolButtonStyle.ToolButtonTextOnly
        for made in self.buttons.values():
            made.setToolButtonStyle(style)

    def _button(self, page_id: str, title: str, icon: str, hint: str) -> QToolButton:
        made = self.buttons[page_id] = QToolButton()
        made.setText(title)
        made.setToolTip(hint)
        made.setAccessibleDescription(hint)
        made.setCheckable(True)
        made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        made.setIconSize(QSize(_ICON_SIZE, _ICON_SIZE))
        made.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        made.setMinimumSize(self.fontMetrics().horizontalAdvance("Screening") + 10, 34)
        set_icon(made, icon, "on_rail")
        made.clicked.connect(lambda: self.chosen.emit(page_id))
        self._group.addButton(made)
        return made
