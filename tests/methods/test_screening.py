import numpy as np
import pytest
from scipy.special import expit
from sklearn.decomposition import KernelPCA
from sklearn.ensemble import AdaBoostClassifier
from sklearn.naive_bayes import GaussianNB
from sklearn.svm import SVC

from gkt_desktop.methods.screening import classifiers, reductions, training
from gkt_desktop.methods.screening.features import measure_term, question_features
from gkt_desktop.methods.screening.pipelines import named_pipelines
from gkt_desktop.methods.screening.spots import standardise
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.screening import FingerSignals, Pulse, Skin
from gkt_desktop.model.screening_features import FEATURE_NAMES
from gkt_desktop.model.screening_model import Pipeline, Zone

TIMES_S = np.arange(3000) / 100


def test_a_percentile_lies_at_p_times_n_plus_one_over_100():
    samples = np.array([30.0, 10, 20, 40])
    assert measure_term("A25", samples, 0, 1) == 12.5
    assert measure_term("A95", samples, 0, 1) == 40


def test_a_percentile_is_reached_from_below_or_from_above():
    rising = np.arange(99.0)
    assert measure_term("T25", rising, 1.5, 10) == pytest.approx(1.5 + 2.4)
    assert measure_term("T25", rising[::-1], 1.5, 10) == pytest.approx(1.5 + 7.4)


def test_the_largest_rise_runs_between_turning_points_and_may_span_several():
    assert measure_term("GAM", np.array([-9.0, 2, 1, 3, 2, 6, 0, 50]), 0, 1) == 5
    assert measure_term("GAM", np.arange(9.0), 0, 1) == 0


def test_each_feature_comes_from_its_own_signal_and_window():
    skin = Skin("EDA", "µS", 2 * TIMES_S, -TIMES_S, 0, 1, ())
    wave = np.arange(3000) % 2 * 3.0
    pulse = Pulse("PPG", np.sin(2 * np.pi * 0.225 * TIMES_S), wave, TIMES_S, 10 * TIMES_S, np.empty(0), ())
    signals = FingerSignals(100, 3000, skin, pulse)
    found = dict(zip(FEATURE_NAMES, question_features(signals, 5.0), strict=True))
    expected = {
        "cardiotach_slope_max": 145,
        "cardiotach_slope_Tmax": 9.5,
        "cardiotach_slope_A55-A45": 8,
        "cardiotach_min": 6.5,
        "cardiotach_A75": 12.5,
        "cardiotach_T95-T50": 3.6,
        "skin_A65-A15": 18.5,
        "skin_slope_T13": 10 - 0.13 * 7,
        "pulse_PLL": 3 * 1950,
    }
    assert len(found) == 28
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=0.025)
    # A unit sine has an energy of a half per second.
    assert found["pulse_HFE"] == pytest.approx(19.5 / 2, rel=0.12)
    assert found["pulse_LFE"] < 0.05 * found["pulse_HFE"]
    assert question_features(signals, 5.0, "sum")[FEATURE_NAMES.index("pulse_PLL")] == 3 * 975


def test_standardising_uses_the_pooled_variance_within_both_groups():
    scores = standardise(
        np.array([[5.0, 1, np.nan], [7, 1, np.nan]]), np.array([[1.0, 1, np.nan], [2, 1, np.nan], [3, 1, np.nan]])
    )
    np.testing.assert_allclose(scores, [[3 / np.sqrt(4 / 3), 0, np.nan], [5 / np.sqrt(4 / 3), 0, np.nan]])


@pytest.fixture(scope="module")
def spots():
    rng, knowing = np.random.default_rng(0), np.arange(40) % 2 == 0
    return rng.standard_normal((40, 5)) + knowing[:, None], knowing, rng.standard_normal((9, 5))


