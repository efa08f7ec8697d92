"""Finds the tests that a person or a recording has had in other cases, and puts them on record."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.deviations import other_tests
from gkt_desktop.engine.cases.register import Listing, cases_in, listings, registered_cases
from gkt_desktop.formats.case.archive import Step
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.model.case import Case, CaseView, Examinee, OtherTest
from gkt_desktop.model.progress import SILENT, Progress

MOST_TESTS = 20


def find_other_tests(place: Place, progress: Progress = SILENT) -> list[OtherTest]:
    """Those that are not on record yet as they now stand: in the register's folders, and beside the case."""
    return _new_tests(place, _other_cases(place.file, progress, beside=True))


def recording_step(key: str, found: list[OtherTest]) -> Step:
    """What is on record stays there, though the other case be deleted or the name changed."""
    summary = "Found this person or recording in another case"
    return Step("register", summary, lambda case: _with_tests(case, key, found), key)


def note_other_tests(place: Place, progress: Progress = SILENT) -> list[OtherTest]:
    """Records them, if the examination has begun and the case can be written."""
    found = find_other_tests(place, progress)
    _note(place, found)
    return found


def note_registered_tests(file: CaseFile, keys: Iterable[str], progress: Progress = SILENT) -> None:
    """The same for several examinations, from the register's folders alone."""
    others = _other_cases(file, progress, beside=False)
    for place in (Place(file, key) for key in keys):
        _note(place, _new_tests(place, others))


def earlier_test_warning(place: Place, elsewhere: Sequence[OtherTest] = ()) -> str:
    """The warning, with tests from `elsewhere` that are not on record yet. Empty if there is none."""
    case = _with_tests(place.file.case, place.key, elsewhere)
    return "\n".join(other_tests(CaseView(case, place.key, ())))


def cases_holding(files: Sequence[Path], progress: Progress = SILENT) -> list[str]:
    """The register's cases that hold the recording with these files, by their number or file."""
    if not (paths := registered_cases()) or not files:
        return []
    try:
        with max(files, key=lambda path: path.stat().st_size).open("rb") as file:
            sha256 = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return []
    holding = (
        one
        for one in listings(paths, progress)
        if any(sha256 in its["recordings"] for its in one.values["examinations"])
    )
    return list(dict.fromkeys(one.values["reference"] or one.file_name for one in holding))


def _other_cases(file: CaseFile, progress: Progress, beside: bool) -> list[Listing]:
    near = cases_in(file.path.parent, deep=False) if file.path and beside else ()
    paths = [one for one in (*registered_cases(), *near) if one != str(file.path)]
    return listings(paths, progress) if paths else []


def _new_tests(place: Place, others: Sequence[Listing]) -> list[OtherTest]:
    found = (test for one in others for test in _matches(place, one))
    # A copy of a case lists its tests again.
    latest = {_identity(test): test for test in sorted(found, key=lambda test: len(test.verdicts))}
    tests = sorted(latest.values(), key=lambda test: (test.date, test.reference, test.examination))[:MOST_TESTS]
    return [test for test in tests if not any(_covers(one, test) for one in place.examination.other_tests)]


def _note(place: Place, found: list[OtherTest]) -> None:
    if not (place.file.read_only or place.examination.is_vacant):
        place.file.record(*recording_step(place.key, found))


def _with_tests(case: Case, key: str, found: Sequence[OtherTest]) -> Case:
    tests = {_identity(test): test for test in (*case.examinations[key].other_tests, *found)}
    return case.with_examination(key, other_tests=tuple(tests.values())) if found else case


def _identity(test: OtherTest) -> tuple[str, str]:
    return test.case, test.examination


def _covers(known: OtherTest, found: OtherTest) -> bool:
    return _identity(known) == _identity(found) and len(known.verdicts) >= len(found.verdicts)


def _matches(place: Place, listing: Listing) -> Iterator[OtherTest]:
    case, values = place.file.case, listing.values
    examinee, hashes = case.examinee_of(place.key), place.examination.recording_hashes
    for other in (one for one in values["examinations"] if one["tested"]):
        if values["id"] == case.id and _is_held(case, other):
            continue
        is_same_recording = bool(hashes.intersection(other["recordings"]))
        if is_same_recording or examinee.may_be(Examinee.model_construct(**values["examinees"][other["examinee"]])):
            yield OtherTest(
                case=values["id"],
                reference=values["reference"] or listing.file_name,
                examination=other["key"],
                date=other["date"],
                is_same_recording=is_same_recording,
                verdicts=tuple(other["verdicts"]),
            )


def _is_held(case: Case, other: dict[str, Any]) -> bool:
    """Whether a copy of this case shows nothing that the case itself does not."""
    own = case.examinations.get(other["key"])
    verdicts, recordings = other["verdicts"], other["recordings"]
    if own is None or own.is_vacant or not own.recording_hashes.issuperset(recordings):
        return False
    return bool([one.stated.verdict for one in own.analyses[: len(verdicts)]] == verdicts)
