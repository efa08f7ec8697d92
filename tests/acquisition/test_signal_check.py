import numpy as np
import pytest

from gkt_desktop.acquisition.recent import KEPT_S, RecentSignal
from gkt_desktop.acquisition.signal_check import Grade, check_signal
from gkt_desktop.acquisition.sources.base import Chunk, Stream
from gkt_desktop.model.recording import Channel, ChannelType
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.head import head_of

SFREQ = 500
TIMES_S = np.arange(4 * SFREQ) / SFREQ
RNG = np.random.default_rng(0)
EEG = Examinee(blinks_per_minute=0).background(head_of(("Cz", "Pz"), RNG), len(TIMES_S), SFREQ, RNG)
STREAM = Stream("Bench", SFREQ, (Channel("Cz"), Channel("Pz")))
DURING = (TIMES_S > 1) & (TIMES_S < 1.5)


@pytest.mark.parametrize(
    ("spoil", "words", "grade"),
    [
        (lambda x: x + 80_000, "Good", Grade.GOOD),
        (lambda x: 0 * x + 12, "Flat", Grade.POOR),
        (lambda x: np.clip(x + 300 * np.sin(3 * TIMES_S), -200, 200), "Clipped", Grade.POOR),
        (lambda x: x + 40 * np.sin(2 * np.pi * 50 * TIMES_S), "Mains noise (40 µV at 50 Hz)", Grade.FAIR),
        (lambda x: x + 400 * np.sin(2 * np.pi * 60.1 * TIMES_S), "Mains noise (400 µV at 60 Hz)", Grade.POOR),
        (lambda x: np.where(DURING, np.nan, x), "Drop-outs", Grade.POOR),
        (lambda x: np.where(DURING, np.median(x), x), "Drop-outs", Grade.POOR),
        (lambda x: 6 * x, "Noisy", Grade.FAIR),
        (lambda x: 1e-6 * x, "Far too small", Grade.POOR),
        (lambda x: 1e3 * x, "Far too large", Grade.POOR),
    ],
)
def test_each_fault_is_named_on_its_own_channel(spoil, words, grade):
    sound, spoilt = check_signal(STREAM, Chunk(np.array([EEG[0], spoil(EEG[1])]), TIMES_S))
    assert (sound.words, spoilt.words, spoilt.grade) == ("Good", words, grade)


def test_samples_lost_on_the_way_are_drop_outs_on_every_channel():
    assert {quality.words for quality in check_signal(STREAM, Chunk(EEG[:, ~DURING], TIMES_S[~DURING]))} == {
        "Drop-outs"
    }


def test_skin_conductance_in_coarse_steps_is_good():
    stream = Stream("Bench", SFREQ, (Channel("EDA", ChannelType.SKIN, "µS"),))
    assert check_signal(stream, Chunk(np.round(5 + TIMES_S[None] / 20, 1), TIMES_S))[0].words == "Good"


def test_the_recent_signal_keeps_the_last_seconds_in_order():
    recent, numbers = RecentSignal(1, 10), np.arange(1000.0)
    for part in np.split(numbers, [3, 3, 50, 700, 990]):
        recent.add(Chunk(part[None], part / 10))
    assert np.array_equal(recent.last(99).samples[0], numbers[-round(10 * KEPT_S) :])
    assert recent.last_time_s == 99.9
