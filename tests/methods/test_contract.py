"""What every method promises. A new method is held to it by its line in the table."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from gkt_desktop.engine.knowledge.analysis import analyse, trials_for
from gkt_desktop.methods import METHOD_IDS, get_method
from gkt_desktop.methods.base import Example
from gkt_desktop.model.errors import Cancelled, CannotRun
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Item, Protocol, Question, Role
from gkt_desktop.model.recording import ArraySignal, Channel, ChannelType, Event, Layout, Recording
from gkt_desktop.model.revisions import revisions_of
from gkt_desktop.model.trained import TrainedModel

RATE = 100
LABELS = ("known", "target", "a", "b", "c")
QUICK = {
    "frp-knn": {"search_steps": 2},
    "rqa-knn": {"search_steps": 2},
    "rqa-lda": {"channels": ["Pz"], "rate_hz": 100, "genetic": {"population": 10, "generations": 3}},
}
NEEDS_ONLY_EEG = {"p300", "bad"}

pytestmark = pytest.mark.parametrize("method_id", METHOD_IDS)


@cache
def planted(seed=0, knowing=True):
    """A known item draws every kind of effect: a large smooth wave, a slow answer and a skin response."""
    rng = np.random.default_rng(seed)
    labels = np.concatenate([rng.permutation(LABELS) for _ in range(17)])
    eeg = 6 * rng.standard_normal((3, RATE * 11 * (len(labels) + 2)))
    skin = 5 + 0.002 * rng.standard_normal(eeg.shape[1])
    times = np.arange(10 * RATE) / RATE
    events = []
    for place, label in enumerate(labels, 1):
        start, stands_out = place * 11 * RATE, label == "target" or (label == "known" and knowing)
        wave = np.exp(-0.5 * ((times - 0.45) / 0.12) ** 2) - 0.4 * np.exp(-0.5 * ((times - 0.9) / 0.12) ** 2)
        eeg[:, start : start + len(times)] += np.outer([30, 45, 55], wave) * stands_out
        skin[start : start + len(times)] += (rng.uniform(0, 0.2) + stands_out) * np.exp(-0.5 * ((times - 4) / 1.2) ** 2)
        answer_s = rng.uniform(0.4, 0.5) + 0.2 * stands_out
        events.append(Event(str(label), start / RATE, response_time_s=answer_s, correct=True))
    channels = (*map(Channel, ("Fz", "Cz", "Pz")), Channel("Skin", ChannelType.SKIN, "µS"))
    return Recording("Simulated", RATE, channels, ArraySignal(np.vstack([eeg, skin])), tuple(events), simulated=True)


def protocol(method_id, probe="known", targets=True):
    roles = {probe: Role.PROBE, "target": Role.TARGET}
    labels = [label for label in LABELS if targets or label != "target"]
    items = [Item(label=label, role=roles.get(label, Role.IRRELEVANT)) for label in labels]
    return Protocol(
        questions=[Question(items=items)],
        method=method_id,
        method_settings={method_id: QUICK.get(method_id, {})},
        preparation={"rate_hz": RATE},
        rule={"shuffles": 500},
    )


@cache
def trained(method_id):
    method, used = get_method(method_id), protocol(method_id)
    examples = [
        Example(f"person {seed}", trials_for(method, planted(seed, knowing), used), knowing)
        for seed, knowing in ((1, True), (2, False))
    ]
    parameters = method.train(examples, method.settings_from(used), 0, SILENT)
    revision, channels = revisions_of(method_id)[-1], examples[0].trials.channels
    stored = TrainedModel(method=method_id, method_revision=revision, channels=channels, parameters=parameters)
    return TrainedModel.model_validate_json(stored.model_dump_json())


def run(method_id, recording=None, probe="known", progress=SILENT):
    model = trained(method_id) if get_method(method_id).needs_model else None
    return analyse(recording or planted(), protocol(method_id, probe), progress, model)


first_run = cache(run)


def test_finds_a_strong_effect_of_its_own_kind(method_id):
    result = first_run(method_id)
    assert result.verdict is Verdict.RECOGNISED
    assert result.to_dict()["published_call"] in (None, "recognised")


def test_gives_the_same_result_again(method_id):
    again, first = run(method_id), first_run(method_id)
    assert again.to_dict() == first.to_dict()
    np.testing.assert_array_equal(again.evidence.test.shuffled, first.evidence.test.shuffled)


def test_scores_trials_without_knowing_the_probe(method_id):
    renamed = run(method_id, probe="b")
    assert np.isfinite(renamed.evidence.trial_scores).sum() >= 60
    np.testing.assert_array_equal(renamed.evidence.trial_scores, first_run(method_id).evidence.trial_scores)
    assert renamed.verdict is not Verdict.RECOGNISED


def test_is_at_chance_with_shuffled_labels(method_id):
    events, results = planted().events, []
    for seed in range(3):
        labels = iter(np.random.default_rng(seed).permutation([one.label for one in events if one.label != "target"]))
        shuffled = tuple(one if one.label == "target" else replace(one, label=str(next(labels))) for one in events)
        results.append(run(method_id, replace(planted(), events=shuffled)))
    assert Verdict.RECOGNISED not in [result.verdict for result in results]
    assert np.mean([result.p_value for result in results]) > 0.15


def test_runs_on_bare_eeg_or_says_what_it_lacks(method_id):
    events = tuple(Event(one.label, one.onset_s) for one in planted().events)
    bare = replace(planted(), channels=planted().channels[:3], events=events)
    if method_id in NEEDS_ONLY_EEG:
        assert analyse(bare, protocol(method_id, targets=False)).verdict is Verdict.RECOGNISED
    else:
        with pytest.raises(CannotRun, match=r"target|model|key press|skin|finger"):
            analyse(bare, protocol(method_id, targets=False))


def test_ranks_averages_or_says_that_it_needs_trials(method_id):
    second = planted().signal.samples[:, 11 * RATE - 20 : 12 * RATE + 20]
    averages = replace(
        planted(),
        signal=ArraySignal(np.hstack([second * (1 + place) for place in range(len(LABELS))])),
        events=tuple(Event(label, 0.2 + 1.4 * place, trials_averaged=20) for place, label in enumerate(LABELS)),
        layout=Layout.AVERAGES,
        breaks=tuple(140 * place for place in range(1, len(LABELS))),
    )
    if get_method(method_id).ranks_averages:
        assert run(method_id, averages).verdict is Verdict.INCONCLUSIVE
    else:
        with pytest.raises(CannotRun, match="single trials"):
            run(method_id, averages)


def test_learns_from_other_people_or_says_that_it_cannot(method_id):
    if get_method(method_id).trainable:
        result = analyse(planted(), protocol(method_id, targets=False), model=trained(method_id))
        assert result.verdict is Verdict.RECOGNISED
    else:
        with pytest.raises(CannotRun, match="cannot be trained"):
            trained(method_id)


def test_stops_when_cancelled_midway(method_id):
    shares = [0.0]
    with pytest.raises(Cancelled):
        run(method_id, progress=Progress(lambda share, step: shares.append(share), lambda: shares[-1] > 0.4))
    assert max(shares) < 1
