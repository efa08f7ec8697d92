"""Every real file gives its right result, or a message that names the cause."""

import json
from collections import Counter
from dataclasses import replace

import mne
import numpy as np
import pytest

from gkt_desktop.formats.marking.reconciling import with_events
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.recording import ChannelType, EventKind, Layout
from tests.files import marks_of, median_sd_uv, opened, samples_of, warned
from tests.handmade import noise_recording

THREE_BY_FOUR = {"s10": 4, "s11": 4, "s12": 4}
PREFIXED = {f"Stimulus/{label}": count for label, count in THREE_BY_FOUR.items()}
TEST_VHDR = {"Stimulus/S253": 2, "Stimulus/S255": 5, "Event/254": 3, "Optic/O  1": 1}
# Channels, rate, samples and stimuli, from the data's own notes and from the reference readers.
RECORDINGS = {
    "formats/acq/physio-5.0.1-c.acq": (4, 2000, 123787, {f"Deep Breath {n}": 1 for n in (1, 2, 3)}),
    "formats/bdf/Newtest17-256.bdf": (17, 256, 15360, {"255": 40}),
    "formats/bdf/test.bdf": (73, 2048, 2048, {"128": 1}),
    "formats/bids/sub-01_ses-eeg_task-rest_eeg.vhdr": (69, 5000, 10000, {"show_stimulus": 1}),
    "formats/brainvision/Analyzer_nV_Export.vhdr": (32, 500, 2, {"Trigger/Trigger#2": 1}),
    "formats/brainvision/bv_export_bv_txt_bin_vector_16bit.vhdr": (34, 512, 4722, PREFIXED),
    "formats/brainvision/bv_segexport_ascii.vhdr": (34, 512, 3072, PREFIXED),
    "formats/brainvision/bv_segexport_bin.vhdr": (34, 512, 3072, PREFIXED),
    "formats/brainvision/test.vhdr": (32, 1000, 7900, TEST_VHDR),
    "formats/cnt/scan41_short.cnt": (128, 400, 3070, {"0": 1, "109": 2, "7": 3}),
    "formats/cnt/test-user-annotation.cnt": (64, 500, 8216, {"1000": 1}),
    "formats/edf/bv_export_edf+.edf": (34, 512, 5120, THREE_BY_FOUR),
    "formats/edf/bv_export_edf.edf": (34, 512, 5120, {}),
    "formats/edf/chtypes_edf.edf": (42, 200, 1000, None),
    "formats/edf/duplicate_channel_labels.edf": (3, 250, 2500, {}),
    "formats/edf/test_edf_stim_channel.edf": (25, 128, 1228, None),
    "formats/edf/test_uneven_samp.edf": (2, 100, 11000, {}),
    "formats/eeglab/bv_export_bv_txt_bin_multi.set": (34, 512, 4722, THREE_BY_FOUR),
    "formats/eeglab/bv_export_bv_txt_bin_multi_epoched.set": (34, 512, 12 * 102, THREE_BY_FOUR),
    "formats/eeglab/eeglab_data.set": (32, 128, 30504, {"square": 80}),
    "formats/eeglab/eeglab_hdf5.set": (64, 1024, 5 * 512, {"3": 1, "4": 2, "5": 2}),
    "formats/fif/test_bin_raw.fif": (33, 1000, 7900, {"253": 2, "254": 3, "255": 5}),
    "formats/gdf/sample.gdf": (4, 256, 97419, {"768": 40, "769": 20, "770": 20, "781": 40, "785": 40, "786": 40}),
    "formats/openbci/OpenBCI-sampleData-1-blinks-jawClench-alpha.txt": (8, 250, 22490, {}),
    "formats/openbci/OpenBCI_GUI-v6-blinks-jawClench-alpha.txt": (8, 250, 22490, {}),
    "formats/unicorn/UnicornRecorder_20221009_104033_Artifacts_without gel.csv": (8, 250, 1792, {}),
    "formats/unicorn/recordeddata.csv": (8, 250, 2010, {str(code): 1 for code in range(10)}),
    "formats/xdf/clock_resets.xdf": (
        *(8, 92.93, 27815),
        {"Blah": 25, "Marker": 27, "Test": 22, "Test-1-2-3": 39, "Testtest": 29, "XXX": 33},
    ),
    "formats/xdf/empty_streams.xdf": (1, 1, 10, None),
    "formats/xdf/minimal.xdf": (3, 10, 9, {"Hello": 2, "World": 2, "from": 2, "LSL": 1}),
    "formats/xdf/test.xdf": (8, 998.42, 9520, {}),
    "faults/blank_unit.edf": (1, 256, 2560, {}),
    "faults/gap_edf_plus_d.edf": (1, 256, 2560, {"before": 1, "after": 1}),
    "faults/latin1_annotation.edf": (1, 256, 2560, {"Schlüssel": 1}),
    "faults/renamed.vhdr": (32, 1000, 7900, TEST_VHDR),
    "faults/same_sample_events.edf": (1, 256, 2560, {"probe": 1, "irrelevant": 1}),
}
REFUSED = {
    "formats/muse/muse-monitor2.csv": "one row a second, which is too slow to show a P300",
    "formats/muse/testmusemonitor.csv": "one row a second, which is too slow to show a P300",
    "formats/bids/sub-002_ses-1_task-FacePerception_run-1_events.tsv": "table of events",
    "formats/expected.json": "not a recording",
    "faults/decimal_comma_events.tsv": "table of events",
    "two-conditions/oldnew_markers_only/EMP01.vhdr": "signal file EMP01.dat of EMP01.vhdr is missing",
}


