"""The permutation test of relevant against comparison responses, and what follows from it."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from gkt_desktop.inference import shuffling
from gkt_desktop.inference.measure import BestScore
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.decision import Decision
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.screening import AskedQuestion, QuestionRole, ScreeningSettings
from gkt_desktop.model.screening_model import ScreeningModel, Zone
from gkt_desktop.model.screening_result import Arousal, ArousalTest, Placing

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


def invalid_decision(
    compared: Sequence[AskedQuestion], others: QuestionRole, most_dropped: float
) -> Decision[Arousal] | None:
    """Why the relevant and the other questions allow no result, if they do not."""
    dropped = Counter(question.dropped for question in compared if question.dropped)
    kept = Counter(question.role for question in compared if not question.dropped)
    lacking = [role for role in (QuestionRole.RELEVANT, others) if not kept[role]]
    if not lacking and dropped.total() <= most_dropped * len(compared) + 1e-9:
        return None
    lost, total = dropped.total(), len(compared)
    if lacking:
        extent = Finding("screening_reason.role_lacking", dropped=lost, compared=total, role=lacking[0].value)
    else:
        extent = Finding("screening_reason.too_many_dropped", dropped=lost, compared=total, limit=most_dropped)
    causes = (Finding("screening_reason.dropped_for", questions=n, reason=why) for why, n in dropped.most_common())
    headline, advice = Finding("screening_headline.invalid"), Finding("screening_advice.check_sensors")
    return Decision(Arousal.INVALID, headline, (extent, *causes), advice)


def shuffle_decision(test: ArousalTest, others: QuestionRole, settings: ScreeningSettings) -> Decision[Arousal]:
    p, alpha = test.p_value, settings.alpha
    chance = Finding("screening_reason.chance", p=p)
    size = Finding("screening_reason.higher" if test.effect > 0 else "screening_reason.lower", size=abs(test.effect))
    if p <= alpha:
        return _concluded(Arousal.STRONGER, others, Finding("screening_reason.significant", p=p, alpha=alpha), size)
    if test.least_p_value > alpha:
        few = Finding("screening_reason.too_few_questions", least_p=test.least_p_value, alpha=alpha)
        return _concluded(Arousal.INCONCLUSIVE, others, chance, few, size)
    if p <= settings.clearing_p:
        between = Finding("screening_reason.between_limits", p=p, alpha=alpha, clearing_p=settings.clearing_p)
        return _concluded(Arousal.INCONCLUSIVE, others, between, size)
    return _concluded(Arousal.NOT_STRONGER, others, chance, size)


def model_decision(
    test: ArousalTest, others: QuestionRole, model: ScreeningModel, placing: Placing
) -> Decision[Arousal]:
    placed = Finding("screening_reason.zone", zone=placing.zone.value, maximum=placing.maximum, overall=placing.overall)
    chance = Finding("screening_reason.without_model", p=test.p_value)
    return _concluded(ZONE_VERDICTS[placing.zone], others, placed, model_record(model), chance)


def model_record(model: ScreeningModel) -> Finding:
    """How the model did on its own cohort, each person left out in turn."""
    counts = Counter((test.knowing, test.zone) for test in model.held_out)
    unknowing, knowing = (sum(counts[side, zone] for zone in Zone) for side in (False, True))
    red, green = counts[False, Zone.RED], counts[True, Zone.GREEN]
    yellow = counts[True, Zone.YELLOW] + counts[False, Zone.YELLOW]
    held_out = Finding(
        "screening_errors.held_out", red=red, unknowing=unknowing, green=green, knowing=knowing, yellow=yellow
    )
    if model.simulated:
        return Finding("screening_errors.trained_on_simulated", people=model.people, held_out=held_out)
    return Finding("screening_errors.trained", people=model.people, held_out=held_out)


def error_sentences(settings: ScreeningSettings, model: ScreeningModel | None) -> tuple[Finding, ...]:
    if model is None:
        return (Finding("screening_errors.unknown", alpha=settings.alpha),)
    return model_record(model), Finding("screening_errors.only_for_cohort")


def _concluded(verdict: Arousal, others: QuestionRole, *reasons: Finding) -> Decision[Arousal]:
    if verdict is Arousal.INCONCLUSIVE:
        headline = Finding("screening_headline.unclear", others=others.value)
        return Decision(verdict, headline, reasons, Finding("screening_advice.ask_again"))
    if verdict is Arousal.STRONGER:
        return Decision(verdict, Finding("screening_headline.stronger", others=others.value), reasons)
    return Decision(verdict, Finding("screening_headline.not_stronger", others=others.value), reasons)
