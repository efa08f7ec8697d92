"""Whether the brain responded to the items at all, and at the time and in the way that the methods expect."""

from functools import partial

import numpy as np

from gkt_desktop.engine.knowledge.checks.contrasts import NO_PEAK, Peak, Sides, bumps, largest_wave, matched
from gkt_desktop.methods.p300_cap import EARLIEST_MS
from gkt_desktop.methods.p300_templates import is_near_the_crown, spreads_over_scalp
from gkt_desktop.model.evidence import Evidence
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.result import Gate, GateStatus
from gkt_desktop.model.trials import Trials
from gkt_desktop.model.watch import Traces

SENSORY_MS = (60.0, 270.0)
"""Any stimulus that is seen or heard draws a wave that peaks within this time."""
_BEFORE_MS, _AFTER_MS, _LATE_MS = (-1100.0, -40.0), (0.0, 1200.0), (EARLIEST_MS, 950.0)
_NARROW_MS, _BROAD_MS = (20.0, 40.0), (45.0, 90.0)
# Each limit allows for the number of channels, times and shapes that are tried.
_POOLED_Z, _WAVE_Z, _AHEAD_Z, _MIRROR_Z, _INVERTED_Z = 4.0, 3.9, 4.3, 2.3, 3.0
_CLEARLY_MORE = 1.25
# Folds share their training trials, so that a cross-validated p comes out somewhat too small.
_TARGET_P = 0.003
# A test below every protocol's limit for clearing needs no search for what it may have missed.
_LEAST_CLEARING_P = 0.1
_P300_LATENCIES_MS, _P300_WIDTH_MS = (330.0, 420.0, 520.0), 90.0


def stimulus_response(trials: Trials, evidence: Evidence) -> Gate:
    gate = partial(Gate, "stimulus_response", "Response to the stimuli")
    if trials.watch is None or evidence.test is None:
        return gate(GateStatus.NOT_APPLICABLE, Finding("gate.no_trials"))
    fault = partial(gate, GateStatus.CAUTION, bars_clearing=True, beside_verdict=True)
    scalp, pooled, targets = trials.watch.scalp, Sides(trials.kept), Sides.targets(trials)
    sensory, after = (largest_wave(scalp, pooled, span_ms, _NARROW_MS) for span_ms in (SENSORY_MS, _AFTER_MS))
    for sides, widths_ms, in_time in (
        (pooled, _NARROW_MS, after),
        (targets, _BROAD_MS, largest_wave(scalp, targets, _AFTER_MS, _BROAD_MS)),
    ):
        if ahead := _ahead_of_marker(scalp, sides, widths_ms, in_time):
            finding = Finding("check.before_markers", channel=ahead.channel, before_ms=-ahead.time_ms)
            return fault(finding, Finding("advice.late_markers"))
    if _is_inverted(scalp, pooled, targets):
        return fault(Finding("check.inverted"), Finding("advice.inverted"))
    if abs(sensory.z) >= _POOLED_Z:
        return gate(GateStatus.PASSED, Finding("check.responds", channel=sensory.channel, time_ms=sensory.time_ms))
    if evidence.target and evidence.target.p_value <= _TARGET_P:
        return gate(GateStatus.PASSED, Finding("check.targets_respond"))
    if abs(after.z) >= _CLEARLY_MORE * _POOLED_Z:
        finding = Finding("check.responds_late", channel=after.channel, time_ms=after.time_ms)
        return fault(finding, Finding("advice.marker_times"))
    return fault(Finding("check.no_response"), Finding("advice.no_response"))


