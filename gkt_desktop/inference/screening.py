"""The permutation test of relevant against comparison responses, and the words for its result."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from gkt_desktop.inference import shuffling
from gkt_desktop.inference.measure import BestScore
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.labels import counted, format_p, listed
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.screening import AskedQuestion, QuestionRole, ScreeningSettings
from gkt_desktop.model.screening_model import ScreeningModel, Zone
from gkt_desktop.model.screening_result import Arousal, ArousalTest, Conclusion, Placing

MOST_ENUMERATED = 30_000
ZONE_VERDICTS = {Zone.RED: Arousal.STRONGER, Zone.YELLOW: Arousal.INCONCLUSIVE, Zone.GREEN: Arousal.NOT_STRONGER}
LIMITS = (
    "This test measures arousal, which is weaker evidence than recognition. Fear, anger, surprise or the topic itself "
    "can make anyone respond more to a relevant question.",
    "No stronger arousal clears nobody. Some people hardly respond, and responses to the comparison questions can be "
    "produced on purpose.",
    "The p-value says how often chance alone gives such a difference. It says nothing of why someone responded.",
    "GKT Desktop's screening has not been validated on people whose truth was known. A model is only as good as the "
    "cohort that a laboratory trained it on.",
)
NO_ERROR_RATES = (
    "Without a model that a laboratory trained, nothing is known of how often this test agrees with the truth. "
    "If all questions aroused alike, the permutation test would say “stronger arousal” at most {alpha:.0%} of the time."
)
_AGAIN = "Ask the questions again, with more repeats."


def shuffle_test(
    scores: FloatArray, relevant: BoolArray, settings: ScreeningSettings, progress: Progress
) -> ArousalTest:
    """One-sided. Exact where every way to share out the roles can be listed, as for the 22-question test."""
    size = int(relevant.sum())
    ways = math.comb(len(scores), size)
    effect = float(scores[relevant].mean() - scores[~relevant].mean())
    if ways <= MOST_ENUMERATED:
        # With the true roles first in the list, the first way is the observed one, which `p_value` counts itself.
        ordered = np.concatenate([scores[relevant], scores[~relevant]]).tolist()
        sums = np.fromiter(map(sum, combinations(ordered, size)), np.float64)[1:]
        shuffled = sums / size - (scores.sum() - sums) / (len(scores) - size)
    else:
        measure, rng = BestScore(scores[:, None]), np.random.default_rng(settings.seed)
        _, shuffled = shuffling.one_item(measure, measure.features, relevant, settings.shuffles, rng, progress)
    return ArousalTest(shuffling.p_value(effect, shuffled), 1 / (1 + len(shuffled)), effect, shuffled)


def invalid_finding(compared: Sequence[AskedQuestion], others: QuestionRole, most_dropped: float) -> Conclusion | None:
    """Why the relevant and the other questions allow no result, if they do not."""
    dropped = Counter(question.dropped for question in compared if question.dropped)
    kept = Counter(question.role for question in compared if not question.dropped)
    lacking = [role for role in (QuestionRole.RELEVANT, others) if not kept[role]]
    if not lacking and dropped.total() <= most_dropped * len(compared) + 1e-9:
        return None
    limit = f"no {lacking[0].value} question is left" if lacking else f"the limit is {most_dropped:.0%}"
    causes = (f"{counted(count, 'question')}: {reason}." for reason, count in dropped.most_common())
    return Conclusion(
        Arousal.INVALID,
        "This test is invalid: it says nothing about the examinee's responses.",
        (f"{dropped.total()} of the {len(compared)} questions to compare were dropped; {limit}.", *causes),
        "Check the sensors and record again. If only one sensor failed, set it to none and score the other.",
    )


def shuffle_finding(test: ArousalTest, others: QuestionRole, settings: ScreeningSettings) -> Conclusion:
    chance = _chance(test)
    if test.p_value <= settings.alpha:
        return _finding(Arousal.STRONGER, others, (f"{chance}; the limit is {settings.alpha:g}.", _size(test)))
    if test.least_p_value > settings.alpha:
        few = f"So few questions cannot give a p-value under {test.least_p_value:.2g}; the limit is {settings.alpha:g}."
        return _finding(Arousal.INCONCLUSIVE, others, (f"{chance}.", few, _size(test)))
    if test.p_value <= settings.clearing_p:
        between = f"{chance}: too often to count ({settings.alpha:g}), too seldom to dismiss ({settings.clearing_p:g})."
        return _finding(Arousal.INCONCLUSIVE, others, (between, _size(test)))
    return _finding(Arousal.NOT_STRONGER, others, (f"{chance}.", _size(test)))


def model_finding(test: ArousalTest, others: QuestionRole, model: ScreeningModel, placing: Placing) -> Conclusion:
    placed = (
        f"The model puts the test in the {placing.zone.value} zone: maximum spot {placing.maximum:.2f}, "
        f"overall spot {placing.overall:.2f}."
    )
    reasons = (placed, model_record(model), f"Without the model: {_chance(test).lower()}.")
    return _finding(ZONE_VERDICTS[placing.zone], others, reasons)


def model_record(model: ScreeningModel) -> str:
    """How the model did on its own cohort, each person left out in turn."""
    counts = Counter((test.knowing, test.zone) for test in model.held_out)
    unknowing, knowing = (sum(counts[side, zone] for zone in Zone) for side in (False, True))
    errors = [
        f"{counts[False, Zone.RED]} of {unknowing} unknowing tests in the red zone",
        f"{counts[True, Zone.GREEN]} of {knowing} knowing tests in the green",
        f"{counts[True, Zone.YELLOW] + counts[False, Zone.YELLOW]} of all in the yellow",
    ]
    who = (
        f"{model.people} simulated people, which says nothing of real ones"
        if model.simulated
        else f"{model.people} people"
    )
    return f"It was trained on {who}. With each left out in turn, it put {listed(errors)}."


def error_sentences(settings: ScreeningSettings, model: ScreeningModel | None) -> tuple[str, ...]:
    if model is None:
        return (NO_ERROR_RATES.format(alpha=settings.alpha),)
    return model_record(model), "Those figures hold only for people, questions and sensors like that cohort's."


def _finding(verdict: Arousal, others: QuestionRole, reasons: tuple[str, ...]) -> Conclusion:
    than = f"arousal than the {others.value} questions."
    if verdict is Arousal.INCONCLUSIVE:
        return Conclusion(
            verdict, f"This test cannot tell whether the relevant questions drew more {than}", reasons, _AGAIN
        )
    amount = "more" if verdict is Arousal.STRONGER else "no clearly greater"
    return Conclusion(verdict, f"The relevant questions drew {amount} {than}", reasons)


def _chance(test: ArousalTest) -> str:
    return f"Shuffled roles give a difference as large with {format_p(test.p_value)}"


def _size(test: ArousalTest) -> str:
    return (
        f"Arousal was {abs(test.effect):.2f} SD {'higher' if test.effect > 0 else 'lower'} at the relevant questions."
    )
