from dataclasses import replace

import numpy as np
import pytest

from gkt_desktop.engine.knowledge.checks import check_gates
from gkt_desktop.inference.weighing import weigh_scores
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import SILENT
from gkt_desktop.model.recording import Event, EventKind
from gkt_desktop.model.revisions import revisions
from gkt_desktop.preparation.showings import find_showings, items_by_label
from tests.handmade import LABELS, noise_recording, protocol_of, trials_of


def statuses(labels=LABELS, repetitions=20, raised=(), **row_fields):
    protocol, shown = protocol_of(labels), np.tile(labels, repetitions)
    trials = trials_of(shown, protocol, **row_fields)
    scores = np.repeat(np.linspace(-1, 1, repetitions), len(labels)) + 1.5 * np.isin(shown, raised)
    evidence = weigh_scores(scores[trials.kept], trials, protocol, SILENT)
    return {
        gate.name: gate.status for gate in check_gates(trials, evidence, None, protocol.gates, revisions()[1]["checks"])
    }


@pytest.mark.parametrize(("kept", "status"), [(4, "failed"), (5, "caution"), (14, "caution"), (15, "passed")])
def test_the_probe_needs_enough_trials(kept, status):
    assert statuses(repetitions=kept)["probe_trials"] == status


@pytest.mark.parametrize(("items", "status"), [(0, "failed"), (3, "caution"), (4, "passed")])
def test_the_probe_needs_irrelevant_items(items, status):
    assert statuses(LABELS[: items + 1])["irrelevant_items"] == status


@pytest.mark.parametrize(("wrong", "status"), [(20, "passed"), (21, "caution"), (30, "caution"), (31, "failed")])
def test_wrong_keys_are_limited(wrong, status):
    assert statuses(correct=[n >= wrong for n in range(100)])["key_presses"] == status


@pytest.mark.parametrize(
    ("rejected", "status"), [(range(40), "passed"), (range(41), "caution"), (range(0, 40, 5), "caution")]
)
def test_many_rejections_or_mostly_the_probes_give_a_caution(rejected, status):
    blink = Finding("rejection.too_large", channel="EOG")
    assert statuses(rejection=[blink if n in rejected else None for n in range(100)])["rejected_trials"] == status


def test_targets_must_be_detected_where_there_are_any():
    assert statuses()["target_response"] == "not_applicable"
    assert statuses((*LABELS, "target"))["target_response"] == "caution"
    assert statuses((*LABELS, "target"), raised=["target"])["target_response"] == "passed"


def test_an_irrelevant_item_that_stands_out_gives_a_caution_and_the_probe_does_not():
    assert statuses(raised=["b"])["fair_items"] == "caution"
    assert statuses(raised=["probe"])["fair_items"] == "passed"


@pytest.mark.parametrize(
    ("keys", "correct"),
    [
        ("2 2 1 2 2 1", "111111"),
        ("2 1 2 2 - 1", "100101"),
        ("- - 1 - 1 -", "111100"),
        ("1 1 1 1 1 1", "111111"),
    ],
)
def test_key_presses_are_paired_with_their_stimulus(keys, correct):
    labels = ("probe", "a", "target")
    recording = noise_recording(trials=6, labels=labels)
    presses = [
        Event(f"Response/R  {key}", event.onset_s + 0.5, EventKind.RESPONSE)
        for event, key in zip(recording.events, keys.split(), strict=True)
        if key != "-"
    ]
    events = tuple(sorted([*recording.events, *presses], key=lambda event: event.onset_s))
    recording = replace(recording, events=events)
    rows = find_showings(recording, items_by_label(recording, protocol_of(labels)))
    assert "".join(str(int(row.correct)) for row in rows) == correct
    assert [row.response_time_s for row in rows] == [None if key == "-" else 0.5 for key in keys.split()]
