"""Shuffles follow the order's design."""

import numpy as np
import pytest

from gkt_desktop.inference.weighing import weigh_scores
from gkt_desktop.model.ordering import balanced_order, rounds_of
from gkt_desktop.model.progress import SILENT
from tests.handmade import LABELS, protocol_of, trials_of


def in_rounds(repetitions, rng):
    return [LABELS[item] for item in balanced_order(len(LABELS), repetitions, rng)]


def test_rounds_are_found_though_a_showing_is_missing_and_not_in_a_free_order():
    rng = np.random.default_rng(0)
    shown = in_rounds(30, rng)
    assert rounds_of(shown).tolist() == np.repeat(range(30), 5).tolist()
    assert rounds_of(shown[:41] + shown[42:]) is not None
    assert rounds_of(rng.permutation(shown).tolist()) is None
    assert rounds_of([]) is None


@pytest.mark.parametrize("probe", ["probe", None])
def test_overlap_between_neighbours_raises_no_false_alarms(probe):
    rng, protocol, p_values = np.random.default_rng(0), protocol_of(probe=probe, shuffles=200), []
    for _ in range(600):
        # Each score takes from the next, which free shuffles would answer with up to twice the alarms.
        scores = np.diff(rng.standard_normal(101))
        p_values.append(weigh_scores(scores, trials_of(in_rounds(20, rng), protocol), protocol, SILENT).test.p_value)
    assert 0.025 < np.mean(np.array(p_values) <= 0.05) < 0.07


def test_a_change_from_round_to_round_hides_no_effect_whichever_trials_are_rejected():
    rng, protocol = np.random.default_rng(0), protocol_of()
    shown = in_rounds(20, rng)
    trials = trials_of(shown, protocol, rejection=["blink" if lost else None for lost in rng.random(100) < 0.2])
    scores = np.repeat(rng.normal(0, 10, 20), 5) + (np.array(shown) == "probe")
    assert weigh_scores(scores[trials.kept], trials, protocol, SILENT).test.p_value == 1 / 2001
