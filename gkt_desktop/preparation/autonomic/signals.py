"""From a recording to clean skin conductance, pulse and cardiotach. Nothing here sees a question."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import map_coordinates

from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.screening import Fault, FingerSignals, Pulse, Skin
from gkt_desktop.preparation.autonomic import beats
from gkt_desktop.preparation.autonomic.faults import bridged, pulse_faults, skin_faults
from gkt_desktop.preparation.autonomic.sensors import choose_sensors, is_resistance
from gkt_desktop.preparation.broken import sound_stretches
from gkt_desktop.preparation.filtering import low_pass

RATE_HZ = 100.0
SKIN_BELOW_HZ = 1.5
PULSE_BELOW_HZ = 8.0
CARDIOTACH_BELOW_HZ = 0.5
LONGEST_RECORDING_H = 12
_SHORTEST_STRETCH_S = 4.0
_BRIDGED_S = 0.25
_BLOCK_S = 0.05
_FEWEST_BEATS = 5


@dataclass(frozen=True, eq=False)
class FingerSteps:
    """The signals, with the steps on the way that scoring has no use for."""

    signals: FingerSignals
    recorded_skin: FloatArray | None
    """Conductance before smoothing, at the recording's own rate."""
    whole_pulse: FloatArray | None
    """Before it is split."""
    troughs_s: FloatArray


def prepare_fingers(
    recording: Recording, skin_channel: str = "", pulse_channel: str = "", progress: Progress = SILENT
) -> FingerSignals:
    return finger_steps(recording, skin_channel, pulse_channel, progress).signals


def finger_steps(recording: Recording, skin_channel: str, pulse_channel: str, progress: Progress) -> FingerSteps:
    """Each sound stretch is filtered alone, so that a fault spoils nothing beyond itself."""
    skin_index, pulse_index, notes = choose_sensors(recording, skin_channel, pulse_channel)
    if recording.duration_s > LONGEST_RECORDING_H * 3600:
        raise InputError(f"{recording.name} lasts over {LONGEST_RECORDING_H} hours. Export the test alone.")
    if recording.duration_s < _SHORTEST_STRETCH_S:
        raise InputError(f"{recording.name} lasts only {recording.duration_s:.1f} s. Open the whole recording.")
    n_samples = int((recording.signal.n_samples - 1) / recording.sfreq * RATE_HZ) + 1
    progress.report(0, "Smoothing skin conductance")
    skin, recorded_skin = (None, None) if skin_index is None else _skin(recording, skin_index, n_samples)
    progress.report(0.4, "Finding beats")
    pulse, whole, troughs_s = (
        (None, None, np.empty(0)) if pulse_index is None else _pulse(recording, pulse_index, n_samples)
    )
    return FingerSteps(FingerSignals(RATE_HZ, n_samples, skin, pulse, tuple(notes)), recorded_skin, whole, troughs_s)


@dataclass(frozen=True, eq=False)
class _Sound:
    """A sensor at the analysis rate, less its median and in interquartile ranges."""

    samples: FloatArray
    stretches: list[slice]
    median: float
    spread: float
    faults: list[Fault]


def _skin(recording: Recording, index: int, n_samples: int) -> tuple[Skin, FloatArray]:
    channel, samples = recording.channels[index], _read(recording, index)
    unit = channel.unit
    if is_resistance(channel):
        per_unit = {"kohm": 1e3, "kω": 1e3, "mohm": 1.0, "ohm": 1e6, "ω": 1e6}.get(unit.casefold().rstrip("s"))
        samples = (per_unit or 1.0) / np.where(samples > 0, samples, np.nan)
        unit = "µS" if per_unit else ""
    kinds = skin_faults(samples, recording.sfreq, recording.breaks)
    sound = _sound(recording, samples, kinds, SKIN_BELOW_HZ, n_samples)
    slope = np.full(n_samples, np.nan)
    for stretch in sound.stretches:
        slope[stretch] = np.gradient(sound.samples[stretch], 1 / RATE_HZ)
    return Skin(channel.name, unit, sound.samples, slope, sound.median, sound.spread, tuple(sound.faults)), samples


