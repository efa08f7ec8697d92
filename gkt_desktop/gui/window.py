"""The main window: a rail, a stack of pages, messages above and the status bar below. It builds and wires the rest."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QByteArray, QSize, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon, QKeyEvent
from PySide6.QtWidgets import QMainWindow

from gkt_desktop.gui.case.commands import CaseCommands
from gkt_desktop.gui.case.placing import place_recording, warn_of_earlier_use
from gkt_desktop.gui.commands import Commands
from gkt_desktop.gui.files import Files
from gkt_desktop.gui.menus import bind_commands
from gkt_desktop.gui.pages import Pages
from gkt_desktop.gui.person_bar import PersonBar
from gkt_desktop.gui.preferences import preferences, remember
from gkt_desktop.gui.rail import Rail
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.start import APP_ICON, StartPage
from gkt_desktop.gui.status import StatusBar
from gkt_desktop.gui.theme import GAP, PADDING, theme
from gkt_desktop.gui.widgets.cards import Banner
from gkt_desktop.gui.widgets.focus import press_focused, step_focus
from gkt_desktop.gui.widgets.layout import column, holding, row
from gkt_desktop.gui.widgets.text import label
from gkt_desktop.inference.wording import SIMULATED_NOTICE

if TYPE_CHECKING:
    from gkt_desktop.engine.cases.blind import Deck
    from gkt_desktop.gui.trials.bench import Bench

APP_NAME = "GKT Desktop"
_USUAL_SIZE = QSize(1440, 900)
_TITLE_BAR = QSize(0, 40)
_PAGES_WITHOUT_THE_RECORDING = ("start", "cohort", "record")


class MainWindow(QMainWindow):
    closed = Signal()
    """The last moment to release files and threads. All jobs have ended."""

    def __init__(self) -> None:
        super().__init__()
        theme().choose(preferences().theme)
        self.session = session = Session(self)
        self.commands = Commands(self, session)
        self.cases = CaseCommands(self, session)
        self.files = Files(self, session, self.cases)
        self.close_guards: list[Callable[[], bool]] = [self._may_leave_case]
        """Asked before the window closes; any may say no."""
        self.rail, self.status = Rail(), StatusBar(session)
        start = StartPage(session, self.commands.run)
        services: dict[str, Callable[[], tuple[object, ...]]] = {
            "case": lambda: (self.cases,),
            "record": lambda: (self.cases, self.close_guards, self.closed),
            "trials": lambda: (self.bench,),
            "features": lambda: (self.bench,),
        }
        self.pages = Pages(session, start, services)
        self.message = Banner(tone="danger", closable=True)
        self.simulated = label(SIMULATED_NOTICE, "notice")
        self.person = PersonBar(session)
        self._strip = holding(row((self.person, 1), (self.simulated, 1), gap=0))
        self.correction = Banner(tone="warning")
        self.analyse_anew = self.correction.add_button("Analyse anew", session.analyse)
        self._banners = holding(column(self.message, self.correction))
        self._banners.setContentsMargins(PADDING, GAP, PADDING, 0)
        self._banners.hide()
        self.setCentralWidget(
            holding(row(self.rail, (column(self._strip, self._banners, (self.pages, 1), gap=0), 1), gap=0))
        )
        self.setStatusBar(self.status)
        self.setWindowIcon(QIcon(str(APP_ICON)))
        self.setAcceptDrops(True)

        self.rail.chosen.connect(self.show_page)
        start.file_chosen.connect(lambda path: self.open_paths([path]))
        for banner in (self.message, self.correction):
            banner.changed.connect(
                lambda: self._banners.setVisible(bool(self.message.text() or self.correction.text()))
            )
        session.recording_changed.connect(self._show_correction)
        session.analysis.result_changed.connect(self._show_correction)
        session.page_requested.connect(self.show_page)
        session.command_requested.connect(self.commands.run)
        session.refused.connect(self.message.say)
        session.opened.connect(self._dismiss)
        session.saved.connect(self._dismiss)
        session.further_recording.connect(partial(place_recording, self.cases))
        session.blindness.review_due.connect(self._review_blind)
        session.opened.connect(partial(warn_of_earlier_use, self, session))
        session.case_changed.connect(self._show_title)
        session.recording_changed.connect(self._show_title)
        bind_commands(self)
        self.show_page("start")
        self._place()
        theme().dress(self)
        self.pages.setFocus()

    @cached_property
    def bench(self) -> "Bench":
        from gkt_desktop.gui.trials.bench import Bench

        return Bench(self.session)

    def _show_correction(self) -> None:
        inputs, outcome = self.session.inputs, self.session.analysis.current
        self.analyse_anew.setVisible(
            self.session.can_record and not (inputs.correction and not inputs.correction.recording)
        )
        self.correction.say(inputs.correction.finding if inputs.correction else (outcome and outcome.correction) or "")

    def show_page(self, page_id: str) -> None:
        if page_id != self.pages.current:
            self._dismiss()
            if self.focusWidget() is not self.rail.buttons[page_id]:
                self.pages.setFocus()
        self.rail.mark(page_id)
        self.pages.turn_to(page_id)
        self._show_title()

    def page(self, page_id: str) -> Any:
        """The page, built now if need be."""
        return self.pages.get(page_id)

    def open_paths(self, paths: Sequence[Path]) -> None:
        with self.session.refusing():
            self.files.open(paths)

    def discard(self) -> None:
        """Closes without asking anything."""
        self.close_guards.clear()
        self.close()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not press_focused(self, event):
            super().keyPressEvent(event)

    def focusNextPrevChild(self, forward: bool) -> bool:
        return step_focus(forward, self.rail, self._banners, self.pages, self.status.cancel)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        # A dialog shown during the drop would freeze the program that the files came from.
        QTimer.singleShot(0, self, lambda: self.open_paths(paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not all(guard() for guard in self.close_guards):
            event.ignore()
            return
        remember(geometry=bytes(self.saveGeometry().toBase64().data()).decode())
        self.hide()
        self.session.jobs.shut_down()
        self.closed.emit()
        self.cases.shut_down()
        event.accept()

    def _may_leave_case(self) -> bool:
        with self.session.refusing():
            self.session.require_no_test()
            self.session.typing_ends.emit()
            if self.cases.can_leave():
                return True
            self.cases.leave(lambda: self.session.queue.add(lambda progress: None, lambda _: self.close()))
        return False

    def _dismiss(self) -> None:
        self.message.say("")

    def _show_title(self) -> None:
        recording, file = self.session.recording, self.session.case
        name = recording.name if recording else ""
        if file:
            name = file.path.name if file.path else file.case.details.title or "New case"
        self.setWindowTitle(f"{name}[*] – {APP_NAME}" if name else f"{APP_NAME}[*]")
        self.setWindowModified(bool(file and file.unsaved and not file.disposable))
        on_show = self.pages.current not in _PAGES_WITHOUT_THE_RECORDING
        self.simulated.setVisible(on_show and recording is not None and recording.simulated)
        self.person.refresh()
        self._strip.setVisible(not (self.person.isHidden() and self.simulated.isHidden()))

    def _review_blind(self, deck: "Deck") -> None:
        from gkt_desktop.gui.case.blind import BlindDialog

        BlindDialog(self, self.person.person.text(), deck, self.session.blindness.take_review).open()

    def _place(self) -> None:
        if not self.restoreGeometry(QByteArray.fromBase64(preferences().geometry.encode())):
            room = self.screen().availableSize()
            self.resize(_USUAL_SIZE.boundedTo(room - _TITLE_BAR))
