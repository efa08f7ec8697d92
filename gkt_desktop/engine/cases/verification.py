"""Checks a saved case: its files against their hashes, itself against its audit trail, its results against a rerun."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any

from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.comparing import SHARE_TOLERANCE, this_build
from gkt_desktop.engine.cases.known_answers import judge_stored
from gkt_desktop.engine.cases.signatures import Signature, signatures
from gkt_desktop.engine.examining import recall
from gkt_desktop.formats.case.archive import CASE_MEMBER, TRAIL_MEMBER
from gkt_desktop.formats.case.errors import AlteredCase
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.reviewer_key import FINGERPRINT_DIGITS
from gkt_desktop.model.audit import Entry, seal_of, shown_time
from gkt_desktop.model.case import Analysis, Examination, KnownAnswerTest
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import counted
from gkt_desktop.model.progress import SILENT, Progress

SHORTEST_SEAL = 16
_MOST_FINDINGS = 20


class Status(StrEnum):
    """From the best to the worst."""

    HOLDS = "holds"
    NOT_REPEATABLE = "not_repeatable"
    ALTERED = "altered"


_HEADLINES = {
    Status.HOLDS: "The case holds.",
    Status.NOT_REPEATABLE: "The case is intact, but not all of it can be repeated here.",
    Status.ALTERED: "The case does not hold.",
}


@dataclass(frozen=True)
class Check:
    title: str
    status: Status
    findings: tuple[str, ...]


@dataclass(frozen=True)
class Verification:
    checks: tuple[Check, ...]
    trail: tuple[Entry, ...] = ()
    signatures: tuple[Signature, ...] = ()

    @property
    def seal(self) -> str:
        return seal_of(self.trail)

    @property
    def status(self) -> Status:
        return max((check.status for check in self.checks), key=list(Status).index)

    @property
    def headline(self) -> str:
        return _HEADLINES[self.status]

    def to_dict(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "holds": self.status is Status.HOLDS,
            "seal": self.seal,
            "faults": [fault for check in self.checks if check.status is Status.ALTERED for fault in check.findings],
            "checks": [
                {"name": one.title, "status": one.status, "holds": one.status is Status.HOLDS, "findings": one.findings}
                for one in self.checks
            ],
            "sign_offs": [
                one.statement.model_dump(mode="json")
                | {"fingerprint": one.fingerprint, "holds": not one.fault, "changes_since": one.changes_since}
                for one in self.signatures
            ],
        }


def verify_path(
    path: Path, passphrase: str | None = None, seal: str = "", progress: Progress = SILENT, signer: str = ""
) -> Verification:
    """Changes nothing. `seal` is a report's, which the trail must contain; `signer` a key's that must have signed."""
    try:
        file = CaseFile.open(path, passphrase, write=False)
    except AlteredCase as error:
        return Verification((_check("Case file", "", [str(error)]),))
    with file:
        return verify(file, seal, progress, signer)


def verify(file: CaseFile, seal: str = "", progress: Progress = SILENT, signer: str = "") -> Verification:
    """`file` must be as it lies on disk: opened for reading, or `saved_copy()`."""
    checks = [_check_files(file, progress.part(0, 0.2)), _check_trail(file)]
    if seal:
        checks.append(check_seal(file.trail, seal))
    signed = signatures(file.case, file.trail)
    checks += [*map(_check_signature, signed), *([check_signer(signed, signer)] if signer else [])]
    runs = [(key, *run) for key, one in file.case.examinations.items() for run in _runs(one)]
    for done, (key, title, analysis) in enumerate(runs):
        part = progress.part(0.2, 1).part(done / len(runs), (done + 1) / len(runs))
        checks.append(_rerun(Place(file, key), f"Examination {key}, {title}", analysis, part))
    if not runs:
        checks.append(_check("Analyses", "None is recorded, so none was run again."))
    for key, one in file.case.examinations.items():
        for number, attempt in enumerate(one.known_answers, 1):
            title = f"Examination {key}, known-answer test {number}"
            checks.append(_rejudge(file, title, attempt, progress.part(1, 1)))
        if one.has_lost_its_recording:
            lost = f"A test was recorded from {shown_time(one.recording_began)}, and the case holds none of it."
            lost += " If the program was cut off, open the case on the computer that recorded it."
            checks.append(Check(f"Examination {key}", Status.NOT_REPEATABLE, (lost,)))
    return Verification(tuple(checks), file.trail, tuple(signed))


def _check_files(file: CaseFile, progress: Progress) -> Check:
    files, faults = file.case.files, []
    with file.archive() as archive:
        for stored in progress.over(list(files.values()), "Checking hashes"):
            try:
                for _ in archive.blocks(stored):
                    progress.check()
            except AlteredCase as error:
                faults.append(str(error))
        strays = sorted(archive.paths - files.keys() - {CASE_MEMBER, TRAIL_MEMBER})
    faults += [f"The archive holds {path}, which the case does not list." for path in strays]
    return _check("Stored files", f"{counted(len(files), 'file')} checked; every hash matches.", faults)


def _check_trail(file: CaseFile) -> Check:
    summary = f"The chain of {len(file.trail):,} entries is unbroken, and accounts for every value in the case."
    return _check("Audit trail", summary, file.faults)


def check_seal(trail: tuple[Entry, ...], seal: str) -> Check:
    wanted = "".join(seal.partition("/")[0].split()).lower()
    if len(wanted) < SHORTEST_SEAL or set(wanted) - set("0123456789abcdef"):
        raise InputError(
            f"A seal has the digits 0-9 and a-f. Give at least its first {SHORTEST_SEAL}, from the report."
        )
    entry = next((entry for entry in trail if entry.hash.startswith(wanted)), None)
    if entry is None:
        return _check("Seal", "", ("No entry has this seal: the report came from another case, or another history.",))
    later = [one for one in trail if one.number > entry.number and one.changes]
    since = f"{counted(len(later), 'change')} came after it" if later else "Nothing was changed after it"
    return _check("Seal", f"It is that of entry {entry.number}, of {shown_time(entry.time)}. {since}.")


def check_signer(signed: Sequence[Signature], fingerprint: str) -> Check:
    wanted = "".join(fingerprint.replace(":", " ").split()).lower()
    if len(wanted) != FINGERPRINT_DIGITS or set(wanted) - set("0123456789abcdef"):
        raise InputError(f"A key's fingerprint has {FINGERPRINT_DIGITS} digits, 0-9 and a-f. Ask its owner for it.")
    own = [one for one in signed if not one.fault and one.fingerprint.replace(" ", "") == wanted]
    if not own:
        return _check("Signer", "", ("This key has signed no sign-off that the case holds.",))
    return _check("Signer", f"This is the key with which {own[-1].statement.reviewer} signed.")


def _check_signature(signed: Signature) -> Check:
    statement, changes = signed.statement, signed.changes_since
    since = (
        f"{counted(changes, 'change')} came after it, which it does not cover"
        if changes
        else "Nothing was changed since"
    )
    summary = (
        f"The key {signed.fingerprint} signed on {shown_time(statement.time)} that its holder {statement.conclusion}."
    )
    return _check(f"Sign-off by {statement.reviewer}", f"{summary} {since}.", [signed.fault] if signed.fault else ())


def _runs(examination: Examination) -> Iterator[tuple[str, Analysis]]:
    """Each analysis, and each reviewer's version of one."""
    yield from ((f"analysis {number}", one) for number, one in enumerate(examination.analyses, 1))
    for review in examination.second_reviews:
        for analysis in examination.analyses[review.analysis - 1 : review.analysis]:
            if source := analysis.basis.source:
                edits = source.edits | {"bad_trial_onsets_s": list(review.blind.marked_onsets_s)}
                basis = analysis.basis.changed(source=source.changed(edits=edits))
                result = {"verdict": review.verdict, "p_value": review.p_value}
                yield f"review by {review.reviewer}", analysis.changed(basis=basis, result=result, build=review.build)


