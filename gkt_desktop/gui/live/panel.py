"""The Record panel: design a test, check the signal, give the test."""

from functools import cached_property, partial
from typing import Any

from PySide6.QtWidgets import QTabWidget

from gkt_desktop.acquisition.drafting import presentation_of, presets
from gkt_desktop.acquisition.recorder import Recorder
from gkt_desktop.acquisition.sitting import Phase, Sitting
from gkt_desktop.engine import live
from gkt_desktop.engine.cases.live import discard_recording
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.case.journal import Journal
from gkt_desktop.formats.journal.log import Log
from gkt_desktop.gui.builder.view import Builder
from gkt_desktop.gui.case.keeper import keeper_of
from gkt_desktop.gui.live.running import END, RunningTest
from gkt_desktop.gui.live.setup import Setup
from gkt_desktop.gui.live.watch import Watch
from gkt_desktop.gui.presenter.keys import check_keys
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import GAP, PADDING
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.cards import Banner
from gkt_desktop.gui.widgets.layout import column, holding
from gkt_desktop.gui.widgets.panel import Panel
from gkt_desktop.model.case import GKT
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.screening import SCREENING
from gkt_desktop.model.trained import TrainedModel

DESIGN, SIGNAL, TEST = range(3)
_STEPS = ("1  Design", "2  Signal", "3  Test")
_READ = "read the unfinished recording"


