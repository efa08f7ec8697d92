"""Where samples were lost. Those that were only held up catch up; after lost ones, all stay late."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from gkt_desktop.formats.clock import SHORTEST_GAP_S
from gkt_desktop.formats.streams.lateness import Lateness, running_least
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.recording import Span

_LEAST_STEP_S, _LEAST_STEP_SAMPLES, _STEP_TIMES_NOISE = 0.015, 1.5, 4
_SURE_STEP_S = 2.0
_SHARP_S, _SAME_LOSS_S, _LONGEST_CHUNK_S = 0.25, 0.1, 0.25
_BEFORE_BLOCKS = 5
_BELIED_S = 0.05


@dataclass(frozen=True)
class Loss:
    sample: int
    """The first after it."""
    lost_s: float
    doubtful: range = range(0)
    """Samples that the stamps cannot place before or after it, or that the sender made up."""

    def moved(self, by: int) -> "Loss":
        return Loss(self.sample + by, self.lost_s, range(self.doubtful.start + by, self.doubtful.stop + by))


def doubtful_spans(losses: Iterable[Loss], sfreq: float) -> tuple[Span, ...]:
    ends_s = ((loss.doubtful.start / sfreq, loss.doubtful.stop / sfreq) for loss in losses)
    return tuple(
        Span(start, max(stop, start + _SAME_LOSS_S)) for start, stop in ends_s if stop - start > SHORTEST_GAP_S
    )


def least_step_s(lateness: Lateness) -> float:
    return max(_LEAST_STEP_S, _LEAST_STEP_SAMPLES * lateness.step_s, _STEP_TIMES_NOISE * lateness.noise_s)


def shortest_seen_s(lateness: Lateness) -> float:
    """A loss of this length shows in the stamps alone."""
    return least_step_s(lateness) + 3 * lateness.noise_s


def losses_by_stamps(lateness: Lateness) -> list[Loss]:
    late_s, ahead_s, least_s = lateness.late_s, lateness.ahead_s, least_step_s(lateness)
    count, block = len(late_s), lateness.samples_in(lateness.block_s)
    behind_s = running_least(late_s, 2 * block, ahead=False)
    with np.errstate(invalid="ignore"):
        rises = (ahead_s[1:] > ahead_s[:-1]) & (ahead_s[1:] - behind_s[:-1] > least_s) & np.isfinite(ahead_s[1:])
    sharp, same = lateness.samples_in(_SHARP_S), lateness.samples_in(_SAME_LOSS_S)
    losses: list[Loss] = []
    level_s = 0.0
    for corner in (np.flatnonzero(rises) + 1).tolist():
        since, first = losses[-1].doubtful.stop if losses else 0, corner
        if losses and corner - since < same:
            # The samples just before a loss may be late as well, so that the floor rises in several steps.
            earlier = losses.pop()
            if ahead_s[corner] - level_s - earlier.lost_s <= least_s / 2:
                losses.append(earlier)
                continue
            first = earlier.doubtful.start
        else:
            before_s = _level_before(lateness.part(max(since, corner - _BEFORE_BLOCKS * block), corner), block)
            is_sharp = ahead_s[min(count - 1, corner + sharp)] - ahead_s[corner - 1] > least_s / 2
            # The very last samples have had no time to catch up.
            if not is_sharp or ahead_s[corner] - before_s <= (least_s if count - corner > block else _SURE_STEP_S):
                continue
            level_s = before_s
        settled = corner + _unsettled(late_s[corner : corner + 10 * block], ahead_s[corner] + least_s, lateness.step_s)
        jumps_s = np.diff(np.nan_to_num(late_s[first - 1 : settled + 1], posinf=np.nan))
        likeliest = first + int(np.nan_to_num(jumps_s, nan=-np.inf).argmax())
        losses.append(Loss(likeliest, float(ahead_s[corner] - level_s), range(first, settled)))
    return losses


def belied(lateness: Lateness, lost: FloatArray) -> list[int]:
    """Where the counter claims more than the time that passed, as after a restart or a garbled byte."""
    claims = np.flatnonzero(lost * lateness.step_s > _BELIED_S).tolist()
    before, after = lateness.samples_in(8.0), lateness.samples_in(2.0)
    late_s = lateness.late_s
    return [at for at in claims if late_s[max(0, at - before) : at].min() - late_s[at : at + after].min() > _BELIED_S]


def _unsettled(late_s: FloatArray, punctual_s: float, step_s: float) -> int:
    """The samples up to the end of the first punctual delivery, anywhere in which the loss may lie."""
    first = int(np.argmax(late_s < punctual_s))
    with np.errstate(invalid="ignore"):
        changes = np.diff(late_s[first : first + round(_LONGEST_CHUNK_S / step_s) + 2]) / step_s
    # A delivery's samples have one stamp, or stamps that were counted back from its last.
    goes_on = (changes < -0.5) | (np.abs(changes) < 0.03)
    return first if goes_on.all() else first + 1 + int(goes_on.argmin())


def _level_before(before: Lateness, block: int) -> float:
    """One stamp that is too early must not make all that follow it look late."""
    lows_s = before.lows(block * before.step_s)[1]
    if len(lows_s) < 3:
        return float(lows_s.min(initial=np.inf))
    return float(np.sort(lows_s)[1])
