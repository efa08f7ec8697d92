"""One examinee's verdict and trials, for scripts."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

from gkt_desktop.engine.cases.requests import examined, examined_in_case, is_case
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.engine.knowledge.opinions import with_opinions
from gkt_desktop.engine.knowledge.request import PathLike, ProtocolLike, Request, open_test, requested
from gkt_desktop.formats.atomic import check_outputs
from gkt_desktop.formats.model_file import read_model
from gkt_desktop.model.case import GKT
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
    again: bool = False,
    reason: str = "",
    on_progress: Callable[[float, str], None] | None = None,
) -> Result:
    """The verdict on one examinee. Raises `InputError`, naming the cause and the fix, for anything it cannot use.

    `path` is a recording, several runs of one examinee, a case, or `demo()`. `method` defaults to the model's, then
    the protocol's, then "p300". `report` also writes the PDF, which includes the second opinions.
    A case gives its recorded verdict, unless something is changed or it is to be analysed `again`; its reports
    print the `reason`. A recording that is saved into a case with a locked test takes that, unless roles are given.
    """
    progress = Progress(on_progress) if on_progress else SILENT
    trained = None if model is None else read_model(Path(model))
    method = method or (trained.method if trained else None)
    request = Request(
        protocol, _text(probe), _texts(irrelevant), _text(target), search, method, preset, _texts(channels)
    )
    source = _source(path, events, options, edits)
    report_path = None if report is None else Path(report)
    check_outputs(report=report_path)
    analysing, finishing = progress.part(0, 0.5), progress.part(0.5, 1)
    if isinstance(source, Source) and is_case(source.paths[0]):
        if source != Source(paths=source.paths[:1]) or save_case is not None:
            raise InputError("A case brings its own recording and saves itself. Give the case file alone.")
        change = None if request == Request() else partial(requested, request=request, model=trained)
        examining = examined_in_case(source.paths[0], GKT, change, examination, passphrase, again, analysing, reason)
    else:
        inputs, case = _opened(source, analysing.part(0, 0.2)), None if save_case is None else Path(save_case)
        planned = partial(requested, request=request, model=trained)
        if case and request == Request():
            examining = examined(inputs, case, passphrase, analysing.part(0.2, 1), reason, without_a_test=planned)
        else:
            examining = examined(planned(inputs), case, passphrase, analysing.part(0.2, 1), reason)
    with examining as outcome:
        if (second_opinions or report_path) and isinstance(outcome.result, Result) and outcome.inputs.recording:
            result = with_opinions(outcome.result, outcome.inputs.recording, finishing.part(0, 0.6))
            outcome = replace(outcome, result=result)
        if report_path:
            from gkt_desktop.report.kinds import write_report

            write_report(outcome, report_path, finishing.part(0.6, 1))
    return cast(Result, outcome.shown)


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
    """The prepared trials, by default at Fz, Cz and Pz: those that the papers' methods score, given these arguments."""
    request = Request(protocol, _text(probe), _texts(irrelevant), _text(target), search, channels=_texts(channels))
    return prepare(*open_test(_opened(_source(path, events, options, edits)), request))


def demo() -> InMemory:
    """The simulated examinee of the window's demo, to pass in place of a path."""
    from gkt_desktop.simulation import demo

    return demo.demo()


def _source(
    path: Any, events: Paths | None, options: Mapping[str, Any] | None, edits: Mapping[str, Any] | None
) -> Source | Inputs:
    if isinstance(path, tuple) and path and isinstance(path[0], Recording):
        if events or options:
            raise InputError("The demo is not read from a file, so it takes no events table or import options.")
        return Inputs(path[1]).with_recording(path[0]).with_edits(Edits.checked(edits or {}, "The edits"))
    given = {"paths": _paths(path), "events": _paths(events), "options": options or {}, "edits": edits or {}}
    return Source.checked(given, "The recording")


def _opened(source: Source | Inputs, progress: Progress = SILENT) -> Inputs:
    return source if isinstance(source, Inputs) else Inputs().with_source(source, progress)


def _paths(paths: Paths | None) -> Sequence[PathLike]:
    return (paths,) if isinstance(paths, str | os.PathLike) else paths or ()


def _text(label: Label | None) -> str | None:
    return None if label is None else str(label)


def _texts(labels: Label | Iterable[Label] | None) -> tuple[str, ...]:
    if labels is None:
        return ()
    return (str(labels),) if isinstance(labels, str | int) else tuple(map(str, labels))
