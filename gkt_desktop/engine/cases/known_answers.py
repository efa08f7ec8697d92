"""The known-answer tests of an examination. They lock nothing, and are never its recording."""

import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.copying import store_bytes
from gkt_desktop.engine.cases.history import same_person
from gkt_desktop.formats.case.errors import explained
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.case.growing import GrowingFile, GrowingWriter
from gkt_desktop.formats.journal import SUFFIX
from gkt_desktop.model.audit import Moment, now, storable
from gkt_desktop.model.case import GKT, Case, KnownAnswerTest, StoredFile
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.known_answer import P300, KnownAnswerResult
from gkt_desktop.model.progress import SILENT, Progress

# Not an examination's key alone, as that of a real test is.
_GROWING = re.compile(r"(?P<key>.+)-known-answer-(?P<number>\d+)")


def begin_attempt(place: Place, source: str, simulated: bool, chosen: str) -> GrowingWriter:
    """It is on record before its first sample. Write the recording to what is returned, and close that."""
    if not place.examination.is_vacant:
        raise InputError(f"Examination {place.key} has had its test. A known-answer test comes before it.")
    place.file.require_unfrozen()
    name = place.file.case.examinee_of(place.key).name.strip()
    attempt = KnownAnswerTest(
        time=now(), examinee=name, source=storable(source), simulated=simulated, chosen=storable(chosen)
    )
    attempts = (*place.examination.known_answers, attempt)
    place.change(Moment.KNOWN_ANSWER, f"Began known-answer test {len(attempts)}", known_answers=attempts)
    return place.file.grow(f"{place.key}-known-answer-{len(attempts)}{SUFFIX}")


def note_moment(place: Place, moment: Moment, text: str) -> None:
    """Its pauses are not the real test's. A note stays one, so that it can be withheld."""
    action = moment if moment is Moment.REMARK else Moment.KNOWN_ANSWER
    summary = f"Known-answer test {len(place.examination.known_answers)}. {text}"
    place.file.record(action, summary, examination=place.key)


def store_attempts(file: CaseFile) -> None:
    """Takes in the recording of each one that has ended, however it did, and judges it."""
    for growing in file.growing_files:
        if named := _GROWING.fullmatch(growing.examination):
            _store(Place(file, named["key"]), int(named["number"]), growing)


def judge_stored(file: CaseFile, recording: StoredFile, progress: Progress = SILENT) -> KnownAnswerResult:
    """The plain copy that the reader needs is gone when this returns."""
    from gkt_desktop.engine.known_answer import judge_journal

    with explained("The recording cannot be read back"), tempfile.TemporaryDirectory(dir=file.unpack(())) as folder:
        (path := Path(folder) / recording.name).write_bytes(file.read(recording))
        return judge_journal(path, progress)


def attempts_before(case: Case, key: str) -> list[KnownAnswerTest]:
    """With those in the person's examinations that never got a test, where a poor one could be left behind."""
    untested = [other for other in same_person(case, key) if not case.examinations[other].is_tested]
    attempts = (attempt for one in (*untested, key) for attempt in case.examinations[one].known_answers)
    return sorted(attempts, key=lambda attempt: attempt.time)


def telling_attempts(case: Case, key: str) -> list[KnownAnswerTest]:
    """Those that say something of this person: neither another's, nor practice with the simulator."""
    name, is_simulated = case.examinee_of(key).name, case.examinations[key].is_simulated
    return [one for one in attempts_before(case, key) if one.is_of(name) and (is_simulated or not one.simulated)]


def known_answer_deviations(case: Case, key: str) -> Iterator[Finding]:
    """The last attempt that could be judged counts: one that is stopped does not undo the one before."""
    judged = [one.stated.p300 for one in telling_attempts(case, key) if one.stated.p300 is not P300.NOT_JUDGED]
    if judged[-1:] == [P300.NOT_SHOWN] and case.examinations[key].kind == GKT:
        yield Finding("deviation.no_p300")
    for one in attempts_before(case, key):
        if not one.is_of(case.examinee_of(key).name):
            yield Finding("deviation.counted_by_another", name=one.examinee, result=one.stated.p300.words)


def _store(place: Place, number: int, growing: GrowingFile) -> None:
    from gkt_desktop.engine.known_answer import not_judged

    def change(summary: str, **changes: object) -> None:
        attempts = list(place.examination.known_answers)
        attempts[number - 1] = attempts[number - 1].changed(**changes)
        place.change(Moment.KNOWN_ANSWER, summary, known_answers=tuple(attempts))
        place.file.autosave()

    name = f"examination-{growing.path.name}"
    recording = store_bytes(place.file, "recordings", name, place.file.blocks_of(growing))
    change(f"Stored the recording of known-answer test {number}", recording=recording)
    # Before the analysis, so that no fault of that can keep the case from closing or opening.
    growing.path.unlink()
    try:
        if place.examination.declined:
            result = not_judged(Finding("known_result.withdrew"), can_be_repeated=False)
        else:
            result = judge_stored(place.file, recording)
    except InputError as error:
        result = not_judged(Finding("known_result.unreadable", cause=str(error)))
    change(f"Known-answer test {number}: {result.summary}", result=result)
