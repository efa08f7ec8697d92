"""Listens to a source for a minute, and meanwhile flashes and buzzes."""

from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock

import numpy as np

from gkt_desktop.acquisition.checking import cues
from gkt_desktop.acquisition.recorder import Recorder
from gkt_desktop.acquisition.screens import PAUSE_KEY, Display, Gone, Pressed, Ready, Report, Shown
from gkt_desktop.acquisition.sources.base import Chunk, Stream, now
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.recording import ChannelType, EventKind

LENGTH_S = 60.0
_SCALE_S = 10.0
_STOPPED = "The check was stopped before its end. Start it again."


@dataclass(frozen=True)
class Wiring:
    """What the examiner has plugged in. Channels are given by their place."""

    photodiode: int | None = None
    microphone: int | None = None
    test_signal_uv: float | None = None
    """From its lowest to its highest."""


@dataclass
class Heard:
    stream: Stream
    wiring: Wiring
    display: str = ""
    duration_s: float = 0.0
    rows: dict[int, FloatArray] = field(default_factory=dict)
    """Those that bear on the timing, whole."""
    stamps_s: FloatArray = field(default_factory=lambda: np.empty(0))
    first_seconds: FloatArray = field(default_factory=lambda: np.empty((0, 0)))
    """Of every channel."""
    deliveries_s: list[float] = field(default_factory=list)
    """When samples came, from the start."""
    flashes_s: list[float] = field(default_factory=list)
    sounds_s: list[float] = field(default_factory=list)
    outside_s: list[float] = field(default_factory=list)
    """Another program's markers."""
    ready: Ready | None = None


class Minute:
    """Every method can be called from any thread. `display` is opened only if there is something for it to do."""

    def __init__(self, recorder: Recorder, wiring: Wiring, display: Display, display_name: str = "") -> None:
        stream, sensors = recorder.stream, [row for row in (wiring.photodiode, wiring.microphone) if row is not None]
        self.failure = ""
        self._recorder, self._lock, self._began_s = recorder, Lock(), now()
        self._display = display if sensors and not stream.has_markers else None
        self._heard = Heard(stream, wiring, "" if stream.has_markers else display_name)
        triggers = [row for row, one in enumerate(stream.channels) if one.type is ChannelType.TRIGGER]
        self._rows = sorted({*sensors, *triggers, *(stream.sender.rows if stream.sender else ())})
        self._chunks: list[Chunk] = []
        self._first: list[FloatArray] = []
        self._n_samples, self._cues_are_over = 0, self._display is None
        self._folder = TemporaryDirectory(ignore_cleanup_errors=True)
        recorder.listeners.append(self._take)
        if self._display:
            self._display.open(self._hear)

    @property
    def elapsed_s(self) -> float:
        return now() - self._began_s

    @property
    def is_over(self) -> bool:
        return bool(self.failure) or (self._cues_are_over and self.elapsed_s >= LENGTH_S)

    def stop(self) -> Heard:
        if self._take in self._recorder.listeners:
            self._recorder.listeners.remove(self._take)
        if self._display:
            self._display.close()
        self._folder.cleanup()
        with self._lock:
            heard, heard.duration_s = self._heard, self.elapsed_s
            if self._chunks:
                heard.rows = dict(zip(self._rows, np.hstack([one.samples for one in self._chunks]), strict=True))
                heard.stamps_s = np.concatenate([one.times_s for one in self._chunks])
                heard.first_seconds = np.hstack(self._first)
            return heard

    def _take(self, chunk: Chunk) -> None:
        with self._lock:
            self._heard.outside_s += [mark.time_s for mark in chunk.marks if mark.kind is EventKind.STIMULUS]
            if len(chunk.times_s):
                self._heard.deliveries_s.append(self.elapsed_s)
                self._chunks.append(Chunk(chunk.samples[self._rows], chunk.times_s))
                if self._n_samples < _SCALE_S * self._heard.stream.sfreq:
                    self._first.append(chunk.samples)
                self._n_samples += len(chunk.times_s)

    def _hear(self, report: Report) -> None:
        heard = self._heard
        if isinstance(report, Ready) and self._display:
            heard.ready, has_sound = report, heard.wiring.microphone is not None
            buzz = cues.write_buzz(Path(self._folder.name) / "buzz.wav") if has_sound else None
            self._display.send(cues.cues(heard.wiring.photodiode is not None, buzz))
        elif isinstance(report, Gone) and not self._cues_are_over:
            self.failure = self.failure or report.reason
        elif isinstance(report, Pressed) and report.key == PAUSE_KEY:
            self.failure = _STOPPED
        elif isinstance(report, Shown) and report.id == cues.END:
            self._cues_are_over = True
        elif isinstance(report, Shown):
            (heard.flashes_s if report.id in cues.FLASHES else heard.sounds_s).append(report.time_s)
