"""A true sequence is spoilt in the log, the triggers or both. What is read is true, or it is refused."""

from dataclasses import dataclass

import numpy as np
import pytest

from gkt_desktop.formats.marking.comparing import SourcesDisagree
from gkt_desktop.formats.marking.reconciling import reconciled
from gkt_desktop.model.recording import ArraySignal, Channel, Event, EventKind, Recording
from gkt_desktop.model.source import ImportOptions

ITEMS = ("ring", "knife", "wallet", "keys", "phone")
TRIGGERS = {
    "words": lambda item: ITEMS[item],
    "codes": lambda item: str(item + 1),
    "target or not": lambda item: str(1 + (item == 1)),
    "one code": lambda item: "1",
}
FAULTS = ("shift", "drop", "double", "insert", "late start", "early end")


@dataclass
class Trial:
    at_s: float
    item: int


def spoilt(trials, faults, rng):
    trials = list(trials)
    for fault in faults:
        place = int(rng.integers(len(trials)))
        one = trials[place]
        if fault == "shift":
            trials[place] = Trial(one.at_s + rng.choice([-1, 1]) * rng.uniform(0.15, 0.6), one.item)
        elif fault == "drop":
            del trials[place : place + rng.choice([1, 1, 1, 2, 10])]
        elif fault == "double":
            trials.append(Trial(one.at_s + rng.choice([0, 0.004, 0.02]), one.item))
        elif fault == "insert":
            trials.append(Trial(one.at_s + rng.uniform(0.15, 0.85), int(rng.integers(len(ITEMS)))))
        else:
            lost = int(rng.integers(1, 12))
            trials = trials[lost:] if fault == "late start" else trials[:-lost]
        trials.sort(key=lambda trial: trial.at_s)
    return trials


def story(seed, triggers, is_timed, path):
    """The true trials, what was read or the refusal, and how many faults there were."""
    rng = np.random.default_rng(seed)
    items = rng.permutation(np.repeat(range(len(ITEMS)), rng.integers(12, 40)))
    # With one code at an even pace, a log without its first row equals triggers without their last.
    jitter_s = rng.choice([0.3, 1.0] if triggers == "one code" else [0, 0.3, 1.0])
    times_s = 5 + np.cumsum(1.2 + jitter_s * rng.random(len(items)) + 20 * (rng.random(len(items)) < 0.01))
    truth = [Trial(at_s, item) for at_s, item in zip(times_s.tolist(), items.tolist(), strict=True)]
    faults = [rng.choice(FAULTS, rng.choice([0, 0, 1, 2, 5])) for _ in range(2)]
    sent, logged = (spoilt(truth, side, rng) for side in faults)
    offset_s = rng.choice([0, 0, 1.2, -2.4, rng.uniform(-5, 5), rng.uniform(-1e4, 1e4)])
    rate = 1 + rng.choice([0, 0, 1e-4, -1e-3, 0.024])
    jump_s, jump_at_s = rng.choice([0, 0, 0, rng.uniform(2, 60)]), rng.choice(times_s)
    has_codes = rng.random() < 0.3
    lines = ["onset," * is_timed + "item" + ",trigger" * has_codes]
    for one in logged:
        onset_s = offset_s + rate * one.at_s + jump_s * (one.at_s >= jump_at_s) + rng.normal(0, 0.003)
        lines.append(f"{onset_s:.4f}," * is_timed + ITEMS[one.item] + f",{TRIGGERS[triggers](one.item)}" * has_codes)
    path.write_text("\n".join(lines))
    events = tuple(Event(TRIGGERS[triggers](one.item), round(one.at_s * 250) / 250) for one in sent)
    signal = ArraySignal(np.broadcast_to(0.0, (1, round((times_s[-1] + 5) * 250))))
    try:
        read = reconciled(Recording("test.edf", 250, (Channel("Pz"),), signal, events), path, None, ImportOptions())
    except SourcesDisagree as refusal:
        return truth, refusal, sum(map(len, faults))
    return truth, [event for event in read.events if event.kind is EventKind.STIMULUS], sum(map(len, faults))


def wrong_ones(truth, stimuli, reach_s=0.1):
    """Those whose item was not shown within `reach_s`, or whose showing is already counted."""
    unread, wrong = list(truth), []
    for event in stimuli:
        near = [one for one in unread if ITEMS[one.item] == event.label and abs(one.at_s - event.onset_s) <= reach_s]
        unread.remove(near[0]) if near else wrong.append(event)
    return wrong


@pytest.mark.parametrize("triggers", TRIGGERS)
def test_a_timed_log_gives_true_labels_or_is_refused(tmp_path, triggers):
    refused, kept = 0, []
    for seed in range(60):
        truth, read, _ = story(seed, triggers, True, tmp_path / "log.csv")
        if isinstance(read, SourcesDisagree):
            refused += 1
            assert "cannot be aligned: " in str(read)
            continue
        assert not wrong_ones(truth, read), seed
        kept.append(len(read) / len(truth))
    assert refused < 8
    assert np.mean(kept) > 0.88


@pytest.mark.parametrize("triggers", ["words", "codes"])
def test_a_log_without_times_gives_true_labels_or_is_refused(tmp_path, triggers):
    refused = 0
    for seed in range(100):
        truth, read, faults = story(seed, triggers, False, tmp_path / "log.csv")
        if isinstance(read, SourcesDisagree):
            refused += 1
            assert faults
            assert "cannot be aligned: " in str(read)
            continue
        # Only a time could show that a trigger came late. It still has its own label.
        assert not wrong_ones(truth, read, reach_s=0.61), seed
        assert faults or len(read) == len(truth), seed
    assert refused < 10
