import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.io import savemat

from gkt_desktop.formats.readers import text_signal
from gkt_desktop.formats.sheets import sheet
from gkt_desktop.formats.sheets.row_times import stamps_of
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.recording import Layout
from tests.files import marks_of, noise_uv, opened, samples_of, warned

SAMPLES = noise_uv(3, 600)
CODES = {50: 1, 300: 2, 500: 1}
MARKS = [(str(code), row) for row, code in CODES.items()]
MARKER_LINE = np.array([CODES.get(row, 0) for row in range(600)])
ROWS = [[f"{row / 250:.3f}", *map(str, SAMPLES[:, row]), str(MARKER_LINE[row])] for row in range(600)]
HEADER = ["time", "Fz", "Cz", "Pz", "marker"]


def text_of(rows=(HEADER, *ROWS), separator=","):
    return "".join(separator.join(row) + "\n" for row in rows)


def saved(tmp_path, content, name="a.csv"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return tmp_path / name


FORMS = {
    "plain": text_of(),
    "semicolons and decimal commas": text_of(separator=";").replace(".", ","),
    "tabs and decimal commas": text_of(separator="\t").replace(".", ","),
    "spaces": text_of(separator="   "),
    "quoted decimal commas": text_of([[f'"{cell}"'.replace(".", ",") for cell in row] for row in (HEADER, *ROWS)]),
    "utf-16": text_of(separator="\t").encode("utf-16"),
    "byte-order mark and CRLF": text_of().replace("\n", "\r\n").encode("utf-8-sig"),
    "old Mac line ends": text_of().replace("\n", "\r"),
    "title": "Session of 3 May, room 2\n\n" + text_of(),
    "blank rows": text_of().replace("\n0.4", "\n\n,,,,\n0.4") + "\n\n",
    "header repeated": text_of([HEADER, *ROWS[:400], HEADER, *ROWS[400:]]),
    "trailing separators": text_of().replace("\n", ",\n"),
    "row of units": text_of([HEADER, ["s", "uV", "uV", "uV", ""], *ROWS]),
    "row of dashes for units": text_of([HEADER, ["s", "-", "-", "-", "-"], *ROWS]),
    "units in names": text_of([["Time (s)", "Fz (µV)", "Cz [uV]", "Pz_uV", "Event"], *ROWS]).encode("cp1252"),
    "row numbers from pandas": text_of([["", *HEADER], *([str(n), *row] for n, row in enumerate(ROWS))]),
    "milliseconds": text_of([HEADER, *([str(4 * n), *row[1:]] for n, row in enumerate(ROWS))]),
    "dates": text_of([HEADER, *([f"2024-05-03 10:00:0{row[0]}", *row[1:]] for row in ROWS)]),
    "blank where no marker": text_of().replace(",0\n", ",\n"),
    "no header": text_of(ROWS),
    "header as a comment": "# " + text_of(),
}


@pytest.mark.parametrize("form", FORMS)
def test_table_gives_the_same_recording_however_it_was_saved(tmp_path, form):
    recording = opened(saved(tmp_path, FORMS[form]))
    assert (recording.sfreq, recording.breaks, marks_of(recording)) == (250, (), MARKS)
    assert form == "no header" or recording.channel_names == ("Fz", "Cz", "Pz")
    np.testing.assert_allclose(samples_of(recording), SAMPLES)


def test_workbook_is_read_from_its_largest_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    data = book.create_sheet("EEG")
    for row in (["Title"], [], HEADER, *([float(cell) for cell in row] for row in ROWS)):
        data.append(row)
    book.save(tmp_path / "a.xlsx")
    recording = opened(tmp_path / "a.xlsx")
    assert marks_of(recording) == MARKS
    np.testing.assert_allclose(samples_of(recording), SAMPLES)


def test_long_table_that_is_parsed_on_demand_gives_the_same_samples(tmp_path, monkeypatch):
    monkeypatch.setattr(sheet, "BLOCK_BYTES", 3000)
    monkeypatch.setattr(text_signal, "MOST_KEPT_VALUES", 500)
    recording = opened(saved(tmp_path, FORMS["blank rows"]))
    assert marks_of(recording) == MARKS
    np.testing.assert_allclose(recording.signal.read([2, 0], 90, 555), SAMPLES[[2, 0], 90:555])


def test_jump_in_time_is_a_break(tmp_path):
    assert opened(saved(tmp_path, text_of([HEADER, *ROWS[:200], *ROWS[260:]]))).breaks == (200,)


def test_words_in_a_marker_column_are_labels(tmp_path):
    recording = opened(saved(tmp_path, text_of().replace(",1\n", ",None of them\n").replace(",2\n", ",=1+1\n")))
    assert marks_of(recording) == [("None of them", 50), ("=1+1", 300), ("None of them", 500)]


def test_column_of_key_presses_gives_responses_and_no_channel(tmp_path):
    rows = [[*HEADER, "Response"], *([*row, "2" if n == 170 else "0"] for n, row in enumerate(ROWS))]
    recording = opened(saved(tmp_path, text_of(rows)))
    assert (len(recording.channels), marks_of(recording)[1], recording.events[1].kind) == (
        3,
        ("Response/2", 170),
        "response",
    )


@pytest.mark.parametrize("junk", ["#DIV/0!", "about 0", "inf"])
def test_junk_in_the_first_row_is_not_taken_for_a_header(tmp_path, junk):
    recording = opened(saved(tmp_path, text_of([HEADER, [junk, *ROWS[0][1:]], *ROWS[1:]])))
    assert (recording.channel_names, marks_of(recording)) == (("Fz", "Cz", "Pz"), MARKS)


def test_cell_without_a_number_is_reported_and_shifts_nothing(tmp_path):
    rows = [list(row[1:]) for row in (HEADER, *ROWS)]
    rows[11][:3], rows[21][0] = ["NaN"] * 3, "#DIV/0!"
    recording = opened(saved(tmp_path, text_of(rows)), rate_hz=250)
    assert marks_of(recording) == MARKS
    assert warned(recording, "4 cells")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (text_of([row[1:] for row in (HEADER, *ROWS)]), "--rate"),
        (text_of([HEADER, *([str(n), *row[1:]] for n, row in enumerate(ROWS))]), "--rate"),
        (text_of().replace(".", ","), "decimal marks and as separators"),
    ],
    ids=["no time", "time that may count samples", "commas for both"],
)
def test_ambiguous_table_names_the_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        opened(saved(tmp_path, content))


