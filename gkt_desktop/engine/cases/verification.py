"""Checks a saved case: its files against their hashes, itself against its audit trail, its results against a rerun."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gkt_desktop.engine.cases.examining import disagreements, load, outcome_words
from gkt_desktop.engine.kinds import get_kind
from gkt_desktop.formats.case.archive import CASE_MEMBER, TRAIL_MEMBER
from gkt_desktop.formats.case.errors import AlteredCase
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.model.audit import Entry, seal_of, shown_time
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import counted
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.version import __version__

SHORTEST_SEAL = 16
_MOST_FINDINGS = 20


@dataclass(frozen=True)
class Check:
    title: str
    summary: str
    """What was found, if all was well."""
    faults: tuple[str, ...] = ()


@dataclass(frozen=True)
class Verification:
    checks: tuple[Check, ...]
    trail: tuple[Entry, ...] = ()

    @property
    def seal(self) -> str:
        return seal_of(self.trail)

    @property
    def holds(self) -> bool:
        return not any(check.faults for check in self.checks)

    @property
    def headline(self) -> str:
        return "The case holds." if self.holds else "The case does not hold."

    def to_dict(self) -> dict[str, Any]:
        return {
            "holds": self.holds,
            "seal": self.seal,
            "faults": [fault for check in self.checks for fault in check.faults],
            "checks": [
                {"name": one.title, "holds": not one.faults, "findings": list(one.faults or (one.summary,))}
                for one in self.checks
            ],
        }


def verify_path(path: Path, passphrase: str | None = None, seal: str = "", progress: Progress = SILENT) -> Verification:
    """Changes nothing. `seal` is a hash from a report, which the trail must contain."""
    try:
        file = CaseFile.open(path, passphrase, write=False)
    except AlteredCase as error:
        return Verification((Check("Case file", "", (str(error),)),))
    with file:
        return verify(file, seal, progress)


def verify(file: CaseFile, seal: str = "", progress: Progress = SILENT) -> Verification:
    """`file` must be as it lies on disk: opened for reading, or `saved_copy()`."""
    checks = [_check_files(file, progress.part(0, 0.2)), _check_trail(file)]
    if seal:
        checks.append(check_seal(file.trail, seal))
    runs = [(key, n) for key, one in file.case.examinations.items() for n in range(len(one.analyses))]
    for done, (key, number) in enumerate(runs):
        checks.append(_rerun(file, key, number, progress.part(0.2, 1).part(done / len(runs), (done + 1) / len(runs))))
    if not runs:
        checks.append(Check("Analyses", "None is recorded, so none was run again."))
    return Verification(tuple(checks), file.trail)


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
    return Check("Stored files", f"{counted(len(files), 'file')} checked; every hash matches.", _few(faults))


def _check_trail(file: CaseFile) -> Check:
    summary = f"The chain of {len(file.trail):,} entries is unbroken, and accounts for every value in the case."
    return Check("Audit trail", summary, _few(list(file.faults)))


def check_seal(trail: tuple[Entry, ...], seal: str) -> Check:
    wanted = "".join(seal.partition("/")[0].split()).lower()
    if len(wanted) < SHORTEST_SEAL or set(wanted) - set("0123456789abcdef"):
        raise InputError(
            f"A seal has the digits 0-9 and a-f. Give at least its first {SHORTEST_SEAL}, from the report."
        )
    entry = next((entry for entry in trail if entry.hash.startswith(wanted)), None)
    if entry is None:
        return Check("Seal", "", ("No entry has this seal: the report came from another case, or another history.",))
    later = [one for one in trail if one.number > entry.number and one.changes]
    since = f"{counted(len(later), 'change')} came after it" if later else "Nothing was changed after it"
    return Check("Seal", f"It is that of entry {entry.number}, of {shown_time(entry.time)}. {since}.")


def _rerun(file: CaseFile, key: str, number: int, progress: Progress) -> Check:
    examination = file.case.examinations[key]
    analysis, title = examination.analyses[number], f"Examination {key}, analysis {number + 1}"
    try:
        material = load(file, key, progress.part(0, 0.4), analysis.basis)
        if material.recording is None or material.plan is None:
            raise InputError("Its recording or protocol is missing.")
        result = get_kind(examination.kind).run(
            material.recording, material.plan, material.model, progress.part(0.4, 1)
        )
    except InputError as error:
        return Check(title, "", (f"It cannot be run again. {error}",))
    faults = [f"The result differs: {found}." for found in disagreements(analysis.result, result.to_dict())]
    if faults and analysis.software != __version__:
        faults.insert(
            0, f"It was made by release {analysis.software}, and this is {__version__}. Try that release too."
        )
    return Check(title, f"Run again, it gives the same result: {outcome_words(analysis)}.", _few(faults))


def _few(faults: list[str]) -> tuple[str, ...]:
    more = len(faults) - _MOST_FINDINGS
    return (*faults[:_MOST_FINDINGS], *([f"And {more:,} more."] if more > 0 else []))
