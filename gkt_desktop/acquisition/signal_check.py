"""Judges each channel by its last few seconds, in plain words."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from gkt_desktop.acquisition.sources.base import Chunk, Stream
from gkt_desktop.formats.streams.sender import Sender
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.recording import ChannelType
from gkt_desktop.preparation.broken import find_faults
from gkt_desktop.preparation.filtering import low_pass

CHECKED_S = 4.0
MAINS_HZ = (50, 60)
MAINS_FAIR_UV = 20.0
MAINS_POOR_UV = 100.0
NOISY_UV = 150.0
FAINT_UV = 0.5
_BAND_HZ = 30.0
_SHORTEST_S = 1.0
_FEWEST_SAMPLES = 8


class Grade(IntEnum):
    UNKNOWN = 0
    GOOD = 1
    FAIR = 2
    POOR = 3


@dataclass(frozen=True)
class Quality:
    grade: Grade
    words: str
    advice: str = ""


WAITING = Quality(Grade.UNKNOWN, "Waiting")
NO_SIGNAL = Quality(Grade.POOR, "No signal", "Check the amplifier and its software.")
_GOOD = Quality(Grade.GOOD, "Good")
_NOT_JUDGED = Quality(Grade.UNKNOWN, "Not judged")
_FLAT = Quality(Grade.POOR, "Flat", "Check that the sensor is plugged in and the channel is on.")
_CLIPPED = Quality(Grade.POOR, "Clipped", "The amplifier is at its limit. Reseat the sensor, or lower the gain.")
_DROP_OUTS = Quality(Grade.POOR, "Drop-outs", "Samples go missing. Check the cable, battery or radio link.")
_HUGE = Quality(Grade.POOR, "Far too large", "Check the electrode's contact, and the source's unit.")
_FAINT = Quality(Grade.POOR, "Far too small", "Check the source's unit: it may send volts.")
_NOISY = Quality(Grade.FAIR, "Noisy", "Trials would be rejected. Ask the examinee to relax, and check the contact.")


def check_signal(stream: Stream, recent: Chunk) -> list[Quality]:
    """One judgement per channel."""
    samples, sfreq = recent.samples, stream.sfreq
    if samples.shape[1] < max(_FEWEST_SAMPLES, _SHORTEST_S * sfreq):
        return [WAITING] * len(stream.channels)
    faults = find_faults(stream.as_recording(samples), range(len(samples)))
    has_gap = bool((stream.sender or Sender()).timing(recent.times_s, sfreq, lambda row: samples[row]).losses)
    finite = np.where(np.isfinite(samples), samples, 0.0)
    mains_hz, mains_uv = _mains(finite, sfreq)
    seconds = np.array_split(in_band(finite, sfreq), round(samples.shape[1] / sfreq), axis=1)
    range_uv = np.median([np.ptp(second, axis=1) for second in seconds], axis=0)

    def judge(row: int, channel_type: ChannelType) -> Quality:
        if channel_type in (ChannelType.TRIGGER, ChannelType.OTHER):
            return _NOT_JUDGED
        if np.ptp(finite[row]) == 0:
            return _FLAT
        if has_gap or faults.missing[row].any():
            return _DROP_OUTS
        if channel_type not in (ChannelType.EEG, ChannelType.EOG):
            # A slow signal in coarse steps rests on one value for a while without being broken.
            return _CLIPPED if channel_type is ChannelType.PULSE and faults.clipped[row].mean() > 0.25 else _GOOD
        for found, quality in ((faults.clipped, _CLIPPED), (faults.flat, _DROP_OUTS), (faults.absurd, _HUGE)):
            if found[row].any():
                return quality
        if range_uv[row] < FAINT_UV:
            return _FAINT
        if mains_uv[row] > MAINS_FAIR_UV:
            grade = Grade.POOR if mains_uv[row] > MAINS_POOR_UV else Grade.FAIR
            words = f"Mains noise ({mains_uv[row]:.0f} µV at {mains_hz[row]} Hz)"
            return Quality(grade, words, "Improve the contact and the ground, and move power cables away.")
        return _NOISY if channel_type is ChannelType.EEG and range_uv[row] > NOISY_UV else _GOOD

    return [judge(row, channel.type) for row, channel in enumerate(stream.channels)]


def in_band(samples: FloatArray, sfreq: float) -> FloatArray:
    """channels × samples without offset, drift or hum: much as the analysis will see them."""
    time = np.linspace(-1.0, 1.0, samples.shape[1])
    level = samples - samples.mean(axis=1, keepdims=True)
    level -= np.outer(level @ time / (time @ time), time)
    return low_pass(level, min(_BAND_HZ, 0.4 * sfreq), sfreq)


def _mains(samples: FloatArray, sfreq: float) -> tuple[list[int], FloatArray]:
    """Each channel's stronger mains frequency, and its amplitude."""
    window = np.hanning(samples.shape[1])
    level = samples - samples.mean(axis=1, keepdims=True)
    power = np.abs(np.fft.rfft(level * window)) ** 2 * 4 / (len(window) * (window @ window))
    hz = np.fft.rfftfreq(len(window), 1 / sfreq)
    amplitudes = np.sqrt([power[:, np.abs(hz - mains) <= 1.5].sum(axis=1) for mains in MAINS_HZ])
    return [MAINS_HZ[index] for index in amplitudes.argmax(axis=0)], amplitudes.max(axis=0)
