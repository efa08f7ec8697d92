"""An examination's inputs, into its case and out of it."""

import json
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.copying import store_bytes, store_source, store_stimuli, with_stimuli_renamed
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.engine.kinds import get_kind
from gkt_desktop.formats.case.errors import explained
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.case.reading import reading_of
from gkt_desktop.methods import refuse_own_methods
from gkt_desktop.model.case import Basis, StoredFile, StoredSource
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.revisions import FIRST
from gkt_desktop.model.source import Edits, Source
from gkt_desktop.model.stored import Stored
from gkt_desktop.model.trained import TrainedModel


def load_inputs(place: Place, progress: Progress = SILENT, basis: Basis | None = None) -> Inputs:
    """As the examination stands, or as `basis` has them. The files are unpacked until the case is closed."""
    file, basis = place.file, basis or place.examination.basis
    inputs = Inputs(_plan(place, unpacked_plan(file, basis)), stored_model(file, basis))
    return _from_copy(file, inputs, basis.source, progress) if basis.source else inputs


def unpacked_plan(file: CaseFile, basis: Basis) -> Any:
    """With the paths at which its pictures and sounds can be read."""
    folder = file.unpack(basis.stimuli)
    unpacked = {stimulus.path: str(folder / stimulus.path) for stimulus in basis.stimuli}
    return with_stimuli_renamed(basis.plan, lambda named: unpacked.get(named, named))


def store_model(file: CaseFile, model: TrainedModel) -> StoredFile:
    return store_bytes(file, "models", "model.json", model.model_dump_json().encode())


def store_inputs(place: Place, inputs: Inputs, summary: str = "", progress: Progress = SILENT) -> Inputs:
    """Makes them the examination's, settled, with an entry for each part that changes. They come back read from it."""
    refuse_own_methods(inputs.plan, "case")
    file, kind, examination = place.file, inputs.kind, place.examination
    plan = kind.settle(inputs.plan, inputs.model).model_dump(mode="json")
    if examination.lock and examination.kind != kind.id:
        raise InputError(f"Examination {place.key} is locked as another kind of test. Add a further examination.")
    inputs = with_stored_recording(file, inputs, progress)
    if inputs.is_read_anew and not place.reason:
        place = replace(place, reason="A later release corrected the reading of the files")

    def change(action: str, text: str, **parts: Any) -> None:
        place.change(action, text, basis=place.examination.basis.changed(**parts))

    if examination.kind != kind.id:
        blank = examination.basis.changed(plan=None, stimuli=(), model=None)
        place.change("setting", f"Made it a {kind.title}", kind=kind.id, basis=blank)
    # What means the same stays as it was written, perhaps by an earlier release: that is no change by the examiner.
    written = [place.examination.basis, *(one.basis for one in examination.analyses[-1:])]
    if source := inputs.stored:
        if (held := examination.basis.source) is None or held.changed(edits={}) != source.changed(edits={}):
            unreviewed = {} if examination.analyses else {"blind_review": None}
            text = f"Read {source.name} anew, as corrected" if inputs.is_read_anew else f"Imported {source.name}"
            place.change("import", text, basis=place.examination.basis.changed(source=source), **unreviewed)
        edits = [one.source.edits for one in written if one.source and _edits(one.source) == inputs.edits]
        edited = source.changed(edits=edits[0] if edits else inputs.edits.model_dump(mode="json"))
        change("edit", summary or "Edited the recording", source=edited)
    plan, stimuli = store_stimuli(file, plan)
    # One that is not yet locked is written out in full, for the lock to fix.
    if examination.lock:
        plan = next((one.plan for one in reversed(written) if _means(place, one, plan)), plan)
    change("setting", summary or f"{'Changed' if written[0].plan else 'Set'} the protocol", plan=plan, stimuli=stimuli)
    if (same := next((one for one in written if stored_model(file, one) == inputs.model), None)) or not inputs.model:
        model = same and same.model
    else:
        model = store_model(file, inputs.model)
    change("setting", "Chose a trained model" if model else "Removed the model", model=model)
    return inputs