@pytest.mark.parametrize("name", RECORDINGS)
def test_real_file_has_its_channels_rate_length_and_stimuli(shared_data, name):
    channels, rate, length, stimuli = RECORDINGS[name]
    recording = opened(shared_data / name)
    assert (len(recording.channels), recording.signal.n_samples) == (channels, length)
    assert recording.sfreq == pytest.approx(rate, rel=1e-3)
    assert stimuli is None or recording.label_counts(EventKind.STIMULUS) == stimuli
    assert np.isfinite(samples_of(recording)).all()


@pytest.mark.parametrize("name", REFUSED)
def test_real_file_is_refused_with_its_cause(shared_data, name):
    with pytest.raises(InputError, match=REFUSED[name]):
        opened(shared_data / name)


def test_no_real_file_is_left_untried(shared_data):
    tried = {shared_data / name for name in (*RECORDINGS, *REFUSED)}
    present = {file for folder in ("formats", "faults") for file in (shared_data / folder).rglob("*") if file.is_file()}
    with_companions = [name for name in RECORDINGS if name.endswith((".vhdr", ".set", ".csv"))]
    assert present - tried <= {file for name in with_companions for file in opened(shared_data / name).files}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "name",
    [
        *("bdf/test.bdf", "bdf/Newtest17-256.bdf", "edf/bv_export_edf+.edf", "edf/chtypes_edf.edf"),
        *("brainvision/test.vhdr", "brainvision/bv_export_bv_txt_bin_vector_16bit.vhdr"),
        *("brainvision/Analyzer_nV_Export.vhdr", "eeglab/eeglab_data.set", "eeglab/bv_export_bv_txt_bin_multi.set"),
    ],
)
def test_samples_equal_those_that_mne_reads(shared_data, name):
    recording, raw = (
        opened(shared_data / "formats" / name, reference=["none"]),
        mne.io.read_raw(shared_data / "formats" / name, verbose="error"),
    )
    eeg = list(recording.channels_of(ChannelType.EEG)[:20])
    np.testing.assert_allclose(samples_of(recording, eeg), raw.get_data(eeg) * 1e6, rtol=1e-6, atol=1e-4)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["eeglab_hdf5.set", "bv_export_bv_txt_bin_multi_epoched.set"])
def test_eeglab_epochs_equal_those_that_mne_reads(shared_data, name):
    path = shared_data / "formats/eeglab" / name
    recording, epochs = opened(path), mne.read_epochs_eeglab(path, verbose="error")
    assert recording.layout is Layout.TRIALS
    assert recording.events[0].onset_s == pytest.approx(-epochs.tmin)
    np.testing.assert_allclose(samples_of(recording), np.hstack(epochs.get_data()) * 1e6, rtol=1e-5, atol=1e-4)


@pytest.mark.parametrize(
    ("name", "sd_uv"),
    [("faults/blank_unit.edf", 20 / 2**0.5), ("formats/cnt/scan41_short.cnt", 32.6)],
)
def test_amplitudes_are_in_microvolts(shared_data, name, sd_uv):
    assert median_sd_uv(opened(shared_data / name)) == pytest.approx(sd_uv, rel=0.01)


def test_gdf_is_in_microvolts_and_its_nameless_ecg_is_found(shared_data):
    recording = opened(shared_data / "formats/gdf/sample.gdf")
    assert np.median(samples_of(recording).std(axis=1)) == pytest.approx(4.26, rel=0.01)
    assert [(one.type, one.unit) for one in recording.channels] == [*[("eeg", "µV")] * 3, ("ecg", "µV")]


@pytest.mark.parametrize(
    "name",
    [
        "edf/bv_export_edf+.edf",
        "brainvision/bv_export_bv_txt_bin_vector_16bit.vhdr",
        "eeglab/bv_export_bv_txt_bin_multi.set",
    ],
)
def test_one_recording_has_the_same_onsets_in_every_export(shared_data, name):
    onsets_s = [event.onset_s for event in opened(shared_data / "formats" / name).events[:4]]
    assert onsets_s == pytest.approx([0.275391, 0.826172, 1.453125, 2.542969], abs=1e-5)


