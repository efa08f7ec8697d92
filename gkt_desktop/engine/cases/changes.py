"""The changes that make up a case, and the rules for where work goes. Each change is one entry of the audit trail."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Literal

from gkt_desktop.formats.case.archive import Step
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.model.audit import now
from gkt_desktop.model.case import GKT, Case, Examination, Examinee, Lock
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed

Whose = Literal["this examination", "same examinee", "new examinee"]


@dataclass(frozen=True)
class Place:
    """One examination of an open case."""

    file: CaseFile
    key: str
    reason: str = field(default="", compare=False)
    """Goes into the audit trail with each change."""

    @property
    def examination(self) -> Examination:
        return self.file.case.examinations[self.key]

    def change(self, action: str, summary: str, **changes: object) -> None:
        def changed(case: Case) -> Case:
            return case.with_examination(self.key, **changes)

        self.file.record(action, summary, changed, self.key, self.reason)

    def exported(self, what: str, path: Path) -> None:
        """An export from a case that is only being read leaves no entry."""
        if not self.file.read_only:
            self.file.record("export", f"Exported {what}: {path.name}", examination=self.key)


def choose_examination(case: Case, wanted: str | None = None) -> str:
    """The one asked for; otherwise the latest that has a recording, or just the latest."""
    if not case.examinations:
        raise InputError("The case has no examination yet. Open it in the window and add one.")
    if wanted is None:
        return ([key for key, one in case.examinations.items() if one.basis.source] or list(case.examinations))[-1]
    if wanted not in case.examinations:
        raise InputError(f'The case has no examination "{wanted}". Choose {listed(case.examinations, "or")}.')
    return wanted


def place_for(file: CaseFile, key: str, kind: str, whose: Whose = "this examination") -> Place:
    """Where work of that kind goes, seen from the examination `key`. One that is locked keeps its kind."""
    there = file.case.examinations.get(key)
    if there and whose == "this examination" and (there.kind == kind or not there.lock):
        return Place(file, key)
    return Place(file, add_examination(file, there.examinee if there and whose != "new examinee" else None, kind))


def add_examinee(file: CaseFile, name: str = "", part: str = "") -> str:
    key = next_key(file.case.examinees)
    examinee = Examinee(name=name, part=part)
    file.record("details", f"Added examinee {key}", lambda c: c.changed(examinees=c.examinees | {key: examinee}))
    return key


def add_examination(file: CaseFile, examinee: str | None = None, kind: str = GKT, today: bool = False) -> str:
    """Returns its key. Without an `examinee`, one is added."""
    key = next_key(file.case.examinations)
    new = Examination(examinee=examinee or add_examinee(file), kind=kind, date=str(date.today()) if today else "")
    summary = f"Added examination {key}"
    file.record("details", summary, lambda case: case.changed(examinations=case.examinations | {key: new}), key)
    return key


def add_examination_like(place: Place, whose: Whose) -> Place:
    """With the same place, instrument and protocol, though a locked test of the case's takes that protocol's place."""
    other = place.examination
    added = place_for(place.file, place.key, other.kind, whose)
    same = {"basis": other.basis.changed(source=None), "place": other.place, "instrument": other.instrument}
    added.change("setting", f"Took the protocol of examination {place.key}", secrecy=other.secrecy, **same)
    give_retest_reason(added, place.reason)
    return added


def give_retest_reason(place: Place, reason: str) -> None:
    place.change("details", "Gave the reason for the retest", retest_reason=reason)


def can_remove(place: Place) -> bool:
    return len(place.file.case.examinations) > 1 and not (place.examination.must_stay or place.file.frozen)


def remove_examination(place: Place) -> None:
    """Its examinee goes too, unless they have another."""

    def without(case: Case) -> Case:
        examinations = {other: one for other, one in case.examinations.items() if other != place.key}
        examined = {one.examinee for one in examinations.values()}
        return case.changed(
            examinations=examinations,
            examinees={key: one for key, one in case.examinees.items() if key in examined},
            attachments={key: one for key, one in case.attachments.items() if one.examination != place.key},
        )

    if not can_remove(place):
        raise InputError("An examination that was locked or begun, or a case's only one, cannot be removed.")
    place.file.record("details", f"Removed examination {place.key}, which was never analysed", without)


def lock(key: str) -> Step:
    """Fixes the protocol, once. It can still be changed, but every report will then say so."""

    def locked(case: Case) -> Case:
        examination = case.examinations[key]
        version = len(test.approvals) if (test := case.tests.get(examination.kind)) else 0
        fixed = Lock(time=now(), basis=examination.basis, test_version=version)
        return case if examination.lock else case.with_examination(key, lock=fixed)

    return Step("lock", "Locked the protocol, its method and its settings", locked, key)


def next_key(taken: Mapping[str, object]) -> str:
    return str(max((int(key) for key in taken if key.isdecimal()), default=0) + 1)
