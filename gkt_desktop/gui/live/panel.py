"""The Record panel: design a test, check the signal, give the test."""

from collections.abc import Callable
from functools import cached_property, partial

from PySide6.QtCore import SignalInstance
from PySide6.QtWidgets import QTabWidget

from gkt_desktop.acquisition.drafting import FIRST_PRESET, presentation_of, presets
from gkt_desktop.acquisition.recorder import Recorder
from gkt_desktop.acquisition.sitting import Phase, Sitting
from gkt_desktop.engine import live
from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.recording import drop_empty_recording, finish_recording, unfinished_examinations
from gkt_desktop.formats.journal.log import Log
from gkt_desktop.gui.builder.view import Builder
from gkt_desktop.gui.case.commands import CaseCommands
from gkt_desktop.gui.case.placing import place_test
from gkt_desktop.gui.live.running import END, RunningTest
from gkt_desktop.gui.live.setup import Setup
from gkt_desktop.gui.live.watch import Watch
from gkt_desktop.gui.panels import KIND_PAGES
from gkt_desktop.gui.presenter.keys import check_keys
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import GAP, PADDING
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.cards import Banner
from gkt_desktop.gui.widgets.layout import column, holding
from gkt_desktop.gui.widgets.panel import Panel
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
        self._taking_up: tuple[Place, Log] | None = None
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
        close_guards.insert(0, self._may_close)
        closed.connect(self._release)
        cases.close_guards.append(self.builder.may_drop_draft)
        cases.case_closed.connect(self._forget_the_test)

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
        place, is_live = self._unfinished_place(), self.test is not None
        if self._taking_up and self._taking_up[0] != place:
            self._taking_up = None
            self._turned(self.steps.currentIndex())
        title = place.file.case.examination_title(place.key) if place else ""
        self.unfinished.say(f"{title} is unfinished. All that was recorded is kept in the case." if place else "")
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
                place, log = self._taking_up
                show = self.setup.display.make_display
                self._run(live.take_up_test(place, log, recorder, show, self.session.inputs.model), place)
                return
            delay_ms = self.setup.display.delay_ms.value()
            protocol = self._protocol.changed(preparation=self._protocol.preparation.changed(display_delay_ms=delay_ms))
            check_keys(presentation_of(protocol).response_keys)
            live.check_ready(recorder.stream, protocol, self.session.model)
            inputs = live.inputs_for(recorder.stream, protocol, self.session.inputs.model)
            place_test(self._cases, inputs, partial(self._begin, recorder, protocol, inputs.model))

    def _begin(self, recorder: Recorder, protocol: Protocol, model: TrainedModel | None, place: Place) -> None:
        if recorder is not self.setup.recorder or self.test:
            return
        with self.session.refusing():
            self._run(live.begin_test(place, recorder, protocol, self.setup.display.make_display, model), place)
            self.builder.draft.mark_kept()

    def _run(self, sitting: Sitting, place: Place) -> None:
        self.test = RunningTest(self.session, sitting, place, self.watching, self.setup.display.outlet)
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
            self._finish(test.place)

    def _finish(self, place: Place) -> None:
        def go_on() -> None:
            pages = KIND_PAGES[place.examination.kind]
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
            self._taking_up = (place, log)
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
