"""What a channel's samples show it to be, where its name says nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gkt_desktop.formats.channels import noted, with_types
from gkt_desktop.model.arrays import SD_PER_MAD, BoolArray, FloatArray
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.recording import ChannelType, Layout, Recording

_WINDOW_S, _WINDOWS_PER_READ, _READS, _MOST_VALUES = 4, 4, 10, 1 << 23
_WORKING_HZ, _SLOWEST_HZ = 125, 40
_MOST_PEERS = 16
_BEAT_S, _WIDEST_BEAT_S = (0.35, 1.5), 0.1
_EEG_UV = (0.5, 200)
_TIMES_THE_OTHERS = 10
_BLINK_UV, _BLINK_AT_THE_EYE_UV, _HALF_A_BLINK_S = 70, 250, 0.35
_BLINK_TIMES_OWN, _BLINK_TIMES_THE_OTHERS, _FEWEST_BLINKS = 5, 4, 4
# BioSemi's unused inputs lie at the end of their range, 262 mV.
_RAILED_UV = 250_000


@dataclass(frozen=True, eq=False)
class _Look:
    """Short windows from all over a recording. Arrays begin with channels × windows."""

    windows: FloatArray
    """At `rate_hz`."""
    rate_hz: float
    held: FloatArray
    """The share of samples that equal the one before."""
    counted: FloatArray
    """The share of samples that differ from the one before by the usual step."""
    jitter: FloatArray
    """The size of the fastest changes in their loudest twentieth, over their usual size."""
    whole: BoolArray

    def band(self, low_hz: float, high_hz: float) -> FloatArray:
        length = self.windows.shape[2]
        ends = self.windows[..., :1] + (self.windows[..., -1:] - self.windows[..., :1]) * np.linspace(0, 1, length)
        level = self.windows - ends
        hz = np.fft.rfftfreq(2 * length, 1 / self.rate_hz)
        gain = hz**4 / (hz**4 + low_hz**4) / (1 + (hz / high_hz) ** 8)
        return np.asarray(np.fft.irfft(np.fft.rfft(np.dstack([level, -level[..., ::-1]])) * gain)[..., :length])

    @property
    def sizes_uv(self) -> FloatArray:
        return np.asarray(np.median(_spread(self.band(1, 30)), axis=1))


def with_signals_judged(recording: Recording, unknown: Sequence[int]) -> Recording:
    """Of the `unknown` EEG channels, those that plainly hold something else get another type."""
    if not unknown or recording.signal.n_samples < 32:
        return recording
    known = [index for index in recording.channels_of(ChannelType.EEG) if index not in unknown]
    look = _look_at(recording, [*unknown, *known[:: len(known) // _MOST_PEERS + 1]])
    with np.errstate(all="ignore"):
        verdicts = _judge(look, len(unknown), recording.layout)
    present = {channel.type for channel in recording.channels} - {ChannelType.EOG}
    types: dict[str, ChannelType] = {}
    alike: dict[Finding, list[str]] = {}
    for row, (kind, reason) in sorted(verdicts.items()):
        name = recording.channel_names[unknown[row]]
        # A guess must not take the place of a sensor that the file names.
        types[name] = ChannelType.OTHER if kind in present else kind
        alike.setdefault(reason, []).append(name)
    notes = [Finding("channels.not_eeg", channels=names, reason=reason) for reason, names in alike.items()]
    return noted(with_types(recording, types), notes)


def sound_electrodes(recording: Recording, channels: Sequence[int]) -> list[bool]:
    """Whether each is plugged in, has its values, and is not far larger than the usual one among them."""
    look = _look_at(recording, channels)
    sizes = look.sizes_uv
    is_sound = (look.whole.mean(axis=1) > 0.9) & ((look.held < 0.95).mean(axis=1) > 0.9)
    is_sound &= np.abs(np.median(look.windows, axis=(1, 2))) < _RAILED_UV
    usual = np.median(sizes[is_sound]) if is_sound.any() else 0.0
    return [bool(one) for one in is_sound & (sizes <= 5 * usual) & (sizes >= usual / _TIMES_THE_OTHERS)]


def _look_at(recording: Recording, channels: Sequence[int]) -> _Look:
    block = max(1, min(int(recording.sfreq // _WORKING_HZ), recording.signal.n_samples // 8))
    length = min(max(round(_WINDOW_S * recording.sfreq / block), 32), recording.signal.n_samples // block)
    parts = [_measured(window, block) for window in _windows(recording, channels, length * block)]
    windows, held, counted, jitter, whole = (np.stack(values, axis=1) for values in zip(*parts, strict=True))
    return _Look(windows, recording.sfreq / block, held, counted, jitter, whole)


def _windows(recording: Recording, channels: Sequence[int], length: int) -> Iterator[FloatArray]:
    n_samples, affordable = recording.signal.n_samples, max(3, _MOST_VALUES // (length * len(channels)))
    together = max(1, min(_WINDOWS_PER_READ, affordable // _READS, n_samples // length // _READS + 1))
    together = min(together, n_samples // length)
    reads = min(_READS, affordable, n_samples // (together * length))
    for start in np.linspace(0, n_samples - together * length, reads).astype(int).tolist():
        yield from np.split(recording.signal.read(channels, start, start + together * length), together, axis=1)


def _measured(window: FloatArray, block: int) -> tuple[np.ndarray, ...]:
    whole = np.asarray((np.abs(window) < 1e30).all(axis=1))
    window = np.where(whole[:, None], window, 0.0)
    steps = np.diff(window, axis=1) if window.shape[1] > 1 else np.zeros_like(window)
    usual = np.median(steps[:, :255], axis=1, keepdims=True)
    counted = ((np.abs(steps - usual) <= 0.02 * np.abs(usual)) & (usual != 0)).mean(axis=1)
    frame = min(6 * block, steps.shape[1])
    loudness = np.abs(steps[:, : steps.shape[1] // frame * frame]).reshape(len(steps), -1, frame).mean(axis=2)
    quiet, loud = np.percentile(loudness, [30, 96], axis=1)
    slower = window.reshape(len(window), -1, block).mean(axis=2)
    return slower, (steps == 0).mean(axis=1), counted, loud / np.where(quiet > 0, quiet, np.inf), whole


def _judge(look: _Look, count: int, layout: Layout) -> dict[int, tuple[ChannelType, Finding]]:
    """By row, for the first `count` rows. The others are known to be EEG. A flat channel stays a dead electrode."""
    is_live = (look.held < 1).sum(axis=1) >= (2 if look.held.shape[1] > 3 else 1)
    signs = [
        (np.median(look.counted, axis=1) > 0.9, ChannelType.OTHER, Finding("signal.counter")),
        (np.percentile(look.held, 10, axis=1) > 0.9, ChannelType.OTHER, Finding("signal.steps")),
    ]
    has_detail = look.rate_hz >= _SLOWEST_HZ and look.windows.shape[1] >= 3
    # The seams of cut trials would look like steps and beats.
    if has_detail and layout is Layout.CONTINUOUS:
        signs += [
            (_mostly(_has_two_levels(look.windows)), ChannelType.OTHER, Finding("signal.steps")),
            (_mostly(_has_pulse_waves(look)), ChannelType.PULSE, Finding("signal.pulse")),
            (_mostly(_has_heartbeats(look)), ChannelType.ECG, Finding("signal.heart")),
            (_mostly(_is_smooth(look)), ChannelType.OTHER, Finding("signal.slow")),
            (_mostly(look.jitter > 12), ChannelType.OTHER, Finding("signal.bursts")),
        ]
    verdicts: dict[int, tuple[ChannelType, Finding]] = {}

    def take(shows: BoolArray, kind: ChannelType, reason: Finding) -> None:
        for row in np.flatnonzero((shows & is_live)[:count]).tolist():
            verdicts.setdefault(row, (kind, reason))

    for sign in signs:
        take(*sign)
    sizes = look.sizes_uv
    is_plausible = (sizes >= _EEG_UV[0]) & (sizes <= _EEG_UV[1])
    if has_detail and (peers := [row for row in np.flatnonzero(is_plausible).tolist() if row not in verdicts]):
        times = sizes / np.median(sizes[peers])
        take(~is_plausible & (times > _TIMES_THE_OTHERS), ChannelType.OTHER, Finding("signal.too_large"))
        take(~is_plausible & (times < 1 / _TIMES_THE_OTHERS) & (times > 0), ChannelType.OTHER, Finding("signal.faint"))
        if layout is not Layout.AVERAGES:
            take(_follows_the_eyes(look, peers), ChannelType.EOG, Finding("signal.eyes"))
    return verdicts


def _mostly(shows: BoolArray) -> BoolArray:
    return np.asarray(shows.mean(axis=1) > 0.5)


def _spread(windows: FloatArray) -> FloatArray:
    """A standard deviation that a few peaks do not move."""
    return np.asarray(SD_PER_MAD * np.median(np.abs(windows - np.median(windows, axis=-1, keepdims=True)), axis=-1))


def _has_two_levels(windows: FloatArray) -> BoolArray:
    """As a light sensor or an analogue trigger has: it dwells at either end of its range, and hardly between."""
    low, high = np.percentile(windows, [0.5, 99.5], axis=2, keepdims=True)
    height = (windows - low) / (high - low)
    below, above = (height < 0.15).mean(axis=2), (height > 0.85).mean(axis=2)
    # Mains hum at half the rate would have two levels too.
    dwells = np.diff(height > 0.5, axis=2).mean(axis=2) < 0.2
    return np.asarray(dwells & (1 - below - above < np.minimum(0.1, np.minimum(below, above))))


def _has_heartbeats(look: _Look) -> BoolArray:
    """Tall, narrow peaks of one sign, at a steady pace."""
    waves = look.band(5, 30)
    sharp = np.abs(waves)
    tallest, found = sharp.max(axis=2), np.zeros(sharp.shape[:2], dtype=bool)
    for row, column in np.argwhere(tallest > 7 * SD_PER_MAD * np.median(sharp, axis=2)):
        heights = waves[row, column] / waves[row, column, sharp[row, column].argmax()]
        peaks_s = np.flatnonzero(heights > 0.55) / look.rate_hz
        gaps_s = np.diff(peaks_s[np.diff(peaks_s, prepend=-1) > 0.15])
        is_steady = len(gaps_s) >= 2 and gaps_s.max() < 1.35 * gaps_s.min() and gaps_s.sum() > _WINDOW_S / 2
        is_narrow = np.sum(np.abs(heights) > 0.25) / look.rate_hz < _WIDEST_BEAT_S * (len(gaps_s) + 1)
        found[row, column] = is_steady and is_narrow and _BEAT_S[0] < gaps_s.mean() < _BEAT_S[1]
    return found


def _has_pulse_waves(look: _Look) -> BoolArray:
    """A smooth wave that repeats at the pace of a heart."""
    wave, length = look.band(0.7, 30), look.windows.shape[2]
    likeness = np.fft.irfft(np.abs(np.fft.rfft(wave, 2 * length)) ** 2)[..., :length] / np.arange(length, 0, -1)
    first, last = (round(lag_s * look.rate_hz) for lag_s in _BEAT_S)
    repeats = likeness[..., first:last].max(axis=2) > 0.7 * likeness[..., 0]
    return np.asarray(repeats & (look.band(7, 30).std(axis=2) < 0.2 * wave.std(axis=2)))


def _is_smooth(look: _Look) -> BoolArray:
    """Even under a drift, EEG keeps its faster waves. Breath, skin and temperature have none."""
    return np.asarray(_spread(look.band(6, 30)) < 0.06 * _spread(look.band(0.3, 3)))


def _follows_the_eyes(look: _Look, peers: list[int]) -> BoolArray:
    """Its largest deflections are blinks, of one sign, and dwarf those of most other channels at the same moments.

    A loose electrode's jumps go both ways, and do not come back as a blink does.
    """
    slow = look.band(0.3, 6)
    slow -= np.median(slow, axis=2, keepdims=True)
    columns, reach = np.arange(slow.shape[1]), round(_HALF_A_BLINK_S * look.rate_hz)
    found = np.zeros(len(slow), dtype=bool)
    for row, own in enumerate(slow):
        moments = np.abs(own).argmax(axis=1)
        peaks_uv = own[columns, moments]
        is_large = np.abs(peaks_uv) > max(_BLINK_UV, _BLINK_TIMES_OWN * np.median(_spread(own)))
        shapes = own / peaks_uv[:, None]
        flanks = np.maximum(*(shapes[columns, (moments + lag).clip(0, own.shape[1] - 1)] for lag in (-reach, reach)))
        is_blink = is_large & (flanks < 0.3) & (shapes.min(axis=1) > -0.5)
        is_blink &= np.sign(peaks_uv) == np.sign(np.sign(peaks_uv[is_blink]).sum())
        others = [peer for peer in peers if peer != row]
        if others and is_blink.sum() >= max(_FEWEST_BLINKS, is_large.sum() / 2):
            sizes_uv = np.abs(peaks_uv[is_blink])
            elsewhere_uv = np.median(np.abs(slow[:, columns, moments][others]), axis=0)[is_blink]
            times = np.median(sizes_uv / elsewhere_uv)
            found[row] = times > _BLINK_TIMES_THE_OTHERS / (2 if np.median(sizes_uv) > _BLINK_AT_THE_EYE_UV else 1)
    return found
