"""The changes that make up a case. Each is one entry of the audit trail."""

import io
import json
import shutil
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from gkt_desktop.engine.cases.storing import store_bytes, store_source, store_stimuli
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.model.audit import now
from gkt_desktop.model.case import GKT, Case, Examination, Examinee, Lock
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.source import Edits, Source
from gkt_desktop.model.stored import Stored

_LOGO_PIXELS = (1200, 450)


def add_examinee(file: CaseFile, name: str = "") -> str:
    key = _next_key(file.case.examinees)
    examinee = Examinee(name=name)
    file.record("details", f"Added examinee {key}", lambda c: c.changed(examinees=c.examinees | {key: examinee}))
    return key


def add_examination(file: CaseFile, examinee: str | None = None, kind: str = GKT, today: bool = False) -> str:
    """Returns its key. Without an `examinee`, one is added."""
    key = _next_key(file.case.examinations)
    new = Examination(examinee=examinee or add_examinee(file), kind=kind, date=str(date.today()) if today else "")
    file.record(
        "details", f"Added examination {key}", lambda c: c.changed(examinations=c.examinations | {key: new}), key
    )
    return key


def add_examination_like(file: CaseFile, like: str, same_examinee: bool) -> str:
    """With the same protocol, place and instrument. Secrecy is asked anew: a detail may since have got out."""
    other = file.case.examinations[like]
    key = add_examination(file, other.examinee if same_examinee else None, other.kind)
    same = {"basis": other.basis.changed(source=None), "place": other.place, "instrument": other.instrument}
    file.record("setting", f"Took the protocol of examination {like}", lambda c: c.with_examination(key, **same), key)
    return key


def can_remove(file: CaseFile, key: str) -> bool:
    """Once an examination is locked it stays, whatever it showed."""
    examinations = file.case.examinations
    return len(examinations) > 1 and examinations[key].lock is None and not file.read_only


def remove_examination(file: CaseFile, key: str) -> None:
    """Its examinee goes too, unless they have another."""

    def without(case: Case) -> Case:
        examinations = {other: one for other, one in case.examinations.items() if other != key}
        examined = {one.examinee for one in examinations.values()}
        return case.changed(
            examinations=examinations, examinees={k: v for k, v in case.examinees.items() if k in examined}
        )

    if not can_remove(file, key):
        raise InputError("An examination that was locked, or a case's only one, cannot be removed.")
    file.record("details", f"Removed examination {key}, which was never analysed", without)


def vacant_examination(file: CaseFile, key: str | None, kind: str = GKT) -> str:
    """The examination `key` if it can still take a recording of this kind; otherwise a new one of its examinee."""
    examination = file.case.examinations.get(key or "")
    if key is None or examination is None:
        return add_examination(file, kind=kind)
    if examination.basis.source or any(journal.examination == key for journal in file.journals):
        return add_examination(file, examination.examinee, kind)
    if examination.kind != kind:
        if examination.lock:
            return add_examination(file, examination.examinee, kind)
        basis = examination.basis.changed(plan=None, stimuli=(), model=None)
        file.record("setting", f"Made it a {kind}", lambda c: c.with_examination(key, kind=kind, basis=basis), key)
    return key


def set_plan(file: CaseFile, key: str, plan: Stored, summary: str = "Set the protocol") -> None:
    stored, stimuli = store_stimuli(file, plan.model_dump(mode="json"))
    if not _means(file.case.examinations[key].basis.plan, type(plan), stored):
        _change_basis(file, key, "setting", summary, plan=stored, stimuli=stimuli)


def set_model(file: CaseFile, key: str, model: Stored | None) -> None:
    held = file.case.examinations[key].basis.model
    if model and held and _means(json.loads(file.read(held)), type(model), model.model_dump(mode="json")):
        return
    stored = model and store_bytes(file, "models", "model.json", model.model_dump_json().encode())
    _change_basis(file, key, "setting", "Chose a trained model" if model else "Removed the model", model=stored)


def attach_recording(
    file: CaseFile, key: str, recording: Recording, source: Source | None, progress: Progress = SILENT
) -> None:
    """Copies the files of `source` into the case. A recording without a source is first written as BrainVision."""
    if source is not None:
        stored = store_source(file, source, recording, progress)
    else:
        from gkt_desktop.formats.writing import write_recording

        folder = file.unpack(()) / "incoming"
        path = folder / "recording.vhdr"
        try:
            folder.mkdir(exist_ok=True)
            write_recording(recording, path)
            written = replace(recording, files=tuple(sorted(folder.iterdir())))
            stored = store_source(file, Source(paths=(path,)), written, progress)
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    _change_basis(file, key, "import", f"Imported {recording.name}", source=stored)


def set_edits(file: CaseFile, key: str, edits: Edits, summary: str = "Edited the recording") -> None:
    source, values = file.case.examinations[key].basis.source, edits.model_dump(mode="json")
    if source and not _means(source.edits, Edits, values):
        _change_basis(file, key, "edit", summary, source=source.changed(edits=values))


def lock(file: CaseFile, key: str) -> None:
    """Fixes the protocol, once. It can still be changed, but every report will then say so."""

    def locked(case: Case) -> Case:
        examination = case.examinations[key]
        return case if examination.lock else case.with_examination(key, lock=Lock(time=now(), basis=examination.basis))

    file.record("lock", "Locked the protocol, its method and its settings", locked, key)


def set_letterhead(file: CaseFile, **changes: Any) -> None:
    """`laboratory`, `paper`, or `logo` as the bytes from `read_logo`, or None."""
    if changes.get("logo"):
        changes["logo"] = store_bytes(file, "letterhead", "logo.png", changes["logo"])
    file.record("details", "Changed the letterhead", lambda c: c.changed(letterhead=c.letterhead.changed(**changes)))


def read_logo(path: Path) -> bytes:
    try:
        image = as_png(path.read_bytes(), _LOGO_PIXELS)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Choose another logo.") from None
    if image is None:
        raise InputError(f"{path.name} is not a picture that can be printed. Choose a PNG or JPEG file.")
    return image


def as_png(content: bytes, most_pixels: tuple[int, int]) -> bytes | None:
    """Any common picture, upright, in RGB and no larger than a report needs; None if it is no picture."""
    from PIL import Image, ImageOps

    try:
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG", "BMP", "GIF", "TIFF", "WEBP")) as opened:
            image = ImageOps.exif_transpose(opened).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return None
    image.thumbnail(most_pixels)
    image.info.clear()
    output = io.BytesIO()
    image.save(output, "PNG")
    return output.getvalue()


def record_export(file: CaseFile, key: str, what: str, path: Path) -> None:
    """An export from a case that is only being read leaves no entry."""
    if not file.read_only:
        file.record("export", f"Exported {what}: {path.name}", examination=key)


def _change_basis(file: CaseFile, key: str, action: str, summary: str, **changes: Any) -> None:
    def change(case: Case) -> Case:
        return case.with_examination(key, basis=case.examinations[key].basis.changed(**changes))

    file.record(action, summary, change, key)


def _means(held: Any, kind: type[Stored], values: dict[str, Any]) -> bool:
    """Defaults that a later release has added are no change by the examiner."""
    try:
        return held is not None and kind.checked(held, "It").model_dump(mode="json") == values
    except InputError:
        return False


def _next_key(taken: Mapping[str, object]) -> str:
    return str(max((int(key) for key in taken if key.isdecimal()), default=0) + 1)
