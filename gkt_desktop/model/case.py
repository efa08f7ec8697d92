"""A case: who was examined, by whom, with what, and what came of it. docs/case-file.md describes how it is stored."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from operator import not_
from pathlib import PureWindowsPath
from typing import Any, Literal, Self

from pydantic import BaseModel, Field, JsonValue, model_validator

from gkt_desktop.model.audit import Entry
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.interview import Answer, Declined, Secrecy
from gkt_desktop.model.known_answer import P300, KnownAnswerResult
from gkt_desktop.model.labels import inline
from gkt_desktop.model.names import identifier_key, is_same_name, may_be_same_birth
from gkt_desktop.model.protocol import Question
from gkt_desktop.model.rates import QuotedRates
from gkt_desktop.model.recorded import RecordedResult
from gkt_desktop.model.review import BlindReview, SecondReview, SignOff
from gkt_desktop.model.setup_check import SetupRecord
from gkt_desktop.model.stored import Record

GKT = "gkt"
PARTS = ("suspect", "witness", "control")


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

    @property
    def questions(self) -> tuple[Question, ...]:
        """None for another kind of plan, or one that this release cannot read."""
        listed = (self.plan or {}).get("questions")
        with suppress(InputError):
            return tuple(Question.checked(one, "It") for one in listed) if isinstance(listed, list) else ()
        return ()


class Approval(Record):
    time: str
    by: str
    """Empty where a test was started without an approval, which locked it."""
    basis: Basis
    reason: str = ""
    """Why the version before it was amended."""


class CaseTest(Record):
    """The test that everyone in the case is given. Its plan is a protocol."""

    basis: Basis
    approvals: tuple[Approval, ...] = ()
    """One for each version."""
    amendment: str = ""
    """Why it was unlocked, while it is."""

    @property
    def is_locked(self) -> bool:
        return bool(self.approvals) and not self.amendment


class Analysis(Record):
    time: str
    software: str
    build: str = ""
    """Stands for the code, the libraries and the kind of processor that computed it."""
    basis: Basis
    result: dict[str, JsonValue]
    error_rates: tuple[str, ...] = ()
    """As they were known then, the caveat last: the report must not change with the computer that prints it."""
    rates: QuotedRates | None = None
    """The same as figures. An analysis before format 3 lacks them."""

    @property
    def stated(self) -> RecordedResult:
        return RecordedResult.checked(self.result, "The recorded result")


class Lock(Record):
    """What was fixed before the first verdict. A test recorded into the case is locked before it has a source."""

    time: str
    basis: Basis
    test_version: int = 0
    """Of the case's test, as it then stood. 0 if none was approved."""


class OtherTest(Record):
    """One in another case, of the same person or recording."""

    case: str
    reference: str
    """That case's number or, without one, its file's name."""
    examination: str
    date: str
    is_same_recording: bool
    verdicts: tuple[str, ...]


class Attachment(Record):
    file: StoredFile
    time: str
    is_consent: bool = False
    examination: str = ""
    """Empty for the case as a whole."""


class KnownAnswerTest(Record):
    """One attempt. Its recording holds its protocol."""

    time: str
    examinee: str = ""
    """Their name as it then stood: until the lock, it can be changed unasked."""
    source: str
    simulated: bool = False
    chosen: str
    recording: StoredFile | None = None
    result: KnownAnswerResult | None = None
    """None while it runs, and where the program was cut off and its work not recovered."""

    @property
    def stated(self) -> KnownAnswerResult:
        return self.result or KnownAnswerResult(p300=P300.NOT_JUDGED, finding=Finding("known_result.no_result"))

    def is_of(self, name: str) -> bool:
        return not (self.examinee and name.strip()) or is_same_name(self.examinee, name)


