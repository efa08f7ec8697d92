"""One examinee's verdict and trials, for scripts."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field, fields, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from gkt_desktop.api import arguments as given
from gkt_desktop.api.arguments import Baseline, Edges, Label, Labels, OnProgress, PathLike, Rate
from gkt_desktop.api.choices import MethodLike, ModelLike, method_of, model_of, protocol_of
from gkt_desktop.api.sources import Data, Demo, Events, Given
from gkt_desktop.engine.cases.requests import examined, examined_in_case
from gkt_desktop.engine.examining import Outcome
from gkt_desktop.engine.knowledge.analysis import usual_trials
from gkt_desktop.engine.knowledge.opinions import with_opinions
from gkt_desktop.engine.knowledge.request import ProtocolLike, Request, open_test, protocol_asked, requested
from gkt_desktop.formats.atomic import check_outputs
from gkt_desktop.methods import refuse_own_methods
from gkt_desktop.model import result as plain
from gkt_desktop.model.case import GKT
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.model.trials import Trials
from gkt_desktop.preparation.cutting import prepare

if TYPE_CHECKING:
    from mne import EpochsArray


@dataclass(frozen=True, eq=False)
class Result(plain.Result):
    """The verdict on one examinee."""

    model: TrainedModel | None = field(default=None, kw_only=True, repr=False)

    def methods_paragraph(self) -> str:
        """For a paper: what was done, from the settings."""
        from gkt_desktop.report.methods_text import analysis_paragraph

        return analysis_paragraph(self, self.model)


@dataclass(frozen=True, eq=False, kw_only=True)
class LoadedTrials(Trials):
    """Trials that know where they came from."""

    recording: Recording = field(repr=False)
    protocol: Protocol = field(repr=False)

    def to_epochs(self) -> "EpochsArray":
        """The kept trials at all of the recording's channels, with their filter, baseline, montage and settings."""
        from gkt_desktop.report.epochs_export import as_epochs

        return as_epochs(self, self.recording, self.protocol)

    def methods_paragraph(self) -> str:
        """For a paper: how they were prepared."""
        from gkt_desktop.report.methods_text import trials_paragraph

        return trials_paragraph(self, self.recording, self.protocol)


def analyse(
    path: Data,
    probe: Label | None = None,
    irrelevant: Labels = None,
    target: Label | None = None,
    events: Events = None,
    method: MethodLike | None = None,
    model: ModelLike | None = None,
    *,
    protocol: ProtocolLike | None = None,
    channels: Labels = None,
    filter: bool | None = None,
    band_hz: Edges | None = None,
    baseline_ms: Baseline = "protocol",
    rate_hz: Rate = None,
    preset: str | None = None,
    search: bool = False,
    options: Mapping[str, Any] | None = None,
    edits: Mapping[str, Any] | None = None,
    second_opinions: bool = False,
    report: PathLike | None = None,
    methods_text: PathLike | None = None,
    save_case: PathLike | None = None,
    examination: str | None = None,
    passphrase: str | None = None,
    again: bool = False,
    reason: str = "",
    on_progress: OnProgress = None,
) -> Result:
    """The verdict on one examinee. Raises `InputError`, naming the cause and the fix, for anything it cannot use.

    `path` is a recording, an MNE `Raw` or `Epochs`, several runs of one examinee, a case, or `demo()`. `method`
    defaults to the model's, then the protocol's, then "p300"; a scikit-learn classifier in its place is for research,
    and goes into no case or report. `report` also writes the PDF, which includes the second opinions, and
    `methods_text` the methods paragraph.
    A case gives its recorded verdict, unless something is changed or it is to be analysed `again`; its reports
    print the `reason`. A recording that is saved into a case with a locked test takes that, unless roles are given.
    """
    progress, trained, source = given.progress_of(on_progress), model_of(model), Given.of(path, events, options, edits)
    request = _request(protocol, probe, irrelevant, target, search, channels, method)
    request = replace(
        request,
        method=request.method or (trained.method if trained else None),
        preset=given.text_of("preset", preset),
        preparation=given.preparation_of(filter, band_hz, baseline_ms, rate_hz),
    )
    pdf, text = given.optional_path("report", report), given.optional_path("methods_text", methods_text)
    saved, key = given.optional_path("save_case", save_case), given.label_of("examination", examination)
    passphrase, reason = given.text_of("passphrase", passphrase), given.text_of("reason", reason) or ""
    again, second_opinions = given.flag_of("again", again), given.flag_of("second_opinions", second_opinions)
    if saved or pdf or source.case():
        refuse_own_methods(protocol_asked(request), "examiner's report" if pdf else "case")
    if text:
        from gkt_desktop.report.methods_text import check_text_path

        check_text_path(text)
    check_outputs([*source.files, request.protocol if isinstance(request.protocol, Path) else None], text, report=pdf)
    analysing, planned = progress.part(0, 0.5), partial(requested, request=request, model=trained)
    with ExitStack() as stack:
        if case := source.case(saved):
            change = None if request == Request() else planned
            examining = examined_in_case(case, GKT, change, key, passphrase, again, analysing, reason)
        else:
            inputs = stack.enter_context(source.opened_for(saved, bool(passphrase), analysing.part(0, 0.2)))
            check_outputs(inputs.to_analyse().files, text)
            if saved and request == Request():
                examining = examined(inputs, saved, passphrase, analysing.part(0.2, 1), reason, without_a_test=planned)
            else:
                examining = examined(planned(inputs), saved, passphrase, analysing.part(0.2, 1), reason)
        outcome = _finished(stack.enter_context(examining), second_opinions, pdf, text, progress.part(0.5, 1))
    if not isinstance(shown := outcome.shown, plain.Result):
        return cast(Result, shown)
    return Result(**fields_of(shown), model=outcome.inputs.model)


