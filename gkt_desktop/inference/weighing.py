"""From blind scores to evidence. This is the first step that knows which item is the probe."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri

from gkt_desktop.inference import shuffling
from gkt_desktop.inference.comparison import Comparison
from gkt_desktop.inference.measure import BestScore, Measure, standardise
from gkt_desktop.inference.ranks import holm, weigh_ranks
from gkt_desktop.inference.targets import target_response
from gkt_desktop.model.arrays import BoolArray, FloatArray, IntArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.evidence import Evidence, ItemEvidence, QuestionEvidence, ShuffleTest, Standout
from gkt_desktop.model.ordering import rounds_of
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol, Question, Role
from gkt_desktop.model.trials import Trials


@dataclass(frozen=True, eq=False)
class _Tested:
    question: int
    comparison: Comparison
    item: int
    statistic: float
    shuffled: FloatArray


def weigh_scores(scores: FloatArray, trials: Trials, protocol: Protocol, progress: Progress) -> Evidence:
    """The evidence from one blind score per kept trial, higher where the trial looks recognised.

    Targets' scores must come from a model that did not train on them.
    """
    return weigh(BestScore(scores[:, None]), scores, trials, protocol, progress)


def weigh(
    measure: Measure, held_out: FloatArray | None, trials: Trials, protocol: Protocol, progress: Progress
) -> Evidence:
    """`held_out` has one cross-validated score per kept trial, by which the response to targets is judged."""
    if not protocol.is_search and any(question.probe is None for question in protocol.questions):
        raise InputError(
            "Some questions have a probe and some have none. Give each a probe, or none to search them all."
        )
    comparisons = _comparisons(measure, trials, protocol)
    questions = list(list_items(trials, protocol).questions)
    for index, comparison in comparisons.items():
        questions[index] = _with_scores(questions[index], comparison)
    evidence = Evidence(tuple(questions), trial_scores=_trial_scores(measure, comparisons, held_out, trials))
    tested = [] if trials.are_averages else _shuffle(comparisons, protocol, progress.part(0, 0.8))
    if not tested:
        return evidence

    p_values = [shuffling.p_value(one.statistic, one.shuffled) for one in tested]
    for one, p_value, corrected in zip(tested, p_values, holm(p_values), strict=True):
        effect = one.comparison.effect(one.item, one.comparison.scores_suiting(one.item))
        questions[one.question] = replace(
            questions[one.question],
            tested_label=one.comparison.labels[one.item],
            p_value=p_value,
            holm_p_value=corrected,
            effect=effect.size,
            standard_error=effect.standard_error,
        )
    ranked = [questions[one.question] for one in tested]
    is_target, is_irrelevant = (trials.has_role(role)[trials.kept] for role in (Role.TARGET, Role.IRRELEVANT))
    target = None if held_out is None else target_response(held_out, is_target, is_irrelevant)
    return replace(
        evidence,
        questions=tuple(questions),
        test=_combine(tested, protocol, target.effect if target else 0.0),
        ranks=None
        if protocol.is_search
        else weigh_ranks([q.tested_rank or 0 for q in ranked], [len(q.ranked) for q in ranked]),
        target=target,
        standout=_standout([one.comparison.without(one.item) for one in tested], protocol, progress.part(0.8, 1)),
    )


def list_items(trials: Trials, protocol: Protocol) -> Evidence:
    """The items with their counts and nothing more: all there is to say when no trial can be scored."""
    shown, kept = Counter(trials.labels), Counter(trials.labels[trials.kept])

    def listing(question: Question) -> QuestionEvidence:
        items = (ItemEvidence(i.label, i.role, shown[i.label], kept[i.label], text=i.content) for i in question.items)
        return QuestionEvidence(question.name, tuple(items), question.probe.label if question.probe else None)

    return Evidence(tuple(listing(question) for question in protocol.questions))


def standout_by_response_time(
    trials: Trials, evidence: Evidence, protocol: Protocol, progress: Progress
) -> Standout | None:
    """A covert act after an irrelevant item, meant to hide the probe among others, slows the answer to it."""
    times_s = np.array([row.response_time_s or 0.0 for row in trials.rows])
    tested = evidence.is_tested(trials.labels)
    answered = trials.at([]).subset((times_s > 0) & ~tested)
    # An artefact spoils a trial's EEG, not its key press.
    answered = replace(answered, rows=tuple(replace(row, rejection=None) for row in answered.rows))
    measure = BestScore(np.log(times_s[(times_s > 0) & ~tested])[:, None])
    return _standout(list(_comparisons(measure, answered, protocol).values()), protocol, progress)


def _compared_trials(trials: Trials, question: int) -> BoolArray:
    """Among the kept trials, a question's probe and irrelevant ones."""
    return np.asarray(((trials.questions == question) & ~trials.has_role(Role.TARGET))[trials.kept])


