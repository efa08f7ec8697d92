"""A researcher's own scikit-learn classifier as a method. It lives only in memory, so no case can hold it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from gkt_desktop.inference.weighing import weigh_scores
from gkt_desktop.methods import METHOD_IDS, ResearchProtocol, method_key, own_methods
from gkt_desktop.methods.base import Example, Method, Task, require_targets
from gkt_desktop.methods.crossfit import cross_fit
from gkt_desktop.methods.modelled import labelled_trials
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.errors import CannotRun, InputError
from gkt_desktop.model.evidence import Evidence
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.stored import Stored
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.model.trials import BlindTrials, Trials

_LONGEST_ERROR = 300


class OwnSettings(Stored):
    start_ms: float = Field(0.0, ge=-2000, title="From (ms)")
    stop_ms: float = Field(1000.0, le=5000, title="Until (ms)")

    @model_validator(mode="after")
    def _window_is_open(self) -> Self:
        if self.start_ms >= self.stop_ms:
            raise ValueError("start_ms must lie before stop_ms")
        return self


class _FittedModel(TrainedModel):
    fitted: Any = Field(exclude=True)


class OwnClassifier(Method[OwnSettings]):
    """Given trials × channels × samples in µV or, if it refuses those, each trial as one row."""

    settings_type = OwnSettings
    trainable = True

    def __init__(self, name: str, estimator: Any) -> None:
        self._estimator = _unfitted(estimator)
        self.id, self.title = name, f"Own classifier: {name}"
        self.summary = _described(self._estimator)

    @property
    def packages(self) -> list[str]:
        """Those that its steps come from, by the names that they are imported under."""
        steps = [part for part in _parts(self._estimator) if hasattr(part, "fit")]
        return list(dict.fromkeys(type(step).__module__.partition(".")[0] for step in steps))

    def weigh(self, task: Task[OwnSettings]) -> Evidence:
        trials, seed = task.trials.blind(), task.protocol.seed
        samples = self._samples(trials, task.settings)
        if isinstance(task.model, _FittedModel):
            scores = self._scores(task.model.fitted, samples)
        else:
            require_targets(trials, self.id)
            scores = cross_fit(
                samples,
                trials.is_target,
                lambda known, labels, held_out: self._scores(self._fit(known, labels, seed), held_out),
                seed,
                task.progress.part(0, 0.8),
            )
        evidence = weigh_scores(scores, task.trials, task.protocol, task.progress.part(0.8, 1))
        return replace(evidence, scored_ms=(task.settings.start_ms, task.settings.stop_ms))

    def cautions(self, recording: Recording, trials: Trials, settings: OwnSettings) -> tuple[Finding, ...]:
        return (Finding("method.research_only", classifier=self.summary),)

    def trained(
        self, blank: TrainedModel, examples: Sequence[Example], settings: OwnSettings, seed: int, progress: Progress
    ) -> TrainedModel:
        samples, has_p300, _ = labelled_trials(examples, lambda one: self._samples(one, settings), self.id, progress)
        return _FittedModel(**dict(blank), fitted=self._fit(samples, has_p300, seed))

    def _samples(self, trials: BlindTrials, settings: OwnSettings) -> FloatArray:
        samples = trials.data_uv[:, :, trials.window(settings.start_ms, settings.stop_ms)]
        if not samples.shape[2]:
            raise CannotRun(f"The trials hold nothing from {settings.start_ms:g} to {settings.stop_ms:g} ms. Move it.")
        return samples

    def _fit(self, samples: FloatArray, has_p300: BoolArray, seed: int) -> tuple[Any, bool]:
        """A fitted copy, and whether it takes rows."""
        causes = []
        for as_rows in (False, True):
            estimator = _seeded(self._estimator, seed)
            try:
                estimator.fit(_shaped(samples, as_rows), has_p300.astype(int))
                return estimator, as_rows
            except Exception as error:
                causes.append(_cause(error))
        shape = " × ".join(map(str, samples.shape))
        raise CannotRun(
            f"{self.id} could not be fitted. On trials × channels × samples ({shape}): {causes[0]} "
            f"On trials × features: {causes[1]} Mend the classifier, or choose other channels."
        )

    def _scores(self, fitted: tuple[Any, bool], samples: FloatArray) -> FloatArray:
        estimator, given = fitted[0], _shaped(samples, fitted[1])
        try:
            ask = next(name for name in ("decision_function", "predict_proba", "predict") if hasattr(estimator, name))
            scores = np.asarray(getattr(estimator, ask)(given), dtype=float).reshape(len(samples), -1)
        except Exception as error:
            raise CannotRun(f"{self.id} could not score the trials. {_cause(error)} Mend the classifier.") from error
        if not np.isfinite(scores).all():
            raise CannotRun(f"{self.id} gave scores that are not finite. Regularise it, or scale its input.")
        return scores[:, 1] - scores[:, 0] if scores.shape[1] == 2 else scores[:, 0]


def with_classifiers(protocol: Protocol, estimators: Mapping[str, Any]) -> ResearchProtocol:
    """The protocol, with these as further methods by these names."""
    if taken := [name for name in estimators if method_key(name) in METHOD_IDS or not name.strip()]:
        raise InputError(f'"{taken[0]}" cannot name your classifier: it is empty or a method\'s. Choose another name.')
    own = {name: OwnClassifier(name, estimator) for name, estimator in estimators.items()}
    return ResearchProtocol(**dict(protocol) | {"own_methods": own_methods(protocol) | own})


def name_of(estimator: Any) -> str:
    """That of its class; for a pipeline, of its last step's."""
    match getattr(estimator, "steps", None):
        case [*_, (_, last)]:
            return name_of(last)
    return type(estimator).__name__


