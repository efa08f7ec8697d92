"""What a signal table's header says: the unit of its time, and names that hold spaces."""

import copy

import numpy as np
import pytest

from gkt_desktop.formats.readers import text_signal
from gkt_desktop.formats.sheets import sheet
from gkt_desktop.model.errors import InputError
from tests.device_files import CODES, MARKS, RATE_HZ, SAMPLES, UNIX_S, write_rows
from tests.files import marks_of, opened, samples_of

TIMES_S = np.arange(1003) / RATE_HZ


def table(folder, header, times, separator=",", above=""):
    rows = ([time, *SAMPLES[:, n], CODES[n]] for n, time in enumerate(times))
    return write_rows(folder / "a.csv", [header, *rows], separator, above)


def timed(folder, name, times, above=""):
    return table(folder, [name, "Fz", "Cz", "Pz", "Marker"], times, above=above)


@pytest.mark.parametrize(
    ("name", "unit_s"),
    [
        ("Time (min)", 60),
        ("minutes", 60),
        ("t [h]", 3600),
        ("Time in hours", 3600),
        ("Time (ms)", 1e-3),
        ("t (µs)", 1e-6),
        ("time_usec", 1e-6),
    ],
)
def test_named_unit_gives_the_rate_and_the_clock(tmp_path, name, unit_s):
    recording = opened(timed(tmp_path, name, (120 + TIMES_S) / unit_s))
    assert (recording.sfreq, recording.channel_names, marks_of(recording)) == (RATE_HZ, ("Fz", "Cz", "Pz"), MARKS)
    assert np.interp(122, recording.clock.times_s, recording.clock.samples) == pytest.approx(500)


@pytest.mark.parametrize(("unit", "unit_s"), [("min", 60), ("µs", 1e-6)])
def test_unit_may_stand_under_the_name(tmp_path, unit, unit_s):
    path = timed(tmp_path, "Time", TIMES_S / unit_s)
    path.write_text(path.read_text().replace("Marker\n", f"Marker\n{unit},uV,uV,uV,\n"), encoding="utf-8")
    assert opened(path).sfreq == RATE_HZ


@pytest.mark.parametrize(
    ("name", "times"),
    [("Time", TIMES_S / 60), ("Time", TIMES_S / 3600), ("Time (µs)", TIMES_S), ("Time (min)", (TIMES_S / 60).round(2))],
)
def test_doubtful_unit_is_refused_as_the_cause(tmp_path, name, times):
    with pytest.raises(InputError, match=r"its unit may be another|is in minutes"):
        opened(timed(tmp_path, name, times))


@pytest.mark.parametrize("times", [TIMES_S / 60, np.arange(1003)])
def test_stated_rate_is_not_overruled_by_unnamed_minutes_or_sample_numbers(tmp_path, times):
    assert opened(timed(tmp_path, "Time", times, "Sample rate: 250\n")).sfreq == RATE_HZ


def test_clock_holds_both_ends_of_a_gap(tmp_path):
    clock = opened(timed(tmp_path, "Time", UNIX_S + TIMES_S + 10 * (TIMES_S >= 2.5))).clock
    assert np.interp([624, 625], clock.samples, clock.times_s) - UNIX_S == pytest.approx([2.496, 12.5], abs=1e-4)


def test_headset_that_stamps_rows_on_arrival_has_a_clock_but_keeps_its_rate(tmp_path):
    header = ["Sample Index", "EXG Channel 0", "Timestamp"]
    rows = ([n % 256, SAMPLES[0, n], UNIX_S + n / 249] for n in range(1003))
    recording = opened(write_rows(tmp_path / "a.txt", [header, *rows], above="%Sample Rate = 250 Hz\n"))
    assert recording.sfreq == RATE_HZ
    assert np.interp(UNIX_S + 4, recording.clock.times_s, recording.clock.samples) == pytest.approx(996, abs=0.01)


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", " ", "   "])
@pytest.mark.parametrize(
    "header",
    [
        ["Time (s)", "EEG Fz", "EEG Cz", "EEG Pz", "Event Marker"],
        ["Time Stamp", "Channel 1", "Channel 2", "Channel 3", "Trigger Code"],
    ],
)
def test_names_with_spaces_stay_on_their_columns(tmp_path, header, separator):
    recording = opened(table(tmp_path, header, TIMES_S, separator))
    assert (recording.sfreq, recording.channel_names, marks_of(recording)) == (RATE_HZ, tuple(header[1:4]), MARKS)
    np.testing.assert_allclose(samples_of(recording), SAMPLES)


def test_words_that_cannot_be_joined_into_names_are_refused(tmp_path):
    with pytest.raises(InputError, match="6 words for 5 columns"):
        opened(table(tmp_path, ["Time", "front site", "Cz", "Pz", "Marker"], TIMES_S, " "))


def test_marker_column_that_is_empty_at_first_keeps_its_name_among_spaces(tmp_path):
    rows = ([time, *SAMPLES[:, n], *["probe"] * (n == 900)] for n, time in enumerate(TIMES_S))
    recording = opened(write_rows(tmp_path / "a.txt", [["Time (s)", "Fz", "Cz", "Pz", "Marker"], *rows], " "))
    assert (recording.channel_names, marks_of(recording)) == (("Fz", "Cz", "Pz"), [("probe", 900)])


def test_long_table_is_parsed_only_while_it_is_opened(tmp_path, monkeypatch):
    monkeypatch.setattr(sheet, "BLOCK_BYTES", 3000)
    monkeypatch.setattr(text_signal, "MOST_KEPT_VALUES", 500)
    path = timed(tmp_path, "Time", TIMES_S)
    recording = opened(path)
    path.unlink()
    np.testing.assert_allclose(recording.signal.read([2, 0], 90, 955), SAMPLES[[2, 0], 90:955])
    np.testing.assert_allclose(samples_of(copy.deepcopy(recording)), SAMPLES)