class RecordPanel(Panel):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "record-circle-outline")
        self.test: RunningTest | None = None
        self._taking_up: tuple[Journal, Log] | None = None
        self._is_guarding = False
        self.builder = Builder(session)
        self.unfinished = Banner(tone="warning")
        self.take_up_button = self.unfinished.add_button("Go on with the test", partial(self._read_unfinished, True))
        self.end_button = self.unfinished.add_button(END, partial(self._read_unfinished, False))
        self.steps = QTabWidget()
        self.steps.setAccessibleName("Steps")
        self._pages = [column() for _ in _STEPS]
        for page, title in zip(self._pages, _STEPS, strict=True):
            page.setContentsMargins(0, GAP, 0, 0)
            self.steps.addTab(holding(page), title)
        self._pages[DESIGN].addWidget(self.builder)
        content = column(self.unfinished, (self.steps, 1))
        content.setContentsMargins(PADDING, GAP, PADDING, PADDING)
        self.set_content(content)
        self.builder.finished.connect(lambda: self.steps.setCurrentIndex(SIGNAL))
        self.steps.currentChanged.connect(self._turned)
        self.watch(session.case_changed)

    @cached_property
    def setup(self) -> Setup:
        """Built when first needed, as is `watching`, so that the panel opens without a stall."""
        self._pages[SIGNAL].addWidget(setup := Setup(self.session))
        setup.start_asked.connect(self._start)
        return setup

    @cached_property
    def watching(self) -> Watch:
        self._pages[TEST].addWidget(watching := Watch(self.session.jobs))
        return watching

    def new_test(self, preset: str) -> None:
        """Opens the builder on the preset with that file name."""
        if self.steps.isTabEnabled(DESIGN):
            self.steps.setCurrentIndex(DESIGN)
            self.builder.start_from(presets()[preset])

    def refresh(self) -> None:
        self._guard_window()
        journal, is_live = self._unfinished_journal(), self.test is not None
        if self._taking_up and self._taking_up[0] != journal:
            self._taking_up = None
            self._turned(self.steps.currentIndex())
        title = self.session.case.case.examination_title(journal.examination) if journal else ""
        self.unfinished.say(f"{title} was interrupted. All that was recorded is kept." if journal else "")
        self.take_up_button.setVisible(self._taking_up is None)
        for step, is_open in ((TEST, is_live), (SIGNAL, not is_live), (DESIGN, not (is_live or self._taking_up))):
            self.steps.setTabEnabled(step, is_open)

    @property
    def _protocol(self) -> Protocol:
        return self._taking_up[1].header.protocol if self._taking_up else self.builder.draft.protocol

    def _turned(self, step: int) -> None:
        if step == SIGNAL and self.test is None:
            self.setup.prepare_for(self._protocol)
            self.setup.start_button.setText("Go on with the test" if self._taking_up else "Start the test")

    def _start(self) -> None:
        if (recorder := self.setup.recorder) is None:
            return
        with self.session.refusing():
            if self._taking_up:
                journal, log = self._taking_up
                show = self.setup.display.make_display
                self._run(
                    live.take_up_test(self.session.case, journal, log, recorder, show, self.session.model), journal
                )
                return
            delay_ms = self.setup.display.delay_ms.value()
            protocol = self._protocol.changed(preparation=self._protocol.preparation.changed(display_delay_ms=delay_ms))
            check_keys(presentation_of(protocol).response_keys)
            live.check_ready(recorder.stream, protocol, self.session.model)
            begin = partial(self._begin, recorder, protocol, self.session.model)
            keeper_of(self.session).prepare_recording(begin, SCREENING if live.is_screening(protocol) else GKT)

    def _begin(
        self, recorder: Recorder, protocol: Protocol, model: TrainedModel | None, file: CaseFile, key: str
    ) -> None:
        if recorder is not self.setup.recorder or self.test:
            return
        with self.session.refusing():
            show = self.setup.display.make_display
            self._run(*live.begin_test(file, key, recorder, protocol, show, model))
            self.builder.draft.mark_kept()

    def _run(self, sitting: Sitting, journal: Journal) -> None:
        self.test = RunningTest(self.session, sitting, journal, self.watching, self.setup.display.outlet)
        self.test.over.connect(self._test_over)
        self._taking_up = None
        self.session.show_page("record")
        self.refresh()
        self.steps.setCurrentIndex(TEST)

    def _test_over(self) -> None:
        test, self.test = self.test, None
        is_finished = test is not None and test.sitting.phase is Phase.FINISHED
        covered = self.setup.display.placement.covers_examiner and not (test and test.sitting.recorder.stream.simulated)
        if is_finished:
            self.setup.disconnect_source()
        self.refresh()
        self.steps.setCurrentIndex(DESIGN if is_finished else SIGNAL)
        if test and is_finished:
            if covered and not test.sitting.recorder.stream.has_markers:
                ask.tell(self, "The test is over", "Please call the examiner. The result is shown next.")
            self._store(test.journal)

    def _store(self, journal: Journal) -> None:
        self._taking_up = None
        self.unfinished.say("")
        is_screening = self.session.case.case.examinations[journal.examination].kind == SCREENING
        keeper_of(self.session).finish_recording(journal, analyse=not is_screening)
        if is_screening:
            self.session.show_page("screening")

    def _unfinished_journal(self) -> Journal | None:
        file = self.session.case
        return next(iter(file.journals), None) if file and self.test is None else None

    def _read_unfinished(self, goes_on: bool) -> None:
        file, journal = self.session.case, self._unfinished_journal()
        if journal is None:
            return

        def take(log: Log) -> None:
            if goes_on and log.end is None:
                self._taking_up = (journal, log)
                self.refresh()
                self.steps.setCurrentIndex(SIGNAL)
                self._turned(SIGNAL)
            elif log.n_samples:
                self._store(journal)
            else:
                discard_recording(file, journal, "it holds no samples")
                self.refresh()

        self.session.jobs.start(_READ, partial(live.unfinished_log, file, journal), take, label="Reading the recording")

    def _guard_window(self) -> None:
        window: Any = self.window()
        if not self._is_guarding:
            self._is_guarding = True
            window.close_guards.insert(0, self._may_close)
            window.closed.connect(self._release)

    def _may_close(self) -> bool:
        if self.test:
            text = "A test is running. It can be set aside, and taken up when the case is next opened."
            if not ask.confirm(self, "Close GKT Desktop", text, "Set it aside and close"):
                return False
            self._release()
        return self.builder.may_drop_draft()

    def _release(self) -> None:
        if test := self.test:
            test.over.disconnect(self._test_over)
            self.test = None
            test.close()
            self.refresh()
        if self._pages[SIGNAL].count():
            self.setup.disconnect_source()
