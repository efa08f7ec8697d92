"""The side rail, which leads through the steps."""

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QButtonGroup, QFrame, QSizePolicy, QToolButton

from gkt_desktop.gui.panels import STEPS, TOOLS
from gkt_desktop.gui.theme import set_icon
from gkt_desktop.gui.widgets.layout import column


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

    def _button(self, page_id: str, title: str, icon: str, hint: str) -> QToolButton:
        made = self.buttons[page_id] = QToolButton()
        made.setText(title)
        made.setToolTip(hint)
        made.setAccessibleDescription(hint)
        made.setCheckable(True)
        made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        made.setIconSize(QSize(22, 22))
        made.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        made.setMinimumSize(68, 40)
        set_icon(made, icon, "on_rail")
        made.clicked.connect(lambda: self.chosen.emit(page_id))
        self._group.addButton(made)
        return made
