"""The finger sensors of a knowledge test: a known item draws a larger skin response and narrows the pulse."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pydantic import Field

from gkt_desktop.inference.weighing import weigh_scores
from gkt_desktop.methods.base import Method, Task
from gkt_desktop.methods.screening import arousal
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.errors import CannotRun
from gkt_desktop.model.evidence import Evidence
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.stored import Stored
from gkt_desktop.model.trials import Trials
from gkt_desktop.preparation.autonomic.signals import fault_within, prepare_fingers

_MOST_FAULTY_SHARE = 0.5


class FingerSettings(Stored):
    skin_channel: str = Field("", title="Skin conductance channel", description='Empty finds it; "none" does without.')
    pulse_channel: str = Field("", title="Pulse channel", description='Empty finds it; "none" does without.')


@dataclass(frozen=True, eq=False)
class FingerScores:
    scores: FloatArray
    """One per trial, NaN where it was rejected or a sensor failed. They come from the trials' times alone."""
    faulty: BoolArray
    notes: tuple[Finding, ...]


def finger_scores(task: Task[Any], settings: FingerSettings) -> FingerScores:
    if task.recording is None:
        raise CannotRun("The finger sensors are scored from the whole recording, which is not at hand here.")
    signals = prepare_fingers(task.recording, settings.skin_channel, settings.pulse_channel, task.progress.part(0, 0.2))
    onsets_s = np.array([row.onset_s for row in task.trials.rows])
    until_s = arousal.response_window_s(onsets_s.tolist())
    faults = [fault_within(signals, onset_s, until_s) for onset_s in onsets_s]
    faulty = np.array([fault is not None for fault in faults]) & task.trials.kept
    if faulty.sum() > _MOST_FAULTY_SHARE * task.trials.kept.sum():
        cause = max(filter(None, faults), key=faults.count)
        raise CannotRun(f"The finger sensors failed in most trials: {cause}. Check them, or decide by the EEG alone.")
    usable, scores = task.trials.kept & ~faulty, np.full(len(onsets_s), np.nan)
    scores[usable] = arousal.arousal_scores(signals, onsets_s[usable].tolist(), until_s)
    lost = [Finding("method.fingers_unscored", trials=int(faulty.sum()))] if faulty.any() else []
    return FingerScores(scores, faulty, (*pace_warnings(task.trials), *signals.warnings, *lost))


def pace_warnings(trials: Trials) -> tuple[Finding, ...]:
    interval_s = arousal.usual_interval_s([row.onset_s for row in trials.rows])
    if interval_s >= arousal.SHORTEST_INTERVAL_S:
        return ()
    return (Finding("method.too_fast_for_skin", interval_s=interval_s, shortest_s=arousal.SHORTEST_INTERVAL_S),)


class Autonomic(Method[FingerSettings]):
    id = "autonomic"
    title = "Skin conductance and pulse"
    summary = (
        "Scores every trial by its skin response and the narrowing of the finger pulse. It needs finger sensors, "
        "and items at least 10 s apart."
    )
    source = "Lykken (1959); Saidi, Mohammadian, Daneshkohan and Seyyedsalehi (2016)"
    settings_type = FingerSettings

    def cautions(self, recording: Recording, trials: Trials, settings: FingerSettings) -> tuple[Finding, ...]:
        return pace_warnings(trials)

    def weigh(self, task: Task[FingerSettings]) -> Evidence:
        found = finger_scores(task, task.settings)
        trials = task.trials.rejecting(found.faulty, Finding("rejection.sensor_fault"))
        evidence = weigh_scores(found.scores[trials.kept], trials, task.protocol, task.progress.part(0.2, 1))
        return replace(evidence, notes=found.notes, scored_ms=None)


METHOD = Autonomic()
