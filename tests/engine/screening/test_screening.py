import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import permutation_test

from gkt_desktop.engine.screening.analysis import screen
from gkt_desktop.formats.opening import open_recording
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.recording import ArraySignal, Channel, ChannelType, Event, Span
from gkt_desktop.model.screening import QUESTION_ORDER, QuestionRole, ScreeningSettings
from gkt_desktop.model.screening_result import Arousal
from gkt_desktop.model.source import ImportOptions, Source
from gkt_desktop.preparation.autonomic.questions import guess_question_role
from gkt_desktop.preparation.autonomic.signals import prepare_fingers
from gkt_desktop.simulation.screening import simulate_screening

SKIN, PULSE = 0, 1
KNOWING = simulate_screening()
# The fifth question, C2, begins at 110 s.
IN_C2 = slice(115 * 50, 122 * 50)


def changed(change, recording=KNOWING):
    samples = recording.signal.samples.copy()
    change(samples)
    return replace(recording, signal=ArraySignal(samples))


def put(channel, where, value):
    return lambda samples: samples[channel].__setitem__(where, value(samples[channel]))


@pytest.fixture(scope="module")
def clean():
    return screen(KNOWING)


def test_stronger_responses_are_found_and_weaker_ones_are_not(clean):
    assert clean.verdict is Arousal.STRONGER
    assert [(spot.label, spot.repeats) for spot in clean.spots] == [("R1", 4), ("R2", 4)]
    assert screen(simulate_screening(knowing=False, seed=1)).verdict is Arousal.NOT_STRONGER


def test_the_p_value_is_the_exact_one(clean):
    groups = [[q.arousal for q in clean.questions if q.role == role] for role in ("relevant", "comparison")]
    exact = permutation_test(
        groups,
        lambda a, b, axis: a.mean(axis) - b.mean(axis),
        n_resamples=np.inf,
        alternative="greater",
        vectorized=True,
    )
    assert clean.p_value == pytest.approx(exact.pvalue)


def test_no_word_of_a_result_accuses(clean):
    text = json.dumps(clean.to_dict(), allow_nan=False).lower()
    assert not [word for word in ("decept", "lying", "guilt", "truthful") if word in text]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (put(SKIN, IN_C2, lambda x: x[IN_C2.start]), "skin conductance is flat"),
        (put(SKIN, IN_C2, lambda x: 25.0), "skin conductance is saturated"),
        (put(SKIN, IN_C2, lambda x: np.nan), "skin conductance has no values"),
        (put(SKIN, slice(IN_C2.start, None), lambda x: x[IN_C2.start :] + 1), "skin conductance jumps"),
        (put(SKIN, IN_C2.start, lambda x: 1e9), "skin conductance jumps"),
        (put(PULSE, IN_C2, lambda x: 0.3), "the pulse signal is flat"),
        (put(PULSE, IN_C2, lambda x: np.minimum(3 * x[IN_C2], 1.5)), "the pulse signal is saturated"),
        (put(PULSE, slice(IN_C2.start, None), lambda x: x[IN_C2.start :] + 3), "the pulse signal jumps"),
        (put(PULSE, IN_C2, lambda x: np.inf), "the pulse signal has no values"),
    ],
)
def test_a_fault_drops_its_question_with_the_reason_and_leaves_the_others(clean, change, reason):
    result = screen(changed(change))
    assert [(q.label, q.onset_s, q.dropped) for q in result.questions if q.dropped] == [("C2", 110, reason)]
    assert result.verdict is Arousal.STRONGER
    for before, after in zip(clean.questions, result.questions, strict=True):
        if after.features is not None:
            assert after.skin_response == pytest.approx(before.skin_response, abs=1e-3)


def test_gaps_marked_stretches_and_an_early_end_drop_questions():
    short = ArraySignal(KNOWING.signal.samples[:, : 545 * 50])
    result = screen(replace(KNOWING, signal=short, breaks=(IN_C2.start,), bad_spans=(Span(140, 141),)))
    assert [q.dropped for q in result.questions if q.dropped] == [
        "the recording has a gap",
        "the signal is marked bad",
        "the recording ends 10.0 s after it, and scoring needs 20 s",
    ]


def test_one_huge_response_hides_no_other(clean):
    bump = 200 * np.exp(-0.5 * ((np.arange(KNOWING.signal.n_samples) / 50 - 117) / 1.5) ** 2)
    result, gam = screen(changed(put(SKIN, slice(None), lambda x: x + bump))), 24
    assert not any(question.dropped for question in result.questions)
    assert result.verdict is Arousal.STRONGER
    assert result.overall.features[gam] > 0.25 * clean.overall.features[gam] > 0


def test_a_dead_sensor_makes_the_test_invalid_until_it_is_left_out():
    recording = changed(put(PULSE, slice(None), lambda x: 0))
    result = screen(recording)
    assert (result.verdict, result.p_value) == (Arousal.INVALID, None)
    assert "17 questions: the pulse signal is flat." in result.decision.reasons
    assert screen(recording, ScreeningSettings(pulse_channel="none")).verdict is Arousal.STRONGER


