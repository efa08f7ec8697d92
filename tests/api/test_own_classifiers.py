"""A script's own scikit-learn classifiers: blind, left as they were, and for research only."""

import pickle

import numpy as np
import pytest
from joblib.externals.loky.backend.reduction import dumps
from pyriemann.estimation import XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.dummy import DummyClassifier
from sklearn.ensemble import RandomForestClassifier
from sklearn.frozen import FrozenEstimator
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from gkt_desktop import InputError, analyse, evaluate, load_trials, sweep, train
from gkt_desktop.engine.cases.requests import examined
from gkt_desktop.engine.cohort.cache import Cache
from gkt_desktop.engine.inputs import Inputs

QUICK = {"protocol": {"rule": {"shuffles": 200}}}
XDAWN = make_pipeline(XdawnCovariances(1, estimator="oas"), TangentSpace(), LogisticRegression())
CALLS = []


class Mean(ClassifierMixin, BaseEstimator):
    """Scores a trial by its mean from 300 to 600 ms, and notes what it learnt from and what it then scored."""

    def __init__(self, sign=1):
        self.sign = sign

    def fit(self, trials, labels):
        self.seen_ = dict(zip(marks_of(trials), labels, strict=True))
        return self

    def decision_function(self, trials):
        CALLS.append((self.seen_, marks_of(trials)))
        return self.sign * trials[:, :, 75:150].mean(axis=(1, 2))


def marks_of(trials):
    return [trial.tobytes() for trial in trials]


def roles_of(file):
    trials = load_trials(file).only_kept()
    return dict(zip(marks_of(trials.data_uv[:, :, 50:300]), trials.labels, strict=True))


@pytest.fixture
def file(pair):
    CALLS.clear()
    return pair.with_name("p1.vhdr")


@pytest.mark.parametrize(
    ("classifier", "finds_it"),
    [
        (XDAWN, True),
        (make_pipeline(StandardScaler(), SVC()), True),
        (KNeighborsClassifier(), True),
        (RandomForestClassifier(3), None),
        (GridSearchCV(KNeighborsClassifier(), {"n_neighbors": [1, 5]}, cv=KFold(2, shuffle=True)), None),
        (DummyClassifier(), False),
    ],
    ids=["pyriemann", "rows", "probabilities", "unseeded", "unseeded splitter", "constant"],
)
def test_any_classifier_runs_repeatably_and_is_left_as_it_was(file, classifier, finds_it):
    before = pickle.dumps(classifier)
    result = analyse(file, method=classifier, **QUICK)
    assert pickle.dumps(classifier) == before
    assert result.warnings[-1].code == "method.research_only"
    if finds_it is None:
        assert analyse(file, method=classifier, **QUICK).to_dict() == result.to_dict()
    else:
        assert (result.p_value < 0.05) == finds_it


def test_in_one_test_it_learns_only_of_targets_and_never_scores_what_it_saw(file):
    result, roles = analyse(file, method=Mean(), **QUICK), roles_of(file)
    assert sorted(mark for _, scored in CALLS for mark in scored) == sorted(roles)
    for seen, scored in CALLS:
        assert seen == {mark: role == "target" for mark, role in roles.items() if mark not in scored}
    trials = result.trials.only_kept()
    means, compared = trials.data_uv[:, :, 125:200].mean(axis=(1, 2)), trials.labels != "target"
    scores = result.evidence.trial_scores[result.trials.kept]
    assert np.corrcoef(means[compared], scores[compared])[0, 1] > 0.99


def test_naming_another_probe_changes_no_items_score(file):
    items = {"probe", *(f"irrelevant-{number}" for number in range(1, 5))}
    one, other = (
        analyse(file, probe, sorted(items - {probe}), "target", method=XDAWN, **QUICK)
        for probe in ("probe", "irrelevant-1")
    )
    scores = [{item.label: item.score for item in result.questions[0].items} for result in (one, other)]
    assert scores[0] == scores[1] and one.p_value < 0.05 < other.p_value


def test_in_a_cohort_it_never_sees_the_person_whom_it_judges(pair, file):
    evaluate(pair, Mean(), **QUICK)
    people = [roles_of(pair.with_name(f"p{number}.vhdr")) for number in (1, 2)]
    assert len(CALLS) == 4
    for seen, scored in CALLS:
        [other] = [roles for roles in people if not roles.keys() & set(scored)]
        assert seen == {mark: role in ("target", "probe") for mark, role in other.items()}


@pytest.mark.parametrize("trained", [True, False])
def test_a_changed_classifier_is_not_served_from_the_cache(pair, trained):
    found = [evaluate(pair, Mean(sign), trained=trained, **QUICK).to_dict() for sign in (1, -1)]
    assert [one["methods"]["Mean"]["top_item_accuracy"] for one in found] == [1, 0]
    assert found[1]["settings"]["methods"]["Mean"]["classifier"] == "Mean(sign=-1)"


