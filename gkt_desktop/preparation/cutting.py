"""Cuts trials from the cleaned signal and rejects the spoilt ones."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import DTypeLike

from gkt_desktop.model.arrays import FloatArray, IntArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import counted
from gkt_desktop.model.ordering import is_sorted_by_item
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import Layout, Recording
from gkt_desktop.model.settings import PreparationSettings
from gkt_desktop.model.trials import Trial, Trials
from gkt_desktop.preparation.channels import stand_ins
from gkt_desktop.preparation.cleaning import Cleaned, clean
from gkt_desktop.preparation.filtering import band_of
from gkt_desktop.preparation.reached import as_far_as_it_went
from gkt_desktop.preparation.repeats import SAME_SHOWING_S, with_single_markers, without_copies
from gkt_desktop.preparation.showings import find_showings, items_by_label

LOWEST_RATE_HZ = 30.0
MOST_TRIAL_VALUES = 150_000_000
_SAME_TIME_S = 0.001


@dataclass(frozen=True, eq=False)
class Cuts:
    """Where each showing's trial lies in a recording."""

    recording: Recording
    rows: list[Trial]
    item_keys: frozenset[str]
    doubled: int
    """Markers that were left out, since they repeated the one before."""
    counts_once: bool
    onsets_s: FloatArray
    shown_s: FloatArray
    """With the display's delay."""
    offsets: IntArray
    """A trial's samples, counted from the stimulus."""
    rate_hz: float
    notes: list[Finding]

    @property
    def times_s(self) -> FloatArray:
        return self.offsets / self.rate_hz

    def trials(
        self,
        data: FloatArray,
        channels: tuple[str, ...],
        standing_in: Mapping[str, str],
        whole: Sequence[bool],
        too_large: Sequence[Finding | None],
        warnings: Sequence[Finding],
    ) -> Trials:
        recording, times_s = self.recording, self.times_s
        outside = (self.shown_s + times_s[0] < 0) | (self.shown_s + times_s[-1] > recording.duration_s)
        unusable = [
            None if is_whole else Finding("rejection.outside" if is_outside else "rejection.broken")
            for is_whole, is_outside in zip(whole, outside, strict=True)
        ]
        collisions = _collisions(self.rows, SAME_SHOWING_S if self.counts_once else _SAME_TIME_S / 2)
        reasons = zip(_marked(recording, self.onsets_s), collisions, unusable, too_large, strict=True)
        rows = (
            replace(row, rejection=next(filter(None, why), None)) for row, why in zip(self.rows, reasons, strict=True)
        )
        warnings = [*warnings, *self.notes]
        if collided := sum(map(bool, collisions)) + self.doubled:
            warnings.append(Finding("preparation.collisions", markers=collided))
        are_averages = recording.layout is Layout.AVERAGES
        trials = Trials(data, times_s, self.rate_hz, channels, standing_in, tuple(rows), are_averages, tuple(warnings))
        trials = replace(trials, sampling=recording.sampling)
        if recording.layout is Layout.TRIALS and is_sorted_by_item(trials.labels.tolist()):
            trials = replace(trials, order_is_known=False)
        return without_copies(trials) if self.counts_once else trials


def prepare(recording: Recording, protocol: Protocol, progress: Progress = SILENT) -> Trials:
    """Every showing of the protocol's items as a trial, by default at Fz, Cz and Pz. No step depends on a role."""
    settings, cuts = protocol.preparation, cuts_of(recording, protocol)
    cleaned = clean(recording, settings, cuts.onsets_s, protocol.seed, progress.part(0, 0.9))

    progress.report(0.9, "Cutting trials")
    data = room_for(len(cuts.rows), len(cleaned.channels) + len(cleaned.eog_channels), len(cuts.offsets))
    whole = [False] * len(data)
    for index, samples in cut(cleaned, cuts.shown_s, cuts.offsets, cuts.rate_hz):
        data[index], whole[index] = samples, True
    data -= mean_over(data, baseline_of(settings, cuts.times_s))
    too_large = _too_large(data[:, :, cuts.times_s <= settings.reject_until_ms / 1000], cleaned, settings)
    analysed = np.ascontiguousarray(data[:, : len(cleaned.channels)])
    return cuts.trials(analysed, cleaned.channels, stand_ins(cleaned.channels), whole, too_large, cleaned.warnings)


def cuts_of(recording: Recording, protocol: Protocol) -> Cuts:
    settings, counts_once = protocol.preparation, protocol.procedure.counts_once
    if recording.sfreq < LOWEST_RATE_HZ:
        raise InputError(
            f"{recording.name} has {recording.sfreq:g} samples a second, too few to show a P300. "
            f"Record or export at {LOWEST_RATE_HZ:g} or more, better 250."
        )
    items = items_by_label(recording, as_far_as_it_went(recording, protocol))
    single = with_single_markers(recording, items) if counts_once else recording
    rows, doubled = find_showings(single, items), len(recording.events) - len(single.events)
    onsets_s = np.array([row.onset_s for row in rows])
    shown_s = onsets_s + settings.display_delay_ms / 1000
    rate_hz = band_of(settings, recording.sampling).rate_hz
    offsets, notes = _offsets(recording, shown_s, settings, rate_hz)
    if rate_hz != settings.rate_hz and not settings.own_rate:
        notes.append(Finding("preparation.rate_kept", rate_hz=rate_hz, analysis_hz=settings.rate_hz))
    return Cuts(recording, rows, frozenset(items), doubled, counts_once, onsets_s, shown_s, offsets, rate_hz, notes)


