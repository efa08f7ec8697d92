"""The state that all panels share: one recording with its protocol, and what follows from them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from gkt_desktop.gui.analysis import Analysis, Inputs
from gkt_desktop.gui.jobs import Jobs
from gkt_desktop.gui.loading import Loaded, edited, load
from gkt_desktop.gui.selection import Selection
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.source import Edits, Source

if TYPE_CHECKING:
    from gkt_desktop.model.trained import TrainedModel

OPEN = "open"


class Audit(QObject):
    """What the user did, for a case's audit trail. Undoing and redoing count as changes too."""

    opened = Signal()
    edited = Signal(str, object, object)
    """A description, and the `Edits` before and after."""
    protocol_changed = Signal(str, object, object)
    """A description, and the `Protocol` before and after."""
    analysed = Signal(object)
    """The `Result`."""
    exported = Signal(str, object)
    """What was written, in a few words, and its `Path`."""


class _Change(QUndoCommand):
    def __init__(self, text: str, apply: Callable[[str, Any], None], before: Any, after: Any) -> None:
        super().__init__(text)
        self._apply, self._before, self._after = apply, before, after

    def redo(self) -> None:
        self._apply(self.text(), self._after)

    def undo(self) -> None:
        self._apply(f"Undo: {self.text()}", self._before)


class Session(QObject):
    """Read the attributes freely; change them only through the methods."""

    recording_changed = Signal()
    """Opened, edited or closed. `audit.opened` tells the first from the others."""
    protocol_changed = Signal()
    model_changed = Signal()
    case_changed = Signal()
    page_requested = Signal(str)
    command_requested = Signal(str)
    refused = Signal(str)
    noted = Signal(str)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.source: Source | None = None
        """None for a recording that exists only in memory."""
        self.original: Recording | None = None
        self.edits = Edits()
        self.recording: Recording | None = None
        """`original` with `edits` applied."""
        self.protocol = Protocol()
        self.model: TrainedModel | None = None
        """Used only while the protocol's deciding method is the one that it was trained for."""
        self.model_path: Path | None = None
        self.case: Any = None
        """Whatever the Case panel keeps of the open case."""
        self.jobs = Jobs(self)
        self.analysis = Analysis(self.jobs, self)
        self.selection = Selection(self)
        self.audit = Audit(self)
        self.undo = QUndoStack(self)
        self._trial_onsets_s: list[float] = []
        self.jobs.refused.connect(self.refused)
        self.analysis.analysed.connect(self.audit.analysed)
        self.analysis.trials_changed.connect(self._keep_selection)

    def open(
        self,
        source: Source,
        protocol: Protocol | None = None,
        *,
        then: Callable[[], object] | None = None,
        failed: Callable[[str], object] | None = None,
    ) -> None:
        """Reads in the background; if that fails, what was open stays. Without a protocol, roles are guessed."""
        # Roles given by hand belong to one examinee. Those of a named protocol, or of one opened first, carry over.
        reusable = self.recording is None or bool(self.protocol.name)
        start = protocol or (self.protocol if reusable else self.protocol.model_copy(update={"questions": ()}))

        def take(loaded: Loaded) -> None:
            self._replace(loaded, source)
            if then:
                then()

        work = partial(load, source, start, protocol is None)
        self.jobs.start(OPEN, work, take, label=f"Opening {source.paths[0].name}", failed=failed)

    def adopt(self, recording: Recording, protocol: Protocol, source: Source | None = None) -> None:
        """Takes a recording that is already read, and not yet edited."""
        self.jobs.cancel(OPEN)
        self._replace(Loaded(recording, edited(recording, source.edits if source else Edits()), protocol), source)

    def close_recording(self) -> None:
        self.jobs.cancel(OPEN)
        self._replace(None, None)

    def set_protocol(self, protocol: Protocol, description: str = "Change settings") -> None:
        if protocol != self.protocol:
            self.undo.push(_Change(description, self._apply_protocol, self.protocol, protocol))

    def set_edits(self, edits: Edits, description: str = "Edit the recording") -> None:
        """Raises `InputError`, and changes nothing, if the edits do not fit the recording."""
        if self.original is not None and edits != self.edits:
            after = (edits, edited(self.original, edits))
            self.undo.push(_Change(description, self._apply_edits, (self.edits, self.recording), after))

    def set_model(self, model: "TrainedModel | None", path: Path | None = None) -> None:
        self.model, self.model_path = model, path
        self.analysis.follow(self._inputs())
        self.model_changed.emit()

    def set_case(self, case: Any) -> None:
        self.case = case
        self.case_changed.emit()

    def analyse(self) -> None:
        """Starts the analysis and turns to the Verdict panel."""
        self.show_page("verdict")
        if self.protocol.questions:
            self.analysis.run()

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

    def exported(self, what: str, path: Path) -> None:
        self.audit.exported.emit(what, path)

    @contextmanager
    def refusing(self) -> Iterator[None]:
        """Shows an `InputError` raised in the block."""
        try:
            yield
        except InputError as error:
            self.refuse(str(error))

    def _inputs(self) -> Inputs | None:
        model = self.model if self.model and self.model.method == self.protocol.method else None
        return Inputs(self.recording, self.protocol, model) if self.recording else None

    def _replace(self, loaded: Loaded | None, source: Source | None) -> None:
        self.source, self.edits = source, source.edits if source else Edits()
        self.original, self.recording = (loaded.original, loaded.recording) if loaded else (None, None)
        self.protocol = loaded.protocol if loaded else self.protocol.model_copy(update={"questions": (), "name": ""})
        self.undo.clear()
        self.selection.select(())
        self.selection.set_channel("")
        self.analysis.follow(self._inputs(), afresh=True)
        self.recording_changed.emit()
        self.protocol_changed.emit()
        if loaded:
            self.audit.opened.emit()

    def _apply_protocol(self, description: str, protocol: Protocol) -> None:
        before, self.protocol = self.protocol, protocol
        self.analysis.follow(self._inputs())
        self.audit.protocol_changed.emit(description, before, protocol)
        self.protocol_changed.emit()

    def _apply_edits(self, description: str, state: tuple[Edits, Recording]) -> None:
        before = self.edits
        self.edits, self.recording = state
        self.source = self.source and self.source.model_copy(update={"edits": self.edits})
        self.analysis.follow(self._inputs())
        self.audit.edited.emit(description, before, self.edits)
        self.recording_changed.emit()

    def _keep_selection(self) -> None:
        """New roles can renumber the trials; the selection stays with the same showings."""
        trials, selection = self.analysis.trials, self.selection
        if trials is None:
            return
        before, self._trial_onsets_s = self._trial_onsets_s, [row.onset_s for row in trials.rows]
        now = {onset_s: index for index, onset_s in enumerate(self._trial_onsets_s)}
        moved = {old: now[before[old]] for old in selection.trials if old < len(before) and before[old] in now}
        selection.select(moved.values(), None if selection.trial is None else moved.get(selection.trial))
        if selection.channel not in trials.channels:
            selection.set_channel("")
