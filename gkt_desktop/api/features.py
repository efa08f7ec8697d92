"""Trials' recurrence features, for scripts."""

from typing import TYPE_CHECKING, Any

from gkt_desktop.api import arguments as given
from gkt_desktop.api.examinee import fields_of
from gkt_desktop.engine.exploring import features
from gkt_desktop.engine.exploring.trial_amplitude import check_amplitude_band
from gkt_desktop.methods.recurrence_features import WHOLE_TRIAL_MS
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.labels import listed
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.trials import Trials

if TYPE_CHECKING:
    from pandas import DataFrame

    from gkt_desktop.engine.exploring.feature_ranking import Separation
    from gkt_desktop.engine.exploring.trial_images import TrialImages


class FeatureTable(features.FeatureTable):
    """The table, with its methods' arguments checked."""

    def column(self, name: str) -> FloatArray:
        if not isinstance(name, str) or name not in self.all_names:
            raise given.refusal("name", name, f"one of {listed(self.all_names, 'or', most=len(self.all_names))}")
        return super().column(name)

    def trial(self, number: int, with_amplitude: bool = False) -> dict[str, float]:
        return super().trial(given.count_of("number", number, 1), given.flag_of("with_amplitude", with_amplitude))

    def images(self, number: int) -> "TrialImages":
        return super().images(given.count_of("number", number, 1))

    def ranking(
        self, first: str = Role.PROBE, second: str = Role.IRRELEVANT, with_amplitude: bool = False
    ) -> "tuple[Separation, ...]":
        first, second = given.text_of("first", first) or "", given.text_of("second", second) or ""
        return super().ranking(first, second, given.flag_of("with_amplitude", with_amplitude))

    def to_dataframe(self, with_amplitude: bool = False) -> "DataFrame":
        return super().to_dataframe(given.flag_of("with_amplitude", with_amplitude))


def recurrence_table(
    trials: Trials,
    channels: given.Labels = None,
    band_ms: tuple[float, float] = WHOLE_TRIAL_MS,
    amplitude_band_ms: tuple[float, float] | None = None,
    **settings: Any,
) -> FeatureTable:
    """The RQA measures and FRP texture of every kept trial, and its amplitude.

    Args:
        channels: Among the analysed ones; all of them if none is given.
        band_ms: The part of each trial that is measured.
        amplitude_band_ms: Where amplitude is measured: by default in `band_ms` or, for whole trials, at 300–600 ms.
        settings: Any field of `RecurrenceSettings`, such as `dim=3` or `clusters=6`.
    """
    if not isinstance(trials, Trials):
        raise given.refusal("trials", trials, "what load_trials returned")
    band_ms = given.pair_of("band_ms", band_ms, "two times in ms, such as (0, 1000)")
    if amplitude_band_ms is not None:
        amplitude_band_ms = given.pair_of("amplitude_band_ms", amplitude_band_ms, "two times in ms, such as (300, 600)")
    if "extra_texture" in settings:
        settings["extra_texture"] = given.flag_of("extra_texture", settings["extra_texture"])
    named = given.labels_of("channels", channels) or None
    check_amplitude_band(trials, amplitude_band_ms)
    checked = features.checked_settings(**settings)
    table = features.feature_table(trials, checked, named, band_ms, amplitude_band_ms=amplitude_band_ms)
    return FeatureTable(**fields_of(table))
