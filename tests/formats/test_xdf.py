import gzip
import struct

import numpy as np
import pytest

from gkt_desktop.formats.readers import xdf
from gkt_desktop.model.errors import InputError
from tests.files import marks_of, noise_uv, opened, samples_of, warned, write_xdf

COUNT = 10_000
AT = [100, 4000, 6000, 9900]
EEG = noise_uv(COUNT, 2)


def recorded(tmp_path, true_s, stamps_s=None, *others, offset_s=0, **options):
    eeg = ("Amp", "EEG", 250, true_s if stamps_s is None else stamps_s, EEG)
    markers = ("Items", "Markers", 0, true_s[AT] + offset_s, list("abcd"))
    return opened(write_xdf(tmp_path / "a.xdf", eeg, markers, *others), **options)


@pytest.mark.parametrize("true_hz", [250, 250.3, 243])
def test_markers_land_on_their_samples_whatever_the_true_rate(tmp_path, true_hz):
    recording = recorded(tmp_path, 5000 + np.arange(COUNT) / true_hz)
    assert marks_of(recording) == list(zip("abcd", AT, strict=True))
    assert recording.sfreq == pytest.approx(true_hz)
    assert warned(recording, "claims 250 Hz") == (true_hz != 250)


def test_jitter_of_delivery_makes_no_gaps_and_moves_no_marker(tmp_path):
    true_s = 5000 + np.arange(COUNT) / 250
    recording = recorded(
        tmp_path, true_s, true_s + np.repeat(np.random.default_rng(1).normal(0, 0.008, COUNT // 10), 10)
    )
    assert recording.breaks == ()
    assert [sample for _, sample in marks_of(recording)] == pytest.approx(AT, abs=1)


@pytest.mark.parametrize(("lost_s", "breaks"), [(0.012, ()), (0.1, (5000,)), (60, (5000,))])
def test_lost_samples_move_no_marker(tmp_path, lost_s, breaks):
    recording = recorded(tmp_path, 5000 + np.arange(COUNT) / 250 + lost_s * (np.arange(COUNT) >= 5000))
    assert ([sample for _, sample in marks_of(recording)], recording.breaks) == (AT, breaks)


def test_streams_that_do_not_overlap_are_reported(tmp_path):
    recording = recorded(tmp_path, 5000 + np.arange(COUNT) / 250, offset_s=86400)
    assert not recording.events
    assert warned(recording, "clocks may differ")


def test_one_of_several_eeg_streams_must_be_chosen(tmp_path):
    times_s = np.arange(COUNT) / 250
    second = ("Other", "EEG", 250, times_s, -EEG[:, :1])
    with pytest.raises(InputError, match=r'--stream.*"Amp".*"Other"'):
        recorded(tmp_path, times_s, None, second)
    np.testing.assert_allclose(
        samples_of(recorded(tmp_path, times_s, None, second, stream="other")), -EEG.T[:1], atol=1e-4
    )


def test_long_file_is_read_on_demand_with_the_same_samples(shared_data, monkeypatch):
    path = shared_data / "formats/xdf/clock_resets.xdf"
    whole = samples_of(opened(path))
    monkeypatch.setattr(xdf, "MOST_KEPT_BYTES", 0)
    np.testing.assert_array_equal(opened(path).signal.read([5, 1], 777, 20_001), whole[[5, 1], 777:20_001])


def test_body_signals_without_eeg_join_on_the_fastest_stream(tmp_path):
    streams = [
        (kind, kind, rate, np.arange(10 * rate) / rate, noise_uv(10 * rate, 1))
        for kind, rate in (("EDA", 4), ("PPG", 64))
    ]
    recording = opened(write_xdf(tmp_path / "a.xdf", *streams))
    assert (recording.sfreq, [channel.type for channel in recording.channels]) == (64, ["ppg", "gsr"])


def test_skin_conductance_from_another_stream_joins_on_the_same_clock(tmp_path):
    slow_s = np.arange(0, 41, 0.1)
    recording = recorded(tmp_path, np.arange(COUNT) / 250, None, ("Wrist", "EDA", 10, slow_s, slow_s[:, None]))
    assert recording.channels[2].type == "gsr"
    assert samples_of(recording)[2, 2500] == pytest.approx(10)


@pytest.mark.parametrize("name", ["a.xdf", "a.xdfz"])
def test_chunk_that_claims_more_samples_than_it_holds_is_refused(tmp_path, name):
    streams = ("Amp", "EEG", 250, np.arange(500) / 250, noise_uv(500, 2)), ("M", "Markers", 0, [0.1], ["a"])
    sound = write_xdf(tmp_path / "sound.xdf", *streams).read_bytes()
    markers, pack = struct.pack("<HIB", 3, 2, 4), gzip.compress if name.endswith("z") else bytes
    (tmp_path / name).write_bytes(pack(sound))
    assert marks_of(opened(tmp_path / name)) == [("a", 25)]
    (tmp_path / name).write_bytes(pack(sound.replace(markers + b"\1\0\0\0", markers + b"\1\0\0\x7f")))
    with pytest.raises(InputError, match="claims 2,130,706,433 samples"):
        opened(tmp_path / name)
