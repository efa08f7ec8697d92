"""Each thing that can pass for recognition, or for its absence, is named and gives no wrong verdict."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from gkt_desktop import analyse as analyse_file
from gkt_desktop.engine.knowledge.analysis import analyse
from gkt_desktop.formats.opening import open_recording
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.model.recording import ArraySignal, Event, Layout
from gkt_desktop.model.source import Source
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.head import CAPS
from gkt_desktop.simulation.session import Design, simulate
from tests.handmade import LABELS, add_bump, noise_recording, protocol_of

FOREHEAD = ("Fp1", "Fp2", "Fz", "Cz", "Pz", "Oz")


@cache
def simulated(situation="sound", knowing=False, channels=FOREHEAD, targets=False):
    design = Design(situation=situation, channels=channels, targets=targets, sfreq=100, key_presses=False)
    examinee = Examinee(knowing=knowing, background_uv=6, alpha_uv=3, blinks_per_minute=0)
    recording, protocol = simulate(examinee, design)
    return recording, protocol.changed(rule={"shuffles": 1000}, preparation={"rate_hz": 100})


def cautions(result):
    return {gate.name: gate.finding for gate in result.gates if gate.status == "caution"}


def test_sound_tests_pass_every_check():
    knowing, unknowing = (analyse(*simulated(knowing=knows)) for knows in (True, False))
    assert (knowing.verdict, unknowing.verdict) == ("recognised", "not_recognised")
    assert cautions(knowing) == cautions(unknowing) == {}


@pytest.mark.parametrize("method", ["p300", "bad"])
@pytest.mark.parametrize(
    ("situation", "knowing", "code"),
    [
        ("blinks", False, "check.eyes_differ"),
        ("one-part", False, "check.uneven_in_time"),
        ("leak", False, "check.at_once"),
        ("no-response", True, "check.no_response"),
        ("late-markers", True, "check.before_markers"),
        ("foreign-markers", True, "check.no_response"),
        ("inverted", True, "check.inverted"),
    ],
)
def test_a_fault_is_named_beside_an_inconclusive_verdict(situation, knowing, code, method):
    recording, protocol = simulated(situation, knowing)
    result = analyse(recording, protocol.changed(method=method))
    assert result.verdict == "inconclusive"
    assert code in [reason.code for reason in result.decision.reasons]
    assert result.decision.advice.code not in ("advice.more_trials", "advice.more_questions")


@pytest.mark.parametrize(
    ("situation", "knowing", "wrong"),
    [("blinks", False, "recognised"), ("one-part", False, "recognised"), ("late-markers", True, "not_recognised")],
)
def test_the_first_revision_still_gives_its_own_verdict(situation, knowing, wrong):
    recording, protocol = simulated(situation, knowing)
    result = analyse(recording, protocol.changed(method_revision=1))
    assert (result.verdict, len(result.gates), result.trials.channels) == (wrong, 6, ("Fz", "Cz", "Pz"))


def test_the_forehead_is_watched_though_it_is_not_analysed():
    recording, protocol = simulated("blinks")
    result = analyse(recording, protocol.changed(preparation={"channels": ["Cz", "Pz"], "rate_hz": 100}))
    assert cautions(result)["eye_movements"].values["channel"] in ("Fp1", "Fp2")


def test_a_late_pulse_that_is_as_large_at_the_eyes_is_no_recognition():
    recording = noise_recording(("Fz", "Cz", "Pz", "EOG"), trials=100)
    for event in recording.events[::5]:
        add_bump(recording, event.onset_s + 0.45, 6)
    result = analyse(recording, protocol_of())
    assert (result.verdict, result.p_value < 0.01) == ("inconclusive", True)
    assert cautions(result)["signal_origin"].code == "check.everywhere"


@pytest.mark.parametrize("name", ["TTL", "StimTrak", "Sound", "Mic", "LDR", "Ch9"])
def test_a_sensor_is_not_scored(name, tmp_path):
    recording, protocol = simulated("sensor")
    write_recording(
        replace(recording, channels=(*recording.channels[:-1], replace(recording.channels[-1], name=name))),
        tmp_path / "a.edf",
    )
    result = analyse_file(tmp_path / "a.edf", protocol=protocol)
    assert result.trials.channels == FOREHEAD and result.verdict != "recognised"
    forced = analyse_file(tmp_path / "a.edf", protocol=protocol, channels=["Pz", name])
    assert name in cautions(forced)["signal_origin"].values["channels"] and forced.verdict != "recognised"


@pytest.mark.parametrize("lag_s", [0.0, 0.01, 0.3])
def test_a_doubled_marker_counts_once_and_keeps_its_key_press(lag_s):
    recording, protocol = simulate(design=Design(repetitions=15, sfreq=100))
    echoes = [replace(one, onset_s=one.onset_s + lag_s) for one in recording.events if one.kind == "stimulus"]
    doubled = replace(recording, events=tuple(sorted([*recording.events, *echoes], key=lambda one: one.onset_s)))
    once, twice = analyse(recording, protocol), analyse(doubled, protocol)
    assert twice.trials.rows == once.trials.rows and twice.p_value == once.p_value
    assert "90 markers" in cautions(twice)["repeated_showings"]


def test_an_item_that_often_follows_itself_is_not_taken_for_doubled():
    recording = noise_recording(trials=2)
    labels = np.random.default_rng(0).choice(["probe", "a"], 20, p=[0.2, 0.8])
    events = tuple(Event(str(label), 1 + 0.5 * place) for place, label in enumerate(labels))
    assert len(analyse(replace(recording, events=events), protocol_of(("probe", "a"))).trials) == 20


def test_one_run_in_two_formats_counts_once(tmp_path):
    recording, protocol = simulated(knowing=True)
    paths = [tmp_path / "a_raw.fif", tmp_path / "a.edf"]
    for path in paths:
        write_recording(recording, path)
    once, twice = analyse_file(paths[0], protocol=protocol), analyse_file(paths, protocol=protocol)
    assert twice.trials.kept.sum() == once.trials.kept.sum() == 150
    assert twice.effect == pytest.approx(once.effect, abs=1e-3)
    assert list(cautions(twice)) == ["repeated_showings"]


def test_a_rare_probe_is_named_and_not_recognised():
    design = Design(situation="rare-probe", repetitions=60, targets=False, sfreq=100)
    result = analyse(*simulate(Examinee(p300_uv=25), design))
    assert result.p_value <= 0.01 and result.verdict == "inconclusive"
    assert "check.rare" in [reason.code for reason in result.decision.reasons]


def test_omitted_items_are_named_and_change_nothing():
    recording, protocol = simulated(knowing=True)
    question = protocol.questions[0]
    protocol = protocol.changed(questions=[question.changed(items=question.items[:-1])])
    never_shown = replace(recording, events=tuple(one for one in recording.events if one.label != "irrelevant-4"))
    named, plain = analyse(recording, protocol), analyse(never_shown, protocol)
    assert (named.verdict, named.p_value) == (plain.verdict, plain.p_value)
    assert named.decision.reasons[-1].values == {"labels": ["irrelevant-4"], "showings": 30}
    assert "omitted_items" not in cautions(plain)


@pytest.mark.parametrize(("at_s", "gate"), [(0.15, "early_difference"), (0.35, "other_response")])
def test_an_early_or_negative_response_is_never_cleared(at_s, gate):
    recording, protocol = simulated()
    recording = replace(recording, signal=ArraySignal(recording.signal.samples.copy()))
    for event in (one for one in recording.events if one.label == "probe"):
        add_bump(recording, event.onset_s + at_s, -10, 0.025, [2, 3, 4])
    result = analyse(recording, protocol)
    assert gate in cautions(result) and result.verdict == "inconclusive"


def test_nothing_before_230_ms_is_scored():
    recording, protocol = simulated(targets=True, channels=CAPS[19])
    scores = []
    for size_uv in (0, 15):
        changed = replace(recording, signal=ArraySignal(recording.signal.samples.copy()))
        for event in (one for one in recording.events if one.label in ("probe", "target")):
            for at_s, sign in ((0.07, 1), (0.13, -1)):
                add_bump(changed, event.onset_s + at_s, sign * size_uv, 0.015)
        scores.append(analyse(changed, protocol).effect)
    assert scores[1] == pytest.approx(scores[0], abs=0.03)


def test_cut_trials_that_are_sorted_by_item_are_still_compared():
    recording = noise_recording(trials=100)
    events = tuple(Event(LABELS[place // 20], one.onset_s) for place, one in enumerate(recording.events))
    for event in events[:20]:
        add_bump(recording, event.onset_s + 0.4, 5)
    in_blocks = replace(recording, events=events)
    cut = replace(in_blocks, layout=Layout.TRIALS, breaks=tuple(round((one.onset_s - 0.4) * 250) for one in events))
    result = analyse(cut, protocol_of())
    assert (result.verdict, cautions(result)["items_over_time"].code) == ("recognised", "check.order_unknown")
    assert analyse(in_blocks, protocol_of()).verdict == "inconclusive"


def test_real_files_that_the_first_revision_took_at_face_value(shared_data):
    child = analyse_file(shared_data / "number-test" / "person-04.vhdr", 3, [2, 4, 6, 8, 9])
    assert cautions(child)["omitted_items"].values == {"labels": ["1", "5", "7"], "showings": 51}
    assert "probe_rarity" in cautions(analyse_file(shared_data / "muse" / "run-1.csv", 2))
    names = {"channel_names": ["Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8"]}
    early = analyse_file(shared_data / "reported" / "mat_gtec_early_response" / "speller.mat", 1, options=names)
    assert early.verdict == "inconclusive" and "other_response" in cautions(early)


@pytest.mark.parametrize(("situation", "check"), [("blinks", "eye_movements"), ("leak", "signal_origin")])
def test_the_checks_hold_on_a_real_background(shared_data, situation, check):
    background = open_recording(Source(paths=(shared_data / "rest" / "person-02_raw.fif",)))
    design = Design(interval_s=0.9, situation=situation, key_presses=False)
    recording, protocol = simulate(Examinee(knowing=False), design, background=background)
    result = analyse(recording, protocol)
    assert recording.simulated and result.verdict == "inconclusive" and check in cautions(result)
