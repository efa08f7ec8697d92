"""The channels that an analysis left aside, cut at its trials and prepared as its own were."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import maximum_filter1d

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import ChannelType, Recording, Signal
from gkt_desktop.model.trials import Trials
from gkt_desktop.preparation.broken import find_faults
from gkt_desktop.preparation.cleaning import Cleaned, dead_channels, filtered, reference_channels, sound_spans
from gkt_desktop.preparation.cutting import baseline_of, cut, mean_over, room_for
from gkt_desktop.preparation.electrodes import most_mended
from gkt_desktop.preparation.filtering import Stretch

FILTERED = (ChannelType.EEG, ChannelType.EOG, ChannelType.ECG, ChannelType.EMG)


@dataclass(frozen=True, eq=False)
class _Finite:
    """One missing value would make a filter lose its channel's whole stretch."""

    source: Signal

    @property
    def n_samples(self) -> int:
        return self.source.n_samples

    def read(self, channels: Sequence[int], start: int, stop: int) -> FloatArray:
        return np.nan_to_num(self.source.read(channels, start, stop), copy=False, posinf=0, neginf=0)


def at_every_channel(
    trials: Trials, recording: Recording, protocol: Protocol, bad: set[int], progress: Progress
) -> tuple[FloatArray, set[int]]:
    """The kept `trials` × the recording's channels × samples, and the channels that are `bad` or turn out to be.

    The `FILTERED` types must be in µV. The others are only sampled at the trials' times. No bad channel is part of
    the reference or of the eye correction.
    """
    settings, rate_hz = protocol.preparation, trials.sfreq
    analysed = [recording.channel_index(name) for name in trials.channels]
    electrodes = [index for index, one in enumerate(recording.channels) if one.type in FILTERED]
    wanted = list(dict.fromkeys([*analysed, *electrodes]))
    reference = [index for index in reference_channels(recording, settings) if index not in bad]
    wanted += [index for index in reference if index not in wanted]
    onsets_s = np.array([row.onset_s for row in trials.rows])
    faults = find_faults(recording, wanted, progress.part(0, 0.2))
    bad = (bad | dead_channels(recording, faults, wanted, len(analysed), (), onsets_s)[0]) - {*analysed}
    sound_reference = tuple(index for index in reference if index not in bad)
    # What the analysis could mend or did not read must not cost these channels a trial.
    beyond_mending = faults.broken[: len(analysed)].sum(axis=0) > most_mended(len(analysed))
    in_reference = faults.broken[[wanted.index(index) for index in sound_reference]].any(axis=0)
    spans = sound_spans(recording, beyond_mending | in_reference, faults.block)

    data = room_for(len(trials), len(recording.channels), len(trials.times_s))
    offsets = np.round(trials.times_s * rate_hz).astype(np.intp)

    def fill(channels: Sequence[int], cleaned: Cleaned) -> None:
        for trial, samples in cut(cleaned, onsets_s + settings.display_delay_ms / 1000, offsets, rate_hz):
            data[trial, channels] = samples

    finite, eeg = replace(recording, signal=_Finite(recording.signal)), recording.channels_of(ChannelType.EEG)
    eog = tuple(index for index in recording.channels_of(ChannelType.EOG) if index not in (*bad, *analysed))
    uncorrected = settings.changed(eye_correction="none")
    groups = (
        ([index for index in eeg if index not in bad], settings, sound_reference),
        ([index for index in eeg if index in bad], uncorrected, sound_reference),
        ([index for index in electrodes if index not in eeg], uncorrected, ()),
    )
    for done, (channels, own, against) in enumerate(groups):
        if set(channels) - {*analysed}:
            eyes = eog if own.eye_correction != "none" else ()
            plan = (tuple(dict.fromkeys([*channels, *eyes, *against])), tuple(channels), eyes, against, spans)
            part = progress.part(0.2, 1).part(done / len(groups), (done + 1) / len(groups))
            fill(channels, *filtered(finite, (plan,), own, protocol.seed, part))
    data -= mean_over(data, baseline_of(settings, trials.times_s))
    for index in sorted({*range(len(recording.channels))} - {*electrodes, *analysed}):
        progress.check()
        fill([index], Cleaned(tuple(_sampled(finite, index, span, rate_hz) for span in spans), (), (), ()))
    data[:, analysed] = trials.data_uv
    return data, bad


def _sampled(recording: Recording, channel: int, span: tuple[int, int], rate_hz: float) -> Stretch:
    samples, stride = recording.signal.read([channel], *span), recording.sfreq / rate_hz
    if recording.channels[channel].type is ChannelType.TRIGGER and stride > 1:
        # A short pulse could fall between two samples.
        samples = maximum_filter1d(samples, int(np.ceil(stride)))
    places = np.round(np.arange(int((samples.shape[1] - 1) / stride) + 1) * stride).astype(np.intp)
    return Stretch(span[0] / recording.sfreq, samples[:, places])
