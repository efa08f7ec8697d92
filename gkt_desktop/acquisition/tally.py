"""What the examiner may know while the test runs: trials shown and kept, and attention. Never a response's size."""

from collections import Counter, deque
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from gkt_desktop.acquisition.recent import KEPT_S, RecentSignal
from gkt_desktop.acquisition.signal_check import in_band
from gkt_desktop.acquisition.sources.base import Stream
from gkt_desktop.acquisition.sources.clocks import evened
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.recording import ChannelType
from gkt_desktop.model.settings import PreparationSettings
from gkt_desktop.preparation.channels import propose_channels

RECENT_ANSWERS = 20
_FEWEST_SAMPLES = 8


@dataclass(frozen=True)
class Attention:
    asked: int
    right: int
    recently_asked: int
    recently_right: int


class Tally:
    """Kept trials are a running estimate, by the rejection limits alone. The analysis decides in the end."""

    def __init__(self, stream: Stream, recent: RecentSignal, settings: PreparationSettings) -> None:
        self.shown: Counter[str] = Counter()
        self.kept: Counter[str] = Counter()
        self.shown_before: Counter[str] = Counter()
        """Before the recording was taken up again. These are not judged."""
        self._recent, self._settings = recent, settings
        eeg = analysed_channels(stream, settings)
        eog = [row for row, channel in enumerate(stream.channels) if channel.type is ChannelType.EOG]
        eog = eog if eeg and settings.eye_correction == "none" else []
        self._rows = eeg + eog
        self._limits_uv = np.array([settings.reject_uv] * len(eeg) + [settings.reject_eog_uv] * len(eog))
        self._unjudged: deque[tuple[str, float]] = deque()
        self._answers: list[bool] = []

    @property
    def attention(self) -> Attention:
        answers = self._answers[:]
        recent = answers[-RECENT_ANSWERS:]
        return Attention(len(answers), sum(answers), len(recent), sum(recent))

    def add_showing(self, label: str, time_s: float) -> None:
        self.shown[label] += 1
        self._unjudged.append((label, time_s + self._settings.display_delay_ms / 1000))

    def add_answer(self, correct: bool) -> None:
        self._answers.append(correct)

    def judge_trials(self) -> None:
        """Judges the showings whose signal has now arrived."""
        start_s, stop_s = self._settings.start_ms / 1000, self._settings.reject_until_ms / 1000
        while self._unjudged and self._unjudged[0][1] + stop_s <= self._recent.last_time_s:
            label, time_s = self._unjudged.popleft()
            self.kept[label] += self._is_clean(time_s + start_s, time_s + stop_s)

    def _is_clean(self, start_s: float, stop_s: float) -> bool:
        recent = self._recent.last(min(KEPT_S, self._recent.last_time_s - start_s + 1), self._rows)
        times_s = evened(recent.times_s, self._recent.sfreq)
        samples = recent.samples[:, (times_s >= start_s) & (times_s <= stop_s)]
        if samples.shape[1] < max(_FEWEST_SAMPLES, 0.9 * (stop_s - start_s) * self._recent.sfreq):
            return False
        if not self._rows:
            return True
        if not np.isfinite(samples).all() or not np.ptp(samples, axis=1).any():
            return False
        return bool((np.ptp(in_band(samples, self._recent.sfreq), axis=1) <= self._limits_uv).all())


def analysed_channels(stream: Stream, settings: PreparationSettings) -> list[int]:
    """The channels that the verdict will rest on; none if the analysis could not choose."""
    empty = stream.as_recording()
    with suppress(InputError):
        return [empty.channel_index(name) for name in settings.channels] or list(propose_channels(empty)[0])
    return []
