"""The last seconds of the signal, in memory of a fixed size."""

from threading import Lock

import numpy as np

from gkt_desktop.acquisition.sources.base import Chunk, Stream
from gkt_desktop.formats.reference import NO_REFERENCE
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.recording import ChannelType

KEPT_S = 14.0


class RecentSignal:
    def __init__(self, n_channels: int, sfreq: float) -> None:
        self.sfreq = sfreq
        self._size = max(2, round(KEPT_S * sfreq))
        self._samples = np.zeros((n_channels, self._size), np.float32)
        self._times_s = np.zeros(self._size)
        self._common = np.zeros(self._size, np.float32)
        self._electrodes: list[int] = []
        self._reference: list[int] = []
        self._levels: FloatArray | None = None
        self._count = 0
        self._lock = Lock()

    @property
    def last_time_s(self) -> float:
        with self._lock:
            return float(self._times_s[(self._count - 1) % self._size]) if self._count else -np.inf

    def follow(self, stream: Stream) -> None:
        """Shows its EEG against a reference, if the analysis will give it one. Without, all looks like mains noise."""
        sender = stream.sender
        chosen = sender.setup.reference if sender else ()
        needs_one = bool(sender and (chosen or sender.wanted_reference is not None) and chosen != (NO_REFERENCE,))
        with self._lock:
            self._levels, self._samples = None, self._samples[: len(stream.channels)]
            self._reference = stream.reference_rows if chosen else []
            self._electrodes = [n for n, one in enumerate(stream.channels) if needs_one and one.type is ChannelType.EEG]

    def add(self, chunk: Chunk) -> None:
        times_s = chunk.times_s[-self._size :]
        with self._lock, np.errstate(over="ignore"):
            places = (self._count + np.arange(len(times_s))) % self._size
            self._samples[:, places], self._times_s[places] = chunk.samples[:, -self._size :], times_s
            if self._electrodes and len(times_s):
                # The median is not led astray by an input that has nothing plugged in.
                rows, middle = self._reference or self._electrodes, np.mean if self._reference else np.median
                changes = chunk.samples[rows, -self._size :]
                self._levels = np.nan_to_num(changes[:, :1]) if self._levels is None else self._levels
                self._common[places] = np.nan_to_num(middle(changes - self._levels, axis=0))
            self._count += len(times_s)

    def last(self, seconds: float, channels: list[int] | None = None) -> Chunk:
        with self._lock:
            count = min(self._count, self._size, round(seconds * self.sfreq))
            places = np.arange(self._count - count, self._count) % self._size
            rows = self._samples if channels is None else self._samples[channels]
            samples = rows.take(places, axis=1).astype(np.float64)
            if self._electrodes and count:
                wanted = np.arange(len(self._samples)) if channels is None else channels
                # One that is flat must still look so.
                samples[np.isin(wanted, self._electrodes) & (np.ptp(samples, axis=1) > 0)] -= self._common[places]
            return Chunk(samples, self._times_s[places])
