"""The steps of one examination, from a recording and a protocol to a result."""

from dataclasses import replace
from typing import Any

from gkt_desktop.engine.knowledge.checks import check_gates
from gkt_desktop.engine.knowledge.likelihood import likelihood_ratio
from gkt_desktop.engine.knowledge.own_band import own_preparation
from gkt_desktop.engine.knowledge.settling import settled
from gkt_desktop.engine.model_check import check_model, on_model_channels
from gkt_desktop.inference.rule import decide
from gkt_desktop.inference.sequential import rule_in_force
from gkt_desktop.inference.weighing import list_items, standout_by_response_time
from gkt_desktop.methods import method_under
from gkt_desktop.methods.base import Method, Task
from gkt_desktop.model.decision import Decision
from gkt_desktop.model.errors import CannotRun, InputError
from gkt_desktop.model.evidence import Evidence, Verdict
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Protocol, Role
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.result import Result
from gkt_desktop.model.revisions import FIRST, revisions
from gkt_desktop.model.settings import GateSettings
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.model.trials import Trials
from gkt_desktop.preparation.cap import prepare_cap
from gkt_desktop.preparation.cutting import prepare
from gkt_desktop.preparation.reached import as_far_as_it_went

_FEWEST_TRIALS_TO_SCORE = 8


def analyse(
    recording: Recording, protocol: Protocol, progress: Progress = SILENT, model: TrainedModel | None = None
) -> Result:
    """The deciding method's verdict. `engine.knowledge.opinions` adds the others'."""
    planned = _ready(protocol, model)
    protocol = as_far_as_it_went(recording, planned)
    method = method_under(protocol)
    trials = _prepared(method, recording, protocol, progress.part(0, 0.3))
    own = _in_own_band(method, recording, trials, protocol, progress.part(0.3, 0.4))
    result = judge(own, protocol, progress.part(0.4, 1), model, recording)
    if recording.ended_early or protocol is not planned:
        result = replace(result, decision=_ended_early(result.decision, planned, len(protocol.questions)))
    about_model = check_model(model, recording, protocol) if model else ()
    cautions = method.cautions(recording, trials, method.settings_from(protocol))
    warnings = (*about_model, *recording.warnings, *trials.warnings, *cautions)
    return replace(
        result, trials=trials, recording_name=recording.name, simulated=recording.simulated, warnings=warnings
    )


def judge(
    trials: Trials,
    protocol: Protocol,
    progress: Progress = SILENT,
    model: TrainedModel | None = None,
    recording: Recording | None = None,
    wants_published: bool = True,
) -> Result:
    """The verdict on trials from `trials_for`, which a cohort prepares once and judges many times."""
    protocol = _ready(protocol, model)
    method = method_under(protocol)
    task = Task(
        trials, protocol, method.settings_from(protocol), model, progress.part(0, 0.9), recording, wants_published
    )
    evidence = _weigh(method, task)
    slow_item = standout_by_response_time(trials, evidence, protocol, progress.part(0.9, 1))
    checks = revisions()[protocol.method_revision or FIRST]["checks"]
    gates = check_gates(trials, evidence, slow_item, _gate_settings(method, protocol), checks)
    rule, looks = rule_in_force(protocol, trials)
    decision = decide(evidence, gates, rule, method.shown_sensitive, trials.are_averages)
    result = Result(replace(decision, reasons=(*decision.reasons, *looks)), evidence, gates, protocol, trials)
    return replace(result, likelihood_ratio=likelihood_ratio(result, model))


def trials_for(method: Method[Any], recording: Recording, protocol: Protocol, progress: Progress = SILENT) -> Trials:
    """The trials as the method sees them: in its own band and at its own rate, with the usual ones rejected."""
    usual = _prepared(method, recording, protocol, progress.part(0, 0.5))
    return _in_own_band(method, recording, usual, protocol, progress.part(0.5, 1))


def usual_trials(recording: Recording, protocol: Protocol, progress: Progress = SILENT) -> Trials:
    """Those of the result: the deciding method's channels and rejections, in the usual band."""
    return _prepared(method_under(protocol), recording, protocol, progress)


def _ended_early(decision: Decision[Verdict], planned: Protocol, reached: int) -> Decision[Verdict]:
    """The trials alone can look like those of a whole test."""
    reasons = [
        Finding("reason.cut_short", looks=one.values["looks"], limit=one.values["limit"])
        if one.code == "reason.ran_to_end"
        else one
        for one in decision.reasons
    ]
    if unreached := [question.name for question in planned.questions[reached:]]:
        reasons.append(Finding("reason.not_reached", questions=unreached, planned=len(planned.questions)))
    return replace(decision, reasons=tuple(reasons))


def _prepared(method: Method[Any], recording: Recording, protocol: Protocol, progress: Progress) -> Trials:
    if method.uses_cap:
        return prepare_cap(recording, protocol, progress)
    if not protocol.procedure.watches:
        return prepare(recording, protocol, progress)
    trials = prepare(recording, protocol, progress.part(0, 0.3))
    return replace(trials, watch=prepare_cap(recording, protocol, progress.part(0.3, 1)).watch)


def _ready(protocol: Protocol, model: TrainedModel | None) -> Protocol:
    """The protocol as it will be applied, checked before any long work."""
    protocol = settled(protocol, model)
    if not protocol.questions:
        raise InputError(
            "The protocol has no questions. Name the probe with --probe, or give the roles in the Data panel."
        )
    if method_under(protocol).needs_model and model is None:
        raise CannotRun(
            f"{protocol.method} learns from other people, so it needs a model. "
            "Train one in the Cohort panel, or with gkt train."
        )
    return protocol


def _weigh(method: Method[Any], task: Task[Any]) -> Evidence:
    trials = task.trials
    if trials.are_averages and not method.ranks_averages:
        raise CannotRun(
            f"{method.id} needs single trials, and this file holds only averages. Choose p300 to rank them."
        )
    compared = trials.kept & ~trials.has_role(Role.TARGET)
    if compared.sum() < (2 if trials.are_averages else _FEWEST_TRIALS_TO_SCORE):
        return list_items(trials, task.protocol)
    if task.model:
        task = replace(task, trials=on_model_channels(task.model, trials, method.uses_cap))
    return method.weigh(task)


def _in_own_band(
    method: Method[Any], recording: Recording, usual: Trials, protocol: Protocol, progress: Progress
) -> Trials:
    settings = own_preparation(method, protocol, recording.sfreq)
    if settings == protocol.preparation:
        return usual
    own = prepare(recording, protocol.model_copy(update={"preparation": settings}), progress)
    # At another rate, a trial at the very edge of a stretch may no longer fit.
    rows = tuple(
        mine if mine.rejection and mine.rejection.code in ("rejection.broken", "rejection.outside") else row
        for mine, row in zip(own.rows, usual.rows, strict=True)
    )
    return replace(own, rows=rows, watch=usual.watch)


def _gate_settings(method: Method[Any], protocol: Protocol) -> GateSettings:
    fewest = max(method.fewest_probe_trials, protocol.gates.fewest_probe_trials)
    return protocol.gates.model_copy(update={"fewest_probe_trials": fewest})
