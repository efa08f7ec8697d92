"""What all panels share: one examination, with its inputs, its result and its case. It all goes when that closes."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack
from PySide6.QtWidgets import QWidget

from gkt_desktop.engine.cases.changes import Place, place_for
from gkt_desktop.engine.cases.storing import load_inputs, store_inputs
from gkt_desktop.engine.examining import Outcome, examine, recall
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.engine.kinds import kind_for
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.gui.analysis import Analysis
from gkt_desktop.gui.blindness import Blindness
from gkt_desktop.gui.challenges import EDITS, SETTINGS, Challenges
from gkt_desktop.gui.jobs import Jobs
from gkt_desktop.gui.panels import KIND_PAGES
from gkt_desktop.gui.queue import Done, Queue, Work
from gkt_desktop.gui.selection import Selection
from gkt_desktop.model.case import Case
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.source import Edits, Source
from gkt_desktop.model.stored import Stored
from gkt_desktop.model.trained import TrainedModel

OPEN = "open"
P = TypeVar("P", bound=Stored)
Then = Callable[[], object] | None


@dataclass(frozen=True)
class FurtherRecording:
    """One that was opened while a case is."""

    inputs: Inputs
    is_read_again: bool
    """The same files with other import choices, runs or markers: still the same examination."""
    is_apart: bool
    open_alone: Callable[[], object]
    then: Then = None
    failed: Callable[[str], object] | None = None
    other_kinds: dict[type[Stored], Inputs] = field(default_factory=dict)


class _Change(QUndoCommand):
    def __init__(self, text: str, apply: Callable[[str, Inputs], None], before: Inputs, after: Inputs) -> None:
        super().__init__(text)
        self._apply, self._before, self._after = apply, before, after

    def redo(self) -> None:
        self._apply(self.text(), self._after)

    def undo(self) -> None:
        self._apply(f"Undo: {self.text()}", self._before)


class Session(QObject):
    """Read the attributes freely; change them only through the methods."""

    opened = Signal()
    recording_changed = Signal()
    """Opened, edited or closed."""
    plan_changed = Signal()
    """Or the model."""
    case_changed = Signal()
    further_recording = Signal(object)
    typing_ends = Signal()
    """Fields hand over what is being typed in them."""
    saved = Signal(Path)
    page_requested = Signal(str)
    command_requested = Signal(str)
    refused = Signal(str)
    noted = Signal(str)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.inputs = Inputs()
        self.case: CaseFile | None = None
        self.key = ""
        """Of the case's examination on show."""
        self.is_recording = False
        """While a test is being recorded, the case and its examination stay as they are."""
        self.unrecorded: list[Outcome] = []
        """The verdicts shown for a recording that has no case. They go into the case that is begun from it."""
        self.tried: list[str] = []
        """The same in words, with those from before the recording was closed and opened again."""
        self.has_shown_roles = False
        """Of that recording, before its first verdict."""
        self.model_path: Path | None = None
        """Where the model that was last chosen came from."""
        self.jobs = Jobs(self)
        self.queue = Queue(self.jobs, self)
        self.selection = Selection(self)
        self.analysis = Analysis(self.jobs, self.queue, self.selection, self)
        self.undo = QUndoStack(self)
        self.challenges = Challenges(window)
        self.blindness = Blindness(self)
        self._reason = ""
        self._tried: dict[frozenset[Path], list[str]] = {}
        self._is_loaded = True
        self._other_kinds: dict[type[Stored], Inputs] = {}
        self._before_apart: Inputs | None = None
        self.jobs.refused.connect(self.refused)
        self.queue.ended.connect(self.case_changed)

    @property
    def source(self) -> Source | None:
        return self.inputs.source

    @property
    def original(self) -> Recording | None:
        return self.inputs.original

    @property
    def edits(self) -> Edits:
        return self.inputs.edits

    @property
    def recording(self) -> Recording | None:
        return self.inputs.recording

    @property
    def protocol(self) -> Protocol:
        return self.plan(Protocol)

    @property
    def model(self) -> TrainedModel | None:
        """The protocol's."""
        return self.inputs_for(Protocol).model

    @property
    def place(self) -> Place | None:
        return Place(self.case, self.key) if self.case and self.key in self.case.case.examinations else None

    @property
    def can_record(self) -> bool:
        return not (self.case and (self.case.read_only or self.case.case.finalised))

    def inputs_for(self, plan_type: type[Stored]) -> Inputs:
        """Those on show, or what they would be as an examination of another kind."""
        if isinstance(self.inputs.plan, plan_type):
            return self.inputs
        earlier = self._other_kinds.get(plan_type) or Inputs(plan_type())
        return replace(self.inputs, plan=earlier.plan, model=earlier.model)

    def plan(self, plan_type: type[P]) -> P:
        plan = self.inputs_for(plan_type).plan
        assert isinstance(plan, plan_type)
        return plan

    def open(
        self,
        source: Source,
        plan: Stored | None = None,
        *,
        apart: bool = False,
        then: Then = None,
        failed: Callable[[str], object] | None = None,
    ) -> None:
        """Reads in the background; if that fails, what was open stays. Without a plan, the last one carries over.

        A recording that is `apart`, such as a cohort's, goes into no open case, and its plan passes to no other.
        """
        is_again = bool(self.source and set(self.source.paths) & set(source.paths))
        last = self.inputs if is_again else self._before_apart or self.inputs
        earlier = ({} if self._before_apart else self._other_kinds) | {type(last.plan): last}

        def read(progress: Progress) -> FurtherRecording:
            inputs = last.with_source(source, progress)
            kind = last.kind if is_again else kind_for(inputs.to_analyse())
            starts = {kind.plan_type: Inputs(kind.plan_type())} | earlier
            kinds = {plan_type: inputs.following(start, is_again) for plan_type, start in starts.items()}
            given = plan or (None if is_again else inputs.to_analyse().protocol)
            chosen = kinds[kind.plan_type] if given is None else inputs.with_plan(given)
            return FurtherRecording(chosen, is_again, apart, alone, then, failed, {} if apart else kinds)

        alone = partial(self.open, source, plan, apart=apart, then=then, failed=failed)
        self.jobs.start(OPEN, read, self._receive, label=f"Opening {source.paths[0].name}", failed=failed)

    def adopt(self, inputs: Inputs, apart: bool = False, then: Then = None) -> None:
        """Takes a recording that exists only in memory."""
        self.jobs.cancel(OPEN)
        self._receive(FurtherRecording(inputs, False, apart, partial(self.adopt, inputs, apart, then), then))

    def show(self, case: CaseFile | None, key: str = "", inputs: Inputs | None = None, then: Then = None) -> None:
        """Puts a case's examination on show with its recorded verdict; or, without a case, nothing at all."""
        self.require_no_test()
        self.typing_ends.emit()
        if case is None or case is not self.case:
            self.jobs.cancel(OPEN)
        self.case, self.key, self.unrecorded, self._before_apart, self.model_path = case, key, [], None, None
        self.tried, self.has_shown_roles, place = [], False, self.place
        # Until it is loaded, nothing that the window holds may be taken for this examination's.
        self._replace(inputs or Inputs(), {}, is_loaded=place is None or inputs is not None)
        self.case_changed.emit()

        def take(loaded: Inputs) -> None:
            if self.place == place:
                self.show(case, key, loaded, then)

        def failed(message: str) -> None:
            self.refuse(message)
            self.recall()

        if place and inputs is None:
            self.queue.add(partial(load_inputs, place), take, label="Opening the examination", failed=failed)
        else:
            self.recall()
            if then:
                then()

    def set_plan(self, plan: Stored, description: str = "Change settings") -> None:
        if plan != self.plan(type(plan)):
            self._change(self.inputs_for(type(plan)).with_plan(plan), description)

    def set_model(self, plan: Stored, model: TrainedModel | None, description: str = "Change the model") -> None:
        self._change(replace(self.inputs_for(type(plan)), plan=plan, model=model), description)

    def set_edits(self, edits: Edits, description: str = "Edit the recording") -> None:
        """Raises `InputError`, and changes nothing, if the edits do not fit the recording."""
        if self.original is not None and edits != self.edits:
            self._change(self.inputs.with_edits(edits), description)

    def analyse(self, plan_type: type[Stored] | None = None) -> None:
        """As an examination of that plan's kind, on the page that will show the result."""
        with self.refusing():
            self._change(self.inputs_for(plan_type or type(self.inputs.plan)), "")
            if self.inputs.correction and self.can_record:
                self._replace(self.inputs.corrected(), {})
            self.show_page(KIND_PAGES[self.inputs.kind.id].result)
            self.blindness.ask_for_review() if self.blindness.awaits_review else self.examine()

    def take_recorded(self, inputs: Inputs) -> None:
        """Edits that the case holds already. They cannot be undone."""
        self.inputs = inputs
        self.undo.clear()
        self.analysis.follow(inputs)
        self.recording_changed.emit()

    def step_history(self, back: bool) -> None:
        """Undo or redo. A step back towards what was last analysed needs no reason."""
        place, analysed = self.undo.index(), self.undo.cleanIndex()
        is_return = analysed >= 0 and (place > analysed if back else place < analysed)
        with self.refusing():
            self._reason = (
                "" if is_return else self._reason or self.reason_for(EDITS if self.edits != Edits() else SETTINGS)
            )
            self.undo.undo() if back else self.undo.redo()

    def reason_for(self, what: str) -> str:
        return self.challenges.about_change(self.place, what) if self.place else ""

    def examine(self) -> None:
        self.require_no_test()
        if self.recording is not None:
            self.analysis.run(partial(examine, self.inputs, place=self._own_place()), "Analysing", self._note_verdict)

    def recall(self) -> None:
        if (place := self.place) and place.examination.current:
            inputs = self.inputs if self._is_loaded else None
            self.analysis.run(partial(recall, place, inputs=inputs), "Drawing the recorded verdict")

    def edit(self, summary: str, change: Callable[[Case], Case], of_examination: bool = True) -> None:
        """What the examiner writes into the case."""
        with self.refusing():
            place = self.place
            reason = self.challenges.about_entry(place, change(place.file.case)) if place else None
            if (
                place
                and reason is not None
                and place.file.record("details", summary, change, self.key * of_examination, reason)
            ):
                place.file.disposable = False
                self.in_case(lambda progress: None)
        self.case_changed.emit()

    def in_case(self, work: Work, done: Done = None, save: bool = False, **options: Any) -> None:
        """Queues work on the open case, then an autosave or a `save`. `done` is dropped if the case has closed."""
        if (file := self.case) is None:
            return

        def run(progress: Progress) -> Any:
            value = work(progress)
            if save and file.path and file.unsaved and not file.read_only:
                file.save()
            else:
                file.autosave()
            return value

        self.queue.add(run, lambda value: done(value) if done and self.case is file else None, **options)

    def export(self, what: str, path: Path, write: Work, then: Then = None, **options: Any) -> None:
        """Writes in the background. The audit trail of the case that is open now notes it."""
        place = self.place

        def work(progress: Progress) -> None:
            write(progress)
            if place:
                place.exported(what, path)
                place.file.autosave()

        self.queue.add(work, self._once_saved(path, then), label=f"Writing {path.name}", **options)

    def export_apart(self, path: Path, write: Work, then: Then = None) -> None:
        """For what is no part of the open case, such as a cohort's figures: no audit trail notes it."""
        self.jobs.start(f"export {path}", write, self._once_saved(path, then), label=f"Writing {path.name}")

    def _once_saved(self, path: Path, then: Then) -> Callable[[None], None]:
        def done(_: None) -> None:
            self.saved.emit(path)
            if then:
                then()

        return done

    def require_no_test(self) -> None:
        if self.is_recording:
            raise InputError("A test is being recorded into this case. End it first.")

    def show_page(self, page_id: str) -> None:
        self.page_requested.emit(page_id)

    def run_command(self, command_id: str) -> None:
        self.command_requested.emit(command_id)

    def refuse(self, message: str) -> None:
        """Shows the one message for bad input, at the top of the window."""
        self.refused.emit(message)

    def note(self, message: str) -> None:
        """Shows a passing remark in the status bar."""
        self.noted.emit(message)

    @contextmanager
    def refusing(self) -> Iterator[None]:
        """Shows an `InputError` raised in the block."""
        try:
            yield
        except InputError as error:
            self.refuse(str(error))

    def _receive(self, further: FurtherRecording) -> None:
        self.require_no_test()
        if self.case:
            self.further_recording.emit(further)
            return
        if further.is_apart or not further.is_read_again:
            source = further.inputs.source
            self.unrecorded, self.tried = [], self._tried.setdefault(frozenset(source.paths), []) if source else []
            self.has_shown_roles = False
            self._before_apart = (self._before_apart or self.inputs) if further.is_apart else None
        self._replace(further.inputs, further.other_kinds)
        if further.then:
            further.then()

    def _replace(self, inputs: Inputs, other_kinds: dict[type[Stored], Inputs], is_loaded: bool = True) -> None:
        self.inputs, self._is_loaded, self._other_kinds = inputs, is_loaded, other_kinds
        self.undo.clear()
        self._forget_reasons()
        self.analysis.follow(inputs, afresh=True)
        self.recording_changed.emit()
        self.plan_changed.emit()
        if inputs.recording:
            self.opened.emit()

    def _change(self, inputs: Inputs, description: str) -> None:
        if inputs == self.inputs:
            return
        self.require_no_test()
        if not self._is_loaded:
            raise InputError("This examination is not open, so it cannot be changed. Choose it in the Case panel.")
        if type(inputs.plan) is type(self.inputs.plan):
            try:
                self._reason = self.reason_for(SETTINGS if inputs.edits == self.edits else EDITS)
            except InputError as error:
                # Controls that already show the change go back.
                self.recording_changed.emit()
                self.plan_changed.emit()
                self.refuse(str(error))
                return
            self.undo.push(_Change(description, self._apply, self.inputs, inputs))
        else:
            if self.case and self.case.case.finalised:
                raise InputError(self.case.frozen)
            self._reason = ""
            self._other_kinds[type(self.inputs.plan)] = self.inputs
            self.undo.clear()
            self._apply(description, inputs)

    def _apply(self, description: str, inputs: Inputs) -> None:
        before, self.inputs = self.inputs, inputs
        self.analysis.follow(inputs)
        if self.case and not self.case.read_only and (place := self._own_place()):
            place = replace(place, reason=self._reason)
            self.in_case(lambda progress: store_inputs(place, inputs, description))
        (self.plan_changed if inputs.recording is before.recording else self.recording_changed).emit()

    def _own_place(self) -> Place | None:
        """A locked examination keeps its kind, so work of another kind goes on in a further one."""
        if self.case is None:
            return None
        place = place_for(self.case, self.key, self.inputs.kind.id)
        if place.key != self.key:
            self.key = place.key
            self.note(f"This is now examination {place.key} of the case")
        return place

    def _note_verdict(self, outcome: Outcome) -> None:
        if outcome.place is None:
            self.unrecorded.append(replace(outcome, result=None))
            self.tried.append(outcome.attempt)
        self.undo.setClean()
        self._forget_reasons()
        self.blindness.lifted.emit()

    def _forget_reasons(self) -> None:
        self._reason = ""
        self.challenges.forget()
