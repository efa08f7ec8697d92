"""What the checks on the evidence look at. It is the same whichever method decides."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from gkt_desktop.model.arrays import BoolArray, FloatArray

BIN_MS = 20.0
EYE_ROW = "Fp"


@dataclass(frozen=True, eq=False)
class Traces:
    """Means over short bins, less each trial's baseline; NaN where a channel was broken."""

    data_uv: FloatArray
    """trials × channels × bins"""
    channels: tuple[str, ...]
    times_ms: FloatArray

    def subset(self, chosen: BoolArray) -> "Traces":
        return replace(self, data_uv=self.data_uv[chosen])

    def between(self, start_ms: float, stop_ms: float) -> "Traces":
        within = (self.times_ms >= start_ms) & (self.times_ms <= stop_ms)
        return Traces(self.data_uv[:, :, within], self.channels, self.times_ms[within])


@dataclass(frozen=True, eq=False)
class Watch:
    scalp: Traces
    """A few channels spread over the head, from a second before the marker where the recording allows."""
    eyes: Traces
    """The EOG and the forehead's electrodes."""
    onsets: Traces
    """Every analysed channel, just around the marker."""
    doubled: int
    """Markers that only repeated the one before."""
    omitted: Mapping[str, int]
    """How often each stimulus was shown that came among the items and has no role."""

    def subset(self, chosen: BoolArray) -> "Watch":
        return replace(
            self, scalp=self.scalp.subset(chosen), eyes=self.eyes.subset(chosen), onsets=self.onsets.subset(chosen)
        )
