"""`frp-timed` from revision 2: fuzzy memberships of a few components of all channels, in place of Fz, Cz and Pz."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from pydantic import Field, JsonValue

from gkt_desktop.inference.measure import BestScore
from gkt_desktop.inference.targets import FOLDS, folds
from gkt_desktop.inference.weighing import weigh
from gkt_desktop.methods.base import Example, Method, Task, require_targets
from gkt_desktop.methods.cap_learning import CohortResponse
from gkt_desktop.methods.components import ComponentFinder, Components
from gkt_desktop.methods.frp_timed import METHOD as FIRST_REVISION
from gkt_desktop.methods.frp_timed import FrpTimed, FrpTimedSettings
from gkt_desktop.methods.frp_timed_lda import fit_discriminant
from gkt_desktop.methods.frp_timed_memberships import States, mean_memberships, shared_centres
from gkt_desktop.methods.modelled import chosen_channels, require_single_trials
from gkt_desktop.methods.p300_cap import EARLIEST_MS, CapSettings, early_start, has_targets
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.evidence import Evidence
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.model.trials import BlindTrials, Trials

# The classifier's background is estimated from this many trials at most.
_MOST_TRIALS_FITTED = 400


class ComponentSettings(FrpTimedSettings):
    start_ms: float = Field(EARLIEST_MS, ge=0, title="From (ms)")
    bin_ms: float = Field(32.0, ge=20, le=250, title="Length of a bin (ms)")
    channels: tuple[str, ...] = Field((), title="Channels mixed", description="Empty means every analysed channel.")
    stationary_share: float = Field(1.0, ge=0, le=1, title="Shrinkage towards a steady background")
    shrinkage: float = Field(0.1, ge=0.001, le=1, title="Shrinkage towards the mean variance")
    components: int = Field(3, ge=1, le=8, title="Components")

    @property
    def for_filters(self) -> CapSettings:
        return CapSettings(start_ms=self.start_ms, stop_ms=self.stop_ms, bin_ms=min(self.bin_ms, CapSettings().bin_ms))


class FrpTimedCap(Method[ComponentSettings]):
    id = FrpTimed.id
    title = FrpTimed.title
    summary = (
        "Mixes all EEG channels into a few components that show a P300 best, and follows each trial through fuzzy "
        "clusters that all trials share, so that a wave's size, sign and timing count. Needs targets, or a model."
    )
    settings_type = ComponentSettings
    presets: ClassVar[dict[str, dict[str, Any]]] = FrpTimed.presets
    trainable = True
    uses_cap = True

    def weigh(self, task: Task[ComponentSettings]) -> Evidence:
        """`details["contributions"]` is kept trials × components × bins × clusters, and adds up to each score."""
        chosen, settings, progress = mixed_channels(task.trials, task.settings), task.settings, task.progress
        trials = chosen.blind()
        if task.model is None:
            require_targets(trials, self.id)
        finder = finder_for(chosen, settings, task.model)
        components = finder.with_targets()
        states = _states(components.of(trials), settings)
        centres = shared_centres([states], settings.clusters, progress.part(0, 0.1))
        everything = np.ones(len(trials), dtype=bool)
        parts = _contributions(trials, components, centres, everything, everything, settings, progress.part(0.1, 0.2))
        scores = held_out = parts.sum(axis=(1, 2, 3))
        if has_targets(trials):
            # The components have seen the targets, so the response to these is judged through others that have not.
            assigned, unseen = folds(trials.is_target, task.protocol.seed), np.empty_like(parts)
            for fold in progress.part(0.2, 0.8).over(range(FOLDS), "Training on targets"):
                known, quiet = assigned != fold, Progress(is_cancelled=progress.is_cancelled)
                others = finder.with_targets(known, len(components.filters))
                unseen[~known] = _contributions(trials, others, centres, known, ~known, settings, quiet)
            held_out, parts[trials.is_target] = unseen.sum(axis=(1, 2, 3)), unseen[trials.is_target]
        evidence = weigh(BestScore(scores[:, None]), held_out, task.trials, task.protocol, progress.part(0.8, 1))
        details = {
            "contributions": parts.transpose(0, 2, 1, 3),
            "times_ms": states.centres_ms,
            "centres": centres * states.unit_uv,
            "channels": components.names,
        }
        return replace(evidence, details=details, scored_ms=(settings.start_ms, settings.stop_ms))

    def cautions(self, recording: Recording, trials: Trials, settings: ComponentSettings) -> tuple[Finding, ...]:
        return early_start(settings.start_ms)

    def train(
        self, examples: Sequence[Example], settings: ComponentSettings, seed: int, progress: Progress
    ) -> dict[str, JsonValue]:
        require_single_trials(examples, self.id)
        return CohortResponse.of(examples, settings.for_filters, self.id, progress).model_dump(mode="json")


def mixed_channels(trials: Trials, settings: ComponentSettings) -> Trials:
    return trials.at(chosen_channels(trials, settings.channels))


def finder_for(trials: Trials, settings: ComponentSettings, model: TrainedModel | None) -> ComponentFinder:
    cohort = CohortResponse.checked(model.parameters, "The model") if model else None
    return ComponentFinder(trials, settings.for_filters, settings.components, FrpTimedCap.id, cohort)


def _states(components: BlindTrials, settings: ComponentSettings) -> States:
    """Cut first, so that no state reaches back before the scored time."""
    scored = components.window(settings.start_ms, np.inf)
    cut = replace(components, data_uv=components.data_uv[:, :, scored], times_s=components.times_s[scored])
    return FIRST_REVISION.states(cut, settings.changed(channels=()))


def _contributions(
    trials: BlindTrials,
    components: Components,
    centres: FloatArray,
    known: BoolArray,
    wanted: BoolArray,
    settings: ComponentSettings,
    progress: Progress,
) -> FloatArray:
    """The classifier tells non-target trials from the same trials with the likeliest P300 added.

    That gives it many examples with the very same background, where the targets alone would be few and noisy.
    """
    mixed, others = components.of(trials), np.flatnonzero(known & ~trials.is_target)
    others = others[:: -(-len(others) // _MOST_TRIALS_FITTED)]
    background = mixed.data_uv[others]
    stacked = np.concatenate([background, background + components.response_uv, mixed.data_uv[wanted]])
    states = _states(replace(mixed, data_uv=stacked), settings)
    memberships = mean_memberships(states, centres, settings.softness, progress)
    fitted, has_p300 = memberships[: 2 * len(others)], np.arange(2 * len(others)) >= len(others)
    discriminant = fit_discriminant(fitted, has_p300, settings.stationary_share, settings.shrinkage)
    return discriminant.contributions(memberships[len(fitted) :])


METHOD = FrpTimedCap()
