"""An examiner at the real window, for the benchmarks of live tests."""

import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from unittest.mock import patch

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QLineEdit

from gkt_desktop.acquisition.sitting import Phase
from gkt_desktop.gui.case.blind import BlindDialog
from gkt_desktop.gui.launch import start_window
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.controls import Chooser


class Examiner:
    def __init__(self, home: Path) -> None:
        os.environ["GKT_HOME"] = str(home)
        self._application = QApplication([])
        self.window = start_window()
        self.session = self.window.session
        self._faults: list[object] = []
        self.session.jobs.crashed.connect(self._faults.append)
        self.session.refused.connect(self._faults.append)
        sys.excepthook = lambda *error: (sys.__excepthook__(*error), self._faults.append(error[1]))
        self.window.commands.run("new_test")
        self.panel = self.window.page("record")

    def wait(self, until: Callable[[], object], patience_s: float = 120) -> None:
        loop, deadline = QEventLoop(), time.monotonic() + patience_s
        while not until():
            assert not self._faults, self._faults
            assert time.monotonic() < deadline, f"Waited in vain, at line {until.__code__.co_firstlineno}."
            QTimer.singleShot(50, loop.quit)
            loop.exec()

    def click(self, button: QAbstractButton) -> None:
        self.wait(lambda: button.isVisible() and button.isEnabled())
        button.click()

    def choose(self, chooser: Chooser, text: str) -> None:
        self.wait(lambda: chooser.findText(text, Qt.MatchFlag.MatchStartsWith) >= 0)
        chooser.setCurrentIndex(chooser.findText(text, Qt.MatchFlag.MatchStartsWith))
        chooser.activated.emit(chooser.currentIndex())

    def set_timing(self, **values: float) -> None:
        for name, value in values.items():
            line: QLineEdit = self.panel.builder.settings.timing.editors[name].widget
            line.selectAll()
            QTest.keyClicks(line, f"{value:g}\r")

    def connect_to(self, stream: str, display: str) -> None:
        setup = self.panel.setup
        self.click(self.panel.builder.next_button)
        self.choose(setup.source.kind, "LSL")
        self.click(setup.source.lsl.search)
        self.choose(setup.source.lsl.streams, stream)
        self.click(setup.source.connect_button)
        self.wait(lambda: setup.recorder and "look good" in setup.signal.summary.text())
        self.choose(setup.display.displays, display)

    def start(self) -> None:
        with patch.object(ask, "line", return_value="A benchmark, with a simulated examinee"):
            self.click(self.panel.setup.start_button)
            self.wait(lambda: self.panel.test)

    def review_blind(self) -> None:
        self.wait(lambda: self.window.findChild(BlindDialog))
        self.click(self.window.findChild(BlindDialog).ok)

    def keep_going(self) -> bool:
        """Starts each block, and says whether the test is over."""
        test = self.panel.test
        if test and test.sitting.phase is Phase.WAITING:
            self.panel.watching.go_on.click()
        assert not (test and test.sitting.phase is Phase.PAUSED), test.sitting.pause_reason
        return test is None or test.sitting.is_over
