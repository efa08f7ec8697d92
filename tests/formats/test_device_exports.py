"""The text exports of devices, told by their content."""

import json

import numpy as np
import pytest

from gkt_desktop.model.errors import InputError
from gkt_desktop.preparation.autonomic.signals import prepare_fingers
from tests import device_files as made
from tests.device_files import CODES, MARKS, NAMES, RATE_HZ, SAMPLES, SKIN_US, UNIX_S, write_rows
from tests.files import marks_of, opened, samples_of, warned

OPENVIBE_MARKS = [(str(33024 + int(code)), at) for code, at in MARKS]
WRITERS = {
    "OpenViBE": made.write_openvibe,
    "old OpenViBE": made.write_old_openvibe,
    "Emotiv": made.write_old_emotiv,
    "muse-lsl": made.write_muse,
    "Neuroelectrics": made.write_easy,
    "Empatica": made.write_empatica,
    "Shimmer": made.write_shimmer,
    "OpenSignals": made.write_opensignals,
}


def stimuli_of(recording):
    return [mark for mark, event in zip(marks_of(recording), recording.events, strict=True) if event.kind == "stimulus"]


def kinds_of(recording):
    return [(channel.name, channel.type, channel.unit) for channel in recording.channels]


@pytest.mark.parametrize(
    ("device", "rate_hz", "marks"),
    [
        ("OpenViBE", RATE_HZ, OPENVIBE_MARKS),
        ("old OpenViBE", RATE_HZ, []),
        ("Emotiv", RATE_HZ, MARKS),
        ("Neuroelectrics", 500, MARKS),
    ],
)
def test_headset_gives_its_electrodes_and_nothing_else(tmp_path, device, rate_hz, marks):
    recording = opened(WRITERS[device](tmp_path / "a.txt"))
    assert (recording.sfreq, recording.channel_names, stimuli_of(recording)) == (rate_hz, NAMES, marks)
    np.testing.assert_allclose(samples_of(recording), SAMPLES)


@pytest.mark.parametrize("device", WRITERS)
@pytest.mark.parametrize(("encoding", "line_end"), [("utf-16", "\r\n"), ("utf-8-sig", "\r")])
def test_encoding_and_line_ends_change_nothing(tmp_path, device, encoding, line_end):
    path = WRITERS[device](tmp_path / "a.csv")
    clean = opened(path)
    path.write_text(path.read_text(), encoding=encoding, newline=line_end)
    other = opened(path)
    assert (other.format, other.sfreq, other.channels, other.events) == (
        clean.format,
        clean.sfreq,
        clean.channels,
        clean.events,
    )
    np.testing.assert_array_equal(samples_of(other), samples_of(clean))


@pytest.mark.parametrize("choice", [{}, {"marker_channel": "Event Id"}, {"marker_channel": "6"}])
def test_openvibe_events_land_on_their_dates_across_a_gap(tmp_path, choice):
    times_s = 60 + np.arange(1003) / RATE_HZ + 10 * (np.arange(1003) >= 500)
    recording = opened(made.write_openvibe(tmp_path / "a.csv", times_s), **choice)
    assert (stimuli_of(recording), recording.breaks) == (OPENVIBE_MARKS, (500,))
    assert recording.label_counts("note") == {"32779": 4}


def test_openvibe_columns_are_found_by_name(tmp_path):
    path = made.write_openvibe(tmp_path / "a.csv")
    recording = opened(write_rows(path, [line.split(",")[::-1] for line in path.read_text().splitlines()], ";"))
    assert (recording.channel_names, stimuli_of(recording)) == (NAMES[::-1], OPENVIBE_MARKS)


def test_openvibe_events_in_a_gap_or_after_the_end_are_left_out_and_counted(tmp_path):
    times_s = np.arange(1003) / RATE_HZ + 10 * (np.arange(1003) >= 500)
    recording = opened(made.write_openvibe(tmp_path / "a.csv", times_s, {9: ("1:2:3", "1.0:7.0:99", "0:0:0")}))
    assert marks_of(recording) == [("1", 250)]
    assert {"markers.in_gaps", "markers.outside"} <= {warning.code for warning in recording.warnings}


