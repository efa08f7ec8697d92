"""The gates: conditions that a test must meet before its result means anything."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy.stats import hypergeom

from gkt_desktop.model.evidence import Evidence, QuestionEvidence, Standout
from gkt_desktop.model.labels import counted
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.result import Gate, GateStatus
from gkt_desktop.model.settings import GateSettings
from gkt_desktop.model.trials import Trials

_UNEVEN_REJECTION_P = 0.01


def check_gates(
    trials: Trials, evidence: Evidence, slow_item: Standout | None, settings: GateSettings, names: Sequence[str]
) -> tuple[Gate, ...]:
    """The gates that a revision `names`. `slow_item` is an irrelevant item that stands out by its response times."""
    gates: dict[str, Callable[[], Gate]] = {
        "probe_trials": lambda: _probe_trials(trials, evidence.questions, settings),
        "irrelevant_items": lambda: _irrelevant_items(evidence.questions, settings),
        "rejected_trials": lambda: _rejected_trials(trials, settings),
        "key_presses": lambda: _key_presses(trials, settings),
        "target_response": lambda: _target_response(trials, evidence, settings),
        "fair_items": lambda: _fair_items(evidence, slow_item),
    }
    return tuple(gates[name]() for name in names)


def _probe_trials(trials: Trials, questions: Sequence[QuestionEvidence], settings: GateSettings) -> Gate:
    gate = partial(Gate, "probe_trials", "Probe trials")
    if trials.are_averages:
        return gate(GateStatus.NOT_APPLICABLE, "The file holds averages, not trials.")
    kept = {
        question.name: next((item.kept for item in question.items if item.label == question.tested_label), 0)
        for question in questions
    }
    name = min(kept, key=lambda name: kept[name])
    finding = f"{counted(kept[name], 'probe trial')} kept" + (f' in "{name}", the fewest.' if len(kept) > 1 else ".")
    if kept[name] < settings.fewest_probe_trials:
        advice = (
            f"At least {settings.fewest_probe_trials} are needed. Check the electrodes and record more repetitions."
        )
        return gate(GateStatus.FAILED, finding, advice)
    if kept[name] < settings.ample_probe_trials:
        return gate(
            GateStatus.CAUTION, finding, f"With fewer than {settings.ample_probe_trials}, a response is easily missed."
        )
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
    finding = f"{counted(left[name], 'irrelevant item')} with kept trials"
    finding += f' in "{name}", the fewest.' if len(left) > 1 else "."
    if left[name] == 0:
        return gate(
            GateStatus.FAILED, finding, "The probe needs items to be compared with. Check the roles and the signal."
        )
    if left[name] < settings.ample_irrelevant_items:
        advice = f"With fewer than {settings.ample_irrelevant_items}, a striking item is too often the probe by chance."
        return gate(GateStatus.CAUTION, finding, advice)
    return gate(GateStatus.PASSED, finding)


def _rejected_trials(trials: Trials, settings: GateSettings) -> Gate:
    gate = partial(Gate, "rejected_trials", "Rejected trials")
    rejected, is_probe = ~trials.kept, trials.has_role(Role.PROBE)
    finding = f"{rejected.sum():,} of {counted(len(trials), 'trial')} rejected ({rejected.mean():.0%})"
    if not rejected.any():
        return gate(GateStatus.PASSED, f"{finding}.")
    reason = Counter(row.rejection for row in trials.rows if row.rejection).most_common(1)[0][0]
    finding += f"; most often: {reason}."
    if rejected.mean() > settings.rejected_caution:
        return gate(
            GateStatus.CAUTION, finding, "Check the electrodes, and ask the examinee to sit still and blink less."
        )
    if hypergeom.sf(rejected[is_probe].sum() - 1, len(trials), rejected.sum(), is_probe.sum()) <= _UNEVEN_REJECTION_P:
        shares = (
            f"{rejected[is_probe].mean():.0%} of probe trials against {rejected[~is_probe].mean():.0%} of the others"
        )
        return gate(GateStatus.CAUTION, f"{finding} That is {shares}.", "Look for blinks or movements after the probe.")
    return gate(GateStatus.PASSED, finding)


def _key_presses(trials: Trials, settings: GateSettings) -> Gate:
    gate = partial(Gate, "key_presses", "Key presses")
    wrong = [not row.correct for row in trials.rows if row.correct is not None]
    if not wrong:
        return gate(GateStatus.NOT_APPLICABLE, "No key presses were logged.")
    share = float(np.mean(wrong))
    finding = f"{sum(wrong):,} of {len(wrong):,} key presses wrong or missing ({share:.0%})."
    advice = "The examinee may not have attended. Explain the task again, practise it, and repeat the test."
    if share > settings.wrong_keys_invalid:
        return gate(GateStatus.FAILED, finding, advice)
    return (
        gate(GateStatus.CAUTION, finding, advice)
        if share > settings.wrong_keys_caution
        else gate(GateStatus.PASSED, finding)
    )


def _target_response(trials: Trials, evidence: Evidence, settings: GateSettings) -> Gate:
    gate = partial(Gate, "target_response", "Response to targets")
    if not trials.has_role(Role.TARGET).any():
        return gate(GateStatus.NOT_APPLICABLE, "This test has no targets.")
    if evidence.test is None:
        return gate(GateStatus.NOT_APPLICABLE, "There are no trials to test.")
    target = evidence.target
    if target and target.p_value <= settings.target_p:
        return gate(GateStatus.PASSED, f"The method detects the targets (effect {target.effect:.2f} SD).")
    finding = (
        f"The method does not detect the targets (effect {target.effect:.2f} SD, p = {target.p_value:.2f})."
        if target
        else "Too few target trials were kept to check the response."
    )
    advice = "A method that misses the targets could miss a known probe too, so it can clear nobody."
    return gate(GateStatus.CAUTION, finding, advice, bars_clearing=True)


def _fair_items(evidence: Evidence, slow_item: Standout | None) -> Gate:
    gate = partial(Gate, "fair_items", "Fair items")
    findings = [
        f'"{one.label}" stands out from the other irrelevant items by {what} (corrected p = {one.p_value:.4f}).'
        for one, what in ((evidence.standout, "its score"), (slow_item, "its response times"))
        if one
    ]
    if findings:
        advice = "It may be an unfair item or the sign of a countermeasure. Ask the examinee about it."
        return gate(GateStatus.CAUTION, " ".join(findings), advice, bars_clearing=True)
    if evidence.test is None or all(len(question.ranked) < 3 for question in evidence.questions):
        return gate(GateStatus.NOT_APPLICABLE, "There are no irrelevant items to compare with each other.")
    return gate(GateStatus.PASSED, "No irrelevant item stands out from the others.")
