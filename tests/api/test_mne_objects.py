"""MNE's objects give what their FIF files give, and are left as they were."""

import mne
import numpy as np
import pytest
from pandas import DataFrame
from pypdf import PdfReader

from gkt_desktop import InputError, analyse, load_trials

QUICK = {"protocol": {"rule": {"shuffles": 200}, "second_opinions": []}}
CODES = {"probe": 1, "target": 2, **{f"irrelevant-{number}": 2 + number for number in range(1, 5)}}
BY_CODE = {"probe": 1, "target": 2, "irrelevant": [3, 4, 5, 6]}


def events_of(raw):
    return mne.events_from_annotations(raw, CODES)[0]


def epochs_of(raw, names=CODES, **given):
    return mne.Epochs(raw, events_of(raw), names, -0.2, 1.3, baseline=None, **given)


def with_stim_channel(raw):
    line, events = np.zeros((1, raw.n_times)), events_of(raw)
    line[0, events[:, :1] + np.arange(5)] = events[:, 2:]
    info = mne.create_info([*raw.ch_names, "STI 014"], raw.info["sfreq"], [*raw.get_channel_types(), "stim"])
    return mne.io.RawArray(np.vstack([raw.get_data(), line]), info)


def with_marks(raw):
    raw.info["bads"] = ["P3"]
    raw.annotations.append(30, 4, "BAD_movement")
    return raw.set_eeg_reference(projection=True)


def state_of(data):
    if isinstance(data, mne.BaseEpochs):
        return data.preload, data.drop_log, data.events.tolist(), data.preload and data.get_data().tobytes()
    return data.preload, data.get_data().tobytes(), list(data.annotations.onset), mne.utils.object_hash(data.info)


@pytest.mark.parametrize(
    ("make", "roles"),
    [
        (lambda raw: mne.io.read_raw_fif(raw.filenames[0]).crop(11.3, 90), {}),
        (lambda raw: mne.concatenate_raws([raw.copy().crop(0, 40), raw.copy().crop(50)]), {}),
        (with_stim_channel, BY_CODE),
        (with_marks, {}),
        (lambda raw: epochs_of(raw, reject={"eog": 150e-6}), {}),
        (lambda raw: epochs_of(raw, preload=True).drop([0, 7]), {}),
    ],
    ids=["cropped on disk", "concatenated", "stim channel", "marks", "lazy epochs", "dropped epochs"],
)
def test_an_object_gives_what_its_file_gives_and_stays_as_it_was(raw, tmp_path, make, roles):
    data = make(raw)
    before, path = state_of(data), tmp_path / ("a-epo.fif" if isinstance(data, mne.BaseEpochs) else "a-raw.fif")
    result = analyse(data, **roles, **QUICK)
    assert state_of(data) == before
    data.copy().save(path, fmt="double")
    filed = analyse(path, **roles, **QUICK)
    assert result.p_value is not None
    np.testing.assert_allclose(result.trials.data_uv, filed.trials.data_uv, atol=1e-4)
    assert (result.verdict, result.p_value, result.warnings) == (filed.verdict, filed.p_value, filed.warnings)


def test_bad_channels_bad_stretches_and_idle_projectors_count(raw):
    result = analyse(with_marks(raw), **QUICK)
    assert "P3" not in result.trials.channels and result.trials.rejected_as("rejection.broken").any()
    assert "reading.idle_projectors" in [one.code for one in result.warnings]


def test_an_events_array_counts_from_the_first_sample_and_replaces_the_markers(raw, tmp_path):
    raw.crop(7.5).annotations.append(30, 4, "BAD_movement")
    events, usual = events_of(raw), load_trials(raw)
    raw.save(tmp_path / "a-raw.fif")
    for data in (raw, tmp_path / "a-raw.fif"):
        np.testing.assert_allclose(load_trials(data, events=events, **BY_CODE).data_uv, usual.data_uv, atol=1e-4)
    named = load_trials(raw, events=(events[:20], CODES))
    assert list(named.labels) == list(usual.labels[:20])
    with pytest.raises(InputError, match="first_samp"):
        load_trials(raw, events=events + np.array([10**7, 0, 0]))


def test_an_events_array_overrules_a_stim_channel(raw):
    events = events_of(raw)
    events[:, 2] = events[::-1, 2].copy()
    trials = load_trials(with_stim_channel(raw), events=events, **BY_CODE)
    assert list(trials.labels) == [str(code) for code in events[:, 2]]


def test_a_list_of_raws_is_runs(raw):
    runs = [raw.copy().crop(0, 50), raw.copy().crop(50.002)]
    assert list(load_trials(runs).labels) == list(load_trials(raw).labels)
    assert len(load_trials(runs, events=[events_of(run)[:15] for run in runs], probe=1)) == 30


def test_epochs_are_labelled_by_a_part_of_their_names_or_by_their_metadata(raw):
    epochs = epochs_of(raw, {f"{'seen' if code < 3 else 'new'}/{code}": code for code in CODES.values()})
    trials = load_trials(epochs, probe=1, target="seen/2", irrelevant="new")
    assert [row.role == "irrelevant" for row in trials.rows] == list(epochs.events[:, 2] > 2)
    with pytest.raises(InputError, match="seen/1 and seen/2"):
        load_trials(epochs, probe="seen")
    epochs.metadata = DataFrame({"word": [f"w{code}" for code in epochs.events[:, 2]], "rt": 0.5})
    trials = load_trials(epochs, probe="w1", options={"label_field": "word"})
    assert (list(trials.labels), trials.rows[0].response_time_s) == (list(epochs.metadata["word"]), 0.5)


def test_evokeds_are_ranked(raw):
    result = analyse(epochs_of(raw, reject={"eog": 150e-6}, preload=True).average(by_event_type=True))
    assert (result.p_value, result.questions[0].items[0].rank) == (None, 1)


@pytest.mark.parametrize("make", [with_marks, epochs_of])
def test_a_case_holds_the_data_and_verifies(raw, tmp_path, gkt, make):
    data, case = make(raw), tmp_path / "a.gkt"
    before, given = state_of(data), {"filter": False, "baseline_ms": (-100, 0), **QUICK}
    saved = analyse(data, save_case=case, **given)
    assert state_of(data) == before and saved.effect == pytest.approx(analyse(data, **given).effect, abs=1e-5)
    assert gkt("verify", case, "--json").json["status"] == "holds"
    assert analyse(case).methods_paragraph() == saved.methods_paragraph()


def test_a_case_refuses_an_events_array(raw, tmp_path):
    with pytest.raises(InputError, match="cannot keep an events array"):
        analyse(raw, events=events_of(raw), probe=1, save_case=tmp_path / "a.gkt")
    assert not (tmp_path / "a.gkt").exists()


def test_the_report_of_a_raw_states_its_preparation(raw, tmp_path, monkeypatch):
    monkeypatch.setattr("gkt_desktop.engine.knowledge.opinions.opinion_ids", lambda *_: ())
    analyse(raw, report=tmp_path / "a.pdf", band_hz=(None, 20), baseline_ms=(-100, 0), **QUICK)
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(tmp_path / "a.pdf").pages).split())
    for words in ("MNE Raw", "with no high-pass", "High-pass (Hz) off", "Baseline from (ms) −100"):
        assert words in text
