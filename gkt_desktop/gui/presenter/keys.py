"""Key presses by name."""

from PySide6.QtCore import QEvent
from PySide6.QtGui import QKeyEvent, QKeySequence

from gkt_desktop.acquisition.screens import Pressed
from gkt_desktop.acquisition.sources.base import now
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.presentation import Keys


def key_press(event: QEvent) -> Pressed | None:
    """None for any other event, and for a key that is only held down."""
    if event.type() != QEvent.Type.KeyPress or not isinstance(event, QKeyEvent) or event.isAutoRepeat():
        return None
    return Pressed(time_s=now(), key=QKeySequence(event.key()).toString())


def check_keys(keys: Keys) -> None:
    """A protocol written by hand may name a key that no press would ever match."""
    for name in keys.model_dump().values():
        if QKeySequence(name).toString().casefold() != name.casefold() or "+" in name[:-1]:
            raise InputError(f'There is no key "{name}". In the design, under Task, press the key that you mean.')
