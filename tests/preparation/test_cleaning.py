import numpy as np
import pytest

from gkt_desktop.model.errors import InputError
from gkt_desktop.preparation.cutting import prepare
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.head import SITES
from gkt_desktop.simulation.session import Design, simulate
from tests.handmade import add_bump, noise_recording, protocol_of


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (("O1", "EEG Pz-Ref", "CZ", "EEG.Fz"), {"EEG.Fz", "CZ", "EEG Pz-Ref"}),
        (("Fp1", "F3", "F4", "Cz", "P3", "P4", "T7"), {"F3", "F4", "Cz", "P3", "P4"}),
        (("TP9", "AF7", "AF8", "TP10"), {"TP9", "AF7", "AF8", "TP10"}),
        (("EEG 1", "EEG 2"), {"EEG 1", "EEG 2"}),
    ],
)
def test_the_midline_or_the_nearest_channels_are_analysed(names, expected):
    trials = prepare(noise_recording(names), protocol_of())
    assert set(trials.channels) == expected
    assert bool(trials.warnings) == ("CZ" not in names)


def test_many_unplaced_channels_need_a_choice():
    recording = noise_recording([f"E{n}" for n in range(20)])
    with pytest.raises(InputError, match="--channel"):
        prepare(recording, protocol_of())
    assert prepare(recording, protocol_of(preparation={"channels": ["e7"]})).channels == ("E7",)


def test_a_dead_electrode_is_named_and_left_out():
    recording = noise_recording()
    recording.signal.samples[1] = 3.0
    trials = prepare(recording, protocol_of())
    assert trials.channels == ("Fz", "Pz")
    assert trials.kept.all()
    assert "Cz is flat" in trials.warnings[0]


def test_a_recording_without_a_live_channel_is_refused():
    with pytest.raises(InputError, match=r"no usable channel.*Fz is flat"):
        prepare(noise_recording(noise_uv=0), protocol_of())


def test_a_new_reference_removes_what_the_channels_share():
    recording = noise_recording(("Fz", "Cz", "Pz", "M1"), noise_uv=0.01)
    add_bump(recording, 5.4, 50)
    for reference in (["M1"], ["average"]):
        assert np.abs(prepare(recording, protocol_of(preparation={"reference": reference})).data_uv).max() < 0.1


@pytest.mark.parametrize("correction", ["regression", "ica"])
def test_eye_correction_keeps_the_trials_that_blinks_would_cost(correction):
    design = Design(repetitions=12, channels=tuple(SITES))
    recording, protocol = simulate(Examinee(blinks_per_minute=25), design)
    plain = prepare(recording, protocol)
    corrected = prepare(recording, protocol.changed(preparation={"eye_correction": correction}))
    assert plain.kept.mean() < 0.7
    assert corrected.kept.all()
    assert corrected.data_uv[~plain.kept, 0].std() < 0.6 * plain.data_uv[~plain.kept, 0].std()


def test_eye_correction_says_which_channel_it_lacks():
    with pytest.raises(InputError, match="needs an EOG channel"):
        prepare(noise_recording(), protocol_of(preparation={"eye_correction": "regression"}))
