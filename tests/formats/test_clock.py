import numpy as np
import pytest

from gkt_desktop.formats.clock import fit_clock
from tests.files import marks_of, noise_uv, opened, write_xdf

STAMPS_S = 50_000 + np.arange(10_000) / 250


@pytest.mark.parametrize("off_s", [7200, -7200, -50_000, 1e12, 30])
@pytest.mark.parametrize(
    "wild",
    [[0], [9999], [0, 1, 2, 5000, 9998, 9999], range(3000, 3032), range(7, 10_000, 50)],
    ids=lambda w: str(w)[:20],
)
def test_wild_stamps_move_neither_the_rate_nor_any_marker(tmp_path, wild, off_s):
    stamps_s = STAMPS_S.copy()
    stamps_s[list(wild)] += off_s
    at = [2, 3010, 5000, 9990]
    eeg, markers = ("eeg", "EEG", 250, stamps_s, noise_uv(10_000, 1)), ("m", "Markers", 0, STAMPS_S[at], list("abcd"))
    recording = opened(write_xdf(tmp_path / "a.xdf", eeg, markers))
    assert (recording.sfreq, recording.breaks) == (250, ())
    assert marks_of(recording) == list(zip("abcd", at, strict=True))


def test_true_gaps_stay_beside_wild_stamps_in_a_jittery_stream():
    true_s = STAMPS_S + 3600 * (np.arange(10_000) >= 4000) + 5 * (np.arange(10_000) >= 4100)
    stamps_s = true_s + np.random.default_rng(0).uniform(0, 0.003, 10_000)
    stamps_s[[0, 2000, 7000]] = 0, 9e4, 0
    clock = fit_clock(stamps_s)
    assert clock.breaks == (4000, 4100) and clock.notes[0].values == {"stamps": 3}
    assert np.abs(clock.stamps_s - true_s).max() < 0.004