def _pulse(recording: Recording, index: int, n_samples: int) -> tuple[Pulse, FloatArray, FloatArray]:
    samples = _read(recording, index)
    kinds = pulse_faults(samples, recording.sfreq, recording.breaks)
    sound = _sound(recording, samples, kinds, PULSE_BELOW_HZ, n_samples)
    volume, wave, cardiotach, slope = np.full((4, n_samples), np.nan)
    beats_s, troughs_s, no_rhythm = [np.empty(0)], [np.empty(0)], np.zeros(n_samples, dtype=bool)
    for stretch in sound.stretches:
        volume[stretch], pulse = beats.split_pulse(sound.samples[stretch], RATE_HZ)
        peaks = beats.find_beats(pulse, RATE_HZ)
        beats_s.append((stretch.start + peaks) / RATE_HZ)
        troughs, places = beats.find_troughs(pulse, peaks), np.arange(len(pulse))
        troughs_s.append((stretch.start + troughs) / RATE_HZ)
        intervals_s, odd = beats.beat_intervals(troughs, RATE_HZ)
        if np.count_nonzero(~odd) < _FEWEST_BEATS:
            no_rhythm[stretch] = True
            continue
        wave[stretch] = pulse - np.interp(places, troughs, pulse[troughs])
        cardiotach[stretch] = -np.interp(places, troughs[1:][~odd], intervals_s[~odd])
        slope[stretch] = np.gradient(low_pass(cardiotach[stretch], CARDIOTACH_BELOW_HZ, RATE_HZ), 1 / RATE_HZ)
        no_rhythm[stretch][troughs[0] : troughs[-1]] = np.repeat(
            beats.without_rhythm(np.diff(peaks[1:]) / RATE_HZ), np.diff(troughs)
        )
    faults = (*sound.faults, *_spans(no_rhythm, RATE_HZ, Finding("fault.no_rhythm")))
    found = Pulse(recording.channel_names[index], volume, wave, cardiotach, slope, np.concatenate(beats_s), faults)
    return found, sound.samples, np.concatenate(troughs_s)


def _read(recording: Recording, index: int) -> FloatArray:
    samples = recording.signal.read([index], 0, recording.signal.n_samples)[0]
    return bridged(samples, longest=round(_BRIDGED_S * recording.sfreq))


def _sound(
    recording: Recording, samples: FloatArray, kinds: Mapping[Finding, BoolArray], edge_hz: float, n_samples: int
) -> _Sound:
    sfreq, block = recording.sfreq, max(1, round(_BLOCK_S * recording.sfreq))
    broken = np.logical_or.reduceat(np.any(list(kinds.values()), axis=0), np.arange(0, len(samples), block))
    faults = [fault for kind, mask in kinds.items() for fault in _spans(mask, sfreq, kind)]
    faults += [Fault(span.start_s, span.stop_s, Finding("fault.marked")) for span in recording.bad_spans]
    faults += [Fault(sample / sfreq, sample / sfreq, Finding("fault.gap")) for sample in recording.breaks if sample]
    resampled, stretches = np.full(n_samples, np.nan), []
    for start, stop in sound_stretches(recording, broken, block):
        if stop - start >= _SHORTEST_STRETCH_S * sfreq:
            stretch = slice(int(np.ceil(start / sfreq * RATE_HZ)), int((stop - 1) / sfreq * RATE_HZ) + 1)
            smooth = low_pass(samples[start:stop], min(edge_hz, 0.4 * sfreq), sfreq)
            positions = np.arange(stretch.start, stretch.stop) * sfreq / RATE_HZ - start
            resampled[stretch] = map_coordinates(smooth, positions[None], order=3, mode="nearest")
            stretches.append(stretch)
    low, median, high = np.nanpercentile(resampled, [25, 50, 75]) if stretches else (0.0, 0.0, 0.0)
    spread = float(high - low) or 1.0
    return _Sound((resampled - median) / spread, stretches, float(median), spread, faults)


def _spans(mask: BoolArray, sfreq: float, reason: Finding) -> Iterator[Fault]:
    """Samples less than a second apart make one fault."""
    times_s = np.flatnonzero(mask) / sfreq
    for run in np.split(times_s, np.flatnonzero(np.diff(times_s) > 1) + 1):
        if len(run):
            yield Fault(float(run[0]), float(run[-1]), reason)


def fault_within(signals: FingerSignals, onset_s: float, until_s: float) -> Finding | None:
    """Why the signals from `onset_s` until `until_s` later cannot be scored, or None if they can."""
    window = signals.window(onset_s, 0, until_s)
    if window.start < 0 or window.start >= signals.n_samples:
        return Finding("fault.outside")
    if window.stop > signals.n_samples + 1:
        return Finding("fault.ends_early", left_s=signals.duration_s - onset_s, needed_s=until_s)

    def distance_s(fault: Fault) -> float:
        return max(0.0, fault.start_s - onset_s - until_s, onset_s - fault.stop_s)

    nearest = min(signals.faults, key=distance_s, default=None)
    traces = (signals.skin and signals.skin.level, signals.pulse and signals.pulse.wave)
    has_hole = any(isinstance(trace, np.ndarray) and np.isnan(trace[window]).any() for trace in traces)
    return nearest.reason if nearest and (has_hole or distance_s(nearest) == 0) else None
