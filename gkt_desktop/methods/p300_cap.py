"""The default method from revision 2: matched filters for a P300 over every EEG channel."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from pydantic import Field, JsonValue

from gkt_desktop.inference.measure import BestScore
from gkt_desktop.inference.targets import FEWEST_TARGETS, held_out_scores
from gkt_desktop.inference.weighing import weigh
from gkt_desktop.methods import p300
from gkt_desktop.methods.base import Example, Method, Task, require_window
from gkt_desktop.methods.cap_learning import CohortResponse
from gkt_desktop.methods.cap_matching import Matcher
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.errors import CannotRun
from gkt_desktop.model.evidence import Evidence
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.sites import MIDLINE
from gkt_desktop.model.stored import Stored
from gkt_desktop.model.trials import BlindTrials, Trials

EARLIEST_MS = 230.0
"""Before this, a difference says that an item looks different, not that it is known."""
_SHORTEST_TRIAL_MS = 500
_MOST_CHANNELS = 512
# Beside the best-fitting freedom an ample one: a response may lie in a few sharp features that the first smooths away.
_FREEDOMS = (None, 0.5)
_FREEDOM_OF_PICKING = 1.25
_SHARPENING = 0.1


class CapSettings(p300.P300Settings):
    start_ms: float = Field(EARLIEST_MS, ge=0, title="Scored from (ms)")
    bin_ms: float = Field(32.0, ge=20, le=200, title="Length of a bin (ms)")


class Learnt(Stored):
    response: CohortResponse
    for_averages: p300.Learnt | None
    """At Fz, Cz and Pz, where all of the cohort's tests have as many of them."""


@dataclass(frozen=True, eq=False)
class BestTemplate(BestScore):
    """The last few templates were fixed by the targets or a cohort. Among the others, the item picks its own."""

    fixed: int
    freedom_of_picking: float

    def freedom(self, weights: FloatArray) -> float:
        return 1.0 if weights.argmax() >= len(weights) - self.fixed else self.freedom_of_picking


class P300Cap(Method[CapSettings]):
    id = "p300"
    title = "P300 matched filter"
    summary = (
        "Scores every trial, over all EEG channels, by how much it looks like a P300 or like this examinee's own "
        "response to targets, given their background EEG."
    )
    settings_type = CapSettings
    shown_sensitive = True
    trainable = True
    ranks_averages = True
    uses_cap = True

    def weigh(self, task: Task[CapSettings]) -> Evidence:
        scores, held_out = blind_scores(task)
        task.progress.report(0.3, "Scoring the trials")
        fixed = (task.model is not None) + len(_FREEDOMS) * (held_out is not None)
        # More channels sharpen the score. Targets show by how much; without them their number must.
        sharper = 1 if held_out is not None else max(1, len(task.trials.channels) / len(MIDLINE)) ** _SHARPENING
        evidence = weigh(
            BestTemplate(scores, fixed, sharper * _FREEDOM_OF_PICKING),
            held_out,
            task.trials,
            task.protocol,
            task.progress.part(0.3, 1),
        )
        return replace(evidence, scored_ms=(task.settings.start_ms, task.settings.stop_ms))

    def cautions(self, recording: Recording, trials: Trials, settings: CapSettings) -> tuple[Finding, ...]:
        return early_start(settings.start_ms)

    def train(
        self, examples: Sequence[Example], settings: CapSettings, seed: int, progress: Progress
    ) -> dict[str, JsonValue]:
        response, for_averages = CohortResponse.of(examples, settings, self.id, progress.part(0, 0.5)), None
        with suppress(CannotRun):
            midline = [replace(one, trials=one.trials.at_midline) for one in examples if one.knowing]
            for_averages = p300.METHOD.train(midline, settings, seed, progress.part(0.5, 1))
        return Learnt(response=response, for_averages=for_averages).model_dump(mode="json")


def early_start(start_ms: float) -> tuple[Finding, ...]:
    if start_ms >= EARLIEST_MS:
        return ()
    return (Finding("method.early_start", start_ms=start_ms, earliest_ms=EARLIEST_MS),)


def blind_bins(trials: Trials, settings: CapSettings, method_id: str = P300Cap.id) -> BlindTrials:
    """The kept trials as means over the scored bins. Binning comes first, to spare a copy of every sample."""
    require_window(trials, method_id, max(_SHORTEST_TRIAL_MS, settings.start_ms + 2 * settings.bin_ms))
    if len(trials.channels) > _MOST_CHANNELS:
        raise CannotRun(f"{method_id} takes at most {_MOST_CHANNELS} channels. Choose fewer.")
    bins = p300.binned(trials, settings)
    return replace(trials, data_uv=bins.values, times_s=bins.centres_ms / 1000).blind()


def has_targets(trials: BlindTrials) -> bool:
    return bool(min(trials.is_target.sum(), (~trials.is_target).sum()) >= FEWEST_TARGETS)


def own_templates(matcher: Matcher, training: BoolArray) -> list[FloatArray]:
    return [matcher.response_to_targets(training, freedom) for freedom in _FREEDOMS]


def blind_scores(task: Task[CapSettings]) -> tuple[FloatArray, FloatArray | None]:
    """kept trials × templates, and each trial's cross-validated score for being a target, where there are any."""
    learnt = Learnt.checked(task.model.parameters, "The model") if task.model else None
    if task.trials.are_averages:
        return _of_averages(task, learnt)
    trials = blind_bins(task.trials, task.settings)
    matcher = Matcher.of(trials, task.settings)
    templates = list(matcher.usual)
    if learnt:
        templates.append(learnt.response.template(matcher, trials.channels))
    if not has_targets(trials):
        return matcher.scores(np.array(templates)), None
    templates += own_templates(matcher, np.ones(len(trials), dtype=bool))
    held_out = held_out_scores(
        trials.is_target,
        lambda training: matcher.scores(matcher.response_to_targets(training)[None])[:, 0],
        task.protocol.seed,
    )
    return matcher.scores(np.array(templates)), held_out


def _of_averages(task: Task[CapSettings], learnt: Learnt | None) -> tuple[FloatArray, FloatArray | None]:
    """A few averages say nothing of the background, so more channels than these would not help."""
    model = None
    if task.model and learnt:
        if learnt.for_averages is None:
            raise CannotRun(f"The model cannot rank averages: its cohort did not all have {', '.join(MIDLINE)}.")
        model = task.model.changed(parameters=learnt.for_averages.model_dump(mode="json"))
    return p300.blind_scores(Task(task.trials.at_midline, task.protocol, task.settings, model, task.progress))


METHOD = P300Cap()
