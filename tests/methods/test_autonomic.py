from dataclasses import replace

import numpy as np
import pytest

from gkt_desktop.engine.knowledge.analysis import analyse
from gkt_desktop.engine.knowledge.opinions import opinion, opinion_ids
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.recording import ArraySignal
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.screening import FINGER_CHANNELS, finger_signals
from gkt_desktop.simulation.session import Design, simulate


def with_finger_sensors(recording, protocol, knowing=True, seed=0):
    """A simulated knowledge test with skin conductance and pulse beside its EEG."""
    rng = np.random.default_rng(seed)
    usual = {Role.IRRELEVANT: 0.5, Role.TARGET: 1.2, Role.PROBE: 1.2 if knowing else 0.5}
    size_of = {item.label: usual[item.role] for question in protocol.questions for item in question.items}
    shown = [event for event in recording.events if event.label in size_of]
    n_samples = recording.signal.n_samples
    sizes = [size_of[event.label] for event in shown]
    fingers = finger_signals([event.onset_s for event in shown], sizes, n_samples, recording.sfreq, rng)
    eeg = recording.signal.read(range(len(recording.channels)), 0, n_samples)
    return replace(
        recording, channels=recording.channels + FINGER_CHANNELS, signal=ArraySignal(np.vstack([eeg, fingers]))
    )


def knowledge_test(knowing=True, interval_s=14.0, p300_uv=9.0):
    design = Design(repetitions=15, interval_s=interval_s, sfreq=50, targets=False, key_presses=False)
    recording, protocol = simulate(Examinee(knowing=knowing, p300_uv=p300_uv), design)
    return with_finger_sensors(recording, protocol, knowing), protocol.changed(rule={"shuffles": 2000})


@pytest.fixture(scope="module")
def knowing():
    return knowledge_test(p300_uv=0)


def test_finger_sensors_give_a_second_opinion_only_where_they_were_recorded(knowing):
    recording, protocol = knowing
    assert "autonomic" in opinion_ids(protocol, recording)
    assert opinion(recording, protocol, "autonomic").decision.verdict is Verdict.RECOGNISED
    eeg_only = simulate(Examinee(), Design(repetitions=5))[0]
    assert "autonomic" not in opinion_ids(protocol, eeg_only)
    assert "no skin conductance or pulse" in opinion(eeg_only, protocol, "autonomic").cannot_run


def test_fusion_decides_only_where_the_protocol_says_so(knowing):
    recording, protocol = knowing
    assert analyse(recording, protocol).p_value > 0.05
    assert analyse(recording, protocol.changed(method="fused")).p_value < 0.01
    eeg_alone = protocol.changed(method="fused", method_settings={"fused": {"finger_weight": 0}})
    assert analyse(recording, eeg_alone).p_value == pytest.approx(analyse(recording, protocol).p_value, abs=0.02)


@pytest.mark.parametrize("method", ["autonomic", "fused"])
def test_trial_scores_do_not_depend_on_which_item_is_the_probe(knowing, method):
    recording, protocol = knowing
    probe, other, *rest = protocol.questions[0].items
    items = (probe.changed(role=Role.IRRELEVANT), other.changed(role=Role.PROBE), *rest)
    swapped = protocol.changed(method=method, questions=[protocol.questions[0].changed(items=items)])
    first, second = analyse(recording, protocol.changed(method=method)), analyse(recording, swapped)
    np.testing.assert_array_equal(first.evidence.trial_scores, second.evidence.trial_scores)
    assert second.verdict is not Verdict.RECOGNISED


def test_items_that_come_too_fast_are_warned_of(knowing):
    recording, protocol = knowledge_test(interval_s=1.6)
    assert any(
        "too fast for skin responses" in text for text in analyse(recording, protocol.changed(method="fused")).warnings
    )
    assert "too fast" in opinion(recording, protocol, "autonomic").evidence.notes[0]
    assert not any("too fast" in text for text in analyse(knowing[0], knowing[1].changed(method="fused")).warnings)


def test_a_dead_sensor_gives_no_opinion(knowing):
    recording, protocol = knowing
    samples = recording.signal.samples.copy()
    samples[recording.channel_index("EDA")] = 0
    assert "is flat" in opinion(replace(recording, signal=ArraySignal(samples)), protocol, "autonomic").cannot_run
