"""What a script or the terminal asks for. Each outcome can be read, and reported, until its block ends."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gkt_desktop.engine.cases.changes import Place, add_examination, choose_examination
from gkt_desktop.engine.cases.given_test import is_locked, with_locked_test
from gkt_desktop.engine.cases.recording import store_unfinished
from gkt_desktop.engine.cases.storing import load_inputs, store_inputs
from gkt_desktop.engine.examining import Outcome, examine, recall
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.formats.atomic import CASE_SUFFIX
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import SILENT, Progress


def is_case(path: Path) -> bool:
    return path.suffix.lower() == CASE_SUFFIX


@contextmanager
def changing(path: Path, passphrase: str | None = None, create: bool = False) -> Iterator[CaseFile]:
    """The case, saved afterwards if the block changed it. One that disagrees with its audit trail is refused."""
    if create and not is_case(path):
        raise InputError(f"A case's name ends in {CASE_SUFFIX}. Save it as {path.stem}{CASE_SUFFIX}.")
    is_new = create and (not path.exists() or (path.is_file() and not path.stat().st_size))
    file = CaseFile.new(path, passphrase) if is_new else CaseFile.open(path, passphrase)
    try:
        if file.faults:
            raise InputError(f"{file.read_only} {file.faults[0]} Run gkt verify on it.")
        with suppress(InputError):
            store_unfinished(file)
        opened = file.contents
        yield file
        if file.unsaved and file.contents is not opened:
            file.save()
    finally:
        file.close(keep_unsaved=file.recovered)


@contextmanager
def examined(
    inputs: Inputs,
    case: Path | None = None,
    passphrase: str | None = None,
    progress: Progress = SILENT,
    reason: str = "",
    without_a_test: Callable[[Inputs], Inputs] | None = None,
) -> Iterator[Outcome]:
    """With a `case`, as a new examinee's examination in it. It is created if need be, and never replaced.

    With `without_a_test`, the plan is the case's locked test or, where it has none, what that makes of the inputs.
    """
    if case is None:
        yield examine(inputs, progress)
        return
    with changing(case, passphrase, create=True) as file:
        if without_a_test:
            inputs = with_locked_test(file, inputs) if is_locked(file.case) else without_a_test(inputs)
        yield examine(inputs, progress, Place(file, add_examination(file, kind=inputs.kind.id), reason))


def _changed(inputs: Inputs, change: Callable[[Inputs], Inputs]) -> Inputs:
    """New roles are meant for the labels as they are read now. Asking for what is recorded changes nothing."""
    if inputs.correction is None:
        return change(inputs)
    with suppress(InputError):
        if (same := change(inputs)).plan == inputs.plan and same.model == inputs.model:
            return same
    return change(inputs.corrected())


@contextmanager
def examined_in_case(
    case: Path,
    kind: str,
    change: Callable[[Inputs], Inputs] | None = None,
    examination: str | None = None,
    passphrase: str | None = None,
    again: bool = False,
    progress: Progress = SILENT,
    reason: str = "",
) -> Iterator[Outcome]:
    """The recorded verdict. A new analysis is made only where there is none, after a `change`, or if asked `again`."""
    with changing(case, passphrase) as file:
        place, inputs = Place(file, choose_examination(file.case, examination), reason), None
        if kind != (found := place.examination.kind):
            raise InputError(f"Examination {place.key} is of the kind {found}. Use gkt case report, or choose another.")
        if change:
            inputs = store_inputs(place, _changed(load_inputs(place), change))
        if place.examination.current and not again:
            yield recall(place, progress, inputs)
        else:
            yield examine(inputs or load_inputs(place), progress, place)
