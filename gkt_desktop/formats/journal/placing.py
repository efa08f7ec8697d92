"""Where a run's markers and losses fall among the samples."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from gkt_desktop.formats.clock import SHORTEST_GAP_S
from gkt_desktop.formats.journal.entries import Header
from gkt_desktop.formats.journal.timeline import find_stretches
from gkt_desktop.formats.streams.losses import Loss
from gkt_desktop.formats.streams.sender import ReadRow, Sender
from gkt_desktop.formats.streams.timing import Timing
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.findings import Finding


@dataclass(frozen=True)
class Placed:
    """Samples count from the run's first."""

    samples: list[int | None]
    """Each marker's. None for one from a time with no signal, or that several would fit."""
    losses: list[Loss]
    rate_hz: float
    measured_over_s: float
    briefly_lost: int = 0
    doubtful_markers: int = 0
    notes: tuple[Finding, ...] = ()


def place(marked_s: FloatArray, stamps_s: FloatArray, read: ReadRow, header: Header, by_middle: bool) -> Placed:
    """A file before version 3 keeps the clock of its day, on which its delay was measured, unless that misplaced it."""
    if by_middle:
        return _by_middle_stamps(marked_s, stamps_s, header.sfreq)
    sender = header.sender or Sender()
    timing = sender.timing(stamps_s, header.sfreq, read)
    delay_ms, late_ms = header.protocol.preparation.display_delay_ms, 1000 * timing.usually_late_s
    if header.version < 3 and late_ms - max(delay_ms, 0) <= 1000 * SHORTEST_GAP_S:
        return _by_middle_stamps(marked_s, stamps_s, header.sfreq)
    placed = _by_timing(sender.samples_of(marked_s, stamps_s, timing, read), timing)
    if header.version >= 3:
        return placed
    notes = [Finding("recorder.clock_corrected", late_ms=late_ms)]
    notes += [Finding("recorder.delay_outdated", delay_ms=delay_ms)] if delay_ms else []
    return replace(placed, notes=tuple(notes))


def _by_timing(samples: FloatArray, timing: Timing) -> Placed:
    nearest = [round(sample) if np.isfinite(sample) else None for sample in samples.tolist()]
    rate_hz, doubtful = timing.clock.rate_hz, int(np.isinf(samples).sum())
    over_s = len(timing.clock.stamps_s) / rate_hz
    return Placed(nearest, list(timing.losses), rate_hz, over_s, timing.briefly_lost, doubtful)


def _by_middle_stamps(marked_s: FloatArray, stamps_s: FloatArray, sfreq: float) -> Placed:
    stretches = find_stretches(stamps_s, sfreq)
    samples = [
        next((sample for one in stretches if (sample := one.sample_at(time_s, sfreq)) is not None), None)
        for time_s in marked_s.tolist()
    ]
    losses = [
        Loss(after.start, max(0.0, after.knot_times_s[0] - before.knot_times_s[-1] - 1 / sfreq))
        for before, after in pairwise(stretches)
    ]
    longest = max(stretches, key=lambda stretch: stretch.stop - stretch.start)
    duration_s = longest.knot_times_s[-1] - longest.knot_times_s[0]
    return Placed(samples, losses, (longest.stop - longest.start - 1) / duration_s if duration_s else sfreq, duration_s)