def load_trials(
    path: Data,
    probe: Label | None = None,
    irrelevant: Labels = None,
    target: Label | None = None,
    events: Events = None,
    *,
    method: MethodLike | None = None,
    protocol: ProtocolLike | None = None,
    channels: Labels = None,
    filter: bool | None = None,
    band_hz: Edges | None = None,
    baseline_ms: Baseline = "protocol",
    rate_hz: Rate = None,
    search: bool = False,
    options: Mapping[str, Any] | None = None,
    edits: Mapping[str, Any] | None = None,
    on_progress: OnProgress = None,
) -> LoadedTrials:
    """The prepared trials, by default at Fz, Cz and Pz: those that the papers' methods score, given these arguments.

    With a `method`, they are those of its result: at its channels, with its rejections.
    """
    request = replace(
        _request(protocol, probe, irrelevant, target, search, channels, method),
        preparation=given.preparation_of(filter, band_hz, baseline_ms, rate_hz),
    )
    progress, source = given.progress_of(on_progress), Given.of(path, events, options, edits)
    recording, planned = open_test(source.detached().opened(progress.part(0, 0.2)), request)
    trials = (usual_trials if request.method else prepare)(recording, planned, progress.part(0.2, 1))
    return LoadedTrials(**fields_of(trials), recording=recording, protocol=planned)


def demo() -> Demo:
    """The simulated examinee of the window's demo, to pass in place of a path."""
    from gkt_desktop.simulation import demo

    return demo.demo()


def fields_of(data: Any) -> dict[str, Any]:
    """Of a dataclass, to make one of a subclass from."""
    return {one.name: getattr(data, one.name) for one in fields(data) if one.init}


def _request(
    protocol: object,
    probe: object,
    irrelevant: object,
    target: object,
    search: object,
    channels: object,
    method: object,
) -> Request:
    name, classifiers = method_of(method)
    return Request(
        protocol_of(protocol),
        given.label_of("probe", probe),
        given.labels_of("irrelevant", irrelevant),
        given.label_of("target", target),
        given.flag_of("search", search),
        name,
        channels=given.labels_of("channels", channels),
        classifiers=classifiers,
    )


def _finished(outcome: Outcome, has_opinions: bool, pdf: Path | None, text: Path | None, progress: Progress) -> Outcome:
    if (has_opinions or pdf) and isinstance(outcome.result, plain.Result) and outcome.inputs.recording:
        result = with_opinions(outcome.result, outcome.inputs.recording, progress.part(0, 0.6))
        outcome = replace(outcome, result=result)
    if pdf:
        from gkt_desktop.report.kinds import write_report

        write_report(outcome, pdf, progress.part(0.6, 1))
    if text:
        from gkt_desktop.report.methods_text import outcome_paragraph, write_paragraph

        write_paragraph(outcome_paragraph(outcome), text)
        if outcome.place:
            outcome.place.exported("the methods paragraph", text)
    return outcome
