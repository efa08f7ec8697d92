"""Files as other libraries write them, and the ways in which they differ from a device's own."""

import mne
import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from gkt_desktop.model.errors import InputError
from gkt_desktop.model.recording import ChannelType, Layout
from tests.files import marks_of, noise_uv, opened, samples_of, warned, write_brainvision, write_edf

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

SAMPLES = noise_uv(3, 5000)
SITES = ["Fz", "Cz", "Pz"]
EVENTS = np.array([[500, 0, 1], [1500, 0, 1], [2500, 0, 255], [3500, 0, 2]])
MARKS = [(str(code), sample) for sample, _, code in EVENTS]
CUT_MARKS = [(label, 50 + 251 * number) for number, (label, _) in enumerate(MARKS)]


def raw_of(samples=SAMPLES):
    return mne.io.RawArray(samples * 1e-6, mne.create_info(SITES, 250, "eeg"), verbose="error")


def with_trigger_line():
    line = np.zeros(5000)
    line[EVENTS[:, 0]] = EVENTS[:, 2]
    info = mne.create_info([*SITES, "Trigger"], 250, ["eeg"] * 3 + ["stim"])
    return mne.io.RawArray(np.vstack([SAMPLES * 1e-6, line]), info, first_samp=777, verbose="error")


def epochs_of(raw, **choices):
    return mne.Epochs(raw, EVENTS, tmin=-0.2, tmax=0.8, baseline=None, preload=True, verbose="error", **choices)


def answers_of(recording):
    return [(event.response_time_s, event.correct) for event in recording.events]


def write_eeglab(path, data, **fields):
    savemat(path, {"data": data, "nbchan": 3, "pnts": 5000, "srate": 250, **fields}, appendmat=False)
    return path


@pytest.mark.parametrize("suffix", [".vhdr", ".set", ".edf"])
def test_trigger_line_exported_by_mne_keeps_its_codes(tmp_path, suffix):
    pytest.importorskip({".vhdr": "pybv", ".set": "eeglabio", ".edf": "edfio"}[suffix])
    with_trigger_line().export(tmp_path / f"a{suffix}", verbose="error")
    recording = opened(tmp_path / f"a{suffix}")
    assert marks_of(recording) == MARKS
    np.testing.assert_allclose(samples_of(recording)[:3], SAMPLES, atol=0.01)


@pytest.mark.parametrize("time_format", [None, "ms", "timedelta"])
def test_table_of_a_raw_signal_opens_with_any_kind_of_time(tmp_path, time_format):
    with_trigger_line().to_data_frame(time_format=time_format).to_csv(tmp_path / "a.csv")
    recording = opened(tmp_path / "a.csv")
    assert (recording.sfreq, marks_of(recording)) == (250, MARKS)


def test_table_of_epochs_opens_as_trials(tmp_path):
    epochs = epochs_of(raw_of())
    epochs.to_data_frame().to_csv(tmp_path / "a.csv")
    recording = opened(tmp_path / "a.csv")
    assert (recording.layout, recording.channel_names) == (Layout.TRIALS, tuple(SITES))
    assert (recording.sfreq, marks_of(recording)) == (250, CUT_MARKS)
    np.testing.assert_allclose(samples_of(recording), np.hstack(epochs.get_data()) * 1e6)
    epochs.to_data_frame()[:-9].to_csv(tmp_path / "a.csv")
    with pytest.raises(InputError, match="differ in length"):
        opened(tmp_path / "a.csv")


def test_epochs_exported_to_eeglab_get_no_response_times_from_misplaced_presses(tmp_path):
    pytest.importorskip("eeglabio")
    raw = raw_of().set_annotations(mne.Annotations(EVENTS[:, 0] / 250 + 0.4, 0, "Response/R  1"))
    epochs_of(raw).export(tmp_path / "a.set", verbose="error")
    recording = opened(tmp_path / "a.set")
    assert (marks_of(recording), answers_of(recording)) == (CUT_MARKS, [(None, None)] * 4)
    assert warned(recording, "key presses were not read")


def test_metadata_of_epochs_gives_labels_and_answers(tmp_path):
    metadata = pd.DataFrame(
        {"Word": ["ring", None, "coin", "ring"], "RT": [512, np.nan, 640, 700], "correct": [True, False, True, True]}
    )
    epochs_of(raw_of(), metadata=metadata).save(tmp_path / "a-epo.fif", verbose="error")
    recording = opened(tmp_path / "a-epo.fif", label_field="word")
    assert [event.label for event in recording.events] == ["ring", "1", "coin", "ring"]
    assert answers_of(recording) == [(0.512, True), (None, False), (0.64, True), (0.7, True)]
    assert warned(opened(tmp_path / "a-epo.fif", label_field="colour"), 'no field "colour"')


@pytest.mark.parametrize("delay", [0, 130], ids=["at the stimulus", "at the key press"])
@pytest.mark.parametrize("filling", ["blank", "zero", "held"])
def test_columns_of_a_signal_table_give_answers(tmp_path, delay, filling):
    frame = with_trigger_line().to_data_frame()
    logged = pd.DataFrame({"rt": [0.5, 0.5, 0.75, 0.625], "Correct": [1, 1, 0, 1]}, EVENTS[:, 0] + delay)
    logged = logged.reindex(frame.index)
    frame.join({"blank": logged, "zero": logged.fillna(0), "held": logged.ffill()}[filling]).to_csv(tmp_path / "a.csv")
    recording = opened(tmp_path / "a.csv")
    assert (recording.channel_names, marks_of(recording)) == (tuple(SITES), MARKS)
    assert answers_of(recording) == [(0.5, True), (0.5, True), (0.75, False), (0.625, True)]


