import numpy as np
import pytest
from scipy.stats import binomtest, mannwhitneyu, ttest_rel

from gkt_desktop.inference import intervals


@pytest.mark.parametrize("count", [0, 8, 12])
def test_one_test_per_person_gives_about_clopper_and_pearsons_interval(count):
    found, exact = intervals.share(np.arange(12) < count, np.arange(12)), binomtest(count, 12).proportion_ci()
    assert (found.count, found.total) == (count, 12)
    assert (found.low, found.high) == pytest.approx(exact, abs=0.02)


def test_repeating_each_persons_test_does_not_narrow_the_interval():
    once = intervals.share(np.arange(12) < 8, np.arange(12))
    repeated = intervals.share(np.repeat(np.arange(12) < 8, 10), np.repeat(np.arange(12), 10))
    assert repeated.high - repeated.low >= once.high - once.low


def test_the_interval_covers_the_truth_when_people_differ():
    rng, people = np.random.default_rng(0), np.repeat(np.arange(12), 8)
    found = [intervals.share(rng.random(96) < rng.beta(1, 3, 12)[people], people) for _ in range(300)]
    assert np.mean([one.low <= 0.25 <= one.high for one in found]) >= 0.93


def test_one_person_gives_no_interval():
    assert intervals.share(np.array([True, False]), ["a", "a"]).low is None


def test_auc_is_mann_whitneys_with_ties_and_the_area_under_the_curve():
    rng = np.random.default_rng(0)
    positive = np.arange(40) < 15
    scores = rng.integers(0, 5, 40) + 1.0 * positive
    expected = mannwhitneyu(scores[positive], scores[~positive]).statistic / (15 * 25)
    false, true = intervals.roc_curve(scores, positive)
    assert intervals.auc(scores, positive, np.arange(40)).value == pytest.approx(expected)
    assert np.trapezoid(true, false) == pytest.approx(expected)
    assert intervals.auc(scores[:15], positive[:15], np.arange(15)) is None


def test_a_paired_difference_of_means_is_the_paired_t_test():
    first, second = np.random.default_rng(0).random((2, 30))
    found, p_value = intervals.paired(lambda rows: first[rows].mean(), lambda rows: second[rows].mean(), np.arange(30))
    expected = ttest_rel(first, second)
    assert (found.low, found.high, p_value) == pytest.approx((*expected.confidence_interval(), expected.pvalue))


def test_methods_that_agree_on_a_few_tests_are_not_called_equal_for_certain():
    found, p_value = intervals.paired(lambda rows: 0.9, lambda rows: 0.9, np.repeat(np.arange(12), 9), tests=12)
    assert (found.value, found.high, p_value) == pytest.approx((0, 2.201 / 12, 1), abs=1e-3)
