"""What an examination is made from."""

from dataclasses import dataclass, field, replace
from typing import Any

from gkt_desktop.engine.kinds import Kind, kind_of
from gkt_desktop.formats.editing import apply_edits
from gkt_desktop.model.case import StoredSource
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.source import Edits, Source
from gkt_desktop.model.stored import Stored
from gkt_desktop.model.trained import TrainedModel


@dataclass(frozen=True)
class Correction:
    """This release reads a case's files otherwise than they were read on import."""

    finding: Finding
    recording: Recording | None
    """As it is read now; None if the files are now refused."""


@dataclass(frozen=True)
class Inputs:
    """All that a result depends on. Two are equal only if they hold the very same recording."""

    plan: Stored = field(default_factory=Protocol)
    """Its type decides the kind of examination."""
    model: TrainedModel | None = None
    original: Recording | None = None
    edits: Edits = field(default_factory=Edits)
    recording: Recording | None = None
    """`original` with `edits` applied."""
    source: Source | None = None
    """None for a recording that exists only in memory."""
    stored: StoredSource | None = None
    """Set once `original` is read from a case's own copy."""
    assumed: tuple[Finding, ...] = ()
    """What was guessed in making the plan."""
    correction: Correction | None = None
    is_read_anew: bool = False
    """`original` is the corrected reading, which the case has yet to take."""

    @property
    def kind(self) -> Kind[Any, Any]:
        return kind_of(self.plan)

    def to_analyse(self) -> Recording:
        if self.recording is None:
            raise InputError("The examination has no recording yet. Open or record one in the window.")
        return replace(self.recording, warnings=(*self.recording.warnings, *self.assumed))

    def with_plan(self, plan: Stored, model: TrainedModel | None = None) -> "Inputs":
        """The present model stays, unless another is given or the plan has no use for it."""
        kept = self.model if self.model and self.model.method == getattr(plan, "method", None) else None
        return replace(self, plan=plan, model=model or kept)

    def following(self, earlier: "Inputs", is_same_examinee: bool) -> "Inputs":
        """With the plan and model that were last used, or that were chosen before any recording."""
        plan = earlier.kind.carried_over(earlier.plan, self.to_analyse(), is_same_examinee or not earlier.recording)
        if earlier.stored and not is_same_examinee and isinstance(plan, Protocol):
            # A case pins its revision for its own analyses, not for the next person's.
            plan = plan.unpinned()
        return replace(self, plan=plan, model=earlier.model)

    def with_recording(
        self, original: Recording, source: Source | None = None, stored: StoredSource | None = None
    ) -> "Inputs":
        """`original` is as it was read, without the source's edits."""
        read = replace(self, original=original, source=source, stored=stored, correction=None, is_read_anew=False)
        return read.with_edits(source.edits if source else Edits())

    def corrected(self) -> "Inputs":
        """A recorded verdict keeps its reading; a new analysis never rests on one that is known to be wrong."""
        if self.correction is None:
            return self
        if self.correction.recording is None:
            raise InputError(f"{self.correction.finding} No new analysis can be made until then.")
        return replace(self, original=self.correction.recording, correction=None, is_read_anew=True).with_edits(
            self.edits
        )

    def with_edits(self, edits: Edits) -> "Inputs":
        """Raises `InputError` if they do not fit the recording."""
        recording = self.original and apply_edits(self.original, edits)
        return replace(self, edits=edits, recording=recording, source=self.source and self.source.changed(edits=edits))

    def with_source(self, source: Source, progress: Progress = SILENT) -> "Inputs":
        from gkt_desktop.formats.opening import open_recording

        return self.with_recording(open_recording(source.changed(edits=Edits()), progress), source)