def test_junk_among_response_times_is_reported_and_the_signal_opens(tmp_path):
    frame = with_trigger_line().to_data_frame()
    frame.join(pd.Series(["0.5", "late"], [500, 1500], name="rt")).to_csv(tmp_path / "a.csv")
    recording = opened(tmp_path / "a.csv")
    assert answers_of(recording) == [(None, None)] * 4
    assert warned(recording, '"late" under "rt" is not a number')


def test_words_held_until_the_next_are_reported(tmp_path):
    raw_of().to_data_frame().assign(item=np.repeat(["ring", "coin"] * 5, 500)).to_csv(tmp_path / "a.csv")
    assert warned(opened(tmp_path / "a.csv"), "twice running counts once")


def test_edf_with_coarse_steps_is_reported(tmp_path):
    assert not opened(write_edf(tmp_path / "a.edf", SAMPLES + 50_000)).warnings
    assert warned(opened(write_edf(tmp_path / "a.edf", SAMPLES + 900_000 * (np.arange(5000) > 4900))), "in steps of")


def test_pause_in_an_edf_that_calls_itself_continuous_moves_no_marker(tmp_path):
    path = write_edf(tmp_path / "a.edf", SAMPLES, [("probe", 18.5)])
    path.write_bytes(path.read_bytes().replace(b"+19\x14", b"+29\x14").replace(b"+18", b"+28"))
    recording = opened(path)
    assert (marks_of(recording), recording.breaks) == ([("probe", 4625)], (4500,))


def test_housekeeping_of_an_emotiv_edf_is_not_eeg(tmp_path):
    names = ["TIME_STAMP_s", "AF3", "CQ_AF3", "EQ_AF3", "MarkerIndex", "MarkerType", "MarkerValueInt"]
    rows = [*SAMPLES, *SAMPLES, with_trigger_line().get_data()[3]]
    recording = opened(write_edf(tmp_path / "a.edf", rows, names=names))
    assert (recording.channels_of(ChannelType.EEG), marks_of(recording)) == ((1,), MARKS)


def test_eeglab_boundary_among_numeric_types_is_a_break(tmp_path):
    events = np.array([(1, 501), (-99, 1000.5)], dtype=[("type", float), ("latency", float)])
    recording = opened(write_eeglab(tmp_path / "a.set", SAMPLES, event=events))
    assert (marks_of(recording), recording.breaks) == ([("1", 500)], (1000,))


def test_eeglab_epochs_stored_end_to_end_keep_their_order(tmp_path):
    recording = opened(write_eeglab(tmp_path / "a.set", SAMPLES, pnts=250, trials=20, xmin=-0.2))
    np.testing.assert_allclose(samples_of(recording), SAMPLES)


def test_eeglab_samples_that_do_not_fit_the_header_are_refused(tmp_path):
    with pytest.raises(InputError, match="not the 3 channels"):
        opened(write_eeglab(tmp_path / "a.set", SAMPLES.T))
    noise_uv(5000, 4).astype("<f4").tofile(tmp_path / "a.fdt")
    with pytest.raises(InputError, match="do not belong together"):
        opened(write_eeglab(tmp_path / "a.set", "a.fdt"))


def test_brainvision_channels_in_rows_are_never_shifted(tmp_path):
    markers = [f"Stimulus,S  1,{position}" for position in (*range(100, 3000, 100), 4900)]
    header = write_brainvision(tmp_path / "a.vhdr", SAMPLES, markers)
    signal, in_rows = tmp_path / "a.eeg", header.read_text("utf-8").replace("MULTIPLEXED", "VECTORIZED")
    as_ascii = in_rows.replace("=BINARY", "=ASCII\nSkipColumns=1")
    text = "\n".join(f"EEG {number} " + " ".join(map(str, row)) for number, row in enumerate(SAMPLES, 1)).encode()
    for lines, content in ((in_rows, SAMPLES.astype("<f4").tobytes()[:-6000]), (as_ascii, text[:-300])):
        header.write_text(lines, "utf-8")
        signal.write_bytes(content)
        with pytest.raises(InputError, match="truncated"):
            opened(header)
    header.write_text(as_ascii.replace("SkipColumns", "DataPoints=5000\nSkipColumns"), "utf-8")
    signal.write_bytes(text)
    np.testing.assert_array_equal(samples_of(opened(header)), SAMPLES)


def test_brainvision_with_headers_among_its_samples_is_refused(tmp_path):
    with pytest.raises(InputError, match="headers among its samples"):
        opened(write_brainvision(tmp_path / "a.vhdr", SAMPLES, common="SegmentHeaderSize=12"))


def test_electrode_that_is_bad_in_a_later_run_is_not_joined_as_eeg(tmp_path):
    first, second = raw_of(), raw_of(-SAMPLES)
    second.info["bads"] = ["Pz"]
    for raw, name in ((first, "a.fif"), (second, "b.fif")):
        raw.save(tmp_path / name, verbose="error")
    recording = opened(tmp_path / "a.fif", tmp_path / "b.fif")
    assert recording.channels_of(ChannelType.EEG) == (0, 1)
    np.testing.assert_allclose(samples_of(recording), np.hstack([SAMPLES, -SAMPLES]), atol=1e-4)