def _rounds(trials: Trials, question: int) -> IntArray | None:
    """Shuffles must follow the design. Overlapping trials are unlike their neighbours, and an item that comes once a
    round varies more than a free choice of trials does."""
    shown = (trials.questions == question) & ~trials.has_role(Role.TARGET)
    rounds = None if trials.are_averages else rounds_of(trials.labels[shown].tolist())
    return None if rounds is None else rounds[trials.kept[shown]]


def _near_in_time(features: FloatArray, length: int) -> tuple[FloatArray, IntArray]:
    """Stretches of about so many successive trials, and the features with every stretch brought to the same mean.

    Responses grow and fade during a test. That must not favour an item that came more often in one part of it.
    """
    stretches = np.arange(len(features)) * max(1, round(len(features) / length)) // len(features)
    _, starts, sizes = np.unique(stretches, return_index=True, return_counts=True)
    means = np.add.reduceat(features, starts) / sizes[:, None]
    return features - means[stretches] + features.mean(axis=0), stretches


def _comparisons(measure: Measure, trials: Trials, protocol: Protocol) -> dict[int, Comparison]:
    averaged = np.array([row.trials_averaged for row in trials.rows], dtype=np.intp)[trials.kept]
    comparisons, labels, near = {}, trials.labels[trials.kept], protocol.procedure.near_trials
    for question in range(len(protocol.questions)):
        chosen = _compared_trials(trials, question)
        shown = labels[chosen]
        # Numbered by first showing, so that neither names nor roles can change a shuffle.
        places = {label: place for place, label in enumerate(dict.fromkeys(shown))}
        if len(places) > 1:
            items = np.array([places[label] for label in shown], dtype=np.intp)
            features = measure.within_question(measure.features[chosen])
            rounds = _rounds(trials, question)
            if rounds is None and near and trials.order_is_known and not trials.are_averages:
                features, rounds = _near_in_time(features, max(near, 2 * len(places)))
            comparisons[question] = Comparison(measure, features, tuple(places), items, averaged[chosen], rounds)
    return comparisons


def _with_scores(question: QuestionEvidence, comparison: Comparison) -> QuestionEvidence:
    scores = dict(zip(comparison.labels, comparison.item_scores.tolist(), strict=True))
    # A tie counts against the probe.
    order = sorted(scores, key=lambda label: (-scores[label], label == question.tested_label))
    ranks = {label: rank for rank, label in enumerate(order, 1)}
    items = tuple(
        replace(item, score=scores[item.label], rank=ranks[item.label]) if item.label in scores else item
        for item in question.items
    )
    return replace(question, items=items, tested_label=question.tested_label or order[0])


def _trial_scores(
    measure: Measure, comparisons: dict[int, Comparison], held_out: FloatArray | None, trials: Trials
) -> FloatArray:
    """Each question's trials under the weights of its best item, whichever role that has."""
    is_target = trials.has_role(Role.TARGET)[trials.kept]
    kept_scores = np.full(len(measure.features), np.nan)
    if held_out is not None:
        kept_scores[is_target] = standardise(held_out, held_out[~is_target])[is_target]
    for question, comparison in comparisons.items():
        kept_scores[_compared_trials(trials, question)] = comparison.scores_suiting(
            int(comparison.item_scores.argmax())
        )
    scores = np.full(len(trials), np.nan)
    scores[trials.kept] = kept_scores
    return scores


