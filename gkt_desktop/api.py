"""The functions that scripts rely on. docs/api.md describes them."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from gkt_desktop.engine.cases.requests import analysed_case, is_case, saved_as_case
from gkt_desktop.engine.knowledge import analysis
from gkt_desktop.engine.knowledge.opinions import with_opinions
from gkt_desktop.engine.knowledge.request import PathLike, ProtocolLike, Request, open_test, read_trained
from gkt_desktop.formats.atomic import check_writable
from gkt_desktop.formats.opening import apply_edits
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.result import Result
from gkt_desktop.model.source import Edits, Source
from gkt_desktop.model.trials import Trials
from gkt_desktop.preparation.cutting import prepare

Label = str | int
Paths = PathLike | Sequence[PathLike]
InMemory = tuple[Recording, Protocol]


def analyse(
    path: Paths | InMemory,
    probe: Label | None = None,
    irrelevant: Label | Iterable[Label] | None = None,
    target: Label | None = None,
    events: Paths | None = None,
    method: str | None = None,
    model: PathLike | None = None,
    *,
    protocol: ProtocolLike | None = None,
    channels: str | Iterable[str] | None = None,
    preset: str | None = None,
    search: bool = False,
    options: Mapping[str, Any] | None = None,
    edits: Mapping[str, Any] | None = None,
    second_opinions: bool = False,
    report: PathLike | None = None,
    save_case: PathLike | None = None,
    examination: str | None = None,
    passphrase: str | None = None,
    on_progress: Callable[[float, str], None] | None = None,
) -> Result:
    """The verdict on one examinee. Raises `InputError`, naming the cause and the fix, for anything it cannot use.

    `path` is a recording, several runs of one examinee, a case, or `demo()`. `method` defaults to the model's, then
    the protocol's, then "p300". `report` also writes the PDF, which includes the second opinions.
    """
    progress = Progress(on_progress) if on_progress else SILENT
    trained = read_trained(model)
    method = method or (trained.method if trained else None)
    request = Request(
        protocol, _text(probe), _texts(irrelevant), _text(target), search, method, preset, _texts(channels)
    )
    source, request = _source(path, events, options, edits, request)
    report_path = None if report is None else _checked_report_path(Path(report))
    analysing, finishing = progress.part(0, 0.5), progress.part(0.5, 1)

    with ExitStack() as open_case:
        case = None
        if isinstance(source, Source) and is_case(source.paths[0]):
            if source != Source(paths=source.paths[:1]) or save_case is not None:
                raise InputError("A case brings its own recording and saves itself. Give the case file alone.")
            case = open_case.enter_context(
                analysed_case(source.paths[0], request, trained, examination, passphrase, analysing)
            )
            result, recording = case.result, case.recording
        else:
            recording, settled = open_test(source, request, analysing.part(0, 0.2))
            result = analysis.analyse(recording, settled, analysing.part(0.2, 1), trained)
        if second_opinions or report_path:
            result = with_opinions(result, recording, finishing.part(0, 0.6))
        if save_case is not None:
            files = source if isinstance(source, Source) else None
            case = open_case.enter_context(
                saved_as_case(Path(save_case), files, recording, result.protocol, result, trained, passphrase)
            )
        if report_path:
            from gkt_desktop.report.examination import write_report

            write_report(
                result, recording, report_path, finishing.part(0.6, 1), case.view if case else None, model=trained
            )
            if case:
                case.exported(report_path)
    return result


def load_trials(
    path: Paths | InMemory,
    probe: Label | None = None,
    irrelevant: Label | Iterable[Label] | None = None,
    target: Label | None = None,
    events: Paths | None = None,
    *,
    protocol: ProtocolLike | None = None,
    channels: str | Iterable[str] | None = None,
    search: bool = False,
    options: Mapping[str, Any] | None = None,
    edits: Mapping[str, Any] | None = None,
) -> Trials:
    """The prepared trials that `analyse` would score, given the same arguments."""
    request = Request(protocol, _text(probe), _texts(irrelevant), _text(target), search, channels=_texts(channels))
    return prepare(*open_test(*_source(path, events, options, edits, request)))


def demo() -> InMemory:
    """The simulated examinee of the window's demo, to pass in place of a path."""
    from gkt_desktop.simulation import demo

    return demo.demo()


def _source(
    path: Any,
    events: Paths | None,
    options: Mapping[str, Any] | None,
    edits: Mapping[str, Any] | None,
    request: Request,
) -> tuple[Source | Recording, Request]:
    if isinstance(path, tuple) and path and isinstance(path[0], Recording):
        if events or options:
            raise InputError("The demo is not read from a file, so it takes no events table or import options.")
        recording = apply_edits(path[0], Edits.checked(edits, "The edits")) if edits else path[0]
        return recording, replace(request, protocol=request.protocol or path[1])
    given = {"paths": _paths(path), "events": _paths(events), "options": options or {}, "edits": edits or {}}
    return Source.checked(given, "The recording"), request


def _checked_report_path(path: Path) -> Path:
    # The extension keeps a slip of the keyboard from writing over the recording.
    if path.suffix.lower() != ".pdf":
        raise InputError(f"The report cannot be written to {path}. Give a file name that ends in .pdf.")
    check_writable(path)
    return path


def _paths(paths: Paths | None) -> Sequence[PathLike]:
    return (paths,) if isinstance(paths, str | os.PathLike) else paths or ()


def _text(label: Label | None) -> str | None:
    return None if label is None else str(label)


def _texts(labels: Label | Iterable[Label] | None) -> tuple[str, ...]:
    if labels is None:
        return ()
    return (str(labels),) if isinstance(labels, str | int) else tuple(map(str, labels))
