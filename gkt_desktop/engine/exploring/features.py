"""Every trial's recurrence features as one table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from gkt_desktop.engine.exploring.feature_ranking import Separation, by_effect, rank_features, with_added_effects
from gkt_desktop.engine.exploring.trial_amplitude import AMPLITUDE_NAMES, explain_amplitude, trial_amplitudes
from gkt_desktop.engine.exploring.trial_images import P300_BAND_MS, TrialImages, trial_images
from gkt_desktop.methods.recurrence_features import WHOLE_TRIAL_MS, Features, recurrence_features
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.trials import Trials
from gkt_desktop.recurrence.ceilings import ceiling_of
from gkt_desktop.recurrence.glossary import explain
from gkt_desktop.recurrence.settings import RecurrenceSettings

if TYPE_CHECKING:
    from pandas import DataFrame

_ABOUT_A_TRIAL = ("trial", "onset_s", "question", "item", "role", "rejection", "channel", "dim", "delay")
_NOTABLE_SHARE = 0.25


@dataclass(frozen=True)
class Ceiling:
    what: str
    """The highest value possible, in words."""
    share: float
    """Of the kept trials, those that reach it."""

    def __str__(self) -> str:
        return f"at its ceiling ({self.what}) in {self.share:.0%} of the trials"


@dataclass(frozen=True, eq=False)
class FeatureTable(Features):
    """The features, with the trials and the settings that they come from."""

    trials: Trials
    settings: RecurrenceSettings
    band_ms: tuple[float, float]
    amplitude_band_ms: tuple[float, float] = P300_BAND_MS

    @cached_property
    def amplitudes(self) -> FloatArray:
        """trials × channels × (mean, peak to peak), in µV"""
        return trial_amplitudes(self.trials, self.channels, self.amplitude_band_ms)

    @property
    def all_names(self) -> tuple[str, ...]:
        """The recurrence features, then the amplitudes."""
        return (*self.names, *AMPLITUDE_NAMES)

    def column(self, name: str) -> FloatArray:
        """One feature or amplitude of every trial, at the first channel."""
        if name in AMPLITUDE_NAMES:
            return self.amplitudes[:, 0, AMPLITUDE_NAMES.index(name)]
        return self.values[:, 0, self.names.index(name)]

    def meaning(self, name: str) -> str:
        return explain_amplitude(name, self.amplitude_band_ms) if name in AMPLITUDE_NAMES else explain(name)

    def trial(self, number: int, with_amplitude: bool = False) -> dict[str, float]:
        """One trial's features at the first channel. Trials are numbered from 1, as in the window."""
        index = self._index(number)
        return {name: float(self.column(name)[index]) for name in (self.all_names if with_amplitude else self.names)}

    def images(self, number: int) -> TrialImages:
        """That trial's plots at the first channel, over the whole trial as in the window."""
        return trial_images(self.trials, self._index(number), self.channels[0], self.settings)

    def ranking(
        self, first: str = Role.PROBE, second: str = Role.IRRELEVANT, with_amplitude: bool = False
    ) -> tuple[Separation, ...]:
        """How well each feature at the first channel tells two roles apart, largest effect first.

        The two amplitudes are corrected among themselves, so asking for them changes no other row.
        """
        if first == second or not {first, second} <= set(Role):
            raise InputError(f"Choose two different roles among {listed(Role)}.")
        # With a fixed share of neighbours RR only echoes the embedding, yet is not exactly constant.
        columns = {name: self.column(name) for name in self.names if name != "RR" or self.settings.radius is not None}
        one, other = (self.trials.kept & self.trials.has_role(Role(role)) for role in (first, second))
        ranked = with_added_effects(rank_features(columns, one, other), columns, self.amplitudes[:, 0], one, other)
        cautions = {name: str(ceiling) for name, ceiling in self.ceilings().items()}
        ranked = tuple(replace(row, caution=cautions.get(row.name, "")) for row in ranked)
        amplitudes = {name: self.column(name) for name in AMPLITUDE_NAMES if with_amplitude}
        return by_effect([*ranked, *rank_features(amplitudes, one, other)])

    def ceilings(self) -> dict[str, Ceiling]:
        """The features that are as high as they can be in a quarter or more of the first channel's kept trials."""
        kept, window = self.trials.kept, self.trials.window(*self.band_ms)
        states = window.stop - window.start - (self.dims[kept, 0] - 1) * self.delays[kept, 0]
        found = {}
        for name in self.names if kept.any() else ():
            if ceiling := ceiling_of(name, states, self.settings):
                highest, what = ceiling
                found[name] = Ceiling(what, float(np.mean(self.column(name)[kept] >= highest - 1e-9)))
        return {name: ceiling for name, ceiling in found.items() if ceiling.share >= _NOTABLE_SHARE}

    @property
    def headings(self) -> tuple[str, ...]:
        return (*_ABOUT_A_TRIAL, *self.names)

    def rows(self) -> Iterator[tuple[object, ...]]:
        """One row for each trial and channel, under `headings`."""
        for index, row in enumerate(self.trials.rows):
            about = (index + 1, round(row.onset_s, 6), row.question + 1, row.label, row.role.value, row.rejection)
            for place, channel in enumerate(self.channels):
                embedding = (int(self.dims[index, place]) or None, int(self.delays[index, place]) or None)
                yield (*about, channel, *embedding, *self.values[index, place].tolist())

    def to_dataframe(self, with_amplitude: bool = False) -> "DataFrame":
        from pandas import DataFrame

        frame = DataFrame(self.rows(), columns=self.headings)
        if with_amplitude:
            frame[list(AMPLITUDE_NAMES)] = self.amplitudes.reshape(len(frame), -1)
        return frame

    def _index(self, number: int) -> int:
        if not 1 <= number <= len(self.values):
            raise InputError(f"There is no trial {number}. Choose one from 1 to {len(self.values)}.")
        return number - 1


