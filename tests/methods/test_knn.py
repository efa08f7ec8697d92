import numpy as np
import pytest
from sklearn.neighbors import KNeighborsClassifier
from sklearn.preprocessing import StandardScaler

from gkt_desktop.methods.knn import Choice, Knn, KnnSettings, is_majority
from gkt_desktop.model.progress import SILENT


def classes(shift=1.0, trials=150):
    """Correlated features on very different scales; one trial in five is a target."""
    rng = np.random.default_rng(0)
    is_target = np.arange(trials) % 5 == 0
    features = (rng.normal(size=(trials, 4)) + shift * is_target[:, None]) @ rng.normal(size=(4, 4))
    return features * [1, 1000, 0.01, 5], is_target


@pytest.mark.parametrize("distance", KnnSettings().distances)
@pytest.mark.parametrize("equal_class_weights", [False, True])
def test_votes_are_those_of_scikit_learn(distance, equal_class_weights):
    features, is_target = classes()
    scaler = StandardScaler().fit(features[:100])
    known = scaler.transform(features[:100])
    parameters = {"VI": np.linalg.inv(np.cov(known.T))} if distance == "mahalanobis" else None
    peer = KNeighborsClassifier(7, metric=distance, p=3, metric_params=parameters, algorithm="brute")
    plain = peer.fit(known, is_target[:100]).predict_proba(scaler.transform(features[100:]))[:, 1]
    # With four others to each target, a target's vote counts four times.
    expected = 4 * plain / (4 * plain + 1 - plain) if equal_class_weights else plain

    knn = Knn(features[:100], is_target[:100], KnnSettings(equal_class_weights=equal_class_weights, minkowski_power=3))
    assert knn.votes(features[100:], Choice(7, distance)) == pytest.approx(expected)


@pytest.mark.parametrize("distance", KnnSettings().distances)
def test_constant_and_repeated_features_do_no_harm(distance):
    features, is_target = classes(shift=5)
    padded = np.column_stack([features, np.full(150, 0.1), features[:, 0]])
    votes = Knn(padded[:100], is_target[:100], KnnSettings()).votes(padded[100:], Choice(5, distance))
    assert np.mean(is_majority(votes) == is_target[100:]) > 0.9


def test_a_trial_never_votes_for_itself():
    features, is_target = classes(shift=0)
    knn = Knn(features, is_target, KnnSettings())
    assert knn.accuracy(knn.cross_validated_votes("manhattan", 1, seed=0))[0] < 0.65


def test_the_search_repeats_itself_and_comes_close_to_trying_everything():
    knn = Knn(*classes(), KnnSettings())

    def accuracies(distance):
        votes = knn.cross_validated_votes(distance, 40, seed=3)
        return ((votes[knn.is_target] > 0.5001).mean(axis=0) + (votes[~knn.is_target] < 0.5001).mean(axis=0)) / 2

    table = {distance: accuracies(distance) for distance in knn.settings.distances}
    choice = knn.tune(3, SILENT)
    assert knn.tune(3, SILENT) == choice
    assert table[choice.distance][choice.neighbours - 1] >= np.quantile(list(table.values()), 0.85)
    best = knn.best_choice(3, SILENT)
    assert table[best.distance][best.neighbours - 1] == pytest.approx(np.max(list(table.values())))
