"""Key presses by name."""

from PySide6.QtCore import QEvent
from PySide6.QtGui import QKeyEvent, QKeySequence

from gkt_desktop.acquisition.screens import Pressed
from gkt_desktop.acquisition.sources.base import now


def key_press(event: QEvent) -> Pressed | None:
    """None for any other event, and for a key that is only held down."""
    if event.type() != QEvent.Type.KeyPress or not isinstance(event, QKeyEvent) or event.isAutoRepeat():
        return None
    return Pressed(time_s=now(), key=QKeySequence(event.key()).toString())
