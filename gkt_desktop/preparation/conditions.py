"""Cuts the trials of two conditions for the memory analysis."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import counted, listed, natural_order, plainest_names
from gkt_desktop.model.memory import COMPONENTS_MS, MemorySettings, Regions
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Item, Protocol, Question, Role
from gkt_desktop.model.recording import Layout, Recording
from gkt_desktop.model.settings import PreparationSettings
from gkt_desktop.model.trials import Trials
from gkt_desktop.preparation.cutting import prepare
from gkt_desktop.preparation.regions import equally_long, regions_for
from gkt_desktop.preparation.showings import find_label, require_markers

LOW_PASS_HZ = 40.0
HIGHEST_RATE_HZ = 250.0
LOWEST_RATE_HZ = 50.0
TRIAL_MS = (-100.0, 1000.0)
FEWEST_TRIALS = 3


@dataclass(frozen=True, eq=False)
class ConditionTrials:
    trials: Trials
    """Every trial, the rejected ones too."""
    is_first: BoolArray
    regions: Regions
    warnings: tuple[Finding, ...]

    @property
    def data_uv(self) -> FloatArray:
        """kept trials × electrodes × samples, quadruple after quadruple"""
        names = [name for quadruple in zip(*self.regions, strict=True) for name in quadruple]
        return self.trials.data_uv[self.trials.kept][:, [self.trials.channels.index(name) for name in names]]


def analysis_rate_hz(recording: Recording) -> float:
    """The paper's 250 Hz or, rather than invent samples, the file's own."""
    return float(np.clip(recording.sfreq, LOWEST_RATE_HZ, HIGHEST_RATE_HZ))


def cut_conditions(
    recording: Recording, conditions: Sequence[str], settings: MemorySettings, rate_hz: float, progress: Progress
) -> ConditionTrials:
    _check(recording, conditions)
    regions, notes = regions_for(recording, settings.regions)
    preparation = PreparationSettings(
        channels=tuple(name for region in regions for name in region),
        high_pass_hz=0.1,
        low_pass_hz=LOW_PASS_HZ,
        rate_hz=rate_hz,
        start_ms=TRIAL_MS[0],
        stop_ms=TRIAL_MS[1],
        reject_uv=settings.reject_uv,
        reject_eog_uv=max(200.0, settings.reject_uv),
        reference=("average",) if settings.average_reference else (),
    )
    items = tuple(Item(label=label, role=Role.IRRELEVANT) for label in conditions)
    trials = prepare(recording, Protocol(questions=(Question(items=items),), preparation=preparation), progress)
    regions = equally_long([[name for name in region if name in trials.channels] for region in regions])
    if not regions[0]:
        raise InputError(f"A region has no usable electrode. {' '.join(trials.warnings)} Choose other electrodes.")
    for label in conditions:
        kept, shown = np.count_nonzero(trials.kept & (trials.labels == label)), np.count_nonzero(trials.labels == label)
        if kept < FEWEST_TRIALS:
            raise InputError(
                f'"{label}" has {counted(int(shown), "trial")} in {recording.name}, of which {kept} can be used; the '
                f"analysis needs {FEWEST_TRIALS}. Choose another condition, or raise the largest EEG range."
            )
    if (sfreq := recording.sfreq) <= 2 * LOW_PASS_HZ:
        notes.append(Finding("preparation.no_low_pass", rate_hz=sfreq, highest_hz=sfreq / 2, low_pass_hz=LOW_PASS_HZ))
    return ConditionTrials(trials, trials.labels == conditions[0], regions, (*trials.warnings, *notes))


def stored_means_uv(recording: Recording, cut: ConditionTrials, channels: Sequence[int]) -> FloatArray:
    """trials × channels × components: each window's mean, both ends included, with no filter and no new reference.

    A file that is already cut was cleaned by its maker, so every trial counts as it is stored. Of a continuous one
    the kept trials count, less their mean before the stimulus. The rest are NaN.
    """
    trials, sfreq, is_cut = cut.trials, recording.sfreq, recording.layout is not Layout.CONTINUOUS
    first = 0 if is_cut else int(np.ceil(1e-6 + trials.times_s[0] * sfreq))
    last = int(min(trials.times_s[-1], COMPONENTS_MS["LPC"][1] / 1000) * sfreq + 1e-6)
    times_ms = np.arange(first, last + 1) * 1000 / sfreq
    windows = [(times_ms > start - 1e-6) & (times_ms < stop + 1e-6) for start, stop in COMPONENTS_MS.values()]
    means = np.full((len(trials), len(channels), len(windows)), np.nan)
    for index, row in enumerate(trials.rows):
        onset = round(row.onset_s * sfreq)
        usable = row.rejection is None or (is_cut and row.rejection.code == "rejection.too_large")
        if usable and onset + first >= 0 and onset + last < recording.signal.n_samples:
            samples = recording.signal.read(channels, onset + first, onset + last + 1)
            if first:
                samples -= samples[:, :-first].mean(axis=1, keepdims=True)
            for place, window in enumerate(windows):
                if window.any():
                    means[index, :, place] = samples[:, window].mean(axis=1)
    return means


def _check(recording: Recording, conditions: Sequence[str]) -> None:
    require_markers(recording)
    if recording.layout is Layout.AVERAGES:
        raise InputError(f"{recording.name} holds only averages. Open the single trials that they were made from.")
    labels = listed(sorted(set(plainest_names(recording.label_counts()).values()), key=natural_order))
    if len(conditions) != 2:
        raise InputError(f"Name two conditions, each with --condition. {recording.name} has {labels}.")
    keys = [find_label(recording, label) for label in conditions]
    if None in keys:
        raise InputError(
            f'No event is labelled "{conditions[keys.index(None)]}". {recording.name} has {labels}: '
            "choose two with --condition. If another field of the events holds them, name it with --label-field."
        )
    if keys[0] == keys[1]:
        raise InputError(f'Both conditions are "{conditions[0]}". Choose two different ones among {labels}.')
