"""Classifiers that can be stored in a model file, as plain numbers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from gkt_desktop.methods.base import Example
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import CannotRun, InputError
from gkt_desktop.model.stored import Stored
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.model.trials import Waveforms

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


def chosen_channels(trials: Waveforms, names: Sequence[str]) -> list[int]:
    """Each named channel or its stand-in, once; all of them where none is named."""
    return list(dict.fromkeys(map(trials.channel_index, names or trials.channels)))