def feature_table(
    trials: Trials,
    settings: RecurrenceSettings,
    channels: Sequence[str] | None = None,
    band_ms: tuple[float, float] = WHOLE_TRIAL_MS,
    progress: Progress = SILENT,
    amplitude_band_ms: tuple[float, float] | None = None,
) -> FeatureTable:
    amplitude_band_ms = amplitude_band_ms or (P300_BAND_MS if tuple(band_ms) == WHOLE_TRIAL_MS else band_ms)
    if not band_ms[0] < band_ms[1]:
        raise InputError(f"The band must start before it ends, not run from {band_ms[0]:g} to {band_ms[1]:g} ms.")
    found = recurrence_features(trials, settings, channels=channels, band_ms=band_ms, progress=progress)
    return FeatureTable(
        **vars(found), trials=trials, settings=settings, band_ms=band_ms, amplitude_band_ms=amplitude_band_ms
    )


def checked_settings(**settings: Any) -> RecurrenceSettings:
    known = [field.name for field in fields(RecurrenceSettings)]
    if unknown := [name for name in settings if name not in known]:
        raise InputError(f"There is no recurrence setting {listed(unknown, 'or')}. Choose among {listed(known)}.")
    try:
        return RecurrenceSettings(**settings)
    except ValueError as error:
        raise InputError(str(error)) from None


def changed_settings(settings: RecurrenceSettings) -> dict[str, Any]:
    """Those that differ from their defaults."""
    values = {field.name: (getattr(settings, field.name), field.default) for field in fields(settings)}
    return {name: value for name, (value, default) in values.items() if value != default}


def parse_offsets(text: str) -> tuple[tuple[int, int], ...]:
    """`0,1; 1,1` as ((0, 1), (1, 1))."""
    try:
        pairs = [pair.strip("() ").replace("−", "-").split(",") for pair in text.split(";") if pair.strip()]
        return tuple((int(step_i), int(step_j)) for step_i, step_j in pairs)
    except ValueError:
        raise InputError(f'Write each offset as two whole numbers, such as 0,1 or "0,1; 1,1", not "{text}".') from None