def test_noise_in_place_of_a_pulse_is_not_scored():
    recording = changed(put(PULSE, slice(None), lambda x: np.random.default_rng(0).standard_normal(len(x))))
    assert "no steady pulse" in " ".join(screen(recording).decision.reasons)


def test_units_offsets_and_resistance_leave_the_result_unchanged(clean):
    counts = changed(lambda samples: samples.__setitem__(slice(None), samples * 4096 + 1e5))
    assert screen(counts).p_value == pytest.approx(clean.p_value)
    ohms = changed(put(SKIN, slice(None), lambda x: 1000 / x))
    result = screen(replace(ohms, channels=(Channel("GSR", ChannelType.SKIN, "kOhm"), KNOWING.channels[1])))
    assert result.questions[3].skin_response == pytest.approx(clean.questions[3].skin_response)


def test_the_sensor_itself_is_preferred_to_a_channel_derived_from_it():
    channels = (Channel("EDA filtered, differentiated", ChannelType.SKIN), Channel("EDA - GSR100C", ChannelType.SKIN))
    assert prepare_fingers(replace(KNOWING, channels=channels)).skin.channel == "EDA - GSR100C"


def test_a_skin_that_never_responds_is_warned_of(clean):
    result = screen(changed(put(SKIN, slice(None), lambda x: 5 + x / 1000)))
    assert "No question drew a skin response" in result.warnings[0]
    assert not clean.warnings


def test_a_coarse_converter_is_no_fault():
    result = screen(changed(put(SKIN, slice(None), lambda x: np.round(x, 2))))
    assert not [question.dropped for question in result.questions if question.dropped]


def test_without_comparison_questions_the_irrelevant_ones_stand_in():
    result = screen(KNOWING, ScreeningSettings(roles=dict.fromkeys(("C1", "c2", " C3"), "unscored")))
    assert result.compared_with is QuestionRole.IRRELEVANT
    assert any("irrelevant ones stand in" in warning for warning in result.warnings)


def test_too_few_questions_to_reach_the_limit_are_inconclusive():
    result = screen(replace(KNOWING, events=KNOWING.events[:6]))
    assert (result.verdict, result.test.least_p_value) == (Arousal.INCONCLUSIVE, pytest.approx(1 / 6))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"events": ()}, "--events"),
        ({"events": (Event("7", 10), Event("8", 40))}, "name them with --relevant"),
        ({"channels": (Channel("Cz"), Channel("Pz"))}, "--skin and --pulse"),
    ],
)
def test_what_is_lacking_is_named_with_its_remedy(changes, message):
    with pytest.raises(InputError, match=message):
        screen(replace(KNOWING, **changes))


def test_roles_are_guessed_from_labels():
    roles = {
        "relevant": ["R5", "5R", "r", "Stimulus/R1", "relevant-2", "probe"],
        "comparison": ["C46", "4C", "control 1"],
        "irrelevant": ["I1", "N2", "irrelevant-3"],
        "unscored": ["SR", "2SR", "X", "XX", "13", "Rest", "Cough"],
    }
    assert {role: [x for x in labels if guess_question_role(x) == role] for role, labels in roles.items()} == roles


def real(shared_data, name):
    options = ImportOptions(rate_hz=100 if "100hz" in name else None)
    return open_recording(Source(paths=(shared_data / "autonomic" / name,), options=options))


def test_beats_of_a_real_pulse_are_within_one_percent_of_the_ecg(shared_data):
    pulse = prepare_fingers(real(shared_data, "neurokit_bio_resting_5min_100hz.csv")).pulse
    assert len(pulse.beats_s) == pytest.approx(432, rel=0.01)


def test_real_skin_responses_have_their_known_sizes(shared_data):
    name = "neurokit_bio_eventrelated_100hz.csv"
    expected = json.loads((shared_data / "autonomic" / "expected.json").read_text())[name]
    events = tuple(
        Event(label, at / 100) for label, at in zip(expected["labels"], expected["onset_samples"], strict=True)
    )
    result = screen(replace(real(shared_data, name), events=events), ScreeningSettings(roles={"negative": "relevant"}))
    assert [q.skin_response for q in result.questions] == pytest.approx(expected["largest_eda_rise_1_to_6_s"], abs=0.01)


def test_made_up_questions_on_a_real_recording_seldom_raise_an_alarm(shared_data):
    recording = real(shared_data, "physiokit_P11_baseline_1675943915_070305.csv")
    rng, results = np.random.default_rng(0), []
    for _ in range(8):
        onsets_s = np.sort(rng.uniform(0, 110, 22)) + 8 * np.arange(22)
        results.append(screen(replace(recording, events=tuple(map(Event, QUESTION_ORDER, onsets_s)))))
    assert sum(result.p_value <= 0.05 for result in results) <= 2
    assert any("too fast for skin responses" in warning for warning in results[0].warnings)
