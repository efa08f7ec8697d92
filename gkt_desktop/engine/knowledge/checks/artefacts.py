"""Differences between the items that do not come from the brain."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import ndtri

from gkt_desktop.engine.knowledge.checks.contrasts import Sides, bumps, matched
from gkt_desktop.model.evidence import Evidence
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.result import Gate, GateStatus
from gkt_desktop.model.sites import rough_place
from gkt_desktop.model.trials import Trials
from gkt_desktop.model.watch import Traces, Watch

_EYE_Z = 3.4
_EYE_TIMES_MS, _EYE_WIDTH_MS = np.arange(150, 901, 50), 70.0
# The eyes' share falls steeply towards the back of the head. Under a reference near the crown, so does a P300's
# inverse, which is why a negative difference must fall more steeply.
_STEEP, _STEEP_IF_NEGATIVE = 0.5, 0.35
_LEAST_FRONTAL_BLINK_UV = 10.0
_AS_LARGE, _NEAR_THE_PEAK = 1.25, 0.75
_FRONT, _CROWN = 0.3, 0.6
_ONSET_P = 0.001
_ONSETS_MS = (0, 20)
_BARS_BOTH = {"bars_clearing": True, "bars_recognition": True, "beside_verdict": True}


@dataclass(frozen=True)
class _AtTheEyes:
    channel: str
    time_ms: float
    eye_uv: float
    scalp_uv: float
    """The largest difference behind the front of the head."""
    crown_uv: float
    crown_peak_uv: float
    """The largest at the crown, at any time."""

    @property
    def is_steep(self) -> bool:
        return abs(self.scalp_uv) <= abs(self.eye_uv) * (_STEEP if self.eye_uv > 0 else _STEEP_IF_NEGATIVE)

    @property
    def is_level(self) -> bool:
        # Beside a larger wave at the crown, it cannot be what a method found.
        matters = abs(self.crown_uv) >= _NEAR_THE_PEAK * self.crown_peak_uv
        return matters and not self.is_steep and _STEEP_IF_NEGATIVE <= self.crown_uv / self.eye_uv <= _AS_LARGE


def eye_movements(trials: Trials, evidence: Evidence) -> Gate:
    gate = partial(Gate, "eye_movements", "Eye movements")
    if trials.watch is None or evidence.test is None:
        return gate(GateStatus.NOT_APPLICABLE, Finding("gate.no_trials"))
    eyes = eye_traces(trials.watch)
    if not eyes.channels:
        return gate(GateStatus.NOT_APPLICABLE, Finding("check.no_eyes"))
    # Without a true eye channel, only a blink's own sign and size can be told from a frontal wave of the brain.
    found = [
        one
        for one in _at_the_eyes(eyes, trials.watch, Sides.tested(trials, evidence))
        if one.is_steep and (trials.watch.eyes.channels or one.eye_uv >= _LEAST_FRONTAL_BLINK_UV)
    ]
    if not found:
        return gate(GateStatus.PASSED, Finding("check.eyes_alike", channels=eyes.channels))
    one = max(found, key=lambda one: abs(one.eye_uv))
    finding = Finding(
        "check.eyes_differ",
        channel=one.channel,
        time_ms=one.time_ms,
        eye_uv=abs(one.eye_uv),
        scalp_uv=abs(one.scalp_uv),
    )
    return gate(GateStatus.CAUTION, finding, Finding("advice.eyes"), **_BARS_BOTH)


def signal_origin(trials: Trials, evidence: Evidence) -> Gate:
    gate = partial(Gate, "signal_origin", "Origin of the difference")
    if (watch := trials.watch) is None or evidence.test is None:
        return gate(GateStatus.NOT_APPLICABLE, Finding("gate.no_trials"))
    sides = Sides.tested(trials, evidence)
    if channels := _differing_at_once(watch.onsets, sides):
        finding = Finding("check.at_once", channels=channels)
    elif level := [one for one in _at_the_eyes(watch.eyes, watch, sides) if one.is_level]:
        one = max(level, key=lambda one: abs(one.eye_uv))
        finding = Finding(
            "check.everywhere",
            channel=one.channel,
            time_ms=one.time_ms,
            eye_uv=abs(one.eye_uv),
            crown_uv=abs(one.crown_uv),
        )
    elif (watch.onsets.times_ms < 0).any() or watch.eyes.channels:
        return gate(GateStatus.PASSED, Finding("check.no_leak"))
    else:
        return gate(GateStatus.NOT_APPLICABLE, Finding("check.origin_unknown"))
    return gate(GateStatus.CAUTION, finding, Finding("advice.leak"), **_BARS_BOTH)


def eye_traces(watch: Watch) -> Traces:
    """The eye channels or, failing those, the frontmost electrode, if others lie well behind it."""
    if watch.eyes.channels:
        return watch.eyes
    scalp = watch.scalp.between(watch.eyes.times_ms[0], np.inf)
    forward = {row: place[1] for row, name in enumerate(scalp.channels) if (place := rough_place(name))}
    if not forward or max(forward.values()) < _FRONT or min(forward.values()) > -_FRONT:
        return watch.eyes
    row = max(forward, key=forward.__getitem__)
    return Traces(scalp.data_uv[:, [row]], (scalp.channels[row],), scalp.times_ms)


def _at_the_eyes(eyes: Traces, watch: Watch, sides: Sides) -> list[_AtTheEyes]:
    """Each eye channel's clearest difference of either sign, where it is beyond chance."""
    scalp = watch.scalp.between(eyes.times_ms[0], np.inf)
    places = np.array([rough_place(name) or (0, 0) for name in scalp.channels])
    behind = places[:, 1] < (_FRONT if watch.eyes.channels else -_FRONT)
    times_ms = _EYE_TIMES_MS[eyes.times_ms[-1] >= _EYE_TIMES_MS]
    weights = bumps(eyes.times_ms, times_ms, _EYE_WIDTH_MS)
    weights /= weights.sum(axis=1, keepdims=True)
    if not behind.any() or not len(times_ms):
        return []
    at_crown = behind & (np.hypot(*places.T) < _CROWN)
    found = []
    for name, at_eye in zip(eyes.channels, (eyes.data_uv @ weights.T).transpose(1, 0, 2), strict=True):
        if (usable := sides.where(np.isfinite(at_eye).all(axis=1))) is None:
            continue
        z, over_scalp = usable.z(at_eye), usable.difference(np.nan_to_num(scalp.data_uv @ weights.T))
        crown_uv = over_scalp[at_crown if at_crown.any() else behind].mean(axis=0)
        for peak in sorted({int(z.argmax()), int(z.argmin())}):
            if abs(z[peak]) >= _EYE_Z:
                eye_uv, scalp_uv = usable.difference(at_eye[:, peak]), np.abs(over_scalp[behind, peak]).max()
                sizes_uv = eye_uv, scalp_uv, crown_uv[peak], np.abs(crown_uv).max()
                found.append(_AtTheEyes(name, float(times_ms[peak]), *map(float, sizes_uv)))
    return found


def _differing_at_once(onsets: Traces, sides: Sides) -> list[str]:
    """The channels with a step or a spike at the marker itself. No brain tells one item from another so soon."""
    if (onsets.times_ms < 0).sum() < 2:
        return []
    onsets = Traces(np.nan_to_num(onsets.data_uv), onsets.channels, onsets.times_ms)
    if (usable := sides.within(onsets)) is None:
        return []
    steps = np.array([onsets.times_ms > start_ms for start_ms in _ONSETS_MS], dtype=float)
    shapes = np.vstack([steps, steps[0] - steps[1]])
    everywhere = matched(onsets, usable, np.ones((1, len(onsets.channels))), shapes)
    if np.abs(everywhere).max() >= -ndtri(_ONSET_P / (2 * everywhere.size)):
        return list(onsets.channels)
    each = np.abs(matched(onsets, usable, None, shapes))
    is_over = each.max(axis=1) >= -ndtri(_ONSET_P / (2 * each.size))
    return [name for name, differs in zip(onsets.channels, is_over, strict=True) if differs]
