"""EEG and finger sensors as one score per trial. A protocol asks for it by naming this method."""

from dataclasses import replace

import numpy as np
from pydantic import Field

from gkt_desktop.inference.measure import BestScore, standardise
from gkt_desktop.inference.weighing import weigh
from gkt_desktop.methods import p300
from gkt_desktop.methods.autonomic import FingerSettings, finger_scores, pace_warnings
from gkt_desktop.methods.base import Method, Task
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.evidence import Evidence
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.trials import Trials


class FusedSettings(FingerSettings):
    finger_weight: float = Field(0.5, ge=0, le=1, title="Weight of the finger sensors")


class Fused(Method[FusedSettings]):
    id = "fused"
    title = "P300 with skin conductance and pulse"
    summary = (
        "Adds each trial's finger-sensor score to its P300 score, with a weight fixed beforehand, and tests the sum. "
        "It needs finger sensors, and items at least 10 s apart."
    )
    settings_type = FusedSettings

    def cautions(self, recording: Recording, trials: Trials, settings: FusedSettings) -> tuple[Finding, ...]:
        return pace_warnings(trials)

    def eeg_scores(self, task: Task[FusedSettings]) -> tuple[FloatArray, FloatArray | None]:
        settings = p300.METHOD.settings_from(task.protocol)
        return p300.blind_scores(Task(task.trials, task.protocol, settings, None, task.progress))

    def weigh(self, task: Task[FusedSettings]) -> Evidence:
        fingers, share = finger_scores(task, task.settings), task.settings.finger_weight
        eeg, held_out = self.eeg_scores(task)
        others = ~task.trials.blind().is_target
        # Where a sensor failed, the trial keeps its EEG and gets the mean finger score.
        arousal = share * np.nan_to_num(fingers.scores[task.trials.kept])
        scores = (1 - share) * standardise(eeg, eeg[others]) + arousal[:, None]
        if held_out is not None:
            held_out = (1 - share) * standardise(held_out, held_out[others]) + arousal
        evidence = weigh(BestScore(scores), held_out, task.trials, task.protocol, task.progress.part(0.2, 1))
        weights = Finding("method.weights", eeg=1 - share, fingers=share)
        return replace(evidence, notes=(weights, *fingers.notes))


METHOD = Fused()
