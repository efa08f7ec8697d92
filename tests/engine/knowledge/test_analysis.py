import json
from dataclasses import replace

import numpy as np
import pytest

from gkt_desktop.engine.knowledge.analysis import analyse
from gkt_desktop.engine.knowledge.opinions import with_opinions
from gkt_desktop.engine.knowledge.questions import with_roles
from gkt_desktop.methods import get_method
from gkt_desktop.methods.base import Example
from gkt_desktop.model.errors import Cancelled, CannotRun, InputError
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.revisions import revisions_of
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.preparation.cutting import prepare
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.session import Design, simulate
from tests.handmade import add_bump, noise_recording, protocol_of


def gate(result, name):
    return next(gate for gate in result.gates if gate.name == name)


@pytest.mark.parametrize(("knowing", "verdict"), [(True, "recognised"), (False, "not_recognised")])
def test_a_simulated_examinee_gets_the_right_verdict(knowing, verdict):
    result = analyse(*simulate(Examinee(knowing=knowing), Design(repetitions=60)))
    assert result.verdict == verdict
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["simulated"]


@pytest.mark.parametrize("method", ["p300", "bad", "bcd", "response-time"])
def test_renaming_which_item_is_the_probe_changes_no_trials_score(method):
    recording, _ = simulate(design=Design(repetitions=12))
    labels = ["probe", *(f"irrelevant-{n}" for n in range(1, 5)), "target"]
    first, second = (analyse(recording, protocol_of(labels, probe, method=method)) for probe in labels[:2])
    np.testing.assert_array_equal(first.evidence.trial_scores, second.evidence.trial_scores)
    assert np.nanstd(first.evidence.trial_scores) > 0.5
    assert first.p_value != second.p_value


def test_the_same_input_gives_the_same_result():
    assert analyse(*simulate(seed=4)).to_dict() == analyse(*simulate(seed=4)).to_dict()


def test_a_covert_act_after_an_irrelevant_item_bars_clearing():
    result = analyse(*simulate(Examinee(knowing=False, covert_items=1), Design(repetitions=60)))
    assert result.verdict == "inconclusive"
    assert '"irrelevant-1" stands out' in gate(result, "fair_items").finding
    assert "response times" in gate(result, "fair_items").finding


def test_an_invalid_test_gives_no_figures():
    result = analyse(*simulate(Examinee(wrong_keys=0.45))).to_dict()
    assert (result["verdict"], result["p_value"], result["questions"][0]["effect"]) == ("invalid", None, None)


def test_a_test_whose_trials_are_all_rejected_is_invalid():
    result = analyse(noise_recording(noise_uv=150), protocol_of())
    assert result.verdict == "invalid"
    assert [item.kept for item in result.questions[0].items] == [0] * 5


def test_dependent_channels_give_finite_scores():
    recording, protocol = simulate()
    result = analyse(recording, protocol.changed(preparation={"reference": ["average"]}))
    assert np.isfinite(result.evidence.trial_scores[result.trials.kept]).all()


def test_a_wave_of_either_sign_is_found_far_from_the_midline():
    recording = noise_recording(("TP9", "AF7", "AF8", "TP10"), trials=100)
    for event in recording.events[::5]:
        add_bump(recording, event.onset_s + 0.35, -4, channels=[0, 3])
    assert analyse(recording, protocol_of()).verdict == "recognised"


def test_a_model_finds_a_response_that_the_usual_templates_miss():
    def with_dip(seed):
        recording = noise_recording(trials=100)
        recording.signal.samples[:] = np.roll(recording.signal.samples, 777 * seed, axis=1)
        for event in recording.events[::5]:
            add_bump(recording, event.onset_s + 0.5, -3)
        return recording

    method, protocol = get_method("p300"), protocol_of()
    examples = [Example(str(n), prepare(with_dip(n), protocol), True) for n in (1, 2, 3)]
    parameters = method.train(examples, method.settings_from(protocol), 0, SILENT)
    model = TrainedModel(method="p300", method_revision=revisions_of("p300")[-1], parameters=parameters)
    assert analyse(with_dip(4), protocol).verdict != "recognised"
    assert analyse(with_dip(4), protocol, model=model).verdict == "recognised"


def test_second_opinions_always_include_the_frp_method_or_why_it_cannot_run():
    recording, protocol = simulate(design=Design(targets=False, repetitions=10))
    result = with_opinions(analyse(recording, protocol.changed(second_opinions=["bad"])), recording)
    assert [opinion.method for opinion in result.opinions] == ["frp-knn", "bad"]
    assert "no targets" in result.opinions[0].cannot_run
    with pytest.raises(CannotRun, match="no targets"):
        analyse(recording, protocol.changed(method="bcd"))


def test_an_analysis_can_be_cancelled():
    with pytest.raises(Cancelled):
        analyse(*simulate(), Progress(is_cancelled=lambda: True))


def roles(labels, **named):
    protocol, warnings = with_roles(noise_recording(labels=labels), Protocol(), **named)
    return [" ".join(f"{item.label}:{item.role[0]}" for item in one.items) for one in protocol.questions], warnings


def test_labels_that_name_their_roles_need_no_flags():
    assert roles(["Target", "irrelevant-2", "probe", "Irrelevant-1"]) == (
        ["probe:p Irrelevant-1:i irrelevant-2:i Target:t"],
        (),
    )
    assert roles(["a/probe", "a/irr", "b/probe", "b/irr", "target"])[0] == [
        "a/irr:i a/probe:p target:t",
        "b/irr:i b/probe:p target:t",
    ]


def test_unnamed_irrelevants_are_the_other_stimuli_and_a_warning_lists_them():
    questions, warnings = roles([f"Stimulus/S{n:3}" for n in (10, 2, 7)], probe="7")
    assert questions == ["7:p 2:i 10:i"]
    assert "2, 10" in warnings[0]


def test_events_without_a_role_are_ignored_where_irrelevants_are_named():
    assert roles(["1", "2", "3"], probe="1", irrelevant=["3"]) == (["1:p 3:i"], ())


def test_key_presses_never_become_items():
    protocol, _ = with_roles(simulate(design=Design(repetitions=2))[0], Protocol(), search=True)
    assert len(protocol.questions[0].items) == 6
    assert protocol.is_search


@pytest.mark.parametrize(
    ("named", "message"),
    [
        ({}, 'No event is labelled "probe". This file has 1 and 2: choose one with --probe.'),
        ({"probe": "1", "target": "9"}, 'No event is labelled "9"'),
        ({"probe": "1", "irrelevant": ["1"]}, "used for two items"),
    ],
)
def test_roles_that_cannot_be_found_name_the_fix(named, message):
    with pytest.raises(InputError, match=message):
        roles(["1", "2"], **named)


def test_a_recording_without_markers_asks_for_an_events_table():
    with pytest.raises(InputError, match=r"no markers.*--events"):
        analyse(replace(noise_recording(), events=()), protocol_of())