def test_several_run_beside_our_methods_under_their_names(pair, tmp_path):
    methods = [XDAWN, "bad", make_pipeline(StandardScaler(), LogisticRegression()), {"screening net": Mean()}]
    found = evaluate(pair, methods=methods, out=tmp_path / "a.csv", **QUICK)
    names = ["LogisticRegression", "bad", "LogisticRegression-2", "screening net"]
    assert list(found.to_dict()["methods"]) == list(found.to_dataframe()["method"][:4]) == names
    assert found.to_dict()["methods"]["LogisticRegression"]["auc"] == 1
    assert found.warnings[0].code == "method.cohort_research_only" and found.figures.methods[names[0]].features == {}
    text = found.methods_paragraph()
    assert text.count("known probes against all other trials, leaving one person out") == 3 and "pyRiemann" in text


def test_it_survives_the_way_to_a_worker_process_and_back(pair, monkeypatch):
    def sent(self, work, shared, tasks, progress, *_):
        def copied(value):
            return pickle.loads(dumps(value))

        return [copied(work(copied(shared), task, Cache(None), progress)) for task in tasks]

    class Local(Mean):
        pass

    here = evaluate(pair, Local(), **QUICK).to_dict()
    monkeypatch.setattr("gkt_desktop.engine.cohort.workers.Workers.map", sent)
    assert evaluate(pair, Local(), **QUICK).to_dict() == here


def test_its_window_is_a_setting_that_can_be_swept(pair):
    found = sweep(pair, {"window": [(-200, 0), (300, 600)]}, KNeighborsClassifier(), "top_item_accuracy", **QUICK)
    before, during = found.to_dataframe().query("figure == 'top_item_accuracy'")["value"]
    assert before < during == 1 and "own classifier" in found.methods_paragraph()
    assert found.to_dict()["settings"]["protocol"]["own_methods"] == {"KNeighborsClassifier": "KNeighborsClassifier()"}


def test_its_result_has_opinions_a_paragraph_and_its_trials(file, monkeypatch):
    monkeypatch.setattr("gkt_desktop.engine.knowledge.opinions.FRP_METHOD", "bad")
    protocol = {**QUICK["protocol"], "second_opinions": [], "method_settings": {"mine": {"start_ms": 100}}}
    result = analyse(file, method={"mine": XDAWN}, protocol=protocol, second_opinions=True)
    assert (result.method, [one.method for one in result.opinions if one.decision]) == ("mine", ["bad"])
    for words in ("XdawnCovariances(estimator='oas', nfilter=1)", "from 100 up to 1000 ms", "in 5 folds", "pyRiemann"):
        assert words in result.methods_paragraph()
    np.testing.assert_array_equal(load_trials(file, method=XDAWN).data_uv, result.trials.data_uv)
    with pytest.raises(InputError, match='no method "mine"'):
        analyse(file, method=XDAWN, protocol=protocol)


def test_no_case_report_or_model_takes_it(pair, file, path, tmp_path):
    trials, before = load_trials(file, method=Mean()), path.read_bytes()
    inputs = Inputs(trials.protocol).with_recording(trials.recording)
    for attempt in (
        lambda: analyse(file, method=Mean(), save_case=tmp_path / "new.gkt"),
        lambda: analyse(file, protocol=trials.protocol, save_case=path),
        lambda: analyse(path, method=Mean()),
        lambda: analyse(file, method=Mean(), report=tmp_path / "a.pdf"),
        lambda: train(pair, Mean(), tmp_path / "a.gktmodel"),
        examined(inputs, path).__enter__,
    ):
        with pytest.raises(InputError, match="for research only"):
            attempt()
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == before and not CALLS


@pytest.mark.parametrize(
    ("method", "words"),
    [
        (LinearDiscriminantAnalysis, "is a class"),
        (StandardScaler(), "both learn and predict"),
        (LinearRegression(), "not a classifier"),
        (make_pipeline(StandardScaler(), FrozenEstimator(SVC().fit([[0], [1]], [0, 1]))), "frozen"),
        (LogisticRegression(C=-1), "could not be fitted.*'C' parameter"),
        (Mean(np.nan), "not finite"),
        ({"P300": Mean()}, "Choose another name"),
        ([{"a": Mean()}, {"a": Mean()}], "same name"),
        ([Mean(), "p300"], "one method"),
    ],
)
def test_what_cannot_serve_is_refused_with_the_cause(file, method, words):
    with pytest.raises(InputError, match=words):
        analyse(file, method=method, **QUICK)