def early_difference(trials: Trials, evidence: Evidence) -> Gate:
    gate = partial(Gate, "early_difference", "Early differences")
    if trials.watch is None or evidence.test is None:
        return gate(GateStatus.NOT_APPLICABLE, Finding("gate.no_trials"))
    scalp, sides = trials.watch.scalp, Sides.tested(trials, evidence)
    if ahead := _ahead_of_marker(scalp, sides, _BROAD_MS, largest_wave(scalp, sides, _AFTER_MS, _BROAD_MS)):
        finding = Finding("check.differs_before", channel=ahead.channel, before_ms=-ahead.time_ms)
        return gate(
            GateStatus.CAUTION, finding, Finding("advice.late_markers"), bars_clearing=True, beside_verdict=True
        )
    # It stops short of the scored time, so that the flank of a P300 is not taken for a wave of its own.
    early = largest_wave(scalp.between(0, EARLIEST_MS), sides, (SENSORY_MS[0], EARLIEST_MS - 20), _NARROW_MS)
    if abs(early.z) >= _WAVE_Z:
        finding = Finding("check.differs_early", channel=early.channel, time_ms=early.time_ms)
        return gate(GateStatus.CAUTION, finding, Finding("advice.looks_different"), bars_clearing=True)
    return gate(GateStatus.PASSED, Finding("check.no_early_difference", until_ms=EARLIEST_MS))


def other_response(trials: Trials, evidence: Evidence) -> Gate:
    gate = partial(Gate, "other_response", "Responses of another shape")
    if trials.watch is None or evidence.test is None:
        return gate(GateStatus.NOT_APPLICABLE, Finding("gate.no_trials"))
    if evidence.test.p_value < _LEAST_CLEARING_P:
        return gate(GateStatus.NOT_APPLICABLE, Finding("check.not_near_clearing"))
    scalp, sides = trials.watch.scalp, Sides.tested(trials, evidence)
    if abs((wave := largest_wave(scalp, sides, _LATE_MS, (_NARROW_MS[1], *_BROAD_MS[1:]))).z) >= _WAVE_Z:
        finding = Finding("check.other_wave", channel=wave.channel, time_ms=wave.time_ms)
        return gate(GateStatus.CAUTION, finding, Finding("advice.other_wave"), bars_clearing=True)
    if _like_a_p300(scalp, sides)[0] <= -_MIRROR_Z:
        return gate(GateStatus.CAUTION, Finding("check.mirrored"), Finding("advice.mirrored"), bars_clearing=True)
    return gate(GateStatus.PASSED, Finding("check.no_other_wave"))


def _ahead_of_marker(scalp: Traces, sides: Sides, widths_ms: tuple[float, float], after: Peak) -> Peak | None:
    """The item before draws waves there too, but never clearer ones than follow an item's own marker."""
    before = largest_wave(scalp, sides, _BEFORE_MS, widths_ms) if scalp.times_ms[0] < _BEFORE_MS[0] / 2 else NO_PEAK
    return before if abs(before.z) >= max(_AHEAD_Z, _CLEARLY_MORE * abs(after.z)) else None


def _like_a_p300(scalp: Traces, sides: Sides) -> tuple[float, float]:
    """The lowest and the highest z of a usual P300, over its latencies."""
    late = scalp.between(*_LATE_MS)
    if not is_near_the_crown(late.channels) or (usable := sides.within(late)) is None:
        return 0.0, 0.0
    shapes = bumps(late.times_ms, _P300_LATENCIES_MS, _P300_WIDTH_MS)
    z = matched(late, usable, np.array(spreads_over_scalp(late.channels)), shapes)
    return float(z.min()), float(z.max())


def _is_inverted(scalp: Traces, pooled: Sides, targets: Sides) -> bool:
    """By the targets' P300 where they draw one; otherwise by the N1 and P2 that every stimulus draws."""
    lowest, highest = _like_a_p300(scalp, targets)
    if max(-lowest, highest) >= _INVERTED_Z:
        return -lowest > max(_INVERTED_Z, 2 * highest)
    early = scalp.between(0, 300)
    if not is_near_the_crown(early.channels) or scalp.times_ms[0] >= 0 or (usable := pooled.within(early)) is None:
        return False
    shape = bumps(early.times_ms, [200], 35) - bumps(early.times_ms, [110], 25)
    return bool(matched(early, usable, np.array(spreads_over_scalp(early.channels)), shape).item() <= -_POOLED_Z)
