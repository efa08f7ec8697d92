"""Groups of made-up people, against SciPy and a cluster test written out in full."""

from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage, stats

from gkt_desktop.engine.groups.analysis import Grouping, analyse_groups
from gkt_desktop.engine.groups.clusters import neighbours
from gkt_desktop.engine.groups.summary import RoleAverages, Summary, Wanted
from gkt_desktop.engine.groups.survey import Survey
from gkt_desktop.formats.cohort_table import cohort_from
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.protocol import Protocol, Role
from gkt_desktop.report.groups import images, waves

MIDLINE, RATE_HZ = ("Fz", "Cz", "Pz"), 50
TIMES_S = np.arange(-5, 41) / RATE_HZ
WINDOW = (TIMES_S > 0.29) & (TIMES_S < 0.61)


def made_up(person, probe_uv, truth="knowing", channels=MIDLINE, sfreq=RATE_HZ, **columns):
    """A test whose irrelevant average is 1 µV throughout."""
    [row] = cohort_from([{"person": str(person), "recording": "a.edf", "truth": truth, **columns}], Path("a.csv")).rows
    flat = np.ones((len(channels), len(TIMES_S)))
    data = {Role.PROBE: flat + probe_uv, Role.IRRELEVANT: flat}
    averages = RoleAverages(channels, data, dict.fromkeys(data, 20))
    return Summary(row.person, row, sfreq=sfreq, times_s=TIMES_S, channels=channels, averages=averages)


def grouped(tests, seed=0, **grouping):
    survey = Survey("made up", Wanted(Protocol(seed=seed), averages=True), tuple(tests))
    return analyse_groups(survey, Grouping(**{"permutations": 128} | grouping))


def noise(people, seed=0, p300_uv=0):
    return np.random.default_rng(seed).normal(size=(people, 3, len(TIMES_S))) + p300_uv * WINDOW


def test_a_person_with_many_tests_counts_once_in_the_mean_and_its_band():
    groups = grouped([*(made_up("a", one) for one in (0, 2, 4, 6)), made_up("b", 9), made_up("c", 12)])
    probe = next(one for one in waves.grand_averages(groups).charts[0].curves if one.name == "Probe")
    difference = waves.difference_waves(groups).charts[0].curves[0]
    low, high = stats.ttest_1samp([3, 9, 12], 0).confidence_interval()
    assert (probe.y[0], probe.low[0], probe.high[0]) == pytest.approx((9, low + 1, high + 1))
    assert (difference.y[0], difference.name) == (pytest.approx(8), "knowing (n = 3)")


def test_groups_of_other_people_are_compared_by_welchs_test():
    old, young = noise(7, 1, p300_uv=1), 3 * noise(4, 2)
    tests = [made_up(at, one, age="old" if at < 7 else "young") for at, one in enumerate([*old, *young])]
    groups = grouped(tests, by=["Age"])
    found = [one for one in groups.amplitudes if one.comparison == "old − young"]
    expected = stats.ttest_ind(old[..., WINDOW].mean(axis=2), young[..., WINDOW].mean(axis=2), equal_var=False)
    assert [one.p for one in found] == pytest.approx(expected.pvalue)
    assert [one.q for one in found] == pytest.approx(stats.false_discovery_control(expected.pvalue))
    assert [one.difference_low for one in found] == pytest.approx(expected.confidence_interval().low)
    assert groups.cluster_tests[-1].t == pytest.approx(stats.ttest_ind(old, young, equal_var=False).statistic[:, 5:])


def test_groups_of_the_same_people_are_paired_and_nobody_counts_twice():
    knowing, unknowing = noise(6, 1, p300_uv=1), noise(5, 2)
    tests = [made_up(at, one) for at, one in enumerate(knowing)]
    groups = grouped(tests + [made_up(at, one, "unknowing") for at, one in reversed(list(enumerate(unknowing)))])
    gains, found = (knowing[:5] - unknowing)[:, 2, WINDOW].mean(axis=1), groups.amplitudes[-1]
    assert (found.paired, found.first_people, found.p) == (True, 5, pytest.approx(stats.ttest_1samp(gains, 0).pvalue))
    assert found.effect == pytest.approx(gains.mean() / gains.std(ddof=1))
    assert stats.nct.cdf(found.t, 4, found.effect_low * np.sqrt(5)) == pytest.approx(0.975)
    assert any("leaves out 1" in warning for warning in groups.warnings)


