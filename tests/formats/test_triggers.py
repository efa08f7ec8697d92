import mne
import numpy as np
import pytest

from gkt_desktop.formats.markers import kind_of
from tests.files import marks_of, noise_uv, opened, write_brainvision

PULSES = {100: 3, 400: 5, 700: 3, 900: 7}
EXPECTED = [(str(code), start) for start, code in PULSES.items()]


def line_of(length=10, rest=0):
    line = np.full(1200, float(rest))
    for start, code in PULSES.items():
        line[start : start + length] = code
    return line


def read(tmp_path, line, **options):
    info = mne.create_info(["Pz", "STI 014"], 250, ["eeg", "stim"])
    raw = mne.io.RawArray([noise_uv(len(line)) * 1e-6, line], info, verbose="error")
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    return marks_of(opened(tmp_path / "a_raw.fif", **options))


@pytest.mark.parametrize(
    "line",
    [line_of(), line_of(1), line_of(180), line_of(rest=255), line_of(rest=-1), line_of() + 0xFF00, line_of() + 128],
    ids=["plain", "one sample", "held", "rests high", "rests below 0", "upper byte on", "stuck bit"],
)
def test_each_pulse_is_one_event(tmp_path, line):
    assert read(tmp_path, line) == EXPECTED


def test_bits_that_settle_a_sample_apart_make_no_false_events(tmp_path):
    line = line_of()
    line[[100, 110, 900, 910]] = 1, 2, 6, 4
    assert read(tmp_path, line) == EXPECTED


def test_line_that_never_rests_loses_no_item(tmp_path):
    codes = [1, 2, 3, 4, 1, 3, 2, 4, 3]
    assert read(tmp_path, np.repeat([0, *codes], 100)) == [(str(code), 100 * n) for n, code in enumerate(codes, 1)]


def test_codes_on_neighbouring_samples_are_both_kept(tmp_path):
    line = line_of(1)
    line[101] = 1
    assert read(tmp_path, line)[:2] == [("3", 100), ("1", 101)]


def test_any_channel_can_be_named_as_the_trigger_line(tmp_path):
    path = write_brainvision(tmp_path / "a.vhdr", np.array([noise_uv(1200), line_of()]), names=("Pz", "X1"))
    assert marks_of(opened(path, marker_channel="x1")) == EXPECTED


@pytest.mark.parametrize("polarity", [1, -1])
def test_photodiode_moves_each_stimulus_to_its_flash(tmp_path, polarity):
    light = polarity * 900 * np.roll(line_of(25) > 0, 6) + noise_uv(1200)
    markers = [f"Stimulus,{code},{start + 1}" for start, code in PULSES.items()]
    path = write_brainvision(tmp_path / "a.vhdr", np.array([noise_uv(1200), light]), markers, names=("Pz", "X1"))
    assert [sample for _, sample in marks_of(opened(path, photodiode="X1"))] == [start + 6 for start in PULSES]


@pytest.mark.parametrize(
    ("kind", "labels"),
    [
        ("stimulus", ["Stimulus/S  3", "key", "knife", "R1", "probe", "bad guy", "press card", "7"]),
        ("response", ["Response/R  1", "R  2", "rt", "left_press", "keypress", "Button 2", "response_left"]),
        ("note", ["Comment/eyes shut", "SyncStatus/Sync On", "Recording ends", "block_2_start", "fixation"]),
    ],
)
def test_labels_are_told_apart_by_kind(kind, labels):
    assert {label: kind_of(label) for label in labels} == dict.fromkeys(labels, kind)
