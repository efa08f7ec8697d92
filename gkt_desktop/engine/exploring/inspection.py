"""What a recording holds, and how good each channel is."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from gkt_desktop.formats.channels import IN_MICROVOLTS, microvolts_per
from gkt_desktop.formats.signals import chunks, excerpts
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import capitalised
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.recording import ChannelType, Layout, Recording
from gkt_desktop.preparation.broken import find_faults

_SPECTRUM_S = 2
_MOST_EXCERPTS = 60
_BAND_HZ = (1, 30)
_MAINS_HZ = (50, 60)
_NOISY_UV = 50
_HUM_UV = 20
_BROKEN_POOR = 0.5
_BROKEN_FAIR = 0.02


@dataclass(frozen=True)
class ChannelQuality:
    sd: float | None
    """Over the whole recording, in the channel's unit. None if it has no values."""
    grade: str = ""
    """One of good, fair and poor; empty for a channel that is no electrode and shows no fault."""
    state: Finding | None = None

    @property
    def remark(self) -> str:
        return capitalised(self.state or "")


@dataclass(frozen=True, eq=False)
class Survey:
    qualities: tuple[ChannelQuality, ...]
    frequencies_hz: FloatArray
    density: FloatArray
    """channels × frequencies, in the channel's unit squared per Hz: the median of stretches all over the recording."""


def survey(recording: Recording, progress: Progress = SILENT) -> Survey:
    spreads = _standard_deviations(recording, progress.part(0, 0.3))
    frequencies, density = _spectrum(recording)
    qualities = [
        ChannelQuality(None, "poor", Finding("quality.empty")) if np.isnan(sd) else ChannelQuality(float(sd))
        for sd in spreads
    ]
    electrodes = [index for index, channel in enumerate(recording.channels) if channel.type in IN_MICROVOLTS]
    if electrodes:
        faults = find_faults(recording, electrodes, progress.part(0.3, 1))
        for row, (index, broken) in enumerate(zip(electrodes, faults.broken.mean(axis=1), strict=True)):
            is_eeg = recording.channels[index].type is ChannelType.EEG
            grade, state = _graded(float(broken), faults.main_fault(row), frequencies, density[index] * is_eeg)
            qualities[index] = replace(qualities[index], grade=grade, state=state)
    return Survey(tuple(qualities), frequencies, density)


def describe(recording: Recording, progress: Progress = SILENT) -> dict[str, Any]:
    """What `gkt inspect --json` prints."""
    qualities = survey(recording, progress).qualities
    channels = [
        {
            "name": channel.name,
            "type": channel.type.value,
            "unit": channel.unit,
            "sd": quality.sd,
            "sd_uv": None if quality.sd is None or not (scale := microvolts_per(channel.unit)) else quality.sd * scale,
            "quality": quality.remark,
        }
        for channel, quality in zip(recording.channels, qualities, strict=True)
    ]
    events = [
        {
            "label": event.label,
            "onset": event.onset_s,
            "duration": event.duration_s,
            "kind": event.kind.value,
            "response_time": event.response_time_s,
            "correct": event.correct,
        }
        for event in recording.events
    ]
    return {
        "name": recording.name,
        "format": recording.format,
        "layout": recording.layout.value,
        "simulated": recording.simulated,
        "sfreq": recording.sfreq,
        "n_samples": recording.signal.n_samples,
        "duration_s": recording.duration_s,
        "channels": channels,
        "events": events,
        "marker_sources": [
            {
                "name": source.name,
                "kind": source.kind.value,
                "stimuli": len(source.stimuli),
                "use": source.use.value,
                "unmatched_s": list(source.unmatched_s),
                "offset_s": source.offset_s,
                "drift_ppm": 1e6 * source.drift,
            }
            for source in recording.marker_sources
        ],
        "breaks_s": [sample / recording.sfreq for sample in recording.breaks],
        "bad_spans_s": [[span.start_s, span.stop_s] for span in recording.bad_spans],
        "files": [str(file) for file in recording.files],
        "warnings": [*recording.warnings, *channel_warnings(recording, qualities)],
    }


def channel_warnings(recording: Recording, qualities: tuple[ChannelQuality, ...]) -> list[Finding]:
    poor: dict[Finding, list[str]] = {}
    for channel, quality in zip(recording.channels, qualities, strict=True):
        if quality.state and quality.grade == "poor" and channel.type in IN_MICROVOLTS:
            poor.setdefault(quality.state, []).append(channel.name)
    return [Finding("channel.poor", channels=names, state=state) for state, names in poor.items()]


def _graded(broken: float, fault: Finding, frequencies: FloatArray, density: FloatArray) -> tuple[str, Finding]:
    def amplitude_uv(low_hz: float, high_hz: float) -> float:
        within = (frequencies >= low_hz) & (frequencies <= high_hz)
        return float(np.sqrt(density[within].sum() * frequencies[1])) if within.any() else 0.0

    if broken >= _BROKEN_FAIR:
        state = fault if broken > 0.995 else Finding("quality.at_times", state=fault, share=broken)
        return "poor" if broken >= _BROKEN_POOR else "fair", state
    if amplitude_uv(*_BAND_HZ) > _NOISY_UV:
        return "fair", Finding("quality.noisy")
    if hum := [hz for hz in _MAINS_HZ if amplitude_uv(hz - 1, hz + 1) > _HUM_UV]:
        return "fair", Finding("quality.hum", mains_hz=hum[0])
    return "good", Finding("quality.good")


def _standard_deviations(recording: Recording, progress: Progress) -> FloatArray:
    """Already cut trials each have their own level, so there each trial's mean is left out."""
    channels, n_samples = range(len(recording.channels)), recording.signal.n_samples
    is_cut = recording.layout is not Layout.CONTINUOUS
    edges = (0, *recording.breaks, n_samples)
    counts, sums, squares = np.zeros((3, len(channels)))
    origin = None
    for first, last in progress.over(
        list(pairwise(edges) if is_cut else chunks(0, n_samples, len(channels))), "Measuring the channels"
    ):
        samples = recording.signal.read(channels, first, last)
        known = np.abs(samples) < 1e100
        samples[~known] = 0
        if origin is None or is_cut:
            origin = samples.sum(axis=1, keepdims=True) / np.maximum(known.sum(axis=1, keepdims=True), 1)
        samples -= origin
        samples *= known
        counts += known.sum(axis=1)
        sums += samples.sum(axis=1)
        squares += np.einsum("ij,ij->i", samples, samples)
    with np.errstate(invalid="ignore"):
        return np.sqrt(np.maximum(squares / counts - (sums / counts) ** 2, 0))


def _spectrum(recording: Recording) -> tuple[FloatArray, FloatArray]:
    from scipy.signal import periodogram

    channels, signal = range(len(recording.channels)), recording.signal
    if recording.layout is Layout.CONTINUOUS:
        length = min(max(round(_SPECTRUM_S * recording.sfreq), 64), 1 << 14)
        parts = excerpts(signal, channels, length, max(1, min(_MOST_EXCERPTS, (1 << 23) // (length * len(channels)))))
    else:
        edges = list(pairwise((0, *recording.breaks, signal.n_samples)))[:_MOST_EXCERPTS]
        length = min(last - first for first, last in edges)
        parts = [signal.read(channels, first, first + length) for first, _ in edges]
    spectra = [
        periodogram(np.nan_to_num(part).clip(-1e100, 1e100), recording.sfreq, "hann", detrend="linear")
        for part in parts
    ]
    return spectra[0][0], np.median([density for _, density in spectra], axis=0)