def _unfitted(estimator: Any) -> Any:
    """Whatever it has learnt is dropped: it might have learnt which item is the probe."""
    from sklearn.base import BaseEstimator, clone
    from sklearn.frozen import FrozenEstimator
    from sklearn.utils import get_tags

    advice = 'Give a method\'s id, such as "p300", or a scikit-learn classifier, such as LogisticRegression().'
    if isinstance(estimator, type):
        raise InputError(f"{estimator.__name__} is a class. Give an instance: {estimator.__name__}().")
    try:
        copy = clone(estimator)
        parts = _parts(copy)
        kind = get_tags(copy).estimator_type if isinstance(copy, BaseEstimator) else None
        can_score = any(hasattr(copy, name) for name in ("decision_function", "predict_proba", "predict"))
    except Exception:
        raise InputError(f"{type(estimator).__name__} is no method. {advice}") from None
    if not (can_score and hasattr(copy, "fit")):
        raise InputError(f"{name_of(estimator)} cannot both learn and predict. {advice}")
    if kind not in ("classifier", None):
        raise InputError(f"{name_of(estimator)} is a {kind.replace('_', ' ')}, not a classifier. {advice}")
    if any(isinstance(part, FrozenEstimator) for part in parts):
        raise InputError("A frozen estimator may have seen these very trials. Give one that is trained anew.")
    return copy


def _parts(given: Any) -> list[Any]:
    """An estimator and all within it, the candidates of a search too."""
    if hasattr(given, "get_params") and not isinstance(given, type):
        return [given, *_parts(given.get_params(deep=False))]
    if isinstance(given, Mapping | list | tuple):
        return [part for one in (given.values() if isinstance(given, Mapping) else given) for part in _parts(one)]
    return [given]


def _described(estimator: Any) -> str:
    from sklearn.base import BaseEstimator

    if type(estimator).__repr__ is BaseEstimator.__repr__:
        return " ".join(estimator.__repr__(N_CHAR_MAX=10_000).split())
    values = ", ".join(f"{name}={value!r}" for name, value in estimator.get_params(deep=False).items())
    return " ".join(f"{type(estimator).__name__}({values})".split())


def _seeded(estimator: Any, seed: int) -> Any:
    """A copy, whose steps and splitters take this seed where they have none."""
    from sklearn.base import clone

    copy = clone(estimator)
    for part in _parts(copy):
        if getattr(part, "random_state", seed) is None:
            part.random_state = seed
    return copy


def _shaped(samples: FloatArray, as_rows: bool) -> FloatArray:
    """A copy, since a step may write into what it is given."""
    return np.array(samples.reshape(len(samples), -1) if as_rows else samples, dtype=np.float64)


def _cause(error: Exception) -> str:
    return f"{type(error).__name__}: {' '.join(str(error).split())[:_LONGEST_ERROR].rstrip('.')}."