def test_columns_can_be_chosen_and_named(tmp_path):
    path = saved(tmp_path, text_of(ROWS))
    recording = opened(path, columns=("4", "2"), channel_names=("Pz", "Fz"), marker_channel="5", unit="mV")
    assert (recording.channel_names, marks_of(recording)) == (("Pz", "Fz"), MARKS)
    np.testing.assert_allclose(samples_of(recording), SAMPLES[[2, 0]] * 1000)


def test_emotiv_export_is_recognised(tmp_path):
    first = "title:a, start timestamp:1.6e9, headset type:EPOCX, sampling rate:eeg_128;mot_32;pm_0.1, samples:600\n"
    names = ["Timestamp", "EEG.Counter", "EEG.Interpolated", "EEG.AF3", "EEG.T7", "EEG.Pz", "EEG.RawCq", "MarkerIndex"]
    rows = [
        [f"{1.6e9 + n / 128:.4f}", str(n % 128), "0", *row[1:4], "500", *(["9", row[4]] if n in CODES else ["", ""])]
        for n, row in enumerate(ROWS)
    ]
    recording = opened(saved(tmp_path, first + text_of([[*names, "MarkerValueInt"], *rows])))
    assert (recording.format, recording.sfreq, recording.channel_names) == ("Emotiv", 128, ("AF3", "T7", "Pz"))
    assert (marks_of(recording), recording.warnings) == (MARKS, ())