def test_stored_maps_score_new_spots_as_scikit_learn_does(spots):
    known, knowing, new = spots
    gamma = reductions.kernel_width(known)
    ours = reductions.kernel_pca(known, knowing, 0)(new)
    theirs = KernelPCA(ours.shape[1], kernel="rbf", gamma=gamma).fit(known).transform(new)
    np.testing.assert_allclose(np.abs(ours), np.abs(theirs), atol=1e-9)
    svm = SVC(gamma=gamma).fit(known, knowing).decision_function(new)
    np.testing.assert_allclose(classifiers.svm(known, knowing, 0)(new)[:, 0], 3 * svm)
    boost = AdaBoostClassifier(n_estimators=classifiers.STUMPS, random_state=0).fit(known, knowing)
    np.testing.assert_allclose(classifiers.adaboost(known, knowing, 0)(new)[:, 0], 1.5 * boost.decision_function(new))
    bayes = GaussianNB(var_smoothing=1e-3).fit(known, knowing).predict_proba(new)[:, 1]
    np.testing.assert_allclose(expit(classifiers.naive_bayes(known, knowing, 0)(new)[:, 0]), bayes)


def test_pca_keeps_only_eigenvalues_above_one_hundredth(spots):
    known, knowing, _ = spots
    assert reductions.pca(known * [1, 1, 1, 0.05, 0.05], knowing, 0)(known).shape == (40, 3)


def test_cluster_lda_finds_an_axis_on_which_the_class_means_are_equal():
    rng, knowing = np.random.default_rng(0), np.arange(60) < 30
    known = rng.standard_normal((60, 6))
    known[:30, 3] += np.tile([8, -8], 15)
    first_axis = reductions.cluster_lda(known, knowing, 0)(known)[:, 0]
    assert abs(np.corrcoef(first_axis, known[:, 3])[0, 1]) > 0.97


@pytest.mark.parametrize(
    ("rule", "on_the_line"),
    [
        ("max", (0.5, 0.0)),
        ("overall", (0.9, 0.5)),
        ("mean-max", (0.65, 0.0)),
        ("mean-overall", (1.0, 0.4)),
        ("both", (0.65, 0.4)),
    ],
)
def test_each_rule_draws_its_line(rule, on_the_line):
    points = np.array([[1.0, 0.8], [0.9, 0.6], [0.4, 0.1], [0.3, 0.1]])
    boundary = training.fit_boundary(points, np.array([True, True, False, False]), rule)
    assert boundary.margin(*on_the_line) == pytest.approx(0, abs=1e-9)
    assert [boundary.zone(*point) for point in ((1, 1), on_the_line, (0, 0))] == [Zone.RED, Zone.YELLOW, Zone.GREEN]
    outlines = [np.array(boundary.outline(zone)).T for zone in Zone]
    assert sum(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 for x, y in outlines) == pytest.approx(1)


def examples(people, effect, tests_each=1):
    rng, made = np.random.default_rng(0), []
    for person in range(people):
        own = rng.standard_normal((2, 28)) + effect * (person % 2)
        made += [training.SpotExample(str(person), bool(person % 2), own, own.mean(axis=0)) for _ in range(tests_each)]
    return made


def test_all_80_pipelines_learn_a_plain_difference():
    pipelines, cohort = list(named_pipelines("screening:all").values()), examples(20, 2.0)
    fitted = training.fit(cohort[:14], pipelines, list(range(28)), 0)
    assert len(fitted) == 80
    for pipeline, one in fitted.items():
        right = [(one.boundary.margin(*one.place(example)) > 0) == example.knowing for example in cohort[14:]]
        assert sum(right) >= 5, pipeline.id


def test_a_cohort_of_one_kind_cannot_be_trained_on():
    with pytest.raises(InputError, match="4 knowing and 4 unknowing"):
        training.check_cohort(examples(20, 1.0)[::2], [])


def test_a_pipeline_is_named_by_its_steps_in_any_order():
    assert named_pipelines("Screening:SVM+pcass") == {
        "screening:svm+pcass": Pipeline(features="pcass", classifier="svm")
    }
    with pytest.raises(InputError, match="one classifier"):
        named_pipelines("screening:svm+lda")
