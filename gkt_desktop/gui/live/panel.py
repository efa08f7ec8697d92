"""The Record panel: design a test, check the signal, give the test."""

from collections.abc import Callable
from functools import cached_property, partial

from PySide6.QtCore import SignalInstance
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QTabWidget

from gkt_desktop.acquisition.drafting import FIRST_PRESET, presentation_of, presets
from gkt_desktop.acquisition.recorder import Recorder
from gkt_desktop.acquisition.sitting import Phase, Sitting
from gkt_desktop.engine import live
from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.consent import obstacles
from gkt_desktop.engine.cases.other_tests import note_other_tests
from gkt_desktop.engine.cases.recording import drop_empty_recording, finish_recording, unfinished_examinations
from gkt_desktop.formats.journal.log import Log
from gkt_desktop.gui.builder.view import Builder
from gkt_desktop.gui.case.commands import CaseCommands
from gkt_desktop.gui.case.placing import place_test
from gkt_desktop.gui.live.clearance import check_earlier_tests, is_cleared
from gkt_desktop.gui.live.known_answer import KnownAnswerDialog, RunningKnownAnswer, tell_outcome
from gkt_desktop.gui.live.running import END, RunningTest
from gkt_desktop.gui.live.setup import Setup
from gkt_desktop.gui.live.watch import Watch
from gkt_desktop.gui.panels import KIND_PAGES
from gkt_desktop.gui.presenter.keys import check_keys
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import GAP, PADDING
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.cards import Banner, EmptyState
from gkt_desktop.gui.widgets.layout import column, holding
from gkt_desktop.gui.widgets.panel import Panel
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import counted
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.trained import TrainedModel

DESIGN, SIGNAL, TEST = range(3)
_STEPS = ("1  Design", "2  Signal", "3  Test")


