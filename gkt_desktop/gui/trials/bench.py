"""What the researcher is exploring. It lies apart from the protocol, so it changes no verdict until it is applied."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal

from gkt_desktop.engine.exploring.components import component_trials
from gkt_desktop.engine.exploring.exploration import Exploration, exploration_of
from gkt_desktop.engine.exploring.features import FeatureTable, checked_settings, feature_table
from gkt_desktop.engine.exploring.trial_images import (
    TrialImages,
    band_amplitudes,
    representative_trials,
    time_range,
    trial_images,
)
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.trials.derived import Derived
from gkt_desktop.methods.recurrence_features import WHOLE_TRIAL_MS
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import CannotRun
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.recording import ChannelType
from gkt_desktop.model.sites import component_name, is_component
from gkt_desktop.model.trials import Trials
from gkt_desktop.recurrence.embedding import EmbeddingCurves
from gkt_desktop.recurrence.settings import RecurrenceSettings
from gkt_desktop.recurrence.trial import curves_of

Contrast = tuple[Role, Role]
_CONTRASTS = ((Role.PROBE, Role.IRRELEVANT), (Role.TARGET, Role.IRRELEVANT), (Role.PROBE, Role.TARGET))


@dataclass(frozen=True, eq=False)
class Shown:
    """One trial as it is drawn. Where it has no images, `problem` says why."""

    trials: Trials
    index: int
    channel: str
    settings: RecurrenceSettings
    images: TrialImages | None
    problem: str = ""
    denoised_uv: FloatArray | None = None
    curves: EmbeddingCurves | None = None


@dataclass(frozen=True, eq=False)
class Scores:
    """What trials are sorted by: the deciding method's scores or, before an analysis, the amplitude in the band."""

    values: FloatArray
    """NaN for a rejected trial."""
    heading: str
    meaning: str
    from_method: bool


def shown_trial(
    trials: Trials,
    index: int,
    channel: str,
    settings: RecurrenceSettings,
    denoise: bool,
    progress: Progress,
    with_curves: bool = False,
) -> Shown:
    shown = Shown(trials, index, channel, settings, None)
    try:
        images = trial_images(trials, index, channel, settings, progress=progress)
        curves = curves_of(images.series_uv, images.embedding.delay) if with_curves else None
        shown = replace(shown, images=images, curves=curves)
        if denoise:
            from gkt_desktop.methods.wavelet_transform import denoised

            shown = replace(
                shown, denoised_uv=denoised(trials.data_uv[index, trials.channel_index(channel)], trials.times_s)
            )
    except CannotRun as obstacle:
        return replace(shown, problem=str(obstacle))
    return shown


