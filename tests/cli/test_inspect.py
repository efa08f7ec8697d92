import numpy as np
import pytest

from tests.files import noise_uv, write_brainvision

SAMPLES = noise_uv(3, 2500)


def test_json_gives_rate_channels_events_and_names_the_flat_channel(gkt, tmp_path):
    samples = np.array([SAMPLES[0], np.zeros(2500), SAMPLES[2] + 50_000])
    found = gkt("inspect", write_brainvision(tmp_path / "a.vhdr", samples, ["Stimulus,S  3,251"]), "--json").json
    assert found["sfreq"] == 250
    assert [channel["sd_uv"] for channel in found["channels"]] == pytest.approx(samples.std(axis=1), abs=0.01)
    assert [(event["label"], event["onset"]) for event in found["events"]] == [("Stimulus/S  3", 1.0)]
    assert found["warnings"] == ["Cz: flat."]


def test_labels_are_printed_as_text_and_mains_hum_is_noticed(gkt, tmp_path):
    hum = 100 * np.sin(2 * np.pi * 50 * np.arange(2500) / 250)
    out = gkt("inspect", write_brainvision(tmp_path / "a.vhdr", SAMPLES + hum, ["Stimulus,[bold]x,251"])).out
    assert "[bold]x" in out
    assert "Mains hum at 50 Hz" in out


def test_import_choices_can_be_saved_reused_and_overridden(gkt, tmp_path):
    matrix, choices = tmp_path / "a.npy", tmp_path / "choices.toml"
    np.save(matrix, SAMPLES)
    refused = gkt("inspect", matrix)
    assert (refused.code, "--rate" in refused.err) == (2, True)
    gkt("inspect", matrix, "--rate", 500, "--channel-names", "Fz, Cz,Pz", "--save-import-choices", choices)
    found = gkt("inspect", matrix, "--import-choices", choices, "--rate", 250, "--json").json
    assert (found["sfreq"], [channel["name"] for channel in found["channels"]]) == (250, ["Fz", "Cz", "Pz"])


def test_unknown_unit_is_refused(gkt, tmp_path):
    assert "choose uV, mV, V or nV" in gkt("inspect", tmp_path / "a.edf", "--unit", "ohm").err