def test_the_cluster_test_is_that_of_all_sign_flips():
    people = noise(7, p300_uv=0.5)
    after, threshold = people[..., 5:], stats.t.ppf(0.975, 6)

    def masses(data):
        t, found = data.mean(axis=0) / stats.sem(data), [0]
        for labels, count in (ndimage.label(t > threshold), ndimage.label(t < -threshold)):
            found += [abs(t[labels == one].sum()) for one in range(1, count + 1)]
        return sorted(found, reverse=True)

    null = np.array([masses(after * np.reshape(signs, (7, 1, 1)))[0] for signs in product((1, -1), repeat=7)])
    [test] = grouped(made_up(at, one) for at, one in enumerate(people)).cluster_tests
    expected = masses(after)[:-1]
    assert [abs(one.mass) for one in test.clusters] == pytest.approx(expected)
    assert [one.p for one in test.clusters] == pytest.approx(
        [np.mean(null >= one - 1e-9) for one in expected], abs=0.02
    )
    assert 300 <= test.clusters[0].start_ms <= test.clusters[0].stop_ms <= 600


def test_groups_too_small_for_any_cluster_are_named():
    tests = [made_up(at, one, age="abc"[min(at // 3, 2)]) for at, one in enumerate(noise(12))]
    [warning] = grouped(tests, by=["age"]).warnings
    assert warning.endswith('"a: probe − irrelevant", "b: probe − irrelevant" or "a − b".')


def test_drawn_permutations_follow_the_seed():
    tests = [made_up(at, one) for at, one in enumerate(noise(14))]
    first, again, other = ([one.p for one in grouped(tests, seed).cluster_tests[0].clusters] for seed in (1, 1, 2))
    assert first == again != other


def test_fz_and_pz_are_neighbours_only_through_cz():
    assert neighbours([*MIDLINE, "E7"]).astype(int).tolist() == [[0, 1, 0, 0], [1, 0, 1, 0], [0, 1, 0, 0], [0] * 4]
    assert not neighbours(["Fz", "Pz"]).any()


def test_the_scalp_map_is_largest_where_the_response_is():
    cap = ("Fz", "C3", "Cz", "C4", "P3", "Pz", "P4")
    test = made_up("a", 0)
    test.cap = made_up("a", np.outer([name == "P4" for name in cap], 5 * WINDOW), channels=cap).averages
    image = images.scalp_maps(grouped([test])).charts[-1].image
    right, front = np.array(np.unravel_index(np.nanargmax(image.values), image.values.shape)) - len(image.values) / 2
    assert right > 0 > front
    assert image.limits == pytest.approx((-5, 5))


def test_channels_are_matched_by_name_and_tests_without_a_value_are_reported():
    tests = [
        made_up("a", np.array([[1], [2], [3]]), site="north"),
        made_up("b", np.array([[5], [4]]), channels=("PZ", "CZ"), site="North"),
        made_up("c", 100, site=""),
    ]
    groups = grouped(tests, by=["site"])
    assert [(one.channel, one.difference) for one in groups.amplitudes] == [("Cz", 3), ("Pz", 4)]
    assert "1 test of c" in groups.warnings[0]
    assert "Fz (not in b)" in groups.warnings[1]


def test_only_the_tests_that_are_asked_for_are_taken():
    tests = [made_up("a", 4), made_up("a", 0, "unknowing")]
    assert grouped(tests, by=[], only={"truth": "Knowing"}).amplitudes[0].difference == 4
    assert "averaged together" in grouped(tests, by=[]).warnings[0]


def test_recordings_at_different_rates_are_refused():
    with pytest.raises(InputError, match="50 and 100 Hz"):
        grouped([made_up("a", 0), made_up("b", 0, sfreq=100)])
