import numpy as np
import pytest

from gkt_desktop.inference.likelihood import Strength, calibrate, cllr, is_misleading, tippett_curve


def cohort(people, tests=4000):
    """Effects of 0.6 in the knowing and 0 in the others, measured with much or little information."""
    rng, knowing = np.random.default_rng(0), np.arange(tests) % 4 == 0
    information = rng.choice([4.0, 16.0], tests)
    effects = 0.6 * knowing + rng.standard_normal(tests) / np.sqrt(information)
    names = [str(place // 4 % people) for place in range(tests)]
    return list(map(Strength, effects, information)), knowing, names


def test_the_calibration_finds_the_true_ratio_whatever_the_share_of_knowing_tests():
    found = calibrate(*cohort(people=1000))
    assert (found.slope, found.offset) == pytest.approx((0.6, -0.18), rel=0.1)
    assert found.ratio(0.5, 16) > 2 * found.ratio(0.5, 4) > 2 and found.ratio(0.5, 0) == 1


def test_a_ratio_cannot_pass_the_number_of_people():
    found = calibrate(*cohort(people=7))
    assert (found.ratio(-50, 1e4), found.ratio(50, 1e4)) == (1 / 7, 7)
    assert calibrate(*cohort(people=1)) is None


def test_cllr_and_the_tippett_curve_follow_their_definitions():
    knowing, ratios = np.array([True, False, False]), np.array([3, 1 / 7, 3])
    assert cllr(np.ones(3), knowing) == 1
    assert cllr(ratios, knowing) == pytest.approx((np.log2(4 / 3) + (np.log2(8 / 7) + 2) / 2) / 2)
    assert is_misleading(ratios, knowing).tolist() == [False, False, True]
    assert [part.tolist() for part in tippett_curve(np.array([4, 2]))] == [[2, 2, 4, 4], [1, 0.5, 0.5, 0]]
