"""A row of tabs."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QTabBar


class Tabs(QTabBar):
    """With the focus, it keeps the arrow keys that elsewhere step through the trials."""

    def __init__(self, name: str, *titles: str) -> None:
        super().__init__(expanding=False)
        self.setAccessibleName(name)
        for title in titles:
            self.addTab(title)

    def event(self, event: QEvent) -> bool:
        is_arrow = isinstance(event, QKeyEvent) and event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right)
        if is_arrow and event.type() is QEvent.Type.ShortcutOverride:
            event.accept()
            return True
        return super().event(event)
