import shutil

import mne
import numpy as np
import pytest
from scipy.io import savemat

from gkt_desktop.formats.editing import apply_edits
from gkt_desktop.formats.marking.reconciling import with_events
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.recording import ChannelType, EventKind, Layout, Span
from gkt_desktop.model.source import Edits
from tests.files import marks_of, median_sd_uv, noise_uv, opened, samples_of, warned, write_brainvision, write_edf

SAMPLES = noise_uv(3, 2500)
MARKERS = ["Stimulus,S  1,251", "Response,R  1,351", "Stimulus,S  2,2001"]


@pytest.fixture
def header(tmp_path):
    return write_brainvision(tmp_path / "a.vhdr", SAMPLES, MARKERS)


@pytest.mark.parametrize(
    "suffix", [".vhdr", ".edf", ".bdf", ".fif", ".set", ".gdf", ".cnt", ".xdf", ".acq", ".mat", ".npy", ".csv", ".pdf"]
)
@pytest.mark.parametrize("content", [None, b"", b"%PDF-1.7\n" + bytes(range(256)) * 9, b"Dear examiner,\nhello.\n"])
def test_missing_empty_or_foreign_file_is_named_in_one_message(tmp_path, suffix, content):
    path = tmp_path / f"wrong{suffix}"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(InputError, match=f"wrong{suffix}"):
        opened(path)


@pytest.mark.parametrize("kept", [0.001, 0.3, 0.6])
@pytest.mark.parametrize("suffix", [".eeg", ".edf", ".fif"])
def test_truncated_file_is_refused(header, suffix, kept):
    path = header.with_suffix(suffix)
    if suffix == ".edf":
        write_edf(path, SAMPLES)
    elif suffix == ".fif":
        mne.io.RawArray(SAMPLES * 1e-6, mne.create_info(3, 250, "eeg"), verbose="error").save(path, verbose="error")
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * kept)])
    with pytest.raises(InputError, match="truncated"):
        opened(path)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("NumberOfChannels=99999999", "limit is 2,048"),
        ("SamplingInterval=0.001", "limit of 100,000 Hz"),
        ("SamplingInterval=1e12", "limit of 72 hours"),
        ("DataPoints=99999999999", "truncated"),
    ],
)
def test_header_past_a_limit_or_past_its_file_is_refused(tmp_path, line, cause):
    with pytest.raises(InputError, match=cause):
        opened(write_brainvision(tmp_path / "a.vhdr", SAMPLES, common=line))


def test_edf_that_was_never_closed_is_read_to_its_last_whole_record(tmp_path):
    content = write_edf(tmp_path / "a.edf", SAMPLES).read_bytes()
    (tmp_path / "a.edf").write_bytes(content[:236] + b"-1      " + content[244:-100])
    recording = opened(tmp_path / "a.edf")
    assert recording.signal.n_samples == 2250
    assert warned(recording, "not finished")


@pytest.mark.parametrize(
    ("unit", "per_uv"), [("uV", 1), ("mV", 1e-3), ("V", 1e-6), ("", 1), ("", 1e-3), ("UV", 1), ("microV", 1)]
)
def test_edf_in_any_unit_comes_in_microvolts(tmp_path, unit, per_uv):
    recording = opened(write_edf(tmp_path / "a.edf", SAMPLES * per_uv, unit=unit))
    np.testing.assert_allclose(samples_of(recording), SAMPLES, atol=0.05)
    assert warned(recording, "No unit") == (not unit)


def test_implausible_unit_is_reported_and_can_be_corrected(tmp_path):
    path = write_brainvision(tmp_path / "a.vhdr", SAMPLES, unit="V")
    assert warned(opened(path), "unit may be wrong")
    assert median_sd_uv(opened(path, unit="uV")) == pytest.approx(20, rel=0.05)


def test_a_flat_stretch_with_an_offset_casts_no_doubt_on_the_unit(tmp_path):
    samples = SAMPLES.copy()
    samples[:, :1500] = 187_500.3
    raw = mne.io.RawArray(samples * 1e-6, mne.create_info(["Fz", "Cz", "Pz"], 250, "eeg"))
    raw.save(tmp_path / "a_raw.fif", fmt="double")
    assert not warned(opened(tmp_path / "a_raw.fif"), "unit may be wrong")


