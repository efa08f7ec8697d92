"""What a script or the terminal asks of a case."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from gkt_desktop.engine.cases import changes
from gkt_desktop.engine.cases.examining import choose_examination, examine, load, record_analysis, view
from gkt_desktop.engine.knowledge.request import Request, open_test
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.model.case import CASE_SUFFIX, GKT, CaseView
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.source import Source
from gkt_desktop.model.stored import Stored


@dataclass(frozen=True, eq=False)
class Examined:
    """The recording can be read only while the case is open."""

    file: CaseFile
    key: str
    result: Any
    recording: Recording

    @property
    def view(self) -> CaseView:
        return view(self.file, self.key)

    def exported(self, path: Path, what: str = "the report") -> None:
        changes.record_export(self.file, self.key, what, path)


def is_case(path: Path) -> bool:
    return path.suffix.lower() == CASE_SUFFIX


@contextmanager
def changing(path: Path, passphrase: str | None = None, progress: Progress = SILENT) -> Iterator[CaseFile]:
    """The case, saved afterwards if it changed. One that disagrees with its audit trail is refused."""
    file = CaseFile.open(path, passphrase)
    try:
        if file.faults:
            raise InputError(f"{path.name} was changed outside the program. {file.faults[0]} Run gkt verify on it.")
        yield file
        if file.unsaved:
            file.save(progress=progress)
    finally:
        file.close(keep_unsaved=file.recovered)


@contextmanager
def saved_as_case(
    path: Path,
    source: Source | None,
    recording: Recording,
    plan: Stored,
    result: Any,
    model: Stored | None = None,
    passphrase: str | None = None,
    progress: Progress = SILENT,
    kind: str = GKT,
) -> Iterator[Examined]:
    """Saves a new case, or adds an examinee to the case at `path`: a case is never overwritten."""
    if not is_case(path):
        raise InputError(f"A case's name ends in {CASE_SUFFIX}. Save it as {path.stem}{CASE_SUFFIX}.")
    is_new = not path.exists() or (path.is_file() and not path.stat().st_size)
    with CaseFile.new() if is_new else changing(path, passphrase) as file:
        if is_new and passphrase:
            file.protect(passphrase, path)
        key = changes.add_examination(file, kind=kind)
        changes.attach_recording(file, key, recording, source, progress.part(0, 0.5))
        changes.set_plan(file, key, plan)
        changes.set_model(file, key, model)
        if source is None:
            result, recording = examine(file, key)
        else:
            record_analysis(file, key, result.to_dict(), plan, model)
        file.save(path, progress.part(0.5, 1))
        yield Examined(file, key, result, recording)
        if file.unsaved:
            file.save()


@contextmanager
def analysed_case(
    path: Path,
    request: Request | None = None,
    model: Stored | None = None,
    examination: str | None = None,
    passphrase: str | None = None,
    progress: Progress = SILENT,
    kind: str | None = GKT,
) -> Iterator[Examined]:
    """Whatever `request` or `model` changes is recorded as a later change, and saved before the result is given."""
    with changing(path, passphrase) as file:
        key = choose_examination(file.case, examination)
        if kind not in (None, found := file.case.examinations[key].kind):
            raise InputError(f"Examination {key} is of the kind {found}. Use gkt case report, or choose another.")
        if request and request != Request():
            _apply(file, key, request)
        if model:
            changes.set_model(file, key, model)
        result, recording = examine(file, key, progress)
        if file.unsaved:
            file.save()
        yield Examined(file, key, result, recording)


def _apply(file: CaseFile, key: str, request: Request) -> None:
    material = load(file, key)
    if material.recording is None:
        return
    plan = material.plan
    if plan and (request.probe or request.irrelevant or request.target or request.search):
        plan = plan.changed(questions=())
    _, protocol = open_test(material.recording, replace(request, protocol=request.protocol or plan))
    changes.set_plan(file, key, protocol, "Changed the protocol")
    if material.model and material.model.method != protocol.method:
        changes.set_model(file, key, None)
