"""One trial's recurrence images on a time axis, and the rule that picks the trials to show."""

from dataclasses import dataclass

import numpy as np

from gkt_desktop.methods.recurrence_features import FEWEST_SAMPLES, WHOLE_TRIAL_MS, examinee_embedding
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.errors import CannotRun
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.trials import Trials
from gkt_desktop.recurrence.embedding import Embedding, state_times
from gkt_desktop.recurrence.settings import RecurrenceSettings
from gkt_desktop.recurrence.trial import pictures_of

P300_MARK_MS = 300.0
P300_BAND_MS = (300.0, 600.0)
PAPER_ORDER = (Role.TARGET, Role.IRRELEVANT, Role.PROBE)
REPRESENTATIVE_RULE = "Of each role's kept trials, the one with the median score is shown."
UNSCORED_RULE = "Of each role's kept trials, the one with the median amplitude at 300–600 ms is shown."
DEFAULT_SETTINGS = RecurrenceSettings()


@dataclass(frozen=True, eq=False)
class TrialImages:
    """Images are states × states with i, the horizontal axis, first: transpose them for `imshow`."""

    index: int
    channel: str
    series_uv: FloatArray
    """The samples that were embedded."""
    embedding: Embedding
    states: FloatArray
    """states × dim"""
    times_ms: FloatArray
    """Each state's time: the middle of the samples that it spans."""
    plot: BoolArray
    fuzzy_plot: np.ndarray
    """256 shades; 255 stands for 1, which is drawn black by custom."""
    memberships: FloatArray
    """states × clusters"""
    centres: FloatArray
    """clusters × dim"""

    @property
    def extent_ms(self) -> tuple[float, float]:
        return extent_of(self.times_ms)

    def fuzzy_recurrence(self, first: int, second: int) -> float:
        """One pixel of the fuzzy plot, unrounded."""
        return 1.0 if first == second else float(np.minimum(self.memberships[first], self.memberships[second]).max())

    def state_at(self, time_ms: float) -> int | None:
        """The state whose pixel covers that time."""
        start_ms, stop_ms = self.extent_ms
        return int(np.abs(self.times_ms - time_ms).argmin()) if start_ms <= time_ms <= stop_ms else None


def trial_images(
    trials: Trials,
    index: int,
    channel: str = "Cz",
    settings: RecurrenceSettings = DEFAULT_SETTINGS,
    band_ms: tuple[float, float] = WHOLE_TRIAL_MS,
    embedding: Embedding | None = None,
    progress: Progress = SILENT,
) -> TrialImages:
    """Never waits for numba. Raises `CannotRun`, saying why, for a trial that has no images.

    An embedding per examinee takes a pass over all trials unless it is passed in.
    """
    place, window = trials.channel_index(channel), trials.window(*band_ms)
    series = trials.data_uv[index, place, window]
    if series.size < FEWEST_SAMPLES:
        raise CannotRun(
            f"From {band_ms[0]:g} to {band_ms[1]:g} ms this trial has fewer than {FEWEST_SAMPLES} samples, "
            "too few for a recurrence plot."
        )
    if not series.any() and (rejection := trials.rows[index].rejection):
        raise CannotRun(f"This trial has no signal to show: {rejection}.")
    if embedding is None and settings.embedding_per == "examinee":
        embedding = examinee_embedding(trials, channel, settings, band_ms=band_ms, progress=progress)
    try:
        pictures = pictures_of(series, settings, embedding)
    except ValueError as error:
        raise CannotRun(str(error)) from None
    return TrialImages(
        index,
        trials.channels[place],
        series,
        pictures.embedding,
        pictures.states,
        state_times(1000 * trials.times_s[window], pictures.embedding),
        pictures.plot,
        pictures.fuzzy_plot,
        pictures.clustering.memberships,
        pictures.clustering.centres,
    )


def representative_trials(trials: Trials, scores: FloatArray | None) -> dict[Role, int]:
    """A target, an irrelevant and a probe trial, by `representative_rule`. A role with no kept trial is left out.

    Of two middle trials the lower is taken, and of equal ones the earlier.
    """
    values = band_amplitudes(trials) if scores is None else scores
    chosen = {}
    for role in PAPER_ORDER:
        candidates = np.flatnonzero(trials.kept & trials.has_role(role) & np.isfinite(values))
        if candidates.size:
            chosen[role] = int(candidates[np.argsort(values[candidates], kind="stable")[(candidates.size - 1) // 2]])
    return chosen


def representative_rule(scores: FloatArray | None) -> str:
    return UNSCORED_RULE if scores is None else REPRESENTATIVE_RULE


def band_amplitudes(trials: Trials, channel: str = "Pz", band_ms: tuple[float, float] = P300_BAND_MS) -> FloatArray:
    """Each trial's mean over the band in µV; 0 where the trials end before it."""
    band = trials.data_uv[:, trials.channel_index(channel), trials.window(*band_ms)]
    return band.sum(axis=1) / max(1, band.shape[1])


def time_range(trials: Trials) -> tuple[float, float]:
    """In ms, from the trials' start up to where the recurrence plots end."""
    return 1000 * float(trials.times_s[0]), min(1000 * float(trials.times_s[-1]), WHOLE_TRIAL_MS[1])


def extent_of(times_ms: FloatArray) -> tuple[float, float]:
    """The outer edges of pixels centred on these evenly spaced times."""
    half_step = (times_ms[1] - times_ms[0]) / 2
    return float(times_ms[0] - half_step), float(times_ms[-1] + half_step)