def test_channels_are_typed_by_their_names(tmp_path):
    names = {
        "EEG Fz": "eeg",
        "EEG 1": "eeg",
        "VEOG": "eog",
        "EKG": "ecg",
        "GSR1": "gsr",
        "PPG Ear": "ppg",
        "Accel X": "misc",
    }
    recording = opened(write_edf(tmp_path / "a.edf", noise_uv(len(names), 250), names=names))
    assert {channel.name: channel.type for channel in recording.channels} == names


def test_copied_header_reads_its_own_files_and_not_the_originals(header):
    shutil.copy(header, header.with_name("b.vhdr"))
    shutil.copy(header.with_suffix(".vmrk"), header.with_name("b.vmrk"))
    header.with_name("b.eeg").write_bytes((-SAMPLES).T.astype("<f4").tobytes())
    np.testing.assert_allclose(samples_of(opened(header.with_name("b.vhdr"))), -SAMPLES, atol=1e-4)


def test_any_part_of_a_recording_opens_it_from_a_persian_path_and_changes_nothing(tmp_path):
    folder = tmp_path / "آزمون یک"
    folder.mkdir()
    path = write_brainvision(folder / "فرد الف.vhdr", SAMPLES, ["Stimulus,کلید,251"])
    before = {file: file.read_bytes() for file in folder.iterdir()}
    assert marks_of(opened(path.with_suffix(".eeg"))) == [("Stimulus/کلید", 250)]
    assert {file: file.read_bytes() for file in folder.iterdir()} == before


def test_markers_become_breaks_bad_stretches_and_collisions(tmp_path):
    markers = ["New Segment,,1", "New Segment,,501", "Bad Interval,,751,250", "Stimulus,a,101", "Stimulus,b,101"]
    recording = opened(write_brainvision(tmp_path / "a.vhdr", SAMPLES, markers))
    assert (recording.breaks, recording.bad_spans) == ((500,), (Span(3, 4),))
    assert warned(recording, 'first "a" and "b" at 0.400 s')


def test_averaged_brainvision_file_opens_as_an_average(tmp_path):
    common = "Averaged=YES\nAveragedSegments=31\nSegmentDataPoints=300\nSegmentationType=MARKERBASED"
    recording = opened(write_brainvision(tmp_path / "probe.vhdr", SAMPLES[:, :300], ["Time 0,,51"], common=common))
    assert recording.layout is Layout.AVERAGES
    assert (marks_of(recording), recording.events[0].trials_averaged) == ([("probe", 50)], 31)


def test_fif_that_starts_late_keeps_its_markers_in_place(tmp_path):
    raw = mne.io.RawArray(SAMPLES * 1e-6, mne.create_info(3, 250, "eeg"), verbose="error")
    raw.set_annotations(mne.Annotations([5], [0], ["probe"])).crop(2).save(tmp_path / "a.fif", verbose="error")
    assert marks_of(opened(tmp_path / "a.fif")) == [("probe", 750)]


def test_eeglab_epoch_is_named_after_the_event_nearest_its_zero(tmp_path):
    fields = [("type", object), ("latency", float)]
    events = np.array([("probe", 51), ("neighbour", 250), ("irrelevant", 251), ("rt", 351)], dtype=fields)
    data = SAMPLES[:, :400].reshape(3, 2, 200).transpose(0, 2, 1)
    shape = {"nbchan": 3, "pnts": 200, "trials": 2, "srate": 250, "xmin": -0.2}
    savemat(tmp_path / "a.set", {"EEG": {"data": data, "event": events, **shape}}, appendmat=False)
    recording = opened(tmp_path / "a.set")
    assert marks_of(recording) == [("probe", 50), ("irrelevant", 250)]
    assert recording.events[1].response_time_s == pytest.approx(0.4)
    np.testing.assert_allclose(samples_of(recording), SAMPLES[:, :400])