class RecordPanel(Panel):
    def __init__(
        self, session: Session, cases: CaseCommands, close_guards: list[Callable[[], bool]], closed: SignalInstance
    ) -> None:
        super().__init__(session, "record-circle-outline")
        self._cases = cases
        self.test: RunningTest | None = None
        self._taking_up: tuple[Place, Log, Protocol] | None = None
        self._covered_for: object = None
        self.dialog: KnownAnswerDialog | None = None
        self.builder = Builder(session, cases)
        self.cover = EmptyState(
            "eye-off-outline",
            "The design is covered",
            "It shows which items are the probes. Uncover it only when nobody who may be tested can see the screen.",
            ("Next: the signal", lambda: self.steps.setCurrentIndex(SIGNAL)),
            ("Uncover the design", self.show_design),
        )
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
        self._pages[DESIGN].addWidget(self.cover)
        self._cover(self.builder.stored.is_locked)
        content = column(self.unfinished, (self.steps, 1))
        content.setContentsMargins(PADDING, GAP, PADDING, PADDING)
        self.set_content(content)
        self.builder.finished.connect(lambda: self.steps.setCurrentIndex(SIGNAL))
        self.steps.currentChanged.connect(self._turned)
        self.builder.watched.connect(partial(self._cover, True))
        self.builder.draft.changed.connect(lambda: self._turned(self.steps.currentIndex()))
        self.watch(session.case_changed)
        session.case_changed.connect(self._cover_for_the_next)
        close_guards.insert(0, self._may_close)
        closed.connect(self._release)
        cases.close_guards.append(self.builder.may_drop_draft)
        cases.case_closed.connect(self._forget_the_test)

    @cached_property
    def setup(self) -> Setup:
        """Built when first needed, as is `watching`, so that the panel opens without a stall."""
        self._pages[SIGNAL].addWidget(setup := Setup(self.session))
        setup.start_asked.connect(self._start)
        setup.known_answer_asked.connect(self._start_known_answer)
        return setup

    @cached_property
    def watching(self) -> Watch:
        self._pages[TEST].addWidget(watching := Watch(self.session.jobs))
        return watching

    def new_test(self, preset: str) -> None:
        """Opens the builder on the preset with that file name."""
        if self.steps.isTabEnabled(DESIGN):
            self.show_design()
            self.builder.start_from(presets()[preset])

    def show_design(self) -> None:
        self._cover_for_the_next()
        self._cover(False)
        if self.steps.isTabEnabled(DESIGN):
            self.steps.setCurrentIndex(DESIGN)

    def hideEvent(self, event: QHideEvent) -> None:
        self.session.typing_ends.emit()
        if self.builder.stored.is_locked:
            self._cover(True)

    def refresh(self) -> None:
        place, is_live = self._unfinished_place(), self.test is not None
        if self._taking_up and self._taking_up[0] != place:
            self._taking_up = None
            self._turned(self.steps.currentIndex())
        title = place.file.case.examination_title(place.key) if place else ""
        self.unfinished.say(f"{title} is unfinished. All that was recorded is kept in the case." if place else "")
        self.take_up_button.setVisible(self._taking_up is None and not (place and place.examination.declined))
        self.end_button.setText("End it" if place and place.examination.declined else END)
        for step, is_open in ((TEST, is_live), (SIGNAL, not is_live), (DESIGN, not (is_live or self._taking_up))):
            self.steps.setTabEnabled(step, is_open)
        if self._pages[SIGNAL].count():
            self.setup.readiness.say(self._readiness())
            self.setup.known_answer.show_last(self.session.place)

    def _readiness(self) -> str:
        place = self.session.place
        if place is None or not (place.examination.is_vacant or self._taking_up):
            return ""
        return " ".join(obstacles(place.file.case, place.key, self._protocol))

    def _cover(self, is_covered: bool) -> None:
        self.builder.setVisible(not is_covered)
        self.cover.setVisible(is_covered)

    def _cover_for_the_next(self) -> None:
        """A test that is locked opens covered, for each person anew."""
        if self._covered_for != self.session.place:
            self._covered_for = self.session.place
            file = self.builder.stored.file
            self._cover(
                bool(file and any(one.lock for one in file.case.examinations.values())) or self.builder.stored.is_locked
            )

    @property
    def _protocol(self) -> Protocol:
        return self._taking_up[2] if self._taking_up else self.builder.draft.protocol

    def _turned(self, step: int) -> None:
        if step == SIGNAL and self.test is None:
            self.setup.prepare_for(self._protocol, self._taking_up is not None)
            self.setup.known_answer.show_last(self.session.place)
            self.setup.start_button.setText("Go on with the test" if self._taking_up else "Start the test")
            self.setup.readiness.say(self._readiness())

    def _start(self) -> None:
        if (recorder := self.setup.recorder) is None:
            return
        with self.session.refusing():
            if self._taking_up:
                place, log, protocol = self._taking_up
                show, checks = self.setup.display.make_display, self.setup.display.checks
                if is_cleared(self, place, protocol, recorder.stream.simulated):
                    model = self.session.inputs.model
                    self._run(live.take_up_test(place, log, recorder, show, model, checks=checks), place)
                    self.setup.signal.follow(recorder)
                return
            if self._waits_for_the_test(self._start):
                return
            protocol, model = self._as_given(self.setup.display.test_delay_ms)
            check_keys(presentation_of(protocol).response_keys)
            live.check_ready(recorder.stream, protocol, model)
            inputs = live.inputs_for(recorder.stream, protocol, model or self.session.inputs.model)
            begin = partial(self._begin, recorder, protocol, inputs.model)
            place_test(self._cases, inputs, lambda place: check_earlier_tests(self, self.session, place, begin))

    def _begin(self, recorder: Recorder, protocol: Protocol, model: TrainedModel | None, place: Place) -> None:
        if recorder is not self.setup.recorder or self.test:
            return
        with self.session.refusing():
            if is_cleared(self, place, protocol, recorder.stream.simulated):
                display = self.setup.display
                sitting = live.begin_test(
                    place,
                    recorder,
                    protocol,
                    display.make_display,
                    model,
                    checks=display.checks,
                    sound_delay_ms=display.sounds_ms,
                )
                self._run(sitting, place)
                self.builder.draft.mark_kept()
                self.session.in_case(partial(note_other_tests, place))

    def _waits_for_the_test(self, then: Callable[[], None]) -> bool:
        self.session.typing_ends.emit()
        if self.builder.stored.is_loading:
            self.session.queue.add(lambda progress: None, lambda _: then())
        return self.builder.stored.is_loading

    def _as_given(self, delay_ms: float) -> tuple[Protocol, TrainedModel | None]:
        """The test, with this room's delay."""
        model = self.builder.stored.model if self.builder.stored.is_locked else self.session.model
        preparation = self._protocol.preparation.changed(display_delay_ms=delay_ms)
        return self._protocol.changed(preparation=preparation), model

    def _start_known_answer(self) -> None:
        if (recorder := self.setup.recorder) is None or self._waits_for_the_test(self._start_known_answer):
            return
        with self.session.refusing():
            test, model = self._as_given(self.setup.display.delay_ms.value())
            inputs = live.inputs_for(recorder.stream, test, model or self.session.inputs.model)
            place_test(self._cases, inputs, partial(self._ask_for_the_number, recorder, test))

    def _ask_for_the_number(self, recorder: Recorder, test: Protocol, place: Place) -> None:
        def begin(protocol: Protocol) -> None:
            if recorder is not self.setup.recorder or place != self.session.place or self.test:
                raise InputError("The source or the examination has changed. Cancel, and begin again.")
            sitting = live.begin_known_answer_test(place, recorder, protocol, self.setup.display.make_display)
            # Other software is told nothing: it would take the numbers' codes for the real items'.
            self._follow(RunningKnownAnswer(self.session, sitting, place, self.watching, None))

        with self.session.refusing():
            if is_cleared(self, place, None, recorder.stream.simulated):
                self.dialog = KnownAnswerDialog(self, place, test, begin)
                self.dialog.open()

    def _run(self, sitting: Sitting, place: Place) -> None:
        self._follow(RunningTest(self.session, sitting, place, self.watching, self.setup.display.outlet))

    def _follow(self, test: RunningTest) -> None:
        self.test = test
        test.over.connect(self._test_over)
        self._taking_up = None
        self._cover(True)
        self.session.show_page("record")
        self.refresh()
        self.steps.setCurrentIndex(TEST)

    def _test_over(self) -> None:
        test, self.test = self.test, None
        is_finished = test is not None and test.sitting.phase is Phase.FINISHED
        covered = self.setup.display.placement.covers_examiner and not (test and test.sitting.recorder.stream.simulated)
        if isinstance(test, RunningKnownAnswer):
            self._known_answer_over(test.place, covered)
            return
        if is_finished:
            self.setup.disconnect_source()
        self.refresh()
        self.steps.setCurrentIndex(DESIGN if is_finished else SIGNAL)
        if test and is_finished:
            if covered and not test.sitting.recorder.stream.has_markers:
                ask.tell(self, "The test is over", "Please call the examiner.")
            self._finish(test.place)

    def _known_answer_over(self, place: Place, was_covered: bool) -> None:
        """The source stays connected, for the real test."""
        self.refresh()
        self.steps.setCurrentIndex(SIGNAL)
        if place.examination.declined:
            self._show_withdrawal()
            return
        if was_covered:
            ask.tell(self, "This part is over", "Please call the examiner.")
        # The attempt is judged in the queue, ahead of this.
        self.session.in_case(lambda progress: None, lambda _: tell_outcome(self, place))

    def _show_withdrawal(self) -> None:
        self._cases.show_step("Report and sharing")

    def _finish(self, place: Place) -> None:
        def go_on() -> None:
            pages = KIND_PAGES[place.examination.kind]
            if place.examination.declined:
                self._show_withdrawal()
                return
            # A kind that asks for its roles on the page of its result waits there for them.
            session.show_page(pages.first) if pages.first == pages.result else session.analyse()

        session, self._taking_up = self.session, None
        self.unfinished.say("")
        session.in_case(
            partial(finish_recording, place), lambda _: session.show(place.file, place.key, then=go_on), save=True
        )

    def _unfinished_place(self) -> Place | None:
        file = self.session.case
        keys = unfinished_examinations(file) if file and self.test is None else []
        return Place(file, self.session.key if self.session.key in keys else keys[0]) if file and keys else None

    def _read_unfinished(self, goes_on: bool) -> None:
        if (place := self._unfinished_place()) is None:
            return

        def take_up(log: Log) -> None:
            self._taking_up = (place, log, live.protocol_of(place, log))
            self.refresh()
            self.steps.setCurrentIndex(SIGNAL)
            self._turned(SIGNAL)
            if log.damaged_places:
                self.session.refuse(
                    f"The recording is damaged in {counted(log.damaged_places, 'place')}. The rest is kept."
                )

        def take(log: Log) -> None:
            if goes_on and log.end is None:
                self.session.show(place.file, place.key, then=partial(take_up, log))
            elif log.n_samples:
                self._finish(place)
            else:
                self.session.in_case(lambda progress: drop_empty_recording(place))

        self.session.in_case(partial(live.unfinished_log, place), take, label="Reading the recording")

    def _forget_the_test(self) -> None:
        """Its probes, instructions and picks were the closed case's."""
        self.builder.draft.forget(presets()[FIRST_PRESET])
        self.steps.setCurrentIndex(DESIGN)

    def _may_close(self) -> bool:
        if self.test:
            if not ask.confirm(self, "Close GKT Desktop", *self.test.closing):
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
