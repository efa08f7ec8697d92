"""The result of a screening test. It speaks of arousal: the sensors cannot tell why someone responds."""

import math
from dataclasses import dataclass
from typing import Any

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.decision import AnyResult, AnyVerdict
from gkt_desktop.model.screening import SCREENING, AskedQuestion, FingerSignals, QuestionRole, ScreeningSettings
from gkt_desktop.model.screening_features import FEATURE_NAMES
from gkt_desktop.model.screening_model import ScreeningModel, Zone


class Arousal(AnyVerdict):
    """Whether the relevant questions drew stronger responses than those they were compared with."""

    STRONGER = "stronger_arousal"
    NOT_STRONGER = "no_stronger_arousal"
    INCONCLUSIVE = "inconclusive"
    INVALID = "invalid"


@dataclass(frozen=True, eq=False)
class ArousalTest:
    p_value: float
    least_p_value: float
    """The smallest that this many questions can give."""
    effect: float
    """The relevant questions' mean arousal less the others', in SD."""
    shuffled: FloatArray


@dataclass(frozen=True, eq=False)
class Spot:
    """One relevant question over its repeats."""

    label: str
    repeats: int
    features: FloatArray
    """Standardised against the comparison questions."""
    effect: float
    score: float | None = None
    """The model's, from 0 to 1."""


@dataclass(frozen=True)
class Placing:
    """Where a model puts a test on the two-spot plot."""

    maximum: float
    overall: float
    zone: Zone


@dataclass(frozen=True, eq=False)
class ScreeningResult(AnyResult[Arousal]):
    questions: tuple[AskedQuestion, ...]
    compared_with: QuestionRole
    signals: FingerSignals
    settings: ScreeningSettings
    test: ArousalTest | None = None
    """None for an invalid test, which gives no figure that could be quoted."""
    spots: tuple[Spot, ...] = ()
    overall: Spot | None = None
    model: ScreeningModel | None = None
    placing: Placing | None = None

    @property
    def p_value(self) -> float | None:
        return self.test.p_value if self.test else None

    def figures(self) -> dict[str, Any]:
        skin, pulse, model, placing = self.signals.skin, self.signals.pulse, self.model, self.placing
        return {
            "method": SCREENING,
            "method_revision": self.settings.method_revision,
            "p_value": self.p_value,
            "effect": self.test and self.test.effect,
            "compared_with": self.compared_with.value,
            "skin": skin and {"channel": skin.channel, "unit": skin.unit},
            "pulse": pulse and {"channel": pulse.channel, "beats": len(pulse.beats_s)},
            "questions": [_question(question) for question in self.questions],
            "spots": [_spot(spot) for spot in self.spots],
            "overall_spot": self.overall and _spot(self.overall),
            "model": model
            and placing
            and {
                "pipeline": model.pipeline.id,
                "people": model.people,
                "simulated": model.simulated,
                "maximum_spot": placing.maximum,
                "overall_spot": placing.overall,
                "zone": placing.zone.value,
            },
        }


def _question(question: AskedQuestion) -> dict[str, Any]:
    return {
        "label": question.label,
        "role": question.role.value,
        "onset": question.onset_s,
        "kept": question.features is not None,
        "dropped": question.dropped,
        "dropped_code": question.dropped.code if question.dropped else None,
        "skin_response": question.skin_response,
        "arousal": question.arousal,
        "features": None if question.features is None else _named(question.features),
    }


def _spot(spot: Spot) -> dict[str, Any]:
    return {
        "label": spot.label,
        "repeats": spot.repeats,
        "effect": spot.effect,
        "score": spot.score,
        "features": _named(spot.features),
    }


def _named(features: FloatArray) -> dict[str, float | None]:
    return {name: None if math.isnan(x) else x for name, x in zip(FEATURE_NAMES, features.tolist(), strict=True)}
