"""How the items were shown: when, how often, and beside which others. These checks read no EEG."""

from functools import partial

import numpy as np

from gkt_desktop.model.evidence import Evidence, QuestionEvidence
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.result import Gate, GateStatus
from gkt_desktop.model.trials import Trials

# Kuiper's statistic, which a random order passes about once in a thousand tests, and the least gap that matters.
_UNEVEN_V, _UNEVEN_SHARE = 2.3, 0.25
_RARE, _FAR_RARER = 2.0, 3.0


def items_over_time(trials: Trials, evidence: Evidence) -> Gate:
    gate = partial(Gate, "items_over_time", "Items over time")
    if evidence.test is None:
        return gate(GateStatus.NOT_APPLICABLE, Finding("gate.no_trials"))
    if not trials.order_is_known:
        return gate(GateStatus.CAUTION, Finding("check.order_unknown"), Finding("advice.order_unknown"))
    compared, is_tested = trials.kept & ~trials.has_role(Role.TARGET), evidence.is_tested(trials.labels)
    for place, question in enumerate(evidence.questions):
        chosen = np.flatnonzero(compared & (trials.questions == place))
        tested = is_tested[chosen]
        if tested.all() or not tested.any():
            continue
        lead = np.r_[0, np.cumsum(tested) / tested.sum() - np.cumsum(~tested) / (~tested).sum()]
        if np.ptp(lead) >= max(_UNEVEN_SHARE, _UNEVEN_V * np.sqrt(1 / tested.sum() + 1 / (~tested).sum())):
            first, last = sorted((int(lead.argmin()), int(lead.argmax())))
            finding = Finding(
                "check.uneven_in_time",
                label=question.tested_label,
                start_s=trials.rows[chosen[first]].onset_s,
                stop_s=trials.rows[chosen[last - 1]].onset_s,
                tested_share=tested[first:last].sum() / tested.sum(),
                other_share=(~tested[first:last]).sum() / (~tested).sum(),
            )
            return gate(
                GateStatus.CAUTION, finding, Finding("advice.uneven_in_time"), bars_clearing=True, beside_verdict=True
            )
    return gate(GateStatus.PASSED, Finding("check.even_in_time"))


def repeated_showings(trials: Trials, evidence: Evidence) -> Gate:
    gate, found = partial(Gate, "repeated_showings", "Each showing once"), []
    if trials.watch and trials.watch.doubled:
        found.append(Finding("check.doubled", markers=trials.watch.doubled))
    if copies := int(trials.rejected_as("rejection.copy").sum()):
        found.append(Finding("check.copied", trials=copies))
    if not found:
        return gate(GateStatus.PASSED, Finding("check.no_repeats"))
    finding = Finding("check.repeats", repeats=found)
    return gate(GateStatus.CAUTION, finding, Finding("advice.repeats"), beside_verdict=True)


def probe_rarity(trials: Trials, evidence: Evidence) -> Gate:
    gate = partial(Gate, "probe_rarity", "Rarity of the probe")
    counts = [found for question in evidence.questions if (found := _showings(question))]
    if trials.are_averages or not counts:
        return gate(GateStatus.NOT_APPLICABLE, Finding("check.no_counts"))
    label, shown, others = max(counts, key=lambda found: min(found[2]) / found[1])
    if min(others) < _RARE * shown:
        return gate(GateStatus.PASSED, Finding("check.not_rare"))
    finding = Finding("check.rare", label=label, shown=shown, fewest=min(others))
    # Many laboratories give all irrelevant items one marker, and then nothing need be rare.
    if len(others) == 1:
        return gate(GateStatus.CAUTION, finding, Finding("advice.rare_or_pooled"), beside_verdict=True)
    is_far = min(others) >= _FAR_RARER * shown
    return gate(GateStatus.CAUTION, finding, Finding("advice.rare"), bars_recognition=is_far, beside_verdict=True)


def omitted_items(trials: Trials, evidence: Evidence) -> Gate:
    """It only discloses. A verdict must neither gain nor lose by what was left out."""
    gate = partial(Gate, "omitted_items", "Items left out")
    if not (omitted := trials.watch.omitted if trials.watch else {}):
        return gate(GateStatus.PASSED, Finding("check.none_omitted"))
    finding = Finding("check.omitted", labels=list(omitted), showings=sum(omitted.values()))
    return gate(GateStatus.CAUTION, finding, Finding("advice.omitted"), beside_verdict=True)


def _showings(question: QuestionEvidence) -> tuple[str, int, list[int]] | None:
    """The tested item, how often it was shown, and how often each of the others."""
    shown = {item.label: item.trials for item in question.items if item.role is not Role.TARGET and item.trials}
    own = shown.pop(question.tested_label or "", 0)
    return (question.tested_label or "", own, list(shown.values())) if own and shown else None
