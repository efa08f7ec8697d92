"""frp-knn, rqa-knn and frp-timed, on simulated examinees and on made-up trials."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from gkt_desktop.engine.knowledge.analysis import analyse, trials_for
from gkt_desktop.methods import get_method
from gkt_desktop.methods.base import Example, Task
from gkt_desktop.methods.frp_timed_lda import fit_discriminant
from gkt_desktop.methods.knn_method import RecurrenceKnn
from gkt_desktop.model.errors import CannotRun, InputError
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.progress import SILENT
from gkt_desktop.model.protocol import Item, Protocol, Question, Role
from gkt_desktop.model.settings import RuleSettings
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.model.trials import Trial, Trials
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.session import Design, simulate

KNN = ["frp-knn", "rqa-knn"]
ALL = [*KNN, "frp-timed"]
TIMES_S = np.arange(-20, 110) / 100
RHYTHM = 6 * np.sin(2 * np.pi * 4 * TIMES_S)
BUMP = 2 * np.exp(-0.5 * ((TIMES_S - 0.4) / 0.04) ** 2)


def weigh(method_id, wave=RHYTHM, carriers="at", probe="a", options=None, change=lambda trials: trials):
    """Sixteen showings each of items a to d and the target t, in white noise. The carriers also get the wave."""
    labels = np.tile(list("abcdt"), 16)
    roles = dict.fromkeys("abcd", Role.IRRELEVANT) | {"t": Role.TARGET} | ({probe: Role.PROBE} if probe else {})
    data = np.random.default_rng(0).normal(size=(80, 3, TIMES_S.size))
    data[np.isin(labels, list(carriers))] += wave
    rows = tuple(Trial(2.0 * place, str(label), roles[label]) for place, label in enumerate(labels))
    protocol = Protocol(
        questions=[Question(items=[Item(label=label, role=role) for label, role in roles.items()])],
        method_settings={method_id: ({"search_steps": 6} if method_id in KNN else {}) | (options or {})},
        rule=RuleSettings(shuffles=500),
    )
    method, trials = get_method(method_id), change(Trials(data, TIMES_S, 100.0, ("Fz", "Cz", "Pz"), {}, rows))
    return method.weigh(Task(trials, protocol, method.settings_from(protocol), None, SILENT))


@cache
def simulated(seed, knowing=True, targets=True):
    return simulate(Examinee(knowing=knowing, p300_uv=14), Design(repetitions=20, targets=targets), seed)


@pytest.mark.parametrize("method_id", ALL)
def test_a_probe_that_looks_like_the_targets_stands_out_and_another_does_not(method_id):
    knowing, unknowing = weigh(method_id), weigh(method_id, carriers="t")
    assert knowing.test.p_value < 0.01 < unknowing.test.p_value
    assert min(knowing.target.auc, unknowing.target.auc) > 0.9


@pytest.mark.parametrize("method_id", ALL)
def test_renaming_the_probe_changes_no_trials_score(method_id):
    scores = [weigh(method_id, wave=BUMP, probe=probe).trial_scores for probe in ("a", "c", None)]
    assert np.array_equal(scores[0], scores[1])
    assert np.array_equal(scores[0], scores[2])


@pytest.mark.parametrize("method_id", ALL)
def test_targets_that_are_only_noise_are_not_detected(method_id):
    def in_noise(seed):
        def redrawn(trials):
            trials.data_uv[:] = np.random.default_rng(seed).normal(size=trials.data_uv.shape)
            return trials

        return weigh(method_id, change=redrawn).target.auc

    assert 0.4 < np.mean([in_noise(seed) for seed in range(4)]) < 0.62


@pytest.mark.parametrize("method_id", ALL)
def test_identical_trials_give_no_evidence(method_id):
    evidence = weigh(method_id, change=lambda trials: replace(trials, data_uv=np.zeros_like(trials.data_uv)))
    assert evidence.test.p_value > 0.05
    assert np.isfinite(evidence.trial_scores).all()


@pytest.mark.parametrize("method_id", ALL)
def test_it_says_why_it_cannot_run_without_targets(method_id):
    recording, protocol = simulated(0, targets=False)
    with pytest.raises(CannotRun, match="no targets"):
        analyse(recording, protocol.changed(method=method_id))


@pytest.mark.parametrize("method_id", KNN)
def test_the_published_call_follows_the_share_of_target_like_probes(method_id):
    knowing, unknowing = weigh(method_id).published, weigh(method_id, carriers="t").published
    assert (knowing.call, unknowing.call) == (Verdict.RECOGNISED, Verdict.NOT_RECOGNISED)
    assert knowing.share == knowing.target_like[::5].mean() > 0.9
    assert weigh(method_id, probe=None).published is None


def test_probe_trials_take_no_part_in_the_published_classifier():
    with_wave, without = weigh("frp-knn", wave=BUMP), weigh("frp-knn", wave=BUMP, carriers="t")
    is_other = np.arange(80) % 5 > 0
    assert np.array_equal(with_wave.published.target_like[is_other], without.published.target_like[is_other])


@pytest.mark.parametrize("method_id", KNN)
def test_the_detection_rates_part_targets_that_differ(method_id):
    calls = weigh(method_id, carriers="t").published.target_like
    assert calls[4::5].mean() > 0.9 > 0.1 > calls[1::5].mean()


@pytest.mark.parametrize(
    "options",
    [
        {"search_steps": 8},
        {"search_steps": 1, "genetic_selection": True, "genetic": {"population": 12, "generations": 3}},
    ],
)
def test_with_random_roles_targets_are_detected_as_often_as_irrelevants(options, monkeypatch):
    rng, names = np.random.default_rng(0), tuple("ABCDEFGHIJKL")
    monkeypatch.setattr(RecurrenceKnn, "features", lambda *_: (rng.normal(size=(80, len(names))), names))
    calls = np.array([weigh("frp-knn", options=options).published.target_like for _ in range(20)])
    *_, b, c, d, target = calls.reshape(-1, 5).mean(axis=0)
    assert target == pytest.approx((b + c + d) / 3, abs=0.08)


@pytest.mark.parametrize(
    ("method_id", "options", "count"),
    [
        ("frp-knn", {}, 4),
        ("rqa-knn", {}, 12),
        ("rqa-knn", {"preset": "paper"}, 13),
        ("rqa-knn", {"recurrence": {"radius": 1.0, "radius_unit": "sd"}}, 13),
        ("frp-knn", {"channels": ["Fz", "Cz", "Pz"]}, 12),
        ("frp-knn", {"fuse_features": True}, 16),
        ("frp-knn", {"preset": "fused"}, 3 * (3 * 6 + 12)),
    ],
)
def test_options_decide_the_features(method_id, options, count):
    assert len(set(weigh(method_id, options=options).details["feature_names"])) == count


def test_genetic_selection_drops_features_and_keeps_the_response():
    evidence = weigh("rqa-knn", options={"genetic_selection": True, "genetic": {"population": 10, "generations": 5}})
    assert 0 < sum(evidence.details["selected"]) < 12
    assert evidence.test.p_value < 0.01


def test_the_paper_preset_keeps_the_recordings_rate():
    recording, protocol = simulate(design=Design(repetitions=2, sfreq=500))
    as_paper = protocol.changed(method_settings={"frp-knn": {"preset": "paper"}})
    assert trials_for(get_method("frp-knn"), recording, protocol).sfreq == 250
    assert trials_for(get_method("frp-knn"), recording, as_paper).sfreq == 500


def test_contributions_show_when_and_where_the_response_was():
    wave = np.outer([0, 0, 1], BUMP)
    evidence = weigh("frp-timed", wave=wave)
    parts, times_ms = evidence.details["contributions"], evidence.details["times_ms"]
    of_probes = parts[::5].mean(axis=0)
    assert parts.shape == (80, 3, len(times_ms), 10)
    assert evidence.details["channels"][of_probes.sum(axis=(1, 2)).argmax()] == "P300 component 1"
    assert abs(times_ms[of_probes.sum(axis=(0, 2)).argmax()] - 400) < 48
    assert np.corrcoef(parts.sum(axis=(1, 2, 3)), evidence.trial_scores)[0, 1] > 0.99


def test_timed_scores_keep_sign_and_latency():
    def probe_effect(probe_wave):
        def add(trials):
            trials.data_uv[::5] += probe_wave
            return trials

        return weigh("frp-timed", wave=BUMP, carriers="t", change=add).test.effect

    assert probe_effect(BUMP) > 1.5
    assert probe_effect(-BUMP) < 0
    assert probe_effect(np.roll(BUMP, 30)) < 0.5


def test_the_stationary_discriminant_is_the_ideal_one_for_a_steady_background():
    rng, has_p300 = np.random.default_rng(0), np.arange(4000) % 2 == 0
    covariance = np.kron(0.4 ** np.abs(np.subtract.outer(range(12), range(12))), [[1, 0.5], [0.5, 2]])
    response = rng.normal(size=24)
    features = rng.multivariate_normal(np.zeros(24), covariance, 4000) + np.outer(has_p300, response)
    found = fit_discriminant(features.reshape(4000, 12, 2), has_p300, stationary_share=1, shrinkage=0.001)
    assert np.corrcoef(found.weights.ravel(), np.linalg.solve(covariance, response))[0, 1] > 0.99


@pytest.mark.parametrize("revision", [1, 2])
def test_a_timed_model_of_other_people_needs_no_targets(revision):
    method = get_method("frp-timed", revision)
    examples = [Example(f"Examinee {seed}", trials_for(method, *simulated(seed)), True) for seed in (1, 2)]
    parameters = method.train(examples, method.settings_from(Protocol()), 0, SILENT)
    assert revision > 1 or method.train(examples * 2, method.settings_from(Protocol()), 0, SILENT) == parameters
    model = TrainedModel(method="frp-timed", method_revision=revision, parameters=json.loads(json.dumps(parameters)))

    def p_value(knowing, model=model):
        recording, protocol = simulated(0, knowing, targets=False)
        return analyse(recording, protocol.changed(method="frp-timed"), model=model).evidence.test.p_value

    assert p_value(knowing=True) < 0.01 < p_value(knowing=False)
    damaged = {"weights": parameters["weights"][1:]} if revision == 1 else {"by_channel": {"Pz": []}}
    with pytest.raises(InputError, match=r"does not fit|damaged"):
        p_value(True, model.changed(parameters=parameters | damaged))
