"""A test from its start to its place in the case."""

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication

from gkt_desktop.acquisition.conductor import Conductor
from gkt_desktop.acquisition.marker_outlet import MarkerOutlet
from gkt_desktop.acquisition.screens import GO_ON_KEY, PAUSE_KEY
from gkt_desktop.acquisition.sitting import Phase, Sitting
from gkt_desktop.engine import live
from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.consent import decline
from gkt_desktop.engine.cases.recording import store_unfinished
from gkt_desktop.engine.examining import Outcome
from gkt_desktop.gui.live.watch import Watch
from gkt_desktop.gui.presenter.awake import KeepAwake
from gkt_desktop.gui.presenter.keys import key_press
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets import ask
from gkt_desktop.model.audit import Moment
from gkt_desktop.model.labels import format_p

SET_ASIDE, END, WITHDRAWN = "Set it aside", "End it and analyse", "The examinee withdraws"
_LOOK = "show the result so far"
_FAREWELL_MS = 2500


class RunningTest(QObject):
    over = Signal()
    """Finished or set aside: the file is closed and the examinee's screen is gone."""
    _noted = Signal()
    purpose = ""
    closing = (
        "A test is running. It can be set aside, and taken up when the case is next opened.",
        "Set it aside and close",
    )
    """What closing the window does to it, and the button for that."""

    def __init__(
        self, session: Session, sitting: Sitting, place: Place, watch: Watch, outlet: MarkerOutlet | None
    ) -> None:
        super().__init__(watch)
        self.sitting, self.place, self._session, self._watch = sitting, place, session, watch
        self._keys: set[str] = set()
        self._is_closed = False
        if isinstance(sitting, Conductor):
            names = sitting.schedule.presentation.response_keys.model_dump().values()
            self._keys = {name.casefold() for name in (GO_ON_KEY, PAUSE_KEY, *names)}
            if outlet:
                outlet.follow(sitting.protocol)
                sitting.listeners.append(outlet.send)
        # Other software may show the items, and then no presenter does this.
        self._awake = KeepAwake()
        self._awake.hold()
        session.is_recording = True
        # From now on the saved case says that a test began, whatever becomes of it.
        session.in_case(lambda progress: None, save=True)
        watch.window().windowHandle().installEventFilter(self)
        watch.ended.connect(self._ended)
        watch.stop.clicked.connect(self._ask_to_stop)
        watch.note.returnPressed.connect(self._take_note)
        # A pause can come from any thread, and is on disk soon after.
        self._record, sitting.on_moment = sitting.on_moment, self._on_moment
        self._noted.connect(self._keep, Qt.ConnectionType.QueuedConnection)
        watch.unblind.clicked.connect(self._unblind)
        watch.result_card.setVisible(not (self.purpose or live.is_screening(sitting.protocol)))
        watch.purpose = self.purpose
        sitting.start()
        watch.follow(sitting)
        watch.note.clearFocus()

    def close(self) -> None:
        """Sets the test aside, unless it is over."""
        if self._is_closed:
            return
        self._take_note()
        self._is_closed = True
        self._session.jobs.cancel(_LOOK)
        self.sitting.set_aside()
        if isinstance(self.sitting, Conductor):
            self.sitting.display.close()
        self._awake.release()
        self._watch.follow(None)
        self._session.is_recording = False
        self._note_the_end()
        self._session.in_case(lambda progress: store_unfinished(self.place.file), save=True)
        self.over.emit()
        self.deleteLater()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The examinee's keys count also while the examiner's window has the keyboard, and press no button there."""
        pressed, sitting = key_press(event), self.sitting
        if pressed is None or pressed.key.casefold() not in self._keys or not isinstance(sitting, Conductor):
            return False
        if sitting.phase is Phase.PAUSED or QApplication.activeModalWidget() or not self._watch.isVisible():
            return False
        if self._watch.note.hasFocus() and isinstance(event, QKeyEvent) and event.text() and event.text().isprintable():
            return False
        sitting.hear(pressed)
        return True

    def _note_the_end(self) -> None:
        self.place.file.record("recording", self.sitting.outcome or "Set the test aside", examination=self.place.key)

    def _on_moment(self, moment: Moment, text: str) -> None:
        self._record(moment, text)
        if not self._is_closed:
            self._noted.emit()

    def _keep(self) -> None:
        self._session.in_case(lambda progress: None)

    def _take_note(self) -> None:
        if text := self._watch.note.text().strip():
            self.sitting.mark_moment(Moment.REMARK, text)
            self._watch.last_note.setText(f"Noted: {text}")
        self._watch.note.clear()
        self._watch.note.clearFocus()

    def _ended(self) -> None:
        has_farewell = isinstance(self.sitting, Conductor) and self.sitting.phase is Phase.FINISHED
        QTimer.singleShot(_FAREWELL_MS if has_farewell else 0, self, self.close)

    def _pause(self) -> None:
        if isinstance(self.sitting, Conductor):
            self.sitting.pause()

    def _ask_to_stop(self) -> None:
        self._pause()
        text = (
            "A test that is set aside can be taken up later. One that is ended is analysed as far as it went, and is "
            "final. If the examinee withdraws, the recording is kept and not analysed."
        )
        choice = ask.choose(self._watch, "Stop the test", text, [END, SET_ASIDE, WITHDRAWN])
        if choice == WITHDRAWN:
            self._withdraw()
        elif choice == END:
            self.sitting.finish()
        elif choice == SET_ASIDE:
            self.close()

    def _withdraw(self) -> None:
        if (words := ask.line(self._watch, WITHDRAWN, "What did they say, if anything?")) is not None:
            decline(self.place, words)
            self.sitting.finish()

    def _unblind(self) -> None:
        self._pause()
        text = (
            "You could end the test by what you see, so the report's first page will say that its error rates are void."
        )
        if ask.confirm(self._watch, "Show the result so far", text, "Show it"):
            sitting, model = self.sitting, self._session.model
            self._session.jobs.start(
                _LOOK,
                lambda progress: live.result_so_far(self.place, sitting, model, progress),
                self._show,
                label="Analysing",
            )

    def _show(self, outcome: Outcome) -> None:
        stated, trials = outcome.stated, int(outcome.shown.trials.kept.sum())
        self._watch.result.setText(f"{stated.words} on {trials:,} trials so far, {format_p(stated.p_value)}.")