def test_labels_that_were_exported_as_comments_are_stimuli(tmp_path):
    markers = ["Comment,probe,251", "Comment,the door opened,501"]
    recording = opened(write_brainvision(tmp_path / "a.vhdr", SAMPLES, markers))
    assert [event.kind for event in recording.events] == ["stimulus", "note"]


def test_runs_join_on_their_common_channels_in_any_order(header, tmp_path):
    second = write_edf(tmp_path / "b.edf", -SAMPLES[:2], [("S 1", 1)], names=("EEG PZ", "Fz"))
    recording = opened(header, second)
    assert (recording.channel_names, recording.breaks, marks_of(recording)[-1]) == (
        ("Fz", "Pz"),
        (2500,),
        ("Stimulus/S  1", 2750),
    )
    np.testing.assert_allclose(recording.signal.read([1], 2499, 2501), [[SAMPLES[2, -1], -SAMPLES[0, 0]]], atol=0.01)
    assert warned(recording, "left out: Cz")


def test_runs_that_do_not_belong_together_are_refused(header, tmp_path):
    with pytest.raises(InputError, match="same signal"):
        opened(header, header)
    with pytest.raises(InputError, match="sampling rate"):
        opened(header, write_edf(tmp_path / "b.edf", SAMPLES, sfreq=500))


def test_edits_and_events_keep_the_signal_unless_its_samples_change(header, tmp_path):
    recording = opened(header)
    (tmp_path / "e.tsv").write_text("onset\ttrial_type\n1\tprobe\n")
    marked = apply_edits(
        recording, Edits(renamed={"Fz": "AFz"}, retyped={"Cz": ChannelType.EOG}, bad_spans_s=((1, 2),))
    )
    assert marked.signal is recording.signal is with_events(recording, tmp_path / "e.tsv").signal
    assert (marked.channel_names[0], marked.channels[1].type, marked.bad_spans) == ("AFz", "eog", (Span(1, 2),))
    np.testing.assert_array_equal(samples_of(apply_edits(recording, Edits(dropped=("Fz",)))), samples_of(recording)[1:])
    assert recording.label_counts(EventKind.RESPONSE) == {"Response/R  1": 1}


def test_channel_retyped_as_eeg_is_scaled_to_microvolts(tmp_path):
    recording = opened(write_edf(tmp_path / "a.edf", SAMPLES / 1000, names=("Fz", "Cz", "Aux"), unit="mV"))
    retyped = apply_edits(recording, Edits(retyped={"Aux": ChannelType.EEG}))
    np.testing.assert_allclose(samples_of(retyped), SAMPLES, atol=0.05)


@pytest.mark.parametrize(
    "edits", [Edits(renamed={"Fz": "Cz"}), Edits(dropped=("Fz", "Cz", "Pz")), Edits(dropped=("Oz",))]
)
def test_edits_that_do_not_fit_are_refused(header, edits):
    with pytest.raises(InputError):
        apply_edits(opened(header), edits)


def test_signal_file_that_vanishes_gives_a_message(header):
    recording = opened(header)
    header.with_suffix(".eeg").unlink()
    with pytest.raises(InputError, match="cannot be read"):
        samples_of(recording)


@pytest.mark.parametrize("bits", [16, 32])
def test_neuroscan_sample_width_is_found(tmp_path, bits):
    digits = (SAMPLES * 10).round().astype(f"<i{bits // 8}")
    start, channel = bytearray(900), bytearray(75)
    start[:11], start[370:372], start[376:378] = b"Version 3.0", (3).to_bytes(2, "little"), (250).to_bytes(2, "little")
    start[886:890] = (900 + 3 * 75 + digits.nbytes).to_bytes(4, "little")
    channel[59:63], channel[71:75] = np.float32(20.48).tobytes(), np.float32(1).tobytes()
    channels = b"".join(name + channel[2:] for name in (b"Fz", b"Cz", b"Pz"))
    (tmp_path / "a.cnt").write_bytes(start + channels + digits.T.tobytes() + b"\x02" + bytes(8))
    np.testing.assert_allclose(samples_of(opened(tmp_path / "a.cnt")), SAMPLES, atol=0.06)