def baseline_of(settings: PreparationSettings, times_s: FloatArray) -> slice:
    """The samples of a trial whose mean is subtracted. There may be none."""
    if settings.baseline_ms is None:
        return slice(0, 0)
    if settings.has_usual_baseline:
        return before_stimulus(times_s)
    start_ms, stop_ms = settings.baseline_ms
    start, stop = np.searchsorted(times_s, [start_ms / 1000 - 1e-9, stop_ms / 1000 - 1e-9]).tolist()
    if start == stop:
        raise InputError(
            f"The baseline from {start_ms:g} to {stop_ms:g} ms holds no sample of these trials, which run from "
            f"{1000 * times_s[0]:.0f} to {1000 * times_s[-1]:.0f} ms. Give a longer one within them, in milliseconds."
        )
    return slice(start, stop)


def before_stimulus(times_s: FloatArray) -> slice:
    return slice(0, int((times_s < 0).sum()))


def mean_over(data: FloatArray, samples: slice) -> FloatArray:
    """trials × channels × 1; zero over no samples."""
    return data[:, :, samples].mean(axis=2, keepdims=True) if samples.stop else np.zeros((*data.shape[:2], 1))


def _offsets(
    recording: Recording, shown_s: FloatArray, settings: PreparationSettings, rate: float
) -> tuple[np.ndarray, list[Finding]]:
    """A trial's samples, counted from the stimulus; fewer where the file holds shorter trials."""
    first, last = round(settings.start_ms / 1000 * rate), round(settings.stop_ms / 1000 * rate)
    if recording.layout is Layout.CONTINUOUS:
        return np.arange(first, last + 1), []
    edges = np.unique([0, *recording.breaks, recording.signal.n_samples])
    piece = np.clip(np.searchsorted(edges, shown_s * recording.sfreq + 0.5, side="right") - 1, 0, len(edges) - 2)
    before = np.round((shown_s - edges[piece] / recording.sfreq) * rate)
    lengths = ((edges[piece + 1] - edges[piece] - 1) / (recording.sfreq / rate)).astype(int) + 1
    have_first, have_last = (
        -int(np.sort(before)[len(before) // 4]),
        int(np.sort(lengths - before - 1)[len(before) // 4]),
    )
    notes = [Finding("preparation.already_cut")]
    if have_first > first or have_last < last:
        first, last = max(first, have_first), min(last, have_last)
        notes.append(Finding("preparation.short_trials", start_ms=1000 * first / rate, stop_ms=1000 * last / rate))
    if last <= first:
        raise InputError(f"The trials in {recording.name} hold no signal after the stimulus. Export longer trials.")
    return np.arange(first, last + 1), notes


def room_for(trials: int, channels: int, samples: int, dtype: DTypeLike = np.float64) -> FloatArray:
    if trials * channels * samples > MOST_TRIAL_VALUES:
        raise InputError(
            f"{counted(trials, 'trial')} on {counted(channels, 'channel')} are past the limit of "
            f"{MOST_TRIAL_VALUES:,} samples. Choose fewer items or channels, or a lower analysis rate."
        )
    return np.zeros((trials, channels, samples), dtype)


def cut(cleaned: Cleaned, shown_s: FloatArray, offsets: IntArray, rate: float) -> Iterator[tuple[int, FloatArray]]:
    """The number and the samples of each trial that lies within one sound stretch."""
    starts_s = [stretch.start_s for stretch in cleaned.stretches]
    for index, time_s in enumerate(shown_s):
        place = bisect_right(starts_s, time_s + 0.5 / rate) - 1
        if place < 0:
            continue
        stretch = cleaned.stretches[place]
        # Rounded first to a fraction of a sample, so that a tie falls the same way however a format stored the time.
        first = int(np.floor(round((time_s - stretch.start_s) * rate, 2) + 0.5)) + offsets[0]
        if first >= 0 and first + len(offsets) <= stretch.data_uv.shape[1]:
            yield index, stretch.data_uv[:, first : first + len(offsets)]


def _too_large(data: FloatArray, cleaned: Cleaned, settings: PreparationSettings) -> list[Finding | None]:
    names = [*cleaned.channels, *cleaned.eog_channels]
    limits = [settings.reject_uv] * len(cleaned.channels) + [settings.reject_eog_uv] * len(cleaned.eog_channels)
    excess = np.ptp(data, axis=2) / limits
    return [Finding("rejection.too_large", channel=names[row.argmax()]) if row.max() > 1 else None for row in excess]


def _marked(recording: Recording, onsets_s: FloatArray) -> list[Finding | None]:
    def among(times_s: list[float], onset_s: float) -> bool:
        return bisect_left(times_s, onset_s - _SAME_TIME_S) < bisect_right(times_s, onset_s + _SAME_TIME_S)

    bad_s, paused_s = sorted(recording.bad_trial_onsets_s), sorted(recording.interrupted_onsets_s)
    marked, interrupted = Finding("rejection.marked"), Finding("rejection.interrupted")
    return [(interrupted if among(paused_s, at_s) else marked) if among(bad_s, at_s) else None for at_s in onsets_s]


def _collisions(rows: Sequence[Trial], within_s: float) -> list[Finding | None]:
    """Of one item's doubled marker the first stays. Where two items collide, nobody knows which was shown."""
    reasons: list[Finding | None] = [None] * len(rows)
    for index in range(1, len(rows)):
        if rows[index].onset_s - rows[index - 1].onset_s < within_s:
            reasons[index] = Finding("rejection.collision")
            if rows[index].label != rows[index - 1].label:
                reasons[index - 1] = reasons[index]
    return reasons