def _shuffle(comparisons: dict[int, Comparison], protocol: Protocol, progress: Progress) -> list[_Tested]:
    tested = []
    for done, (index, comparison) in enumerate(comparisons.items()):
        rng, probe = np.random.default_rng([protocol.seed, index]), protocol.questions[index].probe
        how = (protocol.rule.shuffles, rng, progress.part(done / len(comparisons), (done + 1) / len(comparisons)))
        if probe is None:
            found = shuffling.best_item(
                comparison.measure, comparison.features, comparison.items, *how, comparison.rounds
            )
            tested.append(_Tested(index, comparison, *found))
        elif probe.label in comparison.labels:
            item = comparison.labels.index(probe.label)
            is_probe = comparison.items == item
            statistics = shuffling.one_item(comparison.measure, comparison.features, is_probe, *how, comparison.rounds)
            tested.append(_Tested(index, comparison, item, *statistics))
    return tested


def _combine(tested: Sequence[_Tested], protocol: Protocol, target_effect: float) -> ShuffleTest:
    # Row 0 holds the true labels. It is standardised along with the shuffles, so that the test stays exact.
    statistics = np.array([[one.statistic, *one.shuffled] for one in tested]).T
    spread = statistics.std(axis=0)
    total = ((statistics - statistics.mean(axis=0)) / np.where(spread > 0, spread, 1)).sum(axis=1) / np.sqrt(
        len(tested)
    )

    # One set of weights for all questions: choosing them per question would add up each choice's luck.
    sizes = [one.comparison.sizes[one.item] for one in tested]
    pooled = np.average([one.comparison.mean(one.item) for one in tested], axis=0, weights=sizes)
    weights = tested[0].comparison.measure.weights(pooled)
    effects = [one.comparison.effect(one.item, one.comparison.scores(weights)) for one in tested]
    variances = np.array([effect.standard_error**2 for effect in effects])
    others = np.array([effect.other_items for effect in effects])
    shares = (1 / variances) / (1 / variances).sum()
    estimated = np.dot([effect.spread_variance for effect in effects], others - 1) / max(1, (others - 1).sum())
    # A score that sees the targets more sharply also sees more of the items' own differences.
    least_spread = max(protocol.rule.least_item_spread, protocol.procedure.spread_per_target * target_effect)
    spread_variance = max((least_spread * tested[0].comparison.measure.freedom(weights)) ** 2, estimated)
    z = protocol.rule.allowance_z + protocol.procedure.added_z
    if protocol.is_search:
        # The best of several items must clear a higher bar than one named beforehand.
        z = -ndtri(np.exp(np.log(ndtr(-z)) - min(500, np.log(others + 1).sum())))
    return ShuffleTest(
        p_value=shuffling.p_value(total[0], total[1:]),
        statistic=float(total[0]),
        shuffled=total[1:],
        effect=float(shares @ [effect.size for effect in effects]),
        standard_error=float(np.sqrt(shares**2 @ variances)),
        item_spread=float(np.sqrt(spread_variance)),
        effect_needed=float(z * np.sqrt(shares**2 @ (variances + spread_variance * (1 + 1 / others)))),
    )


def _standout(irrelevants: Sequence[Comparison], protocol: Protocol, progress: Progress) -> Standout | None:
    rng = np.random.default_rng(protocol.seed)
    shuffled = irrelevants
    if protocol.procedure.one_standout_test:
        shuffled = sorted(irrelevants, key=lambda one: -one.largest_z)[:1]
    candidates = (comparison.standout(rng, progress, len(irrelevants)) for comparison in shuffled)
    found = [one for one in candidates if one and one.p_value <= protocol.gates.standout_p]
    return min(found, key=lambda one: one.p_value, default=None)