class Examination(Record):
    examinee: str
    kind: str = GKT
    date: str = Field("", title="Date")
    place: str = Field("", title="Place")
    instrument: str = Field("", title="Instrument", description="Amplifier, electrodes, reference and display")
    interpreter: str = Field("", title="Interpreter", description="If one was present")
    counsel: str = Field("", title="Counsel", description="If one was present")
    checklist: dict[str, Answer] = Field(default_factory=dict)
    secrecy: dict[str, Secrecy] = Field(default_factory=dict)
    """By the question's name. Formats 1 and 2 noted it here; it is now the case's."""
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
    retest_reason: str = Field("", title="Reason for the retest")
    started_despite: dict[str, str] = Field(default_factory=dict)
    """The reason for starting, by the code of each obstacle."""
    declined: Declined | None = None
    roles_seen: str = ""
    """When the trials were shown with their roles, if that was before the first verdict."""
    blind_review: BlindReview | None = None
    second_reviews: tuple[SecondReview, ...] = ()
    other_tests: tuple[OtherTest, ...] = ()
    setups: tuple[SetupRecord, ...] = Field((), exclude_if=not_)
    """One for each time that its test began to be recorded, or was taken up. Releases up to 0.5.0 kept none."""
    known_answers: tuple[KnownAnswerTest, ...] = Field((), exclude_if=not_)

    def answer(self, point: str) -> str:
        return self.checklist.get(point, Answer()).answer

    @property
    def day(self) -> str:
        """As typed, or else that of the lock."""
        return self.date or (self.lock.time[:10] if self.lock else "")

    @property
    def recording_hashes(self) -> set[str]:
        """Of the largest file of each recording that it has had."""
        sources = [basis.source for basis in (self.basis, *(one.basis for one in self.analyses))]
        return {max(source.files, key=lambda file: file.size).sha256 for source in sources if source}

    @property
    def is_tested(self) -> bool:
        return bool(self.basis.source or self.recording_began)

    @property
    def has_begun(self) -> bool:
        """The examinee was recorded, if only in a known-answer test."""
        return self.is_tested or bool(self.known_answers)

    @property
    def is_vacant(self) -> bool:
        return not (self.is_tested or self.declined)

    @property
    def must_stay(self) -> bool:
        """Once it is locked, looked into, refused or tried, it is neither removed nor replaced, whatever it showed."""
        return bool(self.lock or self.roles_seen or self.declined or self.known_answers)

    @property
    def is_simulated(self) -> bool:
        return bool(self.basis.source and self.basis.source.simulated)

    @property
    def has_declined(self) -> bool:
        return bool(self.declined) or (self.answer("consent") == "no" and self.is_vacant)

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
    part: str = Field("", title="Part in the case")
    """One of `PARTS`, or empty."""
    language: str = Field("", title="Language")
    """The code of a catalogue. Empty is English."""

    def may_be(self, other: "Examinee") -> bool:
        """By the identifier or, unless the dates of birth differ, by the name."""
        if (own := identifier_key(self.reference)) and own == identifier_key(other.reference):
            return True
        return is_same_name(self.name, other.name) and may_be_same_birth(self.born, other.born)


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
    attachments: dict[str, Attachment] = Field(default_factory=dict)
    """These three are keyed "1", "2" and so on."""
    tests: dict[str, CaseTest] = Field(default_factory=dict)
    """By the kind of examination."""
    secrecy: dict[str, Secrecy] = Field(default_factory=dict)
    """By `probe_key`."""
    sign_offs: tuple[SignOff, ...] = ()
    finalised: str = ""
    """When."""

    @property
    def files(self) -> dict[str, StoredFile]:
        return {file.path: file for file in _files_in(self)}

    def examinee_name(self, examinee: str) -> str:
        return self.examinees[examinee].name.strip() or f"Examinee {examinee}"

    def examination_title(self, examination: str) -> str:
        examinee = self.examinations[examination].examinee
        part = f" ({self.examinees[examinee].part})" if self.examinees[examinee].part else ""
        return f"Examination {examination}: {inline(self.examinee_name(examinee))}{part}"

    def examinee_of(self, examination: str) -> Examinee:
        return self.examinees[self.examinations[examination].examinee]

    def approval_of(self, examination: str) -> Approval | None:
        """Of the version of the case's test that stood when the examination was locked."""
        one = self.examinations[examination]
        test, version = self.tests.get(one.kind), one.lock.test_version if one.lock else 0
        return test.approvals[version - 1] if test and test.approvals and version else None

    def test_kind_for(self, examination: str) -> str:
        """Its own kind, unless the case has a test only of another."""
        kind = self.examinations[examination].kind
        return kind if kind in self.tests else next(iter(self.tests), kind)

    def secrecy_of(self, question: Question, examination: str = "") -> Secrecy:
        earlier = self.examinations[examination].secrecy if examination else {}
        return earlier.get(question.name) or self.secrecy.get(probe_key(question), Secrecy())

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
    withholds: bool = False
    """The report must not give away the probes."""

    def image_of(self, path: str) -> bytes | None:
        """A picture, by its path in the case or that of its unpacked copy."""
        return self.images.get("/".join(PureWindowsPath(path).parts[-3:]))

    def typed(self, text: str) -> str:
        """Free text can tell a probe in any words, so none is printed where the probes are withheld."""
        return Finding("word.withheld") if self.withholds and text else text

    @property
    def examination(self) -> Examination:
        return self.case.examinations[self.key]


def probe_key(question: Question) -> str:
    """A note on secrecy stays with its probe: it outlasts a new name of the question, and not a new probe."""
    probe = question.probe
    return (probe.content or f"{question.name}: {probe.label}") if probe else ""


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
