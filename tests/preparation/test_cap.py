from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from gkt_desktop.engine.knowledge.analysis import analyse
from gkt_desktop.model.recording import ArraySignal
from gkt_desktop.preparation import cap as cap_module
from gkt_desktop.preparation.cap import prepare_cap
from gkt_desktop.preparation.cutting import prepare
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.head import CAPS
from gkt_desktop.simulation.session import Design, simulate


@cache
def capped(channels=32, sfreq=250, knowing=True, targets=True):
    examinee = Examinee(knowing=knowing, p300_uv=14, target_uv=14, blinks_per_minute=0)
    recording, protocol = simulate(examinee, Design(channels=CAPS[channels], sfreq=sfreq, targets=targets), seed=1)
    return recording, protocol.changed(rule={"shuffles": 500})


def spoilt(change, **design):
    recording, protocol = capped(**design)
    samples = recording.signal.samples.copy()
    change(samples, recording.channel_index)
    return replace(recording, signal=ArraySignal(samples)), protocol


@pytest.mark.parametrize("sfreq", [250, 256, 500])
def test_the_quick_filters_give_the_usual_trials(sfreq):
    recording, protocol = capped(19, sfreq)
    usual, cap = prepare(recording, protocol), prepare_cap(recording, protocol)
    assert (usual.channels, cap.channels) == (("Fz", "Cz", "Pz"), CAPS[19])
    assert (cap.at_midline.data_uv - usual.data_uv).std() < 0.003 * usual.data_uv.std()


@pytest.mark.parametrize(("size_uv", "state"), [(200, "quality.faulty"), (0.1, "quality.faint"), (0, "quality.flat")])
def test_a_bad_electrode_is_left_out_and_costs_no_trial(size_uv, state):
    def replace_pz(samples, row):
        samples[row("Pz")] = size_uv * np.random.default_rng(0).standard_normal(samples.shape[1])

    result = analyse(*spoilt(replace_pz))
    [named] = result.warnings[0].values["channels"]
    assert (named.values["channel"], named.values["state"].code) == ("Pz", state)
    assert "Pz" not in result.trials.channels and result.trials.kept.all() and result.verdict == "recognised"


@pytest.mark.parametrize("fault_uv", [400, np.nan, 1e7])
def test_an_electrode_that_fails_for_a_while_is_mended_from_the_others(fault_uv):
    def fail(samples, row):
        samples[row("Cz"), 10_000:14_000] += fault_uv * np.random.default_rng(0).standard_normal(4000)

    sound, mended = prepare_cap(*capped()), prepare_cap(*spoilt(fail))
    within = [40.3 < row.onset_s < 54 for row in sound.rows]
    truth, estimate = (one.data_uv[within, one.channel_index("Cz")].ravel() for one in (sound, mended))
    assert mended.kept.all() and np.corrcoef(truth, estimate)[0, 1] > 0.9
    assert mended.warnings[0].values["channels"] == ["Cz"]


def test_an_artefact_on_many_channels_or_a_blink_costs_its_trial():
    onsets = [round(250 * one.onset_s) for one in capped()[0].events if one.kind == "stimulus"]

    def disturb(samples, row):
        samples[:, onsets[10] + 50 : onsets[10] + 90] += 250
        samples[[row("Fp1"), row("Fp2")], onsets[20] + 50 : onsets[20] + 90] += 300

    assert np.flatnonzero(~prepare_cap(*spoilt(disturb)).kept).tolist() == [10, 20]


def test_no_role_changes_the_trials_or_their_scores():
    recording, protocol = spoilt(lambda samples, row: samples[row("C3"), 5000:9000].fill(np.nan))
    items = protocol.questions[0].items
    swapped = [items[0].changed(role="irrelevant"), items[1].changed(role="probe"), *items[2:]]
    other = protocol.changed(questions=[protocol.questions[0].changed(items=swapped)])
    first, second = analyse(recording, protocol), analyse(recording, other)
    np.testing.assert_array_equal(first.trials.data_uv, second.trials.data_uv)
    np.testing.assert_array_equal(first.evidence.trial_scores, second.evidence.trial_scores)


@pytest.mark.parametrize("channels", [64, 128])
def test_a_large_cap_is_stable_with_180_trials(channels):
    knowing, unknowing = (analyse(*capped(channels, 100, knows)) for knows in (True, False))
    assert (len(knowing.trials.channels), knowing.verdict) == (channels, "recognised") and unknowing.p_value > 0.05


@pytest.mark.parametrize("reference", [("average",), ("Cz",)])
def test_a_p300_is_found_under_another_reference_without_targets(reference):
    recording, protocol = capped(32, 100, targets=False)
    assert analyse(recording, protocol.changed(preparation={"reference": reference})).verdict == "recognised"


@pytest.mark.parametrize("correction", ["regression", "ica"])
def test_an_eye_correction_applies_to_the_whole_cap(correction):
    design = Design(channels=(*CAPS[19], "EOG"), repetitions=10, sfreq=100)
    recording, protocol = simulate(Examinee(blinks_per_minute=20), design)
    plain, corrected = (
        prepare_cap(recording, protocol.changed(preparation={"eye_correction": how})) for how in ("none", correction)
    )
    assert corrected.channels == CAPS[19] and corrected.kept.sum() > plain.kept.sum() + 5


def test_a_test_that_is_too_long_for_every_channel_keeps_those_near_the_crown(monkeypatch):
    recording, protocol = spoilt(lambda *_: None)
    monkeypatch.setattr(cap_module, "MOST_TRIAL_VALUES", 180 * 376 * 14)
    trials = prepare_cap(recording, protocol)
    assert len(trials.channels) == 8 and {"Cz", "Pz"} < set(trials.channels)
    assert trials.warnings[0].code == "preparation.thinned"
