"""From a stream's stamps and its packet counter to the time of each sample, and the losses between them."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gkt_desktop.formats.clock import SHORTEST_GAP_S, Clock, without_wild_stamps
from gkt_desktop.formats.streams.counting import Counted, counted
from gkt_desktop.formats.streams.lateness import Lateness, lateness_of
from gkt_desktop.formats.streams.losses import Loss, belied, losses_by_stamps, shortest_seen_s
from gkt_desktop.model.arrays import BoolArray, FloatArray, true_runs
from gkt_desktop.model.findings import Finding

BURST_S = 0.1
"""Deliveries that hold samples up for longer are called bursts."""
_SET_BACK_S = 2.0
_COUNTER_RATE_TOLERANCE = 0.01


@dataclass(frozen=True, eq=False)
class Bookkeeping:
    """What an amplifier says of its own samples, one value for each."""

    counts: FloatArray | None = None
    wraps_at: int = 0
    is_made_up: BoolArray | None = None


@dataclass(frozen=True, eq=False)
class Timing:
    clock: Clock
    losses: tuple[Loss, ...]
    """Those that are marked, each with a break in the clock."""
    briefly_lost: int
    """Samples that the amplifier reports as lost, in losses too short to mark."""
    has_counter: bool
    burst_s: float
    usually_late_s: float
    """By how much the middle stamp is later than the least late ones."""
    shortest_seen_s: float
    """A shorter loss may go unnoticed."""
    sections: tuple[Lateness, ...]
    block_s: float

    @property
    def unsteadiness_s(self) -> float:
        return max(section.unsteadiness_s(self.block_s) for section in self.sections)


def fit_timing(stamps_s: FloatArray, nominal_hz: float, books: Bookkeeping | None = None) -> Timing:
    """`stamps_s` are finite, one for each sample, and at least one."""
    books = books or Bookkeeping()
    given_s, stamps_s = stamps_s, without_wild_stamps(stamps_s)
    wild = int(np.count_nonzero(stamps_s != given_s))
    lateness, lost = _counted_lateness(stamps_s - stamps_s[0], nominal_hz, books)
    count, step_s = len(stamps_s), lateness.step_s

    # A source that restarts can also set its clock back.
    restarts = (np.flatnonzero(np.diff(stamps_s) < -_SET_BACK_S) + 1).tolist()
    unknown = [Loss(sample, 0.0) for sample in restarts]
    for start, stop in pairwise((0, *restarts, count)):
        if np.isfinite((part := lateness.part(start, stop) if restarts else lateness).late_s).any():
            unknown += [_placed(loss.moved(start), lost) for loss in losses_by_stamps(part)]
    edges = sorted({0, *(loss.sample for loss in unknown), count})
    sections = [lateness.part(start, stop) for start, stop in pairwise(edges)]
    floor_s = np.concatenate([section.floor_s(lateness.block_s) for section in sections])
    times_s = stamps_s[0] + lateness.even_s + floor_s

    losses, briefly_lost = _all_losses(unknown, lost, books.is_made_up, step_s)
    breaks = tuple(loss.sample for loss in losses)
    for start, stop in pairwise((0, *breaks, count)):
        np.maximum.accumulate(times_s[start:stop], out=times_s[start:stop])
    spans = [(lateness.even_s[b - 1] - lateness.even_s[a], times_s[b - 1] - times_s[a]) for a, b in pairwise(edges)]
    even_s, true_s = np.sum(spans, axis=0)
    notes = (Finding("clock.wild_stamps", stamps=wild),) if wild else ()
    return Timing(
        Clock(times_s, breaks, float(even_s / true_s / step_s) if true_s > 0 else nominal_hz, notes),
        tuple(losses),
        briefly_lost,
        has_counter=lost is not None,
        burst_s=lateness.burst_s,
        usually_late_s=float(np.median(stamps_s - times_s)),
        shortest_seen_s=step_s if lost is not None or books.is_made_up is not None else shortest_seen_s(lateness),
        sections=tuple(sections),
        block_s=lateness.block_s,
    )


def _counted_lateness(
    stamps_s: FloatArray, nominal_hz: float, books: Bookkeeping
) -> tuple[Lateness, FloatArray | None]:
    """With the samples lost before each one, if there is a counter that the stamps bear out."""
    numbers = np.arange(len(stamps_s), dtype=float)
    uncounted = lateness_of(stamps_s, numbers, nominal_hz)
    if books.counts is None or (packets := counted(books.counts, books.wraps_at)) is None:
        return uncounted, None

    def by(packets: Counted) -> Lateness:
        return lateness_of(np.where(packets.ends_packet, stamps_s, np.inf), numbers + packets.lost.cumsum(), nominal_hz)

    lateness = by(packets)
    if untrue := belied(lateness, packets.lost):
        packets.lost[untrue] = 0
        lateness = by(packets)
    errors = [abs(one.step_s * nominal_hz - 1) for one in (lateness, uncounted)]
    return (uncounted, None) if errors[0] > errors[1] + _COUNTER_RATE_TOLERANCE else (lateness, packets.lost)


def _placed(loss: Loss, lost: FloatArray | None) -> Loss:
    """A counter that went right round still shows where."""
    if lost is not None and len(jumps := np.flatnonzero(lost[loss.doubtful.start : loss.doubtful.stop + 1])) == 1:
        return Loss(loss.doubtful.start + int(jumps[0]), loss.lost_s)
    return loss


def _all_losses(
    unknown: list[Loss], lost: FloatArray | None, is_made_up: BoolArray | None, step_s: float
) -> tuple[list[Loss], int]:
    reported = [] if lost is None else [Loss(at, lost[at] * step_s) for at in np.flatnonzero(lost).tolist()]
    if is_made_up is not None:
        runs = true_runs(is_made_up).tolist()
        last = len(is_made_up) - 1
        reported += [Loss(min(stop, last), (stop - start) * step_s, range(start, stop)) for start, stop in runs if last]
    by_sample = {loss.sample: loss for loss in unknown}
    briefly_lost = 0
    for loss in reported:
        if other := by_sample.get(loss.sample):
            by_sample[loss.sample] = Loss(loss.sample, other.lost_s + loss.lost_s, other.doubtful or loss.doubtful)
        elif round(loss.lost_s, 3) >= SHORTEST_GAP_S:
            by_sample[loss.sample] = loss
        else:
            briefly_lost += round(loss.lost_s / step_s)
    return [by_sample[sample] for sample in sorted(by_sample)], briefly_lost
