"""Recording a test into a case. It grows beside the autosave, and is in the case whenever it is not running."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from gkt_desktop.engine.cases.changes import Place, lock
from gkt_desktop.engine.cases.copying import store_bytes
from gkt_desktop.engine.cases.known_answers import store_attempts
from gkt_desktop.engine.cases.storing import load_inputs, store_inputs
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.formats.case.errors import explained
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.case.growing import GrowingWriter
from gkt_desktop.formats.journal import SUFFIX
from gkt_desktop.model.audit import now
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.source import Source


def begin_recording(place: Place, inputs: Inputs) -> GrowingWriter:
    """Locks the plan before the first sample. Write the recording to what is returned, and close that."""
    if not place.examination.is_vacant:
        raise InputError(f"Examination {place.key} already has a recording. Add a further examination.")
    store_inputs(place, inputs)
    place.file.record(*lock(place.key))
    place.change("details", "Dated the examination", date=place.examination.date or str(date.today()))
    output = place.file.grow(f"{place.key}{SUFFIX}")
    place.change("recording", "Began to record", recording_began=now())
    return output


def resume_recording(place: Place) -> GrowingWriter:
    """What is written now follows what the unfinished recording already holds."""
    store_unfinished(place.file)
    place.file.record("recording", "Went on with the unfinished recording", examination=place.key)
    return place.file.grow(f"{place.key}{SUFFIX}", place.examination.unfinished)


def unfinished_examinations(file: CaseFile) -> list[str]:
    growing = {one.examination for one in file.growing_files}
    return [key for key, one in file.case.examinations.items() if one.unfinished or key in growing]


def resumable_examinations(file: CaseFile) -> list[str]:
    """The unfinished ones whose examinee has not withdrawn."""
    return [key for key in unfinished_examinations(file) if not file.case.examinations[key].declined]


def store_unfinished(file: CaseFile) -> None:
    """Takes into the case each recording that was set aside or cut off. No test may be running."""
    store_attempts(file)
    for growing in file.growing_files:
        place = Place(file, growing.examination)
        if not place.examination.basis.source and growing.path.stat().st_size:
            stored = store_bytes(file, "recordings", f"examination-{growing.path.name}", file.blocks_of(growing))
            began = place.examination.recording_began or now()
            place.change("recording", "Stored what was recorded in the case", unfinished=stored, recording_began=began)
            file.autosave()
        growing.path.unlink()


def finish_recording(place: Place, progress: Progress = SILENT) -> None:
    """Makes the recording its examination's for good. One that cannot be read stays in the case, unfinished."""
    store_unfinished(place.file)
    source = Source(paths=(unfinished_path(place),))
    store_inputs(place, load_inputs(place).with_source(source, progress.part(0, 0.3)), progress=progress.part(0.3, 1))
    place.change("recording", "Ended the recording", unfinished=None)


def drop_empty_recording(place: Place) -> None:
    store_unfinished(place.file)
    summary = "Dropped the recording, which holds no samples"
    place.change("recording", summary, unfinished=None, recording_began="", setups=())


def unfinished_path(place: Place) -> Path:
    if (stored := place.examination.unfinished) is None:
        raise InputError(f"Examination {place.key} has no unfinished recording.")
    return place.file.unpack([stored]) / stored.path


@contextmanager
def readable(file: CaseFile, output: GrowingWriter) -> Iterator[Path]:
    """A path at which all that was written so far can be read."""
    if not file.protected:
        yield output.file.path
        return
    with explained("The recording cannot be read back"), tempfile.TemporaryDirectory(dir=file.unpack(())) as folder:
        with (path := Path(folder) / output.file.path.name).open("wb") as copy:
            copy.writelines(file.blocks_of(output.file))
        yield path
