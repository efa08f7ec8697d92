import json

import mne
import numpy as np
import pytest

from gkt_desktop import demo, load_trials
from gkt_desktop.engine.knowledge.analysis import usual_trials
from gkt_desktop.report.epochs_export import as_epochs


def saved(epochs, folder):
    epochs.save(folder / "a-epo.fif", fmt="double", verbose="error")
    return mne.read_epochs(folder / "a-epo.fif", verbose="error")


def test_epochs_have_every_channel_and_a_true_record(raw, tmp_path):
    extra = np.zeros((3, raw.n_times))
    extra[0, mne.events_from_annotations(raw, {"probe": 1})[0][:, 0]], extra[1] = 7, 36.6
    info = mne.create_info(["Status", "Warmth", "C3"], 500, ["stim", "misc", "eeg"])
    raw.add_channels([mne.io.RawArray(extra, info)]).info["bads"] = ["P3"]
    given = {"protocol": {"preparation": {"reference": ["Oz"]}}, "baseline_ms": (-100, 0), "band_hz": (0.5, 20)}
    trials = load_trials(raw, options={"marker_source": "annotations"}, **given)
    epochs = saved(trials.to_epochs(), tmp_path)
    assert (epochs.ch_names, epochs.get_channel_types()) == (raw.ch_names, raw.get_channel_types())
    assert (epochs.info["highpass"], epochs.info["lowpass"], epochs.info["bads"]) == (0.5, 20, ["P3", "C3"])
    assert epochs.baseline == pytest.approx((-0.1, -0.004)) and epochs.info["custom_ref_applied"]
    assert list(epochs.metadata["trial"]) == list(np.flatnonzero(trials.kept) + 1) and not trials.kept.all()
    places = epochs.get_montage().get_positions()["ch_pos"]
    assert places["P3"][0] < 0 < places["P4"][0] and places["Oz"][1] < places["Cz"][1] < places["Fz"][1]
    about = json.loads(epochs.info["description"])
    assert about["simulated"] and about["protocol"]["preparation"]["reference"] == ["Oz"]
    assert (epochs["probe"].get_data("Status").max(axis=2) == 7).all()
    assert epochs.get_data("Warmth") == pytest.approx(36.6)

    raw.info["bads"] = []
    names = ["Fz", "Cz", "Pz", "P3", "P4"]
    direct = load_trials(raw, channels=names, options={"marker_source": "annotations"}, **given)
    np.testing.assert_allclose(1e6 * epochs.get_data(names), direct.data_uv[trials.kept], atol=1e-6)
    eyes = load_trials(raw, channels="EOG", options={"marker_source": "annotations"}, **given | {"protocol": None})
    np.testing.assert_allclose(1e6 * epochs.get_data("EOG"), eyes.data_uv[trials.kept], atol=1e-6)


@pytest.mark.parametrize(
    ("prepare", "given", "band"),
    [
        (lambda raw: raw.filter(1, 15), {}, (1, 15)),
        (lambda raw: raw.filter(0.1, 45), {}, (0.3, 30)),
        (lambda raw: raw.filter(0.1, 45), {"filter": False}, (0.1, 45)),
        (lambda raw: raw, {"filter": False}, (0, 250)),
        (lambda raw: raw, {"band_hz": (0.3, 100), "rate_hz": 100}, (0.3, 40)),
        (lambda raw: mne.Epochs(raw, tmax=1.3, event_repeated="drop"), {}, (0, 30)),
        (lambda raw: [raw.copy().crop(0, 50).filter(1, 15), raw.crop(51)], {}, (0.3, 30)),
    ],
)
def test_the_recorded_filter_is_the_one_that_the_samples_have_had(raw, prepare, given, band):
    info = load_trials(prepare(raw), **given).to_epochs().info
    assert (info["highpass"], info["lowpass"]) == pytest.approx(band)


def test_measured_positions_stay_and_later_changes_to_the_raw_do_not_leak_in(raw):
    places = {name: [0.01 * number, 0.02, 0.08] for number, name in enumerate(raw.ch_names[:6])}
    raw.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
    trials = load_trials(raw, baseline_ms=None)
    raw.apply_function(lambda row: 0 * row)
    epochs = trials.to_epochs()
    assert epochs.get_montage().get_positions()["ch_pos"]["P4"] == pytest.approx(places["P4"])
    assert epochs.get_data("P4").any() and epochs.baseline is None


@pytest.mark.parametrize("correction", ["none", "regression"])
def test_a_gap_in_one_electrode_of_the_cap_costs_no_epoch(raw, correction):
    raw[3, 15_000:16_000] = np.nan
    loaded = load_trials(raw, protocol={"preparation": {"eye_correction": correction}})
    for trials in (loaded, usual_trials(loaded.recording, loaded.protocol)):
        epochs = as_epochs(trials, loaded.recording, loaded.protocol)
        assert np.isfinite(epochs.get_data()).all() and np.ptp(epochs.get_data(), axis=2).all()
        np.testing.assert_allclose(1e6 * epochs.get_data(list(trials.channels)), trials.data_uv[trials.kept])


def test_exported_epochs_read_back_give_the_same_trials(tmp_path):
    trials = load_trials(demo()).only_kept()
    epochs = saved(trials.to_epochs(), tmp_path)
    for back in (load_trials(epochs), load_trials(tmp_path / "a-epo.fif")):
        np.testing.assert_allclose(back.data_uv, trials.data_uv, atol=1e-9)
        assert back.kept.all() and back.recording.simulated
        assert [(row.label, row.role, row.question, row.correct) for row in back.rows] == [
            (row.label, row.role, row.question, row.correct) for row in trials.rows
        ]
