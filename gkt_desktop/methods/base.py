"""The interface of a method."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from pydantic import JsonValue

from gkt_desktop.inference.targets import FEWEST_TARGETS
from gkt_desktop.model.errors import CannotRun, InputError
from gkt_desktop.model.evidence import Evidence
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import counted, listed
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.revisions import revisions, revisions_of
from gkt_desktop.model.settings import PreparationSettings
from gkt_desktop.model.stored import Stored
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.model.trials import BlindTrials, Trials, Waveforms

S = TypeVar("S", bound=Stored)


@dataclass(frozen=True, eq=False)
class Task(Generic[S]):
    """What a method is given. Whatever lies behind its p-value must be computed from `trials.blind()` alone."""

    trials: Trials
    protocol: Protocol
    settings: S
    model: TrainedModel | None
    progress: Progress
    recording: Recording | None = None
    """For a method that reads more than the EEG trials."""
    wants_published: bool = True
    """Otherwise a method may spare itself the call by its paper's rule, which no verdict depends on."""


@dataclass(frozen=True, eq=False)
class Example:
    """One test of a training cohort."""

    person: str
    trials: Trials
    knowing: bool


class Method(ABC, Generic[S]):
    """Keep a method's module quick to import: load heavy libraries inside `weigh`."""

    id: str
    title: str
    summary: str
    """One or two sentences for the method chooser and the report."""
    source: ClassVar[str] = ""
    """The paper."""
    settings_type: type[S]
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {}
    """Named sets of settings, chosen with `preset = "paper"`; settings given beside it override them."""
    shown_sensitive: ClassVar[bool] = False
    """Whether it finds real P300s well enough to say "not recognised" in a test that has no targets."""
    trainable: ClassVar[bool] = False
    needs_model: ClassVar[bool] = False
    needs_kernels: ClassVar[bool] = False
    """Whether it runs the compiled recurrence kernels."""
    ranks_averages: ClassVar[bool] = False
    uses_cap: ClassVar[bool] = False
    """Whether it takes every EEG channel, where the protocol names none, and not Fz, Cz and Pz."""
    fewest_probe_trials: ClassVar[int] = 0
    """Where its paper asks for more than the protocol's gate does."""

    def settings_from(self, protocol: Protocol) -> S:
        """What the protocol leaves out comes from the preset, and then from the revision that it pins."""
        given, defaults, presets = dict(protocol.method_settings.get(self.id, {})), {}, self.presets
        if protocol.method == self.id and protocol.method_revision in revisions_of(self.id):
            frozen = revisions()[protocol.method_revision]["methods"][self.id]
            defaults, presets = frozen["settings"], frozen["presets"]
        preset = given.pop("preset", None)
        if preset is not None and str(preset) not in presets:
            known = f"Choose {listed(presets, 'or')}." if presets else "It has none."
            raise InputError(f'{self.id} has no preset "{preset}". {known}')
        values = _merged(_merged(defaults, presets.get(str(preset), {})), given)
        return self.settings_type.checked(values, f"The settings of {self.id}")

    def preparation(self, usual: PreparationSettings, settings: S, recording_rate_hz: float) -> PreparationSettings:
        """The band and rate that its paper names. Which trials are kept is always decided by the usual preparation."""
        return usual

    @abstractmethod
    def weigh(self, task: Task[S]) -> Evidence:
        """Raises `CannotRun`, saying why, where the method lacks what it needs."""

    def cautions(self, recording: Recording, trials: Trials, settings: S) -> tuple[Finding, ...]:
        """Warnings about using this method on this recording."""
        return ()

    def train(self, examples: Sequence[Example], settings: S, seed: int, progress: Progress) -> dict[str, JsonValue]:
        """The parameters of a `TrainedModel`."""
        raise CannotRun(f"{self.id} learns nothing from other people, so it cannot be trained.")

    def trained(
        self, blank: TrainedModel, examples: Sequence[Example], settings: S, seed: int, progress: Progress
    ) -> TrainedModel:
        return blank.changed(parameters=self.train(examples, settings, seed, progress))


def _merged(preset: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    nested = {name for name in preset if isinstance(preset[name], Mapping) and isinstance(given.get(name), Mapping)}
    return {**preset, **given, **{name: _merged(preset[name], given[name]) for name in nested}}


def require_targets(trials: BlindTrials, method_id: str, fewest: int = FEWEST_TARGETS) -> None:
    targets = int(trials.is_target.sum())
    if targets < fewest:
        have = f"only {counted(targets, 'target trial')} kept" if targets else "no targets"
        raise CannotRun(
            f"{method_id} learns from the examinee's own responses to targets, and this test has {have}. "
            f"It needs a target item with at least {fewest} kept trials."
        )


def require_window(trials: Waveforms, method_id: str, stop_ms: float) -> None:
    have_ms = 1000 * (trials.times_s[-1] + 1 / trials.sfreq)
    if have_ms < stop_ms - 1:
        raise CannotRun(
            f"{method_id} needs trials that last until {stop_ms:.0f} ms, and these end at {have_ms:.0f} ms. "
            "Open the continuous recording, or export longer trials."
        )
