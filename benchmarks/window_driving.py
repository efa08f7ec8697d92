"""Waiting, for scripts that drive the window."""

from PySide6.QtCore import QEventLoop, QTimer

from gkt_desktop.gui.window import MainWindow


def wait(ms: int) -> None:
    loop = QEventLoop()
    QTimer.singleShot(ms, loop.quit)
    loop.exec()


def settle(window: MainWindow) -> None:
    """Until no job has run for a while: one job's end often starts the next."""
    quiet = 0
    while quiet < 6:
        wait(50)
        quiet = quiet + 1 if window.session.jobs.idle else 0
