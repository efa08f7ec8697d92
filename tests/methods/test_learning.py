"""LDA, genetic selection, xDAWN and the thresholds of rqa-lda."""

import numpy as np
import pytest
from scipy.stats import pearsonr, ttest_ind

from gkt_desktop.engine.knowledge.analysis import analyse
from gkt_desktop.methods.genetic import GeneticSettings, select_features
from gkt_desktop.methods.linear import ClassMoments, Discriminant, feature_tests
from gkt_desktop.methods.modelled import scores_by_model
from gkt_desktop.methods.rqa_lda import RqaLdaSettings, published_call
from gkt_desktop.methods.xdawn import Xdawn, XdawnSettings
from gkt_desktop.model.errors import Cancelled, InputError
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.model.trials import Trial, Trials
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.session import Design, simulate

SHORT = GeneticSettings(population=24, generations=15)


def classes(trials=400, count=20):
    features, labels = np.random.default_rng(0).standard_normal((trials, count)), np.arange(trials) % 2 == 0
    features[labels, :3] += 1
    return features, labels


def test_the_discriminant_is_scikit_learns_with_equal_priors():
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    features, labels = classes()
    features = features * np.logspace(-3, 3, 20) + 50
    ours = ClassMoments(features, labels).discriminant(np.ones(20, dtype=bool)).score(features)
    theirs = LinearDiscriminantAnalysis().fit(features, labels).decision_function(features)
    assert ours == pytest.approx(theirs / np.sqrt((theirs[labels].var() + theirs[~labels].var()) / 2), abs=0.02)


def test_feature_tests_agree_with_scipy_and_give_a_constant_nothing():
    features, labels = classes()
    features[:, 5] = 0.1
    found = feature_tests(features, labels)
    assert found["t_values"][0] == pytest.approx(ttest_ind(features[labels, 0], features[~labels, 0]).statistic)
    assert found["correlations"][1] == pytest.approx(pearsonr(features[:, 1], labels.astype(float)).statistic)
    assert found["t_values"][5] == 0
    assert not ClassMoments(features, labels).discriminant(np.ones(20, dtype=bool)).used_features()[5]


def test_genetic_selection_keeps_what_informs_and_is_seeded():
    chosen = select_features(*classes(), SHORT, seed=3)
    assert chosen[:3].all()
    assert chosen[3:].sum() < 13
    np.testing.assert_array_equal(chosen, select_features(*classes(), SHORT, seed=3))


def test_fitness_is_cross_validated_by_person(monkeypatch):
    features, people, trained_on = classes()[0], np.repeat(np.arange(10), 40), []
    features[:, 0] = people

    def note(training, labels):
        trained_on.append(np.unique(training[:, 0], return_counts=True)[1].tolist())
        return ClassMoments(training, labels)

    monkeypatch.setattr("gkt_desktop.methods.genetic.ClassMoments", note)
    select_features(features, people < 5, GeneticSettings(population=4, generations=1), 0, groups=people)
    assert trained_on == [[40] * 8] * 5


def test_cancelling_the_selection_prints_nothing(capsys, caplog):
    with pytest.raises(Cancelled):
        select_features(*classes(), SHORT, 0, Progress(is_cancelled=lambda: True))
    assert capsys.readouterr() == ("", "")
    assert not caplog.records


@pytest.mark.parametrize("method_id", ["wavelet-swlda", "wavelet-modular", "xdawn"])
def test_genetic_selection_is_an_option_of_each_feature_set(method_id):
    recording, protocol = simulate(
        Examinee(p300_uv=60, target_uv=60, blinks_per_minute=0), Design(repetitions=30, irrelevant_items=2)
    )
    genetic = {"genetic_selection": True, "genetic": {"population": 6, "generations": 2}}
    chosen, plain = (
        analyse(recording, protocol.changed(method=method_id, method_settings={method_id: one}))
        for one in (genetic, {})
    )
    assert chosen.verdict is Verdict.RECOGNISED
    assert chosen.effect != plain.effect


def test_xdawn_scores_as_pyriemanns_own_pipeline_does():
    from pyriemann.estimation import XdawnCovariances
    from pyriemann.tangentspace import TangentSpace
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import make_pipeline

    trials, labels = np.random.default_rng(0).standard_normal((80, 3, 60)), np.arange(80) % 4 == 0
    trials[labels, :, 20:35] += 0.6
    theirs = make_pipeline(
        XdawnCovariances(2, estimator="oas", xdawn_estimator="oas"),
        TangentSpace(),
        LogisticRegression(class_weight="balanced", max_iter=1000),
    ).fit(trials[:60], labels[:60])
    ours = Xdawn().fit(trials[:60], labels[:60], XdawnSettings(), 0, SILENT, None)
    assert ours.score(trials[60:]) == pytest.approx(theirs.decision_function(trials[60:]), abs=1e-4)


def test_the_adaptive_threshold_lies_midway_between_the_examinees_own_rates():
    called = {Role.TARGET: 6, Role.PROBE: 4, Role.IRRELEVANT: 1}
    rows = tuple(Trial(0, role, role) for role in called for _ in range(10))
    trials = Trials(np.zeros((30, 1, 1)), np.zeros(1), 1, ("Pz",), {}, rows)
    calls = np.concatenate([np.arange(10) < count for count in called.values()])
    adaptive, threshold = published_call(calls, trials, RqaLdaSettings())
    assert (adaptive.call, adaptive.share, threshold) == (Verdict.RECOGNISED, 0.4, pytest.approx(0.35))
    assert published_call(calls, trials, RqaLdaSettings(threshold="fixed"))[0].call is Verdict.NOT_RECOGNISED
    without_targets = trials.subset(~trials.has_role(Role.TARGET))
    assert published_call(calls[10:], without_targets, RqaLdaSettings())[1] == 0.5


@pytest.mark.parametrize("parameters", [{"weights": [1.0], "offset": 0}, {"weights": "many"}, {}])
def test_a_damaged_model_is_refused(parameters):
    with pytest.raises(InputError, match="model"):
        scores_by_model(TrainedModel(method="wavelet-swlda", parameters=parameters), Discriminant, np.ones((4, 3)))
