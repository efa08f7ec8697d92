"""How far a wave of some shape stands out of the background, in standard errors."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from gkt_desktop.inference.measure import CLIP_SD
from gkt_desktop.methods.cap_background import Background, trusted
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.evidence import Evidence
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.trials import Trials
from gkt_desktop.model.watch import Traces

FEWEST_TRIALS = 5
_DOUBT = 0.05
_MOST_TRIALS_FITTED = 300


@dataclass(frozen=True)
class Peak:
    z: float
    """Signed."""
    channel: str
    time_ms: float


NO_PEAK = Peak(0.0, "", 0.0)
# Every method and setting that is tried on the same trials asks for the same waves.
_WAVES: WeakKeyDictionary[Traces, dict[Hashable, Peak]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Sides:
    """Kept trials of one kind, and those that they are compared with. Without others, the comparison is with zero."""

    these: BoolArray
    others: BoolArray | None = None

    @classmethod
    def tested(cls, trials: Trials, evidence: Evidence) -> "Sides":
        compared, is_tested = trials.kept & ~trials.has_role(Role.TARGET), evidence.is_tested(trials.labels)
        return cls(compared & is_tested, compared & ~is_tested)

    @classmethod
    def targets(cls, trials: Trials) -> "Sides":
        is_target = trials.has_role(Role.TARGET)
        return cls(trials.kept & is_target, trials.kept & ~is_target)

    def where(self, usable: BoolArray) -> "Sides | None":
        """None if too few trials are left to tell."""
        sides = Sides(self.these & usable, None if self.others is None else self.others & usable)
        return sides if all(side.sum() >= FEWEST_TRIALS for side in sides.both) else None

    def within(self, traces: Traces) -> "Sides | None":
        if not traces.data_uv.size:
            return None
        return self.where(np.asarray(np.isfinite(traces.data_uv).all(axis=(1, 2))))

    @property
    def both(self) -> list[BoolArray]:
        return [self.these] if self.others is None else [self.these, self.others]

    def difference(self, values: FloatArray) -> FloatArray:
        means = [np.nanmean(values[side], axis=0) for side in self.both]
        return np.asarray(means[0] - sum(means[1:]))

    def z(self, values: FloatArray) -> FloatArray:
        """For trials × …, clipped so that no one trial can carry it."""
        used = values[np.any(self.both, axis=0)]
        centre, reach = used.mean(axis=0), CLIP_SD * used.std(axis=0)
        parts = [np.clip(values[side], centre - reach, centre + reach) for side in self.both]
        squares = sum(len(part) * part.var(axis=0) for part in parts)
        error = np.sqrt(squares / (len(used) - len(parts)) * sum(1 / len(part) for part in parts))
        return np.asarray((parts[0].mean(axis=0) - sum(part.mean(axis=0) for part in parts[1:])) / (error + 1e-9))


def bumps(times_ms: FloatArray, centres_ms: Sequence[float] | FloatArray, width_ms: float) -> FloatArray:
    """centres × times"""
    return np.asarray(np.exp(-0.5 * ((times_ms - np.array(centres_ms)[:, None]) / width_ms) ** 2))


def matched(traces: Traces, sides: Sides, spreads: FloatArray | None, shapes: FloatArray) -> FloatArray:
    """z for spreads × shapes, each by the filter that best finds it. Without `spreads`, for each channel alone."""
    used, residuals = np.any(sides.both, axis=0), traces.data_uv.copy()
    for side in sides.both:
        residuals[side] -= residuals[side].mean(axis=0)
    background = Background.of(residuals[used][:: 1 + used.sum() // _MOST_TRIALS_FITTED])
    in_time = np.linalg.solve(background.time, trusted(shapes, background.time, _DOUBT * background.variance).T)
    values = np.tensordot(traces.data_uv, in_time, 1)
    if spreads is not None:
        values = np.linalg.solve(background.scalp, trusted(spreads, background.scalp, _DOUBT).T).T @ values
    return sides.z(values)


def largest_wave(traces: Traces, sides: Sides, span_ms: tuple[float, float], widths_ms: Sequence[float]) -> Peak:
    """The clearest wave, of either sign and at any one channel, that peaks within `span_ms`."""
    key, known = (*(side.tobytes() for side in sides.both), span_ms, *widths_ms), _WAVES.setdefault(traces, {})
    if key not in known:
        known[key] = _largest_wave(traces, sides, span_ms, widths_ms)
    return known[key]


def _largest_wave(traces: Traces, sides: Sides, span_ms: tuple[float, float], widths_ms: Sequence[float]) -> Peak:
    margin_ms = 2 * min(widths_ms)
    traces = traces.between(span_ms[0] - margin_ms, span_ms[1] + margin_ms)
    if (usable := sides.within(traces)) is None:
        return NO_PEAK
    centres_ms = traces.between(*span_ms).times_ms
    if not len(centres_ms):
        return NO_PEAK
    # Less its mean over the span, a wave does not depend on the baseline.
    shapes = np.vstack([bumps(traces.times_ms, centres_ms, width) for width in widths_ms])
    level = Traces(traces.data_uv - traces.data_uv.mean(axis=2, keepdims=True), traces.channels, traces.times_ms)
    z = matched(level, usable, None, shapes - shapes.mean(axis=1, keepdims=True))
    row, shape = np.unravel_index(np.abs(z).argmax(), z.shape)
    return Peak(float(z[row, shape]), traces.channels[row], float(centres_ms[shape % len(centres_ms)]))
