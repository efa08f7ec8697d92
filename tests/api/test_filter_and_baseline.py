import mne
import numpy as np
import pytest

from gkt_desktop import analyse, evaluate, load_trials, train
from gkt_desktop.engine.knowledge.analysis import trials_for
from gkt_desktop.formats.protocol_file import read_protocol, write_protocol
from gkt_desktop.methods import METHOD_IDS, get_method
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.revisions import revisions

QUICK = {"protocol": {"rule": {"shuffles": 200}}}
UNTOUCHED = {"filter": False, "baseline_ms": None}


def cut_by_mne(raw, trials, baseline=None):
    events = np.array([[round(row.onset_s * raw.info["sfreq"]), 0, 1] for row in trials.rows])
    epochs = mne.Epochs(raw, events, tmin=-0.2, tmax=1.3, baseline=baseline, picks=list(trials.channels))
    return 1e6 * epochs.get_data()


def test_with_everything_off_the_samples_are_the_callers_own(raw):
    trials = load_trials(raw, **UNTOUCHED)
    np.testing.assert_array_equal(trials.data_uv, cut_by_mne(raw, trials))
    assert trials.sfreq == 500 and [one.code for one in trials.warnings] == ["preparation.rate_kept"]


@pytest.mark.parametrize(("ours", "mnes"), [(None, None), ((-100, 0), (-0.1, -0.002)), ((100, None), (0.1, 1.298))])
def test_the_baseline_holds_for_three_channels_and_for_the_cap(raw, ours, mnes):
    given = {"filter": False, "baseline_ms": ours, **QUICK}
    result = analyse(raw, **given)
    for trials in (load_trials(raw, **given), result.trials):
        np.testing.assert_allclose(trials.data_uv[trials.kept], cut_by_mne(raw, trials, mnes)[trials.kept], atol=1e-9)
    usual = analyse(raw, filter=False, **QUICK).trials
    assert list(result.trials.kept) == list(usual.kept)
    np.testing.assert_array_equal(result.trials.watch.scalp.data_uv, usual.watch.scalp.data_uv)


@pytest.mark.parametrize("band_hz", [(1, None), (None, 20), (1, 20)])
def test_each_edge_is_turned_off_by_itself(raw, band_hz):
    raw.apply_function(lambda row: 1e-6 * (40 + 10 * np.sin(2 * np.pi * 60.3 * raw.times) + raw.times / 100), "all")
    data_uv = load_trials(raw, band_hz=band_hz, baseline_ms=None, rate_hz="own").data_uv
    assert data_uv.mean() == pytest.approx(0 if band_hz[0] else 40.5, abs=0.2)
    assert data_uv.std(axis=2).mean() == pytest.approx(0 if band_hz[1] else 7.07, abs=0.1)


@pytest.mark.parametrize("method_id", METHOD_IDS)
def test_no_method_turns_a_filter_on_again(raw, method_id):
    raw.crop(0, 35).apply_function(lambda row: row + 1e-3, "all")
    loaded = load_trials(raw, **UNTOUCHED)
    own = trials_for(get_method(method_id), loaded.recording, loaded.protocol.changed(method=method_id)).only_kept()
    if method_id.startswith(("wavelet", "rqa-lda")):
        assert own.sfreq < 500 and own.data_uv.mean() == pytest.approx(1000, abs=50)
    else:
        np.testing.assert_allclose(own.data_uv, cut_by_mne(raw, own), atol=1e-9)


def test_a_method_with_a_rate_of_its_own_is_not_aliased(raw):
    raw.apply_function(lambda row: 1e-5 * np.sin(2 * np.pi * 240.3 * raw.times), "all")
    loaded = load_trials(raw, filter=False)
    own = trials_for(get_method("wavelet-swlda"), loaded.recording, loaded.protocol.changed(method="wavelet-swlda"))
    assert loaded.data_uv.std() > 5 and (own.sfreq, own.data_uv.std()) == (256, pytest.approx(0, abs=0.01))


def test_a_file_names_the_new_settings_only_where_they_are_changed(tmp_path):
    usual = Protocol().preparation
    assert usual.changed(baseline=True).model_dump(mode="json") == revisions()[2]["protocol"]["preparation"]
    changes = {"high_pass": False, "low_pass": False, "own_rate": True, "baseline": False, "baseline_start_ms": -50.0}
    write_protocol(protocol := Protocol(preparation=usual.changed(**changes)), tmp_path / "a.toml")
    assert read_protocol(tmp_path / "a.toml") == protocol


def test_a_model_and_a_cohorts_rates_know_the_new_settings(pair):
    model, file = train(pair, baseline_ms=(-100, 0), band_hz=(None, 30), **QUICK), pair.with_name("p1.vhdr")

    def differing(**given):
        warnings = analyse(file, model=model, **given, **QUICK).warnings
        return [name for one in warnings if one.code == "model.other_settings" for name in one.values["settings"]]

    assert differing() == ["high-pass (Hz)", "baseline"]
    assert differing(baseline_ms=(-100, 0), band_hz=(None, 30)) == []
    assert evaluate(pair, "response-time", baseline_ms=None).figures.methods["response-time"].rates.settings_changed
