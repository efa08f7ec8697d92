"""The gates: conditions that a test must meet before its result means anything."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy.stats import hypergeom

from gkt_desktop.model.evidence import Evidence, QuestionEvidence, Standout
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.result import Gate, GateStatus
from gkt_desktop.model.settings import GateSettings
from gkt_desktop.model.trials import Trials

_UNEVEN_REJECTION_P = 0.01


def gate_makers(
    trials: Trials, evidence: Evidence, slow_item: Standout | None, settings: GateSettings
) -> dict[str, Callable[[], Gate]]:
    """By name. `slow_item` is an irrelevant item that stands out by its response times."""
    return {
        "probe_trials": lambda: _probe_trials(trials, evidence.questions, settings),
        "irrelevant_items": lambda: _irrelevant_items(evidence.questions, settings),
        "rejected_trials": lambda: _rejected_trials(trials, settings),
        "key_presses": lambda: _key_presses(trials, settings),
        "target_response": lambda: _target_response(trials, evidence, settings),
        "fair_items": lambda: _fair_items(evidence, slow_item),
    }


def _probe_trials(trials: Trials, questions: Sequence[QuestionEvidence], settings: GateSettings) -> Gate:
    gate = partial(Gate, "probe_trials", "Probe trials")
    if trials.are_averages:
        return gate(GateStatus.NOT_APPLICABLE, Finding("gate.averages"))
    kept = {
        question.name: next((item.kept for item in question.items if item.label == question.tested_label), 0)
        for question in questions
    }
    name = min(kept, key=lambda name: kept[name])
    finding = Finding(
        "gate.fewest_probe_trials" if len(kept) > 1 else "gate.probe_trials", kept=kept[name], question=name
    )
    if kept[name] < (fewest := settings.fewest_probe_trials):
        return gate(GateStatus.FAILED, finding, Finding("advice.too_few_probe_trials", fewest=fewest))
    if kept[name] < (ample := settings.ample_probe_trials):
        return gate(GateStatus.CAUTION, finding, Finding("advice.few_probe_trials", ample=ample))
    return gate(GateStatus.PASSED, finding)


def _irrelevant_items(questions: Sequence[QuestionEvidence], settings: GateSettings) -> Gate:
    gate = partial(Gate, "irrelevant_items", "Irrelevant items")
    left = {
        question.name: sum(
            item.role is Role.IRRELEVANT and item.kept > 0 and item.label != question.tested_label
            for item in question.items
        )
        for question in questions
    }
    name = min(left, key=lambda name: left[name])
    finding = Finding(
        "gate.fewest_irrelevant_items" if len(left) > 1 else "gate.irrelevant_items", items=left[name], question=name
    )
    if left[name] == 0:
        return gate(GateStatus.FAILED, finding, Finding("advice.no_irrelevant_items"))
    if left[name] < (ample := settings.ample_irrelevant_items):
        return gate(GateStatus.CAUTION, finding, Finding("advice.few_irrelevant_items", ample=ample))
    return gate(GateStatus.PASSED, finding)


def _rejected_trials(trials: Trials, settings: GateSettings) -> Gate:
    gate = partial(Gate, "rejected_trials", "Rejected trials")
    # A copy was never a trial of its own, and has its own check.
    trials = trials.at([]).subset(~trials.rejected_as("rejection.copy"))
    rejected, is_probe = ~trials.kept, trials.has_role(Role.PROBE)
    if not rejected.any():
        return gate(GateStatus.PASSED, Finding("gate.none_rejected", trials=len(trials)))
    reason = Counter(row.rejection for row in trials.rows if row.rejection).most_common(1)[0][0]
    finding = Finding(
        "gate.rejected", rejected=rejected.sum(), trials=len(trials), share=rejected.mean(), reason=reason
    )
    if rejected.mean() > settings.rejected_caution:
        return gate(GateStatus.CAUTION, finding, Finding("advice.many_rejected"))
    if hypergeom.sf(rejected[is_probe].sum() - 1, len(trials), rejected.sum(), is_probe.sum()) <= _UNEVEN_REJECTION_P:
        probes, others = rejected[is_probe].mean(), rejected[~is_probe].mean()
        uneven = Finding("gate.rejected_unevenly", rejected=finding, probe_share=probes, other_share=others)
        return gate(GateStatus.CAUTION, uneven, Finding("advice.probe_rejected"))
    return gate(GateStatus.PASSED, finding)


def _key_presses(trials: Trials, settings: GateSettings) -> Gate:
    gate = partial(Gate, "key_presses", "Key presses")
    wrong = [not row.correct for row in trials.rows if row.correct is not None]
    if not wrong:
        return gate(GateStatus.NOT_APPLICABLE, Finding("gate.no_key_presses"))
    share = float(np.mean(wrong))
    finding = Finding("gate.wrong_keys", wrong=sum(wrong), presses=len(wrong), share=share)
    if share > settings.wrong_keys_invalid:
        return gate(GateStatus.FAILED, finding, Finding("advice.inattention"))
    if share > settings.wrong_keys_caution:
        return gate(GateStatus.CAUTION, finding, Finding("advice.inattention"))
    return gate(GateStatus.PASSED, finding)


def _target_response(trials: Trials, evidence: Evidence, settings: GateSettings) -> Gate:
    gate = partial(Gate, "target_response", "Response to targets")
    if not trials.has_role(Role.TARGET).any():
        return gate(GateStatus.NOT_APPLICABLE, Finding("gate.no_targets"))
    if evidence.test is None:
        return gate(GateStatus.NOT_APPLICABLE, Finding("gate.no_trials"))
    target = evidence.target
    if target and target.p_value <= settings.target_p:
        return gate(GateStatus.PASSED, Finding("gate.targets_detected", effect=target.effect))
    finding = (
        Finding("gate.targets_missed", effect=target.effect, p=target.p_value)
        if target
        else Finding("gate.too_few_targets")
    )
    return gate(GateStatus.CAUTION, finding, Finding("advice.targets_missed"), bars_clearing=True)


def _fair_items(evidence: Evidence, slow_item: Standout | None) -> Gate:
    gate = partial(Gate, "fair_items", "Fair items")
    found = []
    if evidence.standout:
        found.append(Finding("gate.standout_score", label=evidence.standout.label, p=evidence.standout.p_value))
    if slow_item:
        found.append(Finding("gate.standout_times", label=slow_item.label, p=slow_item.p_value))
    if found:
        finding = Finding("gate.standouts", standouts=found)
        return gate(GateStatus.CAUTION, finding, Finding("advice.standout"), bars_clearing=True)
    if evidence.test is None or all(len(question.ranked) < 3 for question in evidence.questions):
        return gate(GateStatus.NOT_APPLICABLE, Finding("gate.no_items_to_compare"))
    return gate(GateStatus.PASSED, Finding("gate.no_standout"))
