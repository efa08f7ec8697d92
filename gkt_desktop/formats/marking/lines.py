"""Markers that are stored as a signal: on a trigger line, or on several lines of one bit each."""

import re
from collections.abc import Sequence

import numpy as np

from gkt_desktop.formats import limits
from gkt_desktop.formats.marking.levels import Levels, combined, decode_levels, is_noise
from gkt_desktop.formats.signals import chunks
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import ChannelType, MarkerSource, Recording, SourceKind

_MOST_LINES = 20
_NUMBERED = re.compile(r"(.*?)[\s(]*(\d{1,3})?\)?")
_DIGITAL_INPUT = re.compile(r"digital|ttl|stp|\bbit|^d(?:i|in|io)? ?\d", re.IGNORECASE)
_LARGEST_ROUNDING = 0.4
_SD_PER_MAD = 1.48


class Lines:
    """Reads each line of a recording once, however often it is asked for."""

    def __init__(self, recording: Recording, mask: int | None, progress: Progress) -> None:
        self._recording, self._mask, self._progress = recording, mask, progress
        self._levels: dict[int, Levels | None] = {}

    def source(self, line: int) -> MarkerSource:
        name = self._recording.channels[line].name
        if (levels := self._read(line)) is None:
            return MarkerSource(name, SourceKind.LINE, (), (Finding("markers.noisy_line", channel=name),))
        return self._decoded(name, levels)

    def joined(self, lines: Sequence[int]) -> MarkerSource:
        names = [self._recording.channels[line].name for line in lines]
        bits = list(map(self._bit, lines))
        for name, bit in zip(names, bits, strict=True):
            if bit is None:
                raise InputError(f'"{name}" has more than two levels, so it is no bit of a code (--trigger-lines).')
        note = Finding("markers.lines_combined", channels=names)
        return self._decoded(" + ".join(names), combined([bit for bit in bits if bit]), note)

    def found(self, also_digital_inputs: bool) -> list[MarkerSource]:
        """Of the trigger channels. Numbered lines that each have two levels are the bits of one code."""
        channels = self._recording.channels
        triggers = self._recording.channels_of(ChannelType.TRIGGER)[:_MOST_LINES]
        inputs = [n for n in self._recording.channels_of(ChannelType.OTHER) if _DIGITAL_INPUT.search(channels[n].name)]
        families: dict[str, list[tuple[int, int]]] = {}
        for line in (*triggers, *(inputs[:_MOST_LINES] if also_digital_inputs else ())):
            parts = _NUMBERED.fullmatch(channels[line].name)
            if parts and (len(triggers) > 1 or line not in triggers) and self._bit(line):
                families.setdefault(parts[1].casefold(), []).append((int(parts[2] or 0), line))
        sources, joined = [], set[int]()
        for family in families.values():
            lines = [line for _, line in sorted(family)]
            if sum(len(bit[0]) > 2 for bit in map(self._bit, lines) if bit) > 1:
                sources.append(self.joined(lines))
                joined |= set(lines)
        return [*(self.source(line) for line in triggers if line not in joined), *sources]

    def _decoded(self, name: str, levels: Levels, *notes: Finding) -> MarkerSource:
        events, assumed = decode_levels(*levels, self._recording.signal.n_samples, self._recording.sfreq, self._mask)
        return MarkerSource(name, SourceKind.LINE, tuple(events), (*notes, *assumed))

    def _bit(self, line: int) -> Levels | None:
        """1 wherever the line is on. None unless it has just two levels."""
        if (read := self._read(line)) is None or len(np.unique(read[1])) > 2:
            return None
        starts, levels = read
        is_high = levels > levels.min()
        # A line that is high at the start and for nearly all the time rests there.
        high_for = np.diff(starts, append=self._recording.signal.n_samples)[is_high].sum()
        rests_high = is_high[0] and high_for > self._recording.signal.n_samples / 2
        return starts, (is_high != rests_high).astype(np.int64)

    def _read(self, line: int) -> Levels | None:
        if line not in self._levels:
            self._levels[line] = self._as_digital(line) or self._as_analogue(line)
        return self._levels[line]

    def _as_digital(self, line: int) -> Levels | None:
        recording, n_samples = self._recording, self._recording.signal.n_samples
        starts, levels, previous, changes, wobbles, astray = [], [], np.nan, 0, 0, 0
        for first, last in chunks(0, n_samples, 8):
            self._progress.report(first / n_samples, "Reading the trigger channel")
            exact = np.nan_to_num(recording.signal.read([line], first, last)[0]).clip(-(2**53), 2**53)
            values = exact.round()
            changed = np.flatnonzero(np.diff(values, prepend=previous) != 0)
            starts.append(changed + first)
            levels.append(values[changed].astype(np.int64))
            previous, changes = values[-1], changes + len(changed)
            wobbles += int(np.count_nonzero(np.diff(exact)))
            astray += int(np.count_nonzero(np.abs(exact - values) > _LARGEST_ROUNDING))
            if changes > min(2 * limits.MOST_EVENTS, max(100, n_samples // 3)):
                return None
        if (wobbles > max(100, n_samples // 3) and astray) or (changes == 1 and wobbles):
            return None
        found = np.concatenate(starts), _unscaled(np.concatenate(levels))
        events, _ = decode_levels(*found, n_samples, recording.sfreq, self._mask)
        return None if is_noise(found[1], events) else found

    def _as_analogue(self, line: int) -> Levels | None:
        """Pulses that stand clear of the noise, and are all of one height or of whole numbers."""
        values = np.nan_to_num(self._recording.signal.read([line], 0, self._recording.signal.n_samples)[0])
        values = np.abs(values - np.median(values))
        noise = _SD_PER_MAD * float(np.median(values))
        is_on = values > max(8 * noise, 0.15 * float(values.max()))
        starts = np.flatnonzero(np.append(True, is_on[1:] != is_on[:-1]))
        if len(starts) > 2 * limits.MOST_EVENTS or len(starts) < 3:
            return None if noise else (starts[:1], np.zeros(1, np.int64))
        heights = np.maximum.reduceat(values, starts)
        usual = float(np.median(heights[is_on[starts]]))
        if np.all(np.abs(heights[is_on[starts]] / usual - 1) < 0.3) and usual > 12 * noise:
            heights = np.full(len(starts), max(round(float(np.median(values[is_on]))), 1))
        else:
            heights = np.add.reduceat(values, starts) / np.diff(starts, append=len(values))
            if noise > _LARGEST_ROUNDING or np.abs(heights - heights.round())[is_on[starts]].max() > 0.25:
                return None
        found = starts, np.where(is_on[starts], heights.round(), 0).astype(np.int64)
        events, _ = decode_levels(*found, len(values), self._recording.sfreq)
        return None if is_noise(found[1], events) else found


def _unscaled(levels: np.ndarray) -> np.ndarray:
    """MNE takes a trigger line for volts, so its exports in µV hold each code a million times over."""
    codes = np.round(levels / 1e6)
    return codes.astype(np.int64) if np.allclose(levels, codes * 1e6, rtol=2e-7, atol=0) else levels