def _rerun(place: Place, title: str, analysis: Analysis, progress: Progress) -> Check:
    try:
        outcome = recall(place, progress, analysis=analysis)
    except InputError as error:
        return _check(title, "", [f"It cannot be run again. {error}"])
    found = [f"The result differs: {one}." for one in outcome.differences.values()]
    # Other code may measure otherwise. But no release draws another verdict from the same effect and gates.
    differing = {name.partition(".")[0] for name in outcome.differences}
    contradicts = "verdict" in differing and "effect" in analysis.result and not differing & {"effect", "gates"}
    said = [outcome.correction] if outcome.correction else []
    if outcome.notice is None:
        return Check(title, Status.HOLDS, (f"Run again, it gives the same result: {outcome.stated.summary}.", *said))
    if found and (analysis.build == this_build() or contradicts):
        return _check(title, "", found)
    return Check(title, Status.NOT_REPEATABLE, (outcome.notice, *said, *found[1:_MOST_FINDINGS]))


def _rejudge(file: CaseFile, title: str, attempt: KnownAnswerTest, progress: Progress) -> Check:
    then = attempt.stated
    if attempt.recording is None or then.kept is None:
        return _check(title, f"It has no analysis to run again. {then.finding}")
    try:
        found = judge_stored(file, attempt.recording, progress)
    except InputError as error:
        status = Status.ALTERED if isinstance(error, AlteredCase) else Status.NOT_REPEATABLE
        return Check(title, status, (f"It cannot be run again. {error}",))
    is_near = abs((found.p_value or 0) - (then.p_value or 0)) <= SHARE_TOLERANCE
    if is_near and (found.p300, found.trials, found.kept) == (then.p300, then.trials, then.kept):
        return _check(title, f"Judged again, it gives the same outcome: {then.summary}.")
    differs = f"Release {then.release} recorded: {then.summary}. Judged again here: {found.summary}."
    return Check(title, Status.ALTERED if then.build == this_build() else Status.NOT_REPEATABLE, (differs,))


def _check(title: str, summary: str, faults: Sequence[str] = ()) -> Check:
    """`summary` is what was found if there are no faults."""
    if not faults:
        return Check(title, Status.HOLDS, (summary,))
    more = [f"And {len(faults) - _MOST_FINDINGS:,} more."] if len(faults) > _MOST_FINDINGS else []
    return Check(title, Status.ALTERED, (*faults[:_MOST_FINDINGS], *more))
