"""Recording a test straight into a case."""

import shutil
from datetime import date

from gkt_desktop.engine.cases.changes import attach_recording, lock, set_plan
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.case.journal import Journal, JournalWriter
from gkt_desktop.formats.journal import SUFFIX
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.source import Source
from gkt_desktop.model.stored import Stored


def begin_recording(file: CaseFile, key: str, plan: Stored, suffix: str = SUFFIX) -> JournalWriter:
    """Locks the plan before the first sample. Write the recording to what is returned, and close that."""
    if any(journal.examination == key for journal in file.journals):
        raise InputError(f"Examination {key} has an unfinished recording. Go on with it, or end it first.")
    set_plan(file, key, plan)
    lock(file, key)
    today = file.case.examinations[key].date or str(date.today())
    file.record("details", "Dated the examination", lambda case: case.with_examination(key, date=today), key)
    file.record("recording", "Began to record", examination=key)
    return file.start_journal(key, suffix)


def resume_recording(file: CaseFile, journal: Journal) -> JournalWriter:
    """What is written now follows what an interrupted recording already holds."""
    file.record("recording", "Went on with the interrupted recording", examination=journal.examination)
    return file.start_journal(journal.examination, journal.suffix)


def remark(file: CaseFile, key: str, text: str) -> None:
    """An entry in the audit trail, such as a planned look or an early stop."""
    file.record("recording", text, examination=key)
    file.autosave()


def finish_recording(file: CaseFile, journal: Journal, progress: Progress = SILENT) -> None:
    """Makes a closed or interrupted recording its examination's. One that cannot be read stays as it is."""
    from gkt_desktop.formats.opening import open_recording

    folder = file.unpack(()) / "incoming"
    source = Source(paths=(folder / f"examination-{journal.examination}{journal.suffix}",))
    try:
        folder.mkdir(exist_ok=True)
        with source.paths[0].open("wb") as output:
            output.writelines(file.journal_blocks(journal))
        recording = open_recording(source, progress.part(0, 0.3))
        attach_recording(file, journal.examination, recording, source, progress.part(0.3, 1))
    except OSError as error:
        raise InputError(f"The recording cannot be stored: {error.strerror}. Free some space, then reopen.") from None
    finally:
        shutil.rmtree(folder, ignore_errors=True)
    file.autosave()
    journal.path.unlink()


def discard_recording(file: CaseFile, journal: Journal, reason: str) -> None:
    remark(file, journal.examination, f"Discarded the recording: {reason}")
    journal.path.unlink(missing_ok=True)
