"""Makers' own binary formats, and what else MNE reads."""

import shutil
import sys

import mne
import numpy as np
import pytest
from scipy.io import savemat

from gkt_desktop.model.errors import InputError
from tests import device_files as made
from tests.device_files import MARKS, NAMES, RATE_HZ, SAMPLES
from tests.files import marks_of, opened, samples_of, warned


def stimuli_of(recording):
    return [mark for mark, event in zip(marks_of(recording), recording.events, strict=True) if event.kind == "stimulus"]


def assert_holds_the_samples(recording, step_uv=1e-4):
    assert recording.sfreq == RATE_HZ
    np.testing.assert_allclose(samples_of(recording, [0, 1, 2]), SAMPLES, atol=step_uv)
    np.testing.assert_allclose(recording.signal.read([2, 0], 93, 998), SAMPLES[[2, 0], 93:998], atol=step_uv)


@pytest.mark.parametrize(("number", "gain"), [("int16", "0.1"), ("int32", "0.1muV"), ("float32", "1e-4mV")])
def test_bci2000_is_scaled_and_gives_its_stimuli_under_any_name(tmp_path, number, gain):
    recording = opened(made.write_bci2000(tmp_path / "a.csv", number, gain))
    assert (recording.channel_names, marks_of(recording), recording.warnings) == (("Fz", "Cz", "EEG Pz"), MARKS, ())
    assert_holds_the_samples(recording)


def test_bci2000_item_shown_twice_without_a_pause_counts_twice(tmp_path):
    held = np.repeat([0, 1, 2, 2, 1], np.diff([0, *(at for _, at in MARKS), 1003]))
    assert marks_of(opened(made.write_bci2000(tmp_path / "a.dat", codes=held))) == MARKS


def test_bci2000_takes_labels_or_markers_from_another_state(tmp_path):
    path = made.write_bci2000(tmp_path / "a.dat")
    assert marks_of(opened(path, label_field="StimulusType")) == [("1", 50), ("0", 300), ("0", 701), ("1", 900)]
    assert marks_of(opened(path, marker_channel="stimulustype")) == [("1", 50), ("1", 900)]
    with pytest.raises(InputError, match="Its states are Running"):
        opened(path, marker_channel="Phase")


def test_bci2000_that_was_cut_short_says_so(tmp_path):
    path = made.write_bci2000(tmp_path / "a.dat")
    path.write_bytes(path.read_bytes()[:-4])
    assert warned(opened(path), "ends within a sample")


@pytest.mark.parametrize("name", ["a.dap", "a.cdt"])
@pytest.mark.parametrize("form", [{}, {"as_text": True}, {"order": "CHAN"}])
def test_curry_opens_by_any_of_its_files(tmp_path, name, form):
    made.write_curry(tmp_path / name, **form)
    for part in tmp_path.iterdir():
        recording = opened(part)
        assert (recording.channel_names, stimuli_of(recording)) == (NAMES, MARKS)
        assert set(recording.files) == set(tmp_path.iterdir())
        assert_holds_the_samples(recording)


def test_curry_channels_take_the_places_that_the_header_gives_them(tmp_path):
    assert opened(made.write_curry(tmp_path / "a.dap", places=(3, 0, 1, 2))).channel_names == ("Pz", "Ref", "Fz")


def test_curry_trials_keep_their_time_zero(tmp_path):
    recording = opened(made.write_curry(tmp_path / "a.cdt", trials=3))
    assert (recording.layout, marks_of(recording)) == ("trials", [("1", 50), ("2", 384), ("1", 718)])


@pytest.mark.parametrize("form", [{}, {"accelerations": 0}, {"currents": True}])
def test_nedf_is_read_from_any_sample_on(tmp_path, form):
    recording = opened(made.write_nedf(tmp_path / "a.bin", **form))
    assert (recording.channel_names[:3], marks_of(recording)) == (NAMES, MARKS)
    assert_holds_the_samples(recording, 0.024)


def test_nedf_equals_what_mne_reads_whole(tmp_path):
    path = made.write_nedf(tmp_path / "a.nedf")
    theirs = mne.io.read_raw_nedf(path, preload=True, verbose="error").get_data("eeg", units="uV")
    np.testing.assert_allclose(samples_of(opened(path), [0, 1, 2]), theirs)


@pytest.mark.parametrize("version", [2, 4])
def test_egi_simple_binary_is_in_microvolts_with_one_event_for_each_flag(tmp_path, version):
    recording = opened(made.write_egi_raw(tmp_path / "a.dat", version))
    assert marks_of(recording) == [(f"DIN{code}", at) for code, at in MARKS]
    assert_holds_the_samples(recording, 1 / 32)


