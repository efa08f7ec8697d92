"""Starts the window."""

import sys


def launch() -> int:
    from PySide6.QtWidgets import QApplication

    from gkt_desktop.gui.window import MainWindow

    app = QApplication(sys.argv[:1])
    window = MainWindow()
    window.show()
    window.install_hooks()
    return app.exec()
