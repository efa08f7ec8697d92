"""Finds the stretches of a channel that hold no EEG, before a filter can smear them over their neighbours."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import binary_dilation

from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.recording import Recording, Signal

# 100 ms holds whole cycles of both 50 and 60 Hz, so mains hum does not move a block's mean.
BLOCK_S = 0.1
MARGIN_BLOCKS = 2
# DC amplifiers rest at tens of mV, so a level says little; how fast it changes says more.
ABSURD_LEVEL_UV = 1e6
ABSURD_STEP_UV = 500.0
ABSURD_RANGE_UV = 2000.0
ABSURD_TIMES_USUAL = 5
CLIPPED_S = 0.012
CLIPPED_SAMPLES = 4
VALUES_PER_READ = 2_000_000


@dataclass(frozen=True, eq=False)
class Faults:
    """Each array is channels × blocks."""

    block: int
    """Samples per block."""
    missing: BoolArray
    flat: BoolArray
    clipped: BoolArray
    absurd: BoolArray

    @property
    def broken(self) -> BoolArray:
        return self.missing | self.flat | self.clipped | self.absurd

    def main_fault(self, channel: int) -> Finding:
        kinds = {
            Finding("quality.missing"): self.missing,
            Finding("quality.flat"): self.flat,
            Finding("quality.clipped"): self.clipped,
            Finding("quality.absurd"): self.absurd,
        }
        return max(kinds, key=lambda kind: kinds[kind][channel].sum())


def find_faults(recording: Recording, channels: Sequence[int], progress: Progress = SILENT) -> Faults:
    block = max(CLIPPED_SAMPLES, round(BLOCK_S * recording.sfreq))
    lows, highs, means, at_low, at_high = _summarise(recording.signal, channels, block, progress)
    missing = ~(np.isfinite(lows) & np.isfinite(highs))
    lows, highs, means = (np.where(missing, 0.0, values) for values in (lows, highs, means))
    ranges = highs - lows
    flat = (ranges == 0) & ~missing

    plateau = max(CLIPPED_SAMPLES, CLIPPED_S * recording.sfreq)
    floor = lows.min(axis=1, keepdims=True, where=~missing, initial=np.inf)
    ceiling = highs.max(axis=1, keepdims=True, where=~missing, initial=-np.inf)
    clipped = ((lows == floor) & (at_low >= plateau)) | ((highs == ceiling) & (at_high >= plateau))

    steps = np.abs(np.diff(means, axis=1, prepend=means[:, :1]))
    # The level may jump at a break, in the block that holds it and in the next.
    for sample in recording.breaks:
        steps[:, sample // block : sample // block + 2] = 0
    quiet = missing | flat
    absurd = (np.maximum(-lows, highs) > ABSURD_LEVEL_UV) | (steps > ABSURD_STEP_UV)
    ranges[:, [sample // block for sample in recording.breaks if sample < recording.signal.n_samples]] = 0
    absurd |= ranges > np.maximum(ABSURD_RANGE_UV, ABSURD_TIMES_USUAL * _usual(ranges, quiet | absurd))
    return Faults(block, missing, flat, clipped & ~flat, absurd & ~quiet)


def sound_stretches(recording: Recording, broken: BoolArray, block: int) -> list[tuple[int, int]]:
    """(start, stop) samples of each run that is not `broken` (one value a block), marked bad or cut by a break."""
    n_samples = recording.signal.n_samples
    broken = binary_dilation(broken, iterations=MARGIN_BLOCKS)
    edges = np.flatnonzero(np.diff(broken, prepend=False, append=False)) * block
    holes = [(int(start), int(stop)) for start, stop in edges.reshape(-1, 2)]
    holes += [(round(s.start_s * recording.sfreq), round(s.stop_s * recording.sfreq)) for s in recording.bad_spans]
    holes += [(sample, sample) for sample in recording.breaks]
    stretches, start = [], 0
    for hole_start, hole_stop in sorted([*holes, (n_samples, n_samples)]):
        if min(hole_start, n_samples) > start:
            stretches.append((start, min(hole_start, n_samples)))
        start = max(start, hole_stop)
    return stretches


def _summarise(signal: Signal, channels: Sequence[int], block: int, progress: Progress) -> FloatArray:
    """5 × channels × blocks: the lowest, highest and mean value, and how many samples lie at either extreme."""
    step = max(1, VALUES_PER_READ // (block * len(channels))) * block
    parts = []
    for start in progress.over(range(0, signal.n_samples, step), "Looking for broken stretches"):
        samples = signal.read(channels, start, min(start + step, signal.n_samples))
        if short := -samples.shape[1] % block:
            # The last block is filled with the samples before it, so that a lone sample does not look flat.
            samples = np.pad(samples, ((0, 0), (0, short)), mode="reflect")
        blocks = samples.reshape(len(channels), -1, block)
        with np.errstate(invalid="ignore", over="ignore"):
            lows, highs, means = blocks.min(axis=2), blocks.max(axis=2), blocks @ np.full(block, 1 / block)
        usable = np.isfinite(lows) & np.isfinite(highs)
        at_low, at_high = _at_extreme(blocks, lows, usable, 1), _at_extreme(blocks, highs, usable, -1)
        parts.append(np.stack([lows, highs, means, at_low, at_high]))
    return np.concatenate(parts, axis=2)


def _at_extreme(blocks: FloatArray, ends: FloatArray, usable: BoolArray, sign: int) -> FloatArray:
    """Counted only in the blocks that reach as far as any: no other can lie at the channel's extreme."""
    farthest = (sign * ends).min(axis=1, keepdims=True, where=usable, initial=np.inf)
    counts, reaching = np.zeros(ends.shape), sign * ends == farthest
    counts[reaching] = (blocks[reaching] == ends[reaching][:, None]).sum(axis=1)
    return counts


def _usual(ranges: FloatArray, ignored: BoolArray) -> FloatArray:
    """channels × 1: the median range of a block, which strong mains hum can raise to millivolts."""
    return np.array(
        [[np.median(row[~skip]) if not skip.all() else 0.0] for row, skip in zip(ranges, ignored, strict=True)]
    )