@pytest.mark.parametrize("inside", ["", "signal1.bin", "info.xml"])
def test_mff_opens_by_its_folder_or_a_file_in_it_and_prints_only_json(tmp_path, gkt, inside):
    path = made.write_mff(tmp_path / "a.mff") / inside
    described = gkt("inspect", path, "--label-field", "cel#", "--json").json
    stimuli = [
        (one["label"], round(one["onset"] * RATE_HZ)) for one in described["events"] if one["kind"] == "stimulus"
    ]
    assert (described["name"], stimuli) == ("a.mff", MARKS)
    np.testing.assert_allclose(samples_of(opened(path), [0, 1, 2]), SAMPLES[:, :1000], atol=1e-4)


def test_mff_pause_is_neither_signal_nor_filtered_across(tmp_path):
    recording = opened(made.write_mff(tmp_path / "a.mff", (0, 6)))
    assert (recording.breaks, len(recording.bad_spans)) == ((1000, 1500), 1)


def test_mff_whose_events_are_cut_short_says_so(tmp_path):
    events = made.write_mff(tmp_path / "a.mff") / "Events_ECI TCP.xml"
    events.write_text(events.read_text().rpartition("<event>")[0])
    assert warned(opened(events), "Events_ECI TCP.xml is cut short")


def test_mff_segments_are_trials_and_the_bad_ones_are_marked(tmp_path):
    recording = opened(made.write_mff(tmp_path / "a.mff", (0, 6), {"probe": "good", "other": "bad"}))
    assert (recording.layout, marks_of(recording)) == ("trials", [("probe", 50), ("other", 1050)])
    assert recording.bad_trial_onsets_s == (4.2,)
    np.testing.assert_allclose(samples_of(recording, [0])[0, 1000:], SAMPLES[0, :1000], atol=1e-4)


@pytest.mark.parametrize("inside", ["", "signal1.bin"])
def test_mff_goes_whole_into_a_case(tmp_path, gkt, inside):
    folder, case = made.write_mff(tmp_path / "a.mff", (0, 4.2, 8.4, 12.6)), tmp_path / "a.gkt"
    events = made.write_rows(tmp_path / "log.csv", [("onset", "trial_type"), *((1 + n / 4, n % 3) for n in range(56))])
    choices = ("--events", events, "--probe", "1", "--channel", "E3")
    first = gkt("analyse", folder / inside, *choices, "--save-case", case, "--json").json
    shutil.rmtree(folder)
    assert gkt("verify", case, "--json").json["status"] == "holds"
    assert gkt("analyse", case, "--again", "--json").json["verdict"] == first["verdict"]


@pytest.mark.parametrize(("name", "package"), [("a.mff", "mffpy"), ("a.mefd", "pymef")])
def test_missing_package_is_named_and_the_file_is_not_blamed(tmp_path, monkeypatch, name, package):
    made.write_mff(tmp_path / "a.mff").rename(tmp_path / name)
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(InputError, match=f"pip install {package}") as refusal:
        opened(tmp_path / name)
    assert "damaged" not in str(refusal.value)


def test_nicolet_opens_and_lists_its_header(tmp_path):
    (tmp_path / "a.head").write_text(
        "start_ts=2024-01-02 03:04:05.000\nnum_samples=1003\nsample_freq=250\nconversion_factor=0.1\n"
        "num_channels=3\nelec_names=[Fz,Cz,Pz]\n"
    )
    (tmp_path / "a.data").write_bytes((SAMPLES.T * 10).round().astype("<i2").tobytes())
    recording = opened(tmp_path / "a.head")
    assert [file.name for file in recording.files] == ["a.data", "a.head"]
    assert_holds_the_samples(recording)


def test_eximia_is_in_microvolts(tmp_path):
    steps = np.zeros((1003, 64), "<i2")
    steps[:, 4:] = 131 * (-1) ** np.arange(1003)[:, None]
    (tmp_path / "a.nxe").write_bytes(steps.tobytes())
    assert samples_of(opened(tmp_path / "a.nxe"), [10]).max() == pytest.approx(10, abs=0.01)


def test_fieldtrip_trials_have_their_time_zero_and_labels(tmp_path):
    trials, times = np.empty((2, 2), object)
    trials[0], trials[1] = SAMPLES[:, :300], SAMPLES[:, 300:600]
    times[0] = times[1] = (np.arange(300) - 50) / RATE_HZ
    fields = {"trial": trials, "time": times, "label": np.array(NAMES, object), "trialinfo": [[7.0, 1], [9, 1]]}
    savemat(tmp_path / "a.mat", {"data": fields})
    recording = opened(tmp_path / "a.mat")
    assert (recording.layout, recording.channel_names, marks_of(recording)) == (
        "trials",
        NAMES,
        [("7", 50), ("9", 350)],
    )
    np.testing.assert_allclose(samples_of(recording), SAMPLES[:, :600])
