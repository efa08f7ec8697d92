from itertools import combinations

import numpy as np
import pytest
from scipy.stats import kstest, zscore

from gkt_desktop.inference.measure import BestScore, standardise
from gkt_desktop.inference.ranks import holm, weigh_ranks
from gkt_desktop.inference.weighing import weigh, weigh_scores
from gkt_desktop.model.progress import SILENT
from gkt_desktop.model.protocol import Item, Protocol, Question
from tests.handmade import LABELS, protocol_of, trials_of


def test_the_p_value_agrees_with_enumerating_every_labelling():
    scores = zscore(np.random.default_rng(3).uniform(size=(12, 3)))
    protocol = protocol_of(("probe", "a"), shuffles=40_000)
    evidence = weigh(BestScore(scores), None, trials_of(["probe"] * 4 + ["a"] * 8, protocol), protocol, SILENT)
    every = np.array([scores[list(chosen)].mean(axis=0).max() for chosen in combinations(range(12), 4)])
    assert evidence.test.p_value == pytest.approx((every >= every[0]).mean(), abs=0.008)


def test_effect_error_and_item_scores_follow_their_definitions():
    protocol, labels = protocol_of(), np.tile(LABELS, 20)
    scores = zscore(np.repeat(np.linspace(-1, 1, 20), 5) + 0.5 * (labels == "probe"))
    evidence = weigh_scores(scores, trials_of(labels, protocol), protocol, SILENT)
    probe, error = scores[labels == "probe"].mean(), np.sqrt(1 / 20 + 1 / 80)
    assert evidence.test.effect == pytest.approx(probe - scores[labels != "probe"].mean())
    assert evidence.test.standard_error == pytest.approx(error)
    assert evidence.test.effect_needed == pytest.approx(2 * np.sqrt(error**2 + 0.2**2 * (1 + 1 / 4)))
    assert evidence.questions[0].items[0].score == pytest.approx(probe * np.sqrt(20))


def test_one_huge_trial_cannot_carry_an_item():
    scores = standardise(np.array([*np.linspace(-1, 1, 99), 5.0]))
    assert scores[-1] < 3.3
    assert (scores.mean(), scores.std()) == pytest.approx((0, 1))


def test_scores_that_never_vary_give_no_evidence():
    protocol = protocol_of()
    evidence = weigh_scores(np.full(50, 0.1), trials_of(np.tile(LABELS, 10), protocol), protocol, SILENT)
    assert (evidence.test.p_value, evidence.test.effect, evidence.questions[0].tested_rank) == (1, 0, 5)


def several_questions(count, probe):
    questions = [
        Question(
            name=f"q{n}",
            items=[Item(label=f"{n}{one}", role="probe" if one == probe else "irrelevant") for one in LABELS],
        )
        for n in range(count)
    ]
    protocol = Protocol(questions=questions, rule={"shuffles": 200})
    return protocol, trials_of([f"{n}{label}" for n in range(count) for label in LABELS * 8], protocol)


@pytest.mark.parametrize(("questions", "probe"), [(1, "probe"), (3, "probe"), (1, None)])
def test_p_is_uniform_when_no_item_differs(questions, probe):
    protocol, trials = several_questions(questions, probe)
    protocol = protocol.changed(gates={"standout_p": 0.001})
    rng = np.random.default_rng(0)
    p_values = [
        weigh(
            BestScore(rng.standard_t(3, (len(trials), 4))), None, trials, protocol.changed(seed=n), SILENT
        ).test.p_value
        for n in range(150)
    ]
    assert kstest(p_values, "uniform").pvalue > 0.01


def test_weak_questions_add_up():
    protocol, trials = several_questions(6, "probe")
    # Every item has the same noise, but not in the same rounds.
    noise = np.column_stack([np.roll(np.linspace(-1.6, 1.6, 8), shift) for shift in (0, 2, 3, 5, 6)]).ravel()
    scores = np.tile(noise, 6) + 0.6 * np.char.endswith(trials.labels.astype(str), "probe")
    evidence = weigh_scores(scores, trials, protocol, SILENT)
    assert min(question.p_value for question in evidence.questions) > 0.03
    assert evidence.test.p_value < 0.01
    assert evidence.test.standard_error == pytest.approx(np.sqrt((1 / 8 + 1 / 32) / 6))


def test_a_search_finds_the_item_that_stands_out():
    protocol, labels = protocol_of(probe=None), np.tile(LABELS, 20)
    scores = np.random.default_rng(0).standard_normal(100) + 1.5 * (labels == "c")
    evidence = weigh_scores(scores, trials_of(labels, protocol), protocol, SILENT)
    assert evidence.questions[0].tested_label == "c"
    assert evidence.test.p_value < 0.01


def test_rank_tests_are_exact():
    # Of the 25 pairs of ranks, three sum to 3 or less, and the same three score 3 or more.
    ranks = weigh_ranks([1, 2], [5, 5])
    assert (ranks.lykken_score, ranks.lykken_most, ranks.all_first) == (3, 4, False)
    assert (ranks.p_value, ranks.lykken_p_value) == pytest.approx((3 / 25, 3 / 25))
    assert weigh_ranks([1, 5], [5, 5]).lykken_p_value == pytest.approx(10 / 25)


def test_holm_steps_down_and_keeps_the_order():
    assert holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])