def with_stored_recording(file: CaseFile, inputs: Inputs, progress: Progress = SILENT) -> Inputs:
    """Copies the recording into the case and reads it from there, so that what is analysed is what is kept."""
    if inputs.is_read_anew and inputs.original and inputs.stored:
        reading = store_bytes(file, "readings", "reading.json", reading_of(inputs.original))
        return replace(inputs, stored=inputs.stored.changed(reading=reading))
    if (original := inputs.original) is None or inputs.stored:
        return inputs
    if inputs.source:
        stored = store_source(file, inputs.source, original, progress.part(0, 0.5))
    else:
        stored = _written(file, original, inputs.edits, progress.part(0, 0.5))
    copied = _from_copy(file, inputs, stored, progress.part(0.5, 1), is_new=True)
    assert copied.original is not None
    if inputs.source and _outline(copied.original) != _outline(original):
        raise InputError(f"{original.name} has changed since it was opened. Close it, and open it again.")
    reading = store_bytes(file, "readings", "reading.json", reading_of(copied.original))
    return replace(copied, stored=stored.changed(reading=reading))


def _written(file: CaseFile, recording: Recording, edits: Edits, progress: Progress) -> StoredSource:
    from gkt_desktop.formats.writing import write_recording

    with explained("The recording cannot be stored"), tempfile.TemporaryDirectory(dir=file.unpack(())) as folder:
        write_recording(recording, path := Path(folder) / "recording.vhdr")
        written = replace(recording, files=tuple(sorted(path.parent.iterdir())))
        return store_source(file, Source(paths=(path,), edits=edits), written, progress)


def _from_copy(
    file: CaseFile, inputs: Inputs, stored: StoredSource, progress: Progress, is_new: bool = False
) -> Inputs:
    from gkt_desktop.engine.cases.rereading import read_as_then
    from gkt_desktop.formats.opening import open_recording

    folder = file.unpack(stored.files, progress.part(0, 0.5))
    places = {"paths": [folder / path for path in stored.paths], "events": [folder / path for path in stored.events]}
    source = Source.checked({**places, "options": stored.options}, "The case's recording")
    reading, rest = file.read(stored.reading) if stored.reading else None, progress.part(0.5, 1)
    read, correction = (open_recording(source, rest), None) if is_new else read_as_then(source, reading, rest)

    def named(recording: Recording) -> Recording:
        return replace(recording, name=stored.name, simulated=recording.simulated or stored.simulated)

    correction = correction and replace(correction, recording=correction.recording and named(correction.recording))
    copied = inputs.with_recording(named(read), source.changed(edits=_edits(stored)), stored)
    return replace(copied, correction=correction)


def _outline(recording: Recording) -> object:
    return recording.events, recording.channels, recording.signal.n_samples


def _plan(place: Place, values: dict[str, Any] | None) -> Stored:
    """A plan that was locked without naming its revision is of the first."""
    values = values or {}
    if values and place.examination.lock and not values.get("method_revision"):
        values = values | {"method_revision": FIRST}
    plan: Stored = get_kind(place.examination.kind).plan_type.checked(values, "The case's protocol, in this release,")
    return plan


def _means(place: Place, basis: Basis, plan: dict[str, Any]) -> bool:
    with suppress(InputError):
        held = get_kind(place.examination.kind).settle(_plan(place, basis.plan), stored_model(place.file, basis))
        return bool(held.model_dump(mode="json") == plan)
    return False


def stored_model(file: CaseFile, basis: Basis) -> TrainedModel | None:
    if basis.model is None:
        return None
    return TrainedModel.checked(json.loads(file.read(basis.model)), "The case's model, in this release,")


def _edits(stored: StoredSource) -> Edits:
    return Edits.checked(stored.edits, "The case's edits, in this release,")