def test_ascii_segments_equal_the_binary_ones(shared_data):
    ascii_, binary = (
        opened(shared_data / f"formats/brainvision/bv_segexport_{kind}.vhdr") for kind in ("ascii", "bin")
    )
    assert ascii_.layout is binary.layout is Layout.TRIALS
    np.testing.assert_allclose(samples_of(ascii_), samples_of(binary), atol=0.01)


def test_event_after_a_gap_lies_on_the_stored_samples(shared_data):
    recording = opened(shared_data / "faults/gap_edf_plus_d.edf")
    assert (recording.events[1].onset_s, recording.breaks) == (6.5, (5 * 256,))


def test_xdf_clock_reset_is_a_break(shared_data):
    assert 12876 in opened(shared_data / "formats/xdf/clock_resets.xdf").breaks


def test_probe_is_kept_beside_its_key_press(shared_data):
    recording = opened(shared_data / "faults/same_sample_events.edf")
    assert {(e.label, e.kind) for e in recording.events if e.onset_s == 2} == {
        ("probe", "stimulus"),
        ("button", "response"),
    }
    assert not warned(recording, "collide")


def test_renamed_header_says_which_files_it_used(shared_data):
    assert warned(opened(shared_data / "faults/renamed.vhdr"), "renamed.eeg was used")


def test_another_eeglab_field_can_give_the_labels(shared_data):
    recording = opened(shared_data / "formats/eeglab/eeglab_data.set", label_field="position")
    assert recording.label_counts() == {"1": 40, "2": 40, "rt": 74}


def test_bids_sidecar_gives_types_and_bad_channels(shared_data):
    recording = opened(shared_data / "formats/bids/sub-01_ses-eeg_task-rest_eeg.vhdr")
    assert len(recording.channels_of(ChannelType.EOG)) == 2
    assert recording.channels[recording.channel_index("PO10")].type is not ChannelType.EEG


def test_real_events_tables_are_read(shared_data):
    blank = replace(noise_recording(trials=150), events=())
    commas = with_events(blank, shared_data / "faults/decimal_comma_events.tsv")
    assert [event.onset_s for event in commas.events] == [2.5, 4.988]
    name = "bids/sub-002_ses-1_task-FacePerception_run-1_events.tsv"
    faces = with_events(blank, shared_data / "formats" / name)
    assert faces.label_counts() == json.loads((shared_data / "formats/expected.json").read_text())[name]["events"]
    assert faces.label_counts(EventKind.RESPONSE).total() == 44


def test_headset_exports_keep_their_first_row(shared_data):
    expected = json.loads((shared_data / "formats/expected.json").read_text())
    for name in (name for name in expected if name.startswith(("openbci", "unicorn"))):
        assert samples_of(opened(shared_data / "formats" / name))[:, 0] == pytest.approx(expected[name]["first_row"])


def test_averages_keep_their_trial_counts(shared_data):
    recording = opened(shared_data / "number-averages/person-101-ave.fif")
    assert recording.layout is Layout.AVERAGES
    assert [(event.label, event.trials_averaged) for event in recording.events[:2]] == [("1", 11), ("2", 14)]


def test_six_muse_runs_join_into_one_test(shared_data, gkt):
    runs = sorted((shared_data / "muse").glob("run-*.csv"))
    recording = opened(*runs)
    assert recording.breaks == tuple(30732 * run for run in range(1, 6))
    assert recording.label_counts() == {"1": 976, "2": 185}
    result = gkt("analyse", *runs, "--probe", "2", "--irrelevant", "1", "--json").json
    assert [item["trials"] for item in result["questions"][0]["items"]] == [185, 976]


def test_photodiode_gives_the_onsets_of_a_file_without_markers(shared_data):
    recording = opened(shared_data / "autonomic/neurokit_bio_eventrelated_100hz.csv", photodiode="Photosensor")
    assert [sample for _, sample in marks_of(recording)] == [1024, 4958, 9224, 12984]
    assert Counter(channel.type for channel in recording.channels) == Counter(["ecg", "gsr", "misc", "resp"])


def test_ants_native_library_reads_from_a_persian_folder(shared_data, tmp_path):
    (copy := tmp_path / "داده" / "آزمون.cnt").parent.mkdir()
    copy.write_bytes((original := shared_data / "formats/cnt/test-user-annotation.cnt").read_bytes())
    here, there = (opened(path).signal.read([0], 0, 100) for path in (copy, original))
    assert (here == there).all()