class Bench(QObject):
    """Shared by the Trials and Features panels."""

    trials_changed = Signal()
    scores_changed = Signal()
    settings_changed = Signal()
    """The channel, the recurrence settings, or the part of the trial that features are taken from."""
    display_changed = Signal()
    """The pinned trial, or the denoised overlay."""
    contrast_changed = Signal()
    started_afresh = Signal()
    """Another recording has come, and what was chosen for the last one goes."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.session, self._selection = session, session.selection
        self.trials: Trials | None = None
        """The session's, or their components; but while an edit prepares them anew, still the ones before."""
        self._components: Derived[Trials] = Derived(session.jobs, "components", self, "Finding the components")
        self._components.changed.connect(self._take_components)
        self.settings = RecurrenceSettings()
        self.features_in_band = False
        self.denoised = False
        self.with_curves = False
        """Whether a trial comes with the curves behind its embedding, so that those too are made ahead."""
        self.current: Derived[Shown] = Derived(session.jobs, "trial images", self)
        self.likely_next: int | None = None
        """The trial that another step would bring. Its images are made while this one is looked at."""
        self._default_channel = "Cz"
        self._contrast: Contrast | None = None
        self._pinned_onset_s: float | None = None
        self._original: object = None
        session.analysis.trials_changed.connect(self._follow_trials)
        session.analysis.state_changed.connect(self.scores_changed)
        session.analysis.result_changed.connect(self.scores_changed)
        self.trials_changed.connect(self.scores_changed)
        self._selection.channel_changed.connect(self._channel_changed)
        session.plan_changed.connect(self._follow_components)
        self._selection.band_changed.connect(self._band_changed)
        self._follow_trials()

    @property
    def channel(self) -> str:
        for name in (self._selection.channel, self._default_channel, "Cz"):
            if self.trials and (known := self.trials.stand_ins.get(name, name)) in self.trials.channels:
                return known
        return self.trials.channels[0] if self.trials else ""

    @property
    def channels(self) -> tuple[str, ...]:
        """Those that can be chosen: the prepared ones, and the components of all EEG channels."""
        trials, recording = self.session.analysis.trials, self.session.recording
        if trials is None or recording is None:
            return self.trials.channels if self.trials else ()
        if trials.are_averages or len(recording.channels_of(ChannelType.EEG)) < 2:
            return trials.channels
        # How many there are is known once they are found.
        found = self._components.value
        return (*trials.channels, *(found.channels if found else [component_name(1)]))

    @property
    def is_current(self) -> bool:
        """Whether `trials` are of the session's recording and roles as they now are."""
        trials = self.session.analysis.trials
        is_components = self.trials is self._components.value and not self._components.busy
        return trials is not None and (self.trials is trials or is_components)

    @property
    def exploration(self) -> Exploration:
        band_ms = self._selection.band_ms if self.features_in_band else WHOLE_TRIAL_MS
        return Exploration(self.channel, self.settings, band_ms)

    @property
    def index(self) -> int | None:
        """The trial on show."""
        index = self._selection.trial
        return index if self.trials and index is not None and index < len(self.trials) else None

    @property
    def pinned(self) -> int | None:
        rows = self.trials.rows if self.trials else ()
        return next((index for index, row in enumerate(rows) if row.onset_s == self._pinned_onset_s), None)

    @property
    def contrasts(self) -> list[Contrast]:
        """The pairs of roles of which both have kept trials."""
        present = {row.role for row in self.trials.rows if row.rejection is None} if self.trials else set()
        return [pair for pair in _CONTRASTS if present.issuperset(pair)]

    @property
    def contrast(self) -> Contrast | None:
        possible = self.contrasts
        return self._contrast if self._contrast in possible else next(iter(possible), None)

    def scores(self) -> Scores:
        assert self.trials is not None
        analysis, trials = self.session.analysis, self.trials
        result = analysis.result
        values = result.evidence.trial_scores if result and _same_showings(result.trials, trials) else None
        if result is None or values is None:
            start_ms, stop_ms = self._selection.band_ms
            amplitudes = np.where(trials.kept, band_amplitudes(trials, self.channel, (start_ms, stop_ms)), np.nan)
            return Scores(amplitudes, "µV", f"amplitude at {start_ms:g}–{stop_ms:g} ms", from_method=False)
        meaning = "deciding method's score" + (", now out of date" if analysis.out_of_date else "")
        return Scores(np.where(trials.kept, values, np.nan), "Score", meaning, from_method=True)

    def method_scores(self) -> FloatArray | None:
        scores = self.scores()
        return scores.values if scores.from_method else None

    def differs_from(self, other: Exploration) -> bool:
        channel = self.trials.stand_ins.get(other.channel, other.channel) if self.trials else ""
        return self.exploration != replace(other, channel=channel)

    def explore(self, settings: RecurrenceSettings, features_in_band: bool) -> None:
        if (settings, features_in_band) != (self.settings, self.features_in_band):
            self.settings, self.features_in_band = settings, features_in_band
            self.settings_changed.emit()

    def change(self, **settings: Any) -> None:
        """Raises `InputError`, and changes nothing, if a value is out of range."""
        self.explore(checked_settings(**vars(self.settings) | settings), self.features_in_band)

    def follow_protocol(self) -> None:
        """Goes back to the settings with which the protocol runs the FRP method."""
        start = exploration_of(self.session.protocol)
        self._default_channel, self.settings = start.channel, start.settings
        self.features_in_band = start.band_ms != WHOLE_TRIAL_MS
        if self.features_in_band:
            self._selection.set_band(*start.band_ms)
        self._selection.set_channel("")
        self.settings_changed.emit()

    def compare(self, contrast: Contrast) -> None:
        self._contrast = contrast
        self.contrast_changed.emit()

    def pin(self, index: int | None) -> None:
        self._pinned_onset_s = None if index is None or self.trials is None else self.trials.rows[index].onset_s
        self.display_changed.emit()

    def show_denoised(self, denoised: bool) -> None:
        self.denoised = denoised
        self.display_changed.emit()

    def select_something(self) -> None:
        """With no trial selected, takes the probe trial of median amplitude in the band."""
        if self.trials and self.index is None and self.is_current:
            typical = representative_trials(self.trials, band_amplitudes(self.trials, self.channel))
            self._selection.select([typical.get(Role.PROBE, next(iter(typical.values()), 0))])

    def want_current(self) -> None:
        self.select_something()
        for ask, index in ((self.current.want, self.index), (self.current.foresee, self.likely_next)):
            if self.trials and index is not None and index < len(self.trials):
                key = (self.trials, index, self.channel, self.settings, self.denoised)
                ask((key, self.with_curves), partial(shown_trial, *key, with_curves=self.with_curves))

    def _follow_trials(self) -> None:
        analysis = self.session.analysis
        is_another = self.session.original is not self._original
        if analysis.trials is None and analysis.preparing and not is_another:
            return
        self.trials, self._original = analysis.trials, self.session.original
        self._components.clear()
        if is_another or self.trials is None:
            self.current.clear()
        if is_another:
            self._pinned_onset_s = self._contrast = self.likely_next = None
            self._selection.forget_times()
            self.follow_protocol()
            self.started_afresh.emit()
        if self.trials:
            self._selection.set_whole(*time_range(self.trials))
        self.trials_changed.emit()
        self._follow_components()

    def _follow_components(self) -> None:
        session, trials = self.session, self.session.analysis.trials
        if trials and session.recording and is_component(self._selection.channel):
            key = (session.recording, session.protocol, session.model)
            self._components.want((trials, key), lambda progress: component_trials(*key, progress))
        self._take_components()

    def _take_components(self) -> None:
        components, wanted = self._components, is_component(self._selection.channel)
        if wanted and components.problem and not components.busy:
            self.session.note(f"There are no components. {components.problem}")
            self._selection.set_channel("")
            return
        trials = (components.value if wanted else None) or self.session.analysis.trials
        if trials is not None and trials is not self.trials:
            self.trials = trials
            self.trials_changed.emit()
            self.settings_changed.emit()

    def _channel_changed(self) -> None:
        self._follow_components()
        self.settings_changed.emit()
        self.scores_changed.emit()

    def _band_changed(self) -> None:
        if self.features_in_band:
            self.settings_changed.emit()
        if self.trials and not self.scores().from_method:
            self.scores_changed.emit()


def measured(
    trials: Trials, exploration: Exploration, amplitude_band_ms: tuple[float, float], progress: Progress
) -> FeatureTable:
    channels = [exploration.channel]
    return feature_table(trials, exploration.settings, channels, exploration.band_ms, progress, amplitude_band_ms)


def _same_showings(first: Trials, second: Trials) -> bool:
    return first is second or [row.onset_s for row in first.rows] == [row.onset_s for row in second.rows]