def test_lost_openbci_packets_are_a_break(tmp_path):
    rows = [[str(n % 256), *row[1:4]] for n, row in enumerate(ROWS) if not 250 <= n < 270]
    preamble = "%OpenBCI Raw EEG Data\n%Number of channels = 3\n%Sample Rate = 250.0 Hz\n"
    recording = opened(saved(tmp_path, preamble + text_of(rows, ", "), "a.txt"))
    assert recording.breaks == (250,)
    assert warned(recording, "20 samples lost")


def write_matrix(path, matrix):
    if path.suffix == ".mat":
        savemat(path, {"data": matrix})
    else:
        {".npy": np.save, ".npz": np.savez, ".txt": np.savetxt}[path.suffix](path, matrix)
    return path


@pytest.mark.parametrize("suffix", [".npy", ".npz", ".mat", ".txt"])
@pytest.mark.parametrize("turned", [False, True])
def test_bare_matrix_is_read_either_way_round_with_its_markers(tmp_path, suffix, turned):
    matrix = np.vstack([SAMPLES, MARKER_LINE])
    path = write_matrix(tmp_path / f"a{suffix}", matrix.T if turned else matrix)
    recording = opened(path, rate_hz=250, channel_names=("Fz", "Cz", "Pz"))
    assert (recording.channel_names[:3], marks_of(recording)) == (("Fz", "Cz", "Pz"), MARKS)
    np.testing.assert_allclose(samples_of(recording)[:3], SAMPLES)


def test_mat_file_gives_its_rate_names_and_triggers(tmp_path):
    names = np.array(["Fz", "Cz", "Pz"], dtype=object)
    savemat(tmp_path / "a.mat", {"s": {"y": SAMPLES.T, "fs": 250, "trig": MARKER_LINE, "channels": names}})
    recording = opened(tmp_path / "a.mat")
    assert (recording.sfreq, recording.channel_names[:3], marks_of(recording)) == (250, ("Fz", "Cz", "Pz"), MARKS)


@pytest.mark.parametrize("suffix", [".npy", ".mat", ".txt"])
def test_set_of_trial_matrices_is_labelled_by_its_file_names(tmp_path, suffix):
    trials = noise_uv(5, 100)
    paths = [
        write_matrix(tmp_path / f"{name}{suffix}", part)
        for name, part in (("probe", trials[:2]), ("irrelevant", trials[2:]))
    ]
    choices = {"rate_hz": 500, "layout": ("trials", "samples"), "trial_start_ms": -20, "channel_names": ("Pz",)}
    recording = opened(*paths, **choices)
    assert (recording.layout, recording.breaks) == (Layout.TRIALS, (100, 200, 300, 400))
    assert marks_of(recording) == [("probe", 10), ("probe", 110), *(("irrelevant", at) for at in (210, 310, 410))]
    np.testing.assert_allclose(samples_of(recording)[0], trials.ravel())
    assert opened(*paths, **choices, trial_labels=("a", "b")).label_counts() == {"a": 2, "b": 3}


def test_three_axes_need_a_layout(tmp_path):
    trials = noise_uv(4, 3, 100)
    savemat(tmp_path / "a.mat", {"probe": trials.T[..., :2], "target": trials.T[..., 2:], "srate": 500})
    with pytest.raises(InputError, match="--layout"):
        opened(tmp_path / "a.mat")
    recording = opened(tmp_path / "a.mat", layout=("samples", "channels", "trials"))
    assert recording.label_counts() == {"probe": 2, "target": 2}
    np.testing.assert_allclose(samples_of(recording), np.hstack(trials))


def test_pickled_array_is_never_loaded(tmp_path):
    np.save(tmp_path / "a.npy", np.array([{"a": 1}], dtype=object))
    with pytest.raises(InputError, match="cannot be read"):
        opened(tmp_path / "a.npy", rate_hz=250)


def test_time_stamps_in_a_far_year_are_seconds_too():
    stamps = stamps_of(pd.Series(["0001-03-17 00:00:00.0", "0001-03-17 00:00:00.5", "soon"]))
    np.testing.assert_array_equal(stamps - stamps[0], [0, 0.5, np.nan])