def test_openvibe_events_without_their_dates_or_in_overlapping_epochs_are_refused(tmp_path):
    with pytest.raises(InputError, match="a date each"):
        opened(made.write_openvibe(tmp_path / "a.csv", events={9: ("1:2", "1.0", "0")}))
    with pytest.raises(InputError, match="overlap"):
        opened(made.write_openvibe(tmp_path / "a.csv", (np.arange(1003) - 125 * (np.arange(1003) // 400)) / RATE_HZ))


@pytest.mark.parametrize("first_row", [0, 12, 700])
def test_muse_marker_column_without_a_name_is_read_wherever_it_begins(tmp_path, first_row):
    recording = opened(made.write_muse(tmp_path / "a.csv", first_row))
    assert marks_of(recording) == [mark for mark in MARKS if mark[1] >= first_row]
    assert recording.channel_names == ("TP9", "AF7", "AF8", "TP10")


@pytest.mark.parametrize(("n_channels", "accelerations"), [(8, 0), (20, 3), (32, 3)])
def test_easy_without_its_info_is_read_by_its_width_and_says_so(tmp_path, n_channels, accelerations):
    recording = opened(made.write_easy(tmp_path / "a.easy", n_channels, accelerations, with_info=False))
    assert (len(recording.channels), recording.sfreq, marks_of(recording)) == (n_channels, 500, MARKS)
    np.testing.assert_allclose(samples_of(recording)[:3], SAMPLES)
    assert warned(recording, "a.info")


def test_easy_opens_by_its_info_and_refuses_another_recordings(tmp_path):
    path = made.write_easy(tmp_path / "a.easy")
    assert opened(path.with_suffix(".info")).files == (path, path.with_suffix(".info"))
    with pytest.raises(InputError, match="lists 3 channels"):
        opened(made.write_easy(path, n_channels=8))


@pytest.mark.parametrize(
    ("name", "rate_hz", "level", "kind", "is_guessed"),
    [
        ("EDA.csv", 4, 30, "gsr", False),
        ("s1_TEMP.csv", 4, 0, "misc", False),
        ("a.csv", 4, 0, "gsr", True),
        ("a.csv", 4, 27, "misc", True),
        ("a.csv", 64, 0, "ppg", False),
    ],
)
def test_empatica_sensor_is_told_by_rate_then_name_then_level(tmp_path, name, rate_hz, level, kind, is_guessed):
    recording = opened(made.write_empatica(tmp_path / name, rate_hz, SKIN_US + level))
    assert (recording.sfreq, recording.channels[0].type, bool(recording.warnings)) == (rate_hz, kind, is_guessed)
    np.testing.assert_allclose(samples_of(recording)[0], SKIN_US + level)


@pytest.mark.parametrize("start", [f"{UNIX_S}.00", "2023-11-14 22:13:20"])
def test_empatica_start_time_gives_the_clock(tmp_path, start):
    clock = opened(made.write_empatica(tmp_path / "EDA.csv", start=start)).clock
    assert np.interp(UNIX_S + 10, clock.times_s, clock.samples) == pytest.approx(40)


@pytest.mark.parametrize("sensors", [("Range", "Skin_Conductance", "Skin_Resistance"), ("Range", "Skin_Resistance")])
def test_shimmer_is_scored_on_conductance_and_never_on_its_range(tmp_path, sensors):
    recording = opened(made.write_shimmer(tmp_path / "a.csv", sensors))
    fingers = prepare_fingers(recording)
    assert (recording.sfreq, marks_of(recording), fingers.pulse) == (51.2, MARKS, None)
    assert (fingers.skin.unit, fingers.skin.median) == ("µS", pytest.approx(np.median(SKIN_US), abs=0.05))


def test_shimmer_with_four_rows_above_its_samples(tmp_path):
    above = [
        ["S1"] * 4,
        ["Timestamp", "Timestamp", "GSR", "GSR"],
        ["RAW", "CAL"] * 2,
        ["No unit", "mSecs", "No unit", "kOhms"],
    ]
    rows = ([640 * n, n * 1000 / 51.2, 17000 + n, 1000 / value] for n, value in enumerate(SKIN_US))
    recording = opened(write_rows(tmp_path / "a.csv", [*above, *rows]))
    assert (recording.sfreq, kinds_of(recording)) == (51.2, [("GSR_RAW", "misc", ""), ("GSR_CAL", "gsr", "kOhms")])


def test_opensignals_sensors_are_typed_and_keep_their_column_numbers(tmp_path):
    recording = opened(made.write_opensignals(tmp_path / "a.txt", ("EDABITREV", "BVP")))
    assert (recording.sfreq, kinds_of(recording), recording.events) == (
        100,
        [("A3", "gsr", ""), ("A3 (2)", "ppg", "")],
        (),
    )
    assert [recording.channel_index(name) for name in ("Column 6", "Column 12")] == [0, 1]
    np.testing.assert_array_equal(samples_of(recording)[1], (SKIN_US * 100).astype(int) + 1)


def test_opensignals_eeg_is_brought_to_microvolts(tmp_path):
    recording = opened(made.write_opensignals(tmp_path / "a.txt", ("EEG",), [512, 768, 0] * 50))
    np.testing.assert_allclose(samples_of(recording)[0, :3], [0, 20.625, -41.25])


@pytest.mark.parametrize("device", ["OpenViBE", "Emotiv", "muse-lsl", "Shimmer", "OpenSignals"])
def test_export_that_announces_itself_opens_under_any_ending(tmp_path, device):
    assert opened(WRITERS[device](tmp_path / "a.backup")).format == device


def test_names_for_every_column_still_apply_to_an_export(tmp_path):
    recording = opened(made.write_opensignals(tmp_path / "a.txt"), channel_names=("n", "a", "b", "c", "d", "Palm"))
    assert kinds_of(recording) == [("Palm", "gsr", "")]


@pytest.mark.parametrize("name", ["Digital Channel 0 (D11)", "digital channel 0", "D11", "5"])
def test_openbci_light_sensor_is_found_by_any_of_its_names(tmp_path, name):
    header = ["Sample Index", *(f"EXG Channel {n}" for n in range(3)), "Digital Channel 0 (D11)", "Marker Channel"]
    light = np.convolve(np.roll(CODES, 10) > 0, np.ones(20))
    rows = ([n % 256, *SAMPLES[:, n], light[n], CODES[n]] for n in range(1003))
    path = write_rows(tmp_path / "a.txt", [header, *rows], ", ", "%OpenBCI Raw EXG Data\n%Sample Rate = 250 Hz\n")
    assert marks_of(opened(path, photodiode=name)) == [(label, at + 10) for label, at in MARKS]


def test_a_plain_table_keeps_every_row_and_column_of_an_export(tmp_path):
    wristband = opened(made.write_empatica(tmp_path / "EDA.csv"), plain_table=True, rate_hz=4, unit="uV")
    np.testing.assert_allclose(samples_of(wristband)[0], [UNIX_S, 4, *SKIN_US])
    assert len(opened(made.write_shimmer(tmp_path / "a.csv"), plain_table=True).channels) == 4
    board = opened(made.write_opensignals(tmp_path / "a.txt"), plain_table=True)
    assert board.channel_names == tuple(f"Column {number}" for number in range(1, 7))


@pytest.mark.parametrize("name", ["EDA.csv", "BVP.csv", "eda_hot_surface.txt", "eda_slow_signal.txt", "bvp_sample.txt"])
def test_real_wearables_match_an_independent_reading(shared_data, name):
    folder = shared_data / "reported" / "real"
    expected, recording = json.loads((folder / "expected.json").read_text("utf-8"))[name], opened(folder / name)
    assert (recording.sfreq, recording.signal.n_samples) == (expected["rate_hz"], expected["n_samples"])
    assert {channel.name: channel.type for channel in recording.channels} == expected["channels"]
    assert (samples_of(recording).std(), recording.events) == (pytest.approx(expected["sd"], rel=1e-3), ())
