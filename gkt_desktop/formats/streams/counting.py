"""What an amplifier's packet counter says of lost samples."""

from dataclasses import dataclass

import numpy as np

from gkt_desktop.model.arrays import BoolArray, FloatArray

_FEWEST_PACKETS = 8
_REGULAR_SHARE = 0.6


@dataclass(frozen=True, eq=False)
class Counted:
    lost: FloatArray
    """How many samples are missing before each one."""
    ends_packet: BoolArray
    """Only such a sample's stamp was read from a clock. The others are made up from it."""


def counted(counts: FloatArray, wraps_at: int = 0) -> Counted | None:
    """None unless it counts. Its stride, the samples in a packet and a missing `wraps_at` are read from it."""
    if not np.isfinite(counts).all():
        return None
    firsts = np.flatnonzero(np.diff(counts)) + 1
    if len(firsts) < _FEWEST_PACKETS:
        return None
    jumps = counts[firsts] - counts[firsts - 1]
    stride = float(np.quantile(jumps, 0.5, method="lower"))
    if stride <= 0 or np.mean(jumps == stride) < _REGULAR_SHARE:
        return None
    packets = np.round(jumps % (wraps_at or np.ptp(counts) + stride) / stride)
    lost, ends_packet = np.zeros(len(counts)), np.zeros(len(counts), dtype=bool)
    lost[firsts] = (packets - 1).clip(0) * round(float(np.median(np.diff(firsts))))
    ends_packet[[*(firsts - 1), -1]] = True
    return Counted(lost, ends_packet)
