import wave

import numpy as np
import pytest
from scipy.signal import butter, lfilter

from gkt_desktop.acquisition.calibration import measure_delay
from gkt_desktop.acquisition.checking.cues import FLASHES, SOUNDS, cues, write_buzz
from gkt_desktop.acquisition.checking.scale import wave_sizes
from gkt_desktop.model.errors import InputError

SFREQ = 250
TIMES_S = np.arange(60 * SFREQ) / SFREQ
NOISE = np.random.default_rng(0).normal(0, 1, len(TIMES_S))


def cued(ids, sound=None):
    screens = cues(True, sound).screens[:-1]
    starts_s = 0.0007 + np.cumsum([0, *(screen.ms / 1000 for screen in screens)])
    return np.array([(at, one.ms / 1000) for at, one in zip(starts_s, screens, strict=False) if one.id in ids]).T


def light(onsets_s, lasting_s):
    since_s = TIMES_S[:, None] - onsets_s
    return (np.clip(0.5 + since_s / 0.008, 0, 1) * (since_s < lasting_s)).sum(axis=1)


@pytest.mark.parametrize("delay_ms", [-380, -12, 23.4, 250, 480, 760, 1200])
@pytest.mark.parametrize("step", [900, -400])
def test_any_delay_is_found_to_a_fraction_of_a_sample_and_never_by_another_flash(delay_ms, step):
    marked_s, lasting_s = cued(FLASHES)
    sensor = 500 + step * light(marked_s + delay_ms / 1000, lasting_s) + 5 * NOISE
    delay = measure_delay(sensor, TIMES_S, marked_s)
    assert (delay.median_ms, delay.count) == (pytest.approx(delay_ms, abs=0.3), 24)


def test_a_photodiode_behind_a_high_pass_and_with_hum_still_serves():
    marked_s, lasting_s = cued(FLASHES)
    sensor = lfilter(*butter(1, 1, "high", fs=SFREQ), light(marked_s + 0.04, lasting_s))
    sensor += 0.1 * np.sin(2 * np.pi * 50 * TIMES_S) + 0.02 * NOISE
    assert measure_delay(sensor, TIMES_S, marked_s).median_ms == pytest.approx(40, abs=1)


def test_another_programs_flashes_of_one_length_are_timed_by_their_start():
    marked_s = cued(FLASHES)[0]
    assert measure_delay(-light(marked_s + 0.03, 0.2), TIMES_S, marked_s).median_ms == pytest.approx(30, abs=0.3)


def test_an_unsteady_display_shows_in_the_error():
    marked_s, lasting_s = cued(FLASHES)
    late_s = np.tile([0, 1 / 60, 2 / 60], 8)
    assert measure_delay(light(marked_s + late_s, lasting_s), TIMES_S, marked_s).error_ms == pytest.approx(16.7, abs=1)


@pytest.mark.parametrize(
    ("marked_s", "step", "words"),
    [
        (2 + 0.5 * np.arange(20), 900, "even gaps"),
        (cued(FLASHES)[0], 0, "Nothing on the chosen channel"),
        (cued(FLASHES)[0][:4], 900, "Only 4 markers"),
    ],
)
def test_no_delay_is_given_where_it_could_be_wrong(marked_s, step, words):
    with pytest.raises(InputError, match=words):
        measure_delay(step * light(marked_s + 0.25, 0.2) + 5 * NOISE, TIMES_S, marked_s)


@pytest.mark.parametrize("path", ["cable", "sensor", "microphone"])
def test_the_buzz_is_timed_through_an_amplifier(path, tmp_path):
    with wave.open(str(write_buzz(tmp_path / "buzz.wav"))) as file:
        buzz = np.frombuffer(file.readframes(file.getnframes()), "<i2")[::12] / 12_000
    marked_s, sound = cued(SOUNDS, tmp_path)[0], np.zeros(60 * 4000)
    for start in np.round((marked_s + 0.063) * 4000).astype(int):
        sound[start : start + len(buzz)] = buzz
    heard = {"cable": sound, "sensor": 5 - 5.0 * (sound != 0), "microphone": lfilter(*butter(1, 0.03, "high"), sound)}
    # An amplifier's filter, here without a delay of its own.
    sampled = np.convolve(heard[path], np.hanning(33) / 16, "same")[::16] + 0.002 * NOISE + np.sin(TIMES_S / 9)
    delay = measure_delay(sampled, TIMES_S, marked_s, is_buzz=True)
    assert (delay.median_ms, delay.count) == (pytest.approx(63, abs=4), 24)
    assert delay.error_ms < 5


@pytest.mark.parametrize("hz", [0.977, 1.953, 10, 27.3])
@pytest.mark.parametrize("shape", [np.sin, lambda phase: np.sign(np.sin(phase))])
def test_a_test_signal_is_measured_within_one_percent(hz, shape):
    times_s = TIMES_S[: 10 * SFREQ]
    hum = 30 * np.sin(2 * np.pi * 50 * times_s) + 3 * NOISE[: len(times_s)] + 9000 + 5 * times_s
    sizes = wave_sizes(np.array([50 * shape(2 * np.pi * hz * times_s + 1) + hum, hum]), SFREQ)
    assert sizes[0] == pytest.approx(100, rel=0.01) and np.isnan(sizes[1])
