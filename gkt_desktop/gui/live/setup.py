"""The step before the test: connect a source, check its signal and choose the examinee's screen."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from gkt_desktop.acquisition.recorder import Recorder
from gkt_desktop.acquisition.signal_check import Grade
from gkt_desktop.acquisition.sources.base import LiveSource
from gkt_desktop.acquisition.sources.simulated import SimulatedSource
from gkt_desktop.acquisition.tally import analysed_channels
from gkt_desktop.engine.live import offers_known_answer_test
from gkt_desktop.gui.live.channels import SignalCard
from gkt_desktop.gui.live.display import DisplayCard
from gkt_desktop.gui.live.known_answer import KnownAnswerLine
from gkt_desktop.gui.live.sources import Connect, SourceCard
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.cards import Banner
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.gui.widgets.layout import column, row, scrolling
from gkt_desktop.model.errors import Cancelled
from gkt_desktop.model.labels import listed
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.setup_check import Standing

FAILED_CHECK = "The set-up failed its check"
_CONNECT = "connect a source"
_SIDE_WIDTH = 380


class Setup(QWidget):
    start_asked = Signal()
    known_answer_asked = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._protocol = session, Protocol()
        self.recorder: Recorder | None = None
        self.source, self.display = SourceCard(session), DisplayCard(session)
        self.signal = SignalCard(session.jobs, editable=True)
        self.start_button = button("Start the test", self._start, "record-circle-outline", kind="primary")
        self.known_answer = KnownAnswerLine(self._start_known_answer)
        self._is_taking_up = False
        self.readiness = Banner(tone="warning")
        side = scrolling(column(self.source, self.display, None))
        side.setFixedWidth(_SIDE_WIDTH)
        self.known_answer.setFixedWidth(_SIDE_WIDTH)
        left = column((side, 1), self.known_answer, self.start_button)
        self.setLayout(row(left, (column(self.readiness, (self.signal, 1)), 1)))
        self.source.connect_button.clicked.connect(self._switch)
        self.source.changed.connect(self.disconnect_source)
        self.signal.refused.connect(session.refuse)
        self.signal.described.connect(self.display.show_measured)
        self._show()

    def prepare_for(self, protocol: Protocol, is_taking_up: bool = False) -> None:
        """A simulated examinee knows one test, so another test gets a new one."""
        is_new = (protocol.questions, protocol.presentation) != (self._protocol.questions, self._protocol.presentation)
        self._protocol, self._is_taking_up = protocol, is_taking_up
        self._offer_known_answer()
        self.display.follow(self.recorder, protocol)
        if is_new and self.recorder and isinstance(self.recorder.source, SimulatedSource):
            self._connect()

    def disconnect_source(self) -> None:
        self._session.jobs.cancel(_CONNECT)
        self.display.stop_calibrating()
        if self.recorder:
            self.recorder.close()
            self.recorder = None
            self._show()

    def _switch(self) -> None:
        self.disconnect_source() if self.recorder else self._connect()

    def _connect(self) -> None:
        self.disconnect_source()
        with self._session.refusing():
            connect = self.source.connector(self._protocol)
            self._session.jobs.start(_CONNECT, lambda p: _connected(connect, p), self._take, label="Connecting")

    def _take(self, source: LiveSource) -> None:
        self.recorder = Recorder(source)
        self._show()

    def _show(self) -> None:
        self.source.connect_button.setText("Disconnect" if self.recorder else "Connect")
        self.start_button.setEnabled(self.recorder is not None)
        self._offer_known_answer()
        self.signal.follow(self.recorder)
        self.display.follow(self.recorder, self._protocol)

    def _offer_known_answer(self) -> None:
        is_offered = self.recorder is not None and offers_known_answer_test(self.recorder.stream, self._protocol)
        self.known_answer.setVisible(is_offered and not self._is_taking_up)

    def _start(self) -> None:
        if self._accepts_signal() and self._accepts_check():
            self.display.stop_calibrating()
            self.start_asked.emit()

    def _start_known_answer(self) -> None:
        if self._accepts_signal():
            self.display.stop_calibrating()
            self.known_answer_asked.emit()

    def _accepts_check(self) -> bool:
        failed = checks[-1].having(Standing.FAILED) if (checks := self.display.checks) else []
        faults = "\n\n".join(f"{one.finding} {one.remedy}".strip() for one in failed)
        text = f"{FAILED_CHECK}.\n\n{faults}\n\nIf you start anyway, the report's first page will say so."
        return not failed or ask.confirm(self, FAILED_CHECK, text, "Start anyway")

    def _accepts_signal(self) -> bool:
        if self.recorder is None:
            return False
        if self.recorder.trouble:
            self._session.refuse(self.recorder.trouble)
            return False
        stream, qualities = self.recorder.stream, self.signal.qualities
        rows = analysed_channels(stream, self._protocol.preparation)
        poor = [stream.channels[row].name for row in rows if qualities[row].grade is Grade.POOR]
        text = f"The result will rest on {listed(poor)}, where the signal is poor."
        return not poor or ask.confirm(self, "Poor signal", text, "Start anyway")


def _connected(connect: Connect, progress: Progress) -> LiveSource:
    source = connect(progress)
    if progress.is_cancelled():
        source.close()
        raise Cancelled
    return source
