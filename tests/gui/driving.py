"""Small means to act on the window as a user does."""

from PySide6.QtCore import Qt

from gkt_desktop.gui.case.blind import BlindDialog


def blind_dialog(window):
    return next((one for one in window.findChildren(BlindDialog) if one.isVisible()), None)


def choose(chooser, text):
    chooser.setCurrentIndex(place := chooser.findText(text, Qt.MatchFlag.MatchStartsWith))
    assert place >= 0, text
    chooser.activated.emit(place)
