"""What must be known of a sender to read its samples. A recording stores it, so no later table changes its reading."""

from collections.abc import Callable
from typing import Any

import numpy as np

from gkt_desktop.formats.streams.markers import samples_by_stamp
from gkt_desktop.formats.streams.timing import Bookkeeping, Timing, fit_timing
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.stored import Stored
from gkt_desktop.model.stream_setup import StreamSetup

ReadRow = Callable[[int], FloatArray]


class Sender(Stored):
    """Channels are given by their place, from 0."""

    device: str = ""
    setup: StreamSetup = StreamSetup()
    counter: int | None = None
    wraps_at: int = 0
    valid: int | None = None
    valid_value: float = 0
    marker_line: int | None = None
    markers_by_sample: bool = False
    trigger_mask: int | None = None
    cap: str = ""
    wanted_reference: tuple[str, ...] | None = None

    @property
    def rows(self) -> list[int]:
        """The channels that say when the samples were taken."""
        return [row for row in (self.counter, self.valid, self.marker_line) if row is not None]

    @property
    def choices(self) -> dict[str, Any]:
        """The import choices that follow from it."""
        return {"cap": self.cap, "reference": self.setup.reference, "trigger_mask": self.trigger_mask}

    def timing(self, stamps_s: FloatArray, sfreq: float, read: ReadRow) -> Timing:
        is_made_up = None if self.valid is None else read(self.valid) != self.valid_value
        # A flag that is nearly always up means something else in this version of the sender.
        if is_made_up is not None and np.mean(is_made_up) > 0.9:
            is_made_up = None
        counts = None if self.counter is None else read(self.counter)
        return fit_timing(stamps_s, sfreq, Bookkeeping(counts, self.wraps_at, is_made_up))

    def samples_of(self, marked_s: FloatArray, stamps_s: FloatArray, timing: Timing, read: ReadRow) -> FloatArray:
        """Fractional sample numbers; NaN for a marker from a time with no signal, and infinite if several would fit."""
        by_clock = timing.clock.samples_at(marked_s)
        if not self.markers_by_sample:
            return by_clock
        line = None if self.marker_line is None else read(self.marker_line)
        by_stamp = samples_by_stamp(marked_s, stamps_s, line, timing.clock.rate_hz)
        return np.where(np.isnan(by_stamp), by_clock, by_stamp)
