"""A file played as if it were being recorded now, with its own markers."""

from bisect import bisect_right

import numpy as np

from gkt_desktop.acquisition.sources.base import Chunk, LiveSource, Stream, now
from gkt_desktop.formats.journal.entries import Mark
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.recording import Layout, Recording

_BREAK_S = 0.5
_MOST_PER_PULL_S = 2.0


class ReplaySource(LiveSource):
    """It loops during the signal check, and plays once from the start when recording begins."""

    def __init__(self, recording: Recording, speed: float = 1.0) -> None:
        if recording.layout is not Layout.CONTINUOUS:
            raise InputError(f"{recording.name} is already cut into trials. Choose a continuous recording to replay.")
        name = f"Replay of {recording.name}"
        self.stream = Stream(name, recording.sfreq, recording.channels, recording.simulated, has_markers=True)
        self.remarks = (f"This is a replay of {recording.name}, not a new examination.", *recording.warnings)
        self.recording, self._speed = recording, speed
        self._has_begun = False
        self._began_s, self._sent, self._marked = now(), 0, 0

    def begin(self) -> None:
        self._has_begun = True
        self._rewind()

    def pull(self) -> Chunk:
        recording, sfreq = self.recording, self.recording.sfreq
        speed = self._speed if self._has_begun else 1.0
        due = int((now() - self._began_s) * speed * sfreq)
        start = self._sent
        stop = self._sent = min(due, start + round(_MOST_PER_PULL_S * sfreq), recording.signal.n_samples)
        samples = recording.signal.read(range(len(recording.channels)), start, stop) if stop > start else None
        marks = []
        while self._marked < len(recording.events) and recording.events[self._marked].onset_s * sfreq < stop:
            event = recording.events[self._marked]
            time_s = self._began_s + event.onset_s + _BREAK_S * bisect_right(recording.breaks, event.onset_s * sfreq)
            marks.append(Mark(label=event.label, time_s=time_s, kind=event.kind))
            self._marked += 1
        indices = np.arange(start, stop)
        times_s = self._began_s + indices / sfreq + _BREAK_S * np.searchsorted(recording.breaks, indices, "right")
        if stop == recording.signal.n_samples:
            self.has_ended = self._has_begun
            if not self.has_ended:
                self._rewind()
        return self.nothing() if samples is None else Chunk(samples, times_s, tuple(marks))

    def _rewind(self) -> None:
        self._began_s, self._sent, self._marked = now(), 0, 0
