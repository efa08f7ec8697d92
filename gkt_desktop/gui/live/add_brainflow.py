"""Adds BrainFlow from its makers' file, once the user has seen its licence."""

from collections.abc import Callable

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from gkt_desktop.acquisition.sources import brainflow_library
from gkt_desktop.acquisition.sources.brainflow_library import DOWNLOAD_PAGE, FILE_NAME, TESTED_VERSION, Wheel
from gkt_desktop.gui.jobs import Jobs
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.cards import Banner
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.gui.widgets.dialog import Dialog
from gkt_desktop.gui.widgets.layout import column, row
from gkt_desktop.gui.widgets.text import paragraph
from gkt_desktop.model.progress import Progress

_READING = "read BrainFlow's file"


class AddBrainFlow(Dialog):
    def __init__(self, parent: QWidget, jobs: Jobs, added: Callable[[], object]) -> None:
        super().__init__(parent.window(), "Add BrainFlow", "Accept and add", (680, 560))
        self._jobs, self._added = jobs, added
        self._wheel: Wheel | None = None
        steps = paragraph(
            "BrainFlow drives OpenBCI, Muse and other boards. It is free, but its Bluetooth part, SimpleBLE, may not "
            "be passed on, changed or taken out. So it cannot come with this program.\n\n"
            f"On any computer, download {FILE_NAME} from {DOWNLOAD_PAGE}. Then choose that file here."
        )
        page = button("Open that page", lambda: QDesktopServices.openUrl(QUrl(DOWNLOAD_PAGE)), "open-in-new")
        self.choose = button("Choose the file…", self._choose, "folder-open-outline")
        self.found, self.caution = paragraph("", "strong"), Banner(tone="warning")
        self.licence = QPlainTextEdit(readOnly=True, tabChangesFocus=True, placeholderText="Its licence appears here.")
        self.licence.setAccessibleName("BrainFlow's licence")
        self.set_content(column(steps, row(page, self.choose, None), self.found, self.caution, (self.licence, 1)))
        self.finished.connect(lambda: jobs.cancel(_READING))
        self._show(None)

    def apply(self) -> None:
        def add(progress: Progress) -> None:
            assert wheel is not None
            brainflow_library.add(wheel, progress)
            brainflow_library.board_shim()

        wheel, added = self._wheel, self._added
        self._jobs.start("add BrainFlow", add, lambda _: added(), label="Adding BrainFlow")

    def _choose(self) -> None:
        if path := ask.open_file(self, "Choose BrainFlow's file", "BrainFlow (*.whl);;All files (*)"):
            self._show(None)
            self._jobs.start(
                _READING, lambda _: brainflow_library.inspect_wheel(path), self._show, failed=self.problem.say
            )

    def _show(self, wheel: Wheel | None) -> None:
        self._wheel = wheel
        self.problem.say("")
        self.ok.setEnabled(wheel is not None)
        self.licence.setPlainText(wheel.licence if wheel else "")
        self.found.setText(f"BrainFlow {wheel.version}{', as it was tested' * wheel.is_tested}" if wheel else "")
        self.caution.say(
            f"This is not the file of BrainFlow {TESTED_VERSION} that was tested. It is a program, and will be able "
            "to do all that you can. Add it only if you trust where it came from."
            if wheel and not wheel.is_tested
            else ""
        )
