"""Every trial's recurrence features as one table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from gkt_desktop.engine.exploring.feature_ranking import Separation, rank_features
from gkt_desktop.engine.exploring.trial_images import TrialImages, trial_images
from gkt_desktop.methods.recurrence_features import WHOLE_TRIAL_MS, Features, recurrence_features
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.trials import Trials
from gkt_desktop.recurrence.settings import RecurrenceSettings

if TYPE_CHECKING:
    from pandas import DataFrame

_ABOUT_A_TRIAL = ("trial", "onset_s", "question", "item", "role", "rejection", "channel", "dim", "delay")


@dataclass(frozen=True, eq=False)
class FeatureTable(Features):
    """The features, with the trials and the settings that they come from."""

    trials: Trials
    settings: RecurrenceSettings
    band_ms: tuple[float, float]

    def column(self, name: str) -> FloatArray:
        """One feature of every trial, at the first channel."""
        return self.values[:, 0, self.names.index(name)]

    def trial(self, number: int) -> dict[str, float]:
        """One trial's features at the first channel. Trials are numbered from 1, as in the window."""
        return dict(zip(self.names, self.values[self._index(number), 0].tolist(), strict=True))

    def images(self, number: int) -> TrialImages:
        """That trial's plots at the first channel, over the whole trial as in the window."""
        return trial_images(self.trials, self._index(number), self.channels[0], self.settings)

    def ranking(self, first: str = Role.PROBE, second: str = Role.IRRELEVANT) -> tuple[Separation, ...]:
        """How well each feature at the first channel tells two roles apart, largest effect first."""
        if first == second or not {first, second} <= set(Role):
            raise InputError(f"Choose two different roles among {listed(Role)}.")
        # With a fixed share of neighbours RR only echoes the embedding, yet is not exactly constant.
        columns = {name: self.column(name) for name in self.names if name != "RR" or self.settings.radius is not None}
        return rank_features(
            columns, *(self.trials.kept & self.trials.has_role(Role(role)) for role in (first, second))
        )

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

    def to_dataframe(self) -> "DataFrame":
        from pandas import DataFrame

        return DataFrame(self.rows(), columns=self.headings)

    def _index(self, number: int) -> int:
        if not 1 <= number <= len(self.values):
            raise InputError(f"There is no trial {number}. Choose one from 1 to {len(self.values)}.")
        return number - 1


def recurrence_table(
    trials: Trials,
    channels: str | Sequence[str] | None = None,
    band_ms: tuple[float, float] = WHOLE_TRIAL_MS,
    **settings: Any,
) -> FeatureTable:
    """The RQA measures and FRP texture of every kept trial.

    Args:
        channels: Among the analysed ones; all of them if none is given.
        band_ms: The part of each trial that is measured.
        settings: Any field of `RecurrenceSettings`, such as `dim=3` or `clusters=6`.
    """
    named = [channels] if isinstance(channels, str) else channels
    return feature_table(trials, checked_settings(**settings), named, band_ms)


def feature_table(
    trials: Trials,
    settings: RecurrenceSettings,
    channels: Sequence[str] | None = None,
    band_ms: tuple[float, float] = WHOLE_TRIAL_MS,
    progress: Progress = SILENT,
) -> FeatureTable:
    if not band_ms[0] < band_ms[1]:
        raise InputError(f"The band must start before it ends, not run from {band_ms[0]:g} to {band_ms[1]:g} ms.")
    found = recurrence_features(trials, settings, channels=channels, band_ms=band_ms, progress=progress)
    return FeatureTable(**vars(found), trials=trials, settings=settings, band_ms=band_ms)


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
