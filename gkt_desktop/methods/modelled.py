"""Classifiers that can be stored in a model file, as plain numbers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from gkt_desktop.inference.targets import FEWEST_TARGETS
from gkt_desktop.methods.base import Example
from gkt_desktop.model.arrays import BoolArray, FloatArray, IntArray
from gkt_desktop.model.errors import CannotRun, InputError
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.stored import Stored
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.model.trials import BlindTrials, Waveforms

Vector = list[float]
Matrix = list[list[float]]


class Classifier(Stored, ABC):
    @abstractmethod
    def score(self, features: FloatArray) -> FloatArray:
        """One per trial, above 0 where it is classed as holding a P300."""

    def used_features(self) -> list[bool]:
        return []


C = TypeVar("C", bound=Classifier)


def scores_by_model(model: TrainedModel, kind: type[C], features: FloatArray) -> tuple[C, FloatArray]:
    classifier = kind.checked(model.parameters, "The model")
    try:
        with np.errstate(all="ignore"):
            scores = classifier.score(features)
        if scores.shape == (len(features),) and np.isfinite(scores).all():
            return classifier, scores
    except (ValueError, IndexError):
        pass
    raise InputError("The model's numbers do not fit its own channels and settings: it is damaged. Train it again.")


def require_single_trials(examples: Sequence[Example], method_id: str) -> None:
    if any(example.trials.are_averages for example in examples):
        raise CannotRun(f"{method_id} needs single trials, and this cohort holds averages. Choose p300 to rank them.")


def labelled_trials(
    examples: Sequence[Example],
    features_of: Callable[[BlindTrials], FloatArray],
    method_id: str,
    progress: Progress,
    fewest: int = FEWEST_TARGETS,
) -> tuple[FloatArray, BoolArray, IntArray]:
    """Each trial's features, whether it is a target or a known probe, and its person. A shared trial counts once."""
    require_single_trials(examples, method_id)
    found: dict[bytes, tuple[FloatArray, bool, str]] = {}
    for example in progress.over(examples, "Measuring trials"):
        trials = example.trials.blind()
        has_p300 = trials.is_target | (example.trials.has_role(Role.PROBE)[example.trials.kept] & example.knowing)
        for row, label in zip(features_of(trials), has_p300, strict=True):
            found.setdefault(row.tobytes(), (row, label, example.person))
    labels = np.array([label for _, label, _ in found.values()], dtype=bool)
    if min(labels.sum(), (~labels).sum()) < fewest:
        raise CannotRun(
            f"To train {method_id}, the cohort needs at least {fewest} kept trials of targets or known "
            "probes, and as many others. Add people."
        )
    if len({row.shape for row, _, _ in found.values()}) > 1:
        raise CannotRun(f"The cohort's trials differ in length, so {method_id} cannot be trained. Shorten its window.")
    people = np.unique([person for _, _, person in found.values()], return_inverse=True)[1]
    return np.array([row for row, _, _ in found.values()]), labels, people


def chosen_channels(trials: Waveforms, names: Sequence[str]) -> list[int]:
    """Each named channel or its stand-in, once; all of them where none is named."""
    return list(dict.fromkeys(map(trials.channel_index, names or trials.channels)))
