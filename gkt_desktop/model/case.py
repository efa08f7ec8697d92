"""A case: who was examined, by whom, with what, and what came of it. docs/case-file.md describes how it is stored."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Self

from pydantic import BaseModel, Field, JsonValue, model_validator

from gkt_desktop.model.audit import Entry
from gkt_desktop.model.interview import Answer, Secrecy
from gkt_desktop.model.recorded import RecordedResult
from gkt_desktop.model.stored import Record

GKT = "gkt"


class StoredFile(Record):
    path: str
    """Inside the case file."""
    size: int = Field(ge=0)
    sha256: str = Field(pattern=r"^[0-9a-f]{64}$")

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]


class StoredSource(Record):
    """A `Source` whose files lie in the case. Options and edits are kept as they were written."""

    name: str
    files: tuple[StoredFile, ...]
    paths: tuple[str, ...] = Field(min_length=1)
    events: tuple[str, ...] = ()
    options: dict[str, JsonValue] = Field(default_factory=dict)
    edits: dict[str, JsonValue] = Field(default_factory=dict)
    simulated: bool = False
    reading: StoredFile | None = None
    """What was read from the files when they were imported. A case of format 1 lacks it."""

    @model_validator(mode="after")
    def _names_its_own_files(self) -> Self:
        for path in (*self.paths, *self.events):
            if ".." in path.split("/") or not any(f"{file.path}/".startswith(f"{path}/") for file in self.files):
                raise ValueError(f'"{path}" is not among the stored files')
        return self


class Basis(Record):
    """All that a result depends on."""

    plan: dict[str, JsonValue] | None = None
    """The protocol, or what another kind of examination has in its place, with every default written out."""
    stimuli: tuple[StoredFile, ...] = ()
    """The pictures and sounds that the plan names."""
    source: StoredSource | None = None
    model: StoredFile | None = None


class Analysis(Record):
    time: str
    software: str
    build: str = ""
    """Stands for the code, the libraries and the kind of processor that computed it."""
    basis: Basis
    result: dict[str, JsonValue]
    error_rates: tuple[str, ...] = ()
    """As they were known then, the caveat last: the report must not change with the computer that prints it."""

    @property
    def stated(self) -> RecordedResult:
        return RecordedResult.checked(self.result, "The recorded result")


class Lock(Record):
    """What was fixed before the first verdict. A test recorded into the case is locked before it has a source."""

    time: str
    basis: Basis


class Examination(Record):
    examinee: str
    kind: str = GKT
    date: str = Field("", title="Date")
    place: str = Field("", title="Place")
    instrument: str = Field("", title="Instrument", description="Amplifier, electrodes, reference and display")
    checklist: dict[str, Answer] = Field(default_factory=dict)
    secrecy: dict[str, Secrecy] = Field(default_factory=dict)
    """By the question's name."""
    debrief: dict[str, Answer] = Field(default_factory=dict)
    deviations: str = Field("", title="Deviations", description="Anything that did not go by the protocol")
    remarks: str = Field("", title="Remarks")
    basis: Basis = Field(default_factory=Basis)
    lock: Lock | None = None
    analyses: tuple[Analysis, ...] = ()
    """Every one that was run, the first first."""
    recording_began: str = ""
    """When a test began to be recorded into the case."""
    unfinished: StoredFile | None = None
    """That recording as far as it went, while it is set aside or interrupted."""

    @property
    def is_vacant(self) -> bool:
        return not (self.basis.source or self.recording_began)

    @property
    def has_lost_its_recording(self) -> bool:
        return bool(self.recording_began) and not (self.basis.source or self.unfinished)

    @property
    def current(self) -> Analysis | None:
        """The analysis of the present basis."""
        return self.analyses[-1] if self.analyses and self.analyses[-1].basis == self.basis else None


class Examinee(Record):
    name: str = Field("", title="Name")
    born: str = Field("", title="Date of birth")
    reference: str = Field("", title="Identifier")
    notes: str = Field("", title="Notes")


class Details(Record):
    reference: str = Field("", title="Case number")
    title: str = Field("", title="Title")
    requested_by: str = Field("", title="Requested by")
    incident: str = Field("", title="Incident", description="What happened, when and where")
    purpose: str = Field("", title="Purpose", description="What the examination is meant to find out")
    examiner: str = Field("", title="Examiner")
    qualifications: str = Field("", title="Qualifications")
    reviewer: str = Field("", title="Independent reviewer")
    notes: str = Field("", title="Case notes", description="Kept in the case, not printed")


class Letterhead(Record):
    laboratory: str = ""
    logo: StoredFile | None = None
    paper: Literal["a4", "letter"] = "a4"


class Case(Record):
    id: str
    details: Details = Field(default_factory=Details)
    letterhead: Letterhead = Field(default_factory=Letterhead)
    examinees: dict[str, Examinee] = Field(default_factory=dict)
    examinations: dict[str, Examination] = Field(default_factory=dict)
    """Both are keyed "1", "2" and so on."""

    @property
    def files(self) -> dict[str, StoredFile]:
        return {file.path: file for file in _files_in(self)}

    def examinee_name(self, examinee: str) -> str:
        return self.examinees[examinee].name.strip() or f"Examinee {examinee}"

    def examination_title(self, examination: str) -> str:
        return f"Examination {examination}: {self.examinee_name(self.examinations[examination].examinee)}"

    def with_examination(self, examination: str, **changes: Any) -> "Case":
        changed = self.examinations[examination].changed(**changes)
        return self.changed(examinations=self.examinations | {examination: changed})

    def with_examinee(self, examination: str, **changes: Any) -> "Case":
        """Changes the examinee of that examination."""
        key = self.examinations[examination].examinee
        return self.changed(examinees=self.examinees | {key: self.examinees[key].changed(**changes)})

    @model_validator(mode="after")
    def _examinees_exist(self) -> Self:
        for key, examination in self.examinations.items():
            if examination.examinee not in self.examinees:
                raise ValueError(f"Examination {key} has no examinee")
        return self


@dataclass(frozen=True, eq=False)
class CaseView:
    """One examination of a case at one moment: what a report needs."""

    case: Case
    key: str
    trail: tuple[Entry, ...]
    images: Mapping[str, bytes] = field(default_factory=dict)
    """The logo and the stimuli, by their path in the case."""
    faults: tuple[str, ...] = ()
    """Where the case disagrees with its audit trail."""

    @property
    def examination(self) -> Examination:
        return self.case.examinations[self.key]


def _files_in(value: Any) -> Iterator[StoredFile]:
    if isinstance(value, StoredFile):
        yield value
    elif isinstance(value, BaseModel):
        for name, part in value:
            if name not in ("plan", "result", "options", "edits"):
                yield from _files_in(part)
    elif isinstance(value, dict) and value.keys() >= StoredFile.model_fields.keys():
        # In a field of a later release.
        yield StoredFile.checked(value, "A stored file")
    elif isinstance(value, dict | tuple | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _files_in(part)
