"""Draws samples from a source, for the signal check at first and then for the disk too."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from threading import Event, Lock, Thread

from gkt_desktop.acquisition.recent import RecentSignal
from gkt_desktop.acquisition.sources.base import Chunk, LiveSource, Stream, now
from gkt_desktop.acquisition.sources.described import DescribedSource
from gkt_desktop.acquisition.writer import JournalWriter
from gkt_desktop.formats.journal.entries import Remark
from gkt_desktop.model.recording import Channel
from gkt_desktop.model.stream_setup import StreamSetup

PULL_EVERY_S = 0.02
WRITE_EVERY_S = 0.25
LOST_AFTER_S = 1.5

_log = logging.getLogger(__name__)


class Recorder:
    """One thread pulls and another writes, so that neither a busy window nor a slow disk holds up the samples."""

    def __init__(self, source: LiveSource) -> None:
        self.source, self.stream = source, source.stream
        self.recent = RecentSignal(len(self.stream.channels), self.stream.sfreq)
        self.recent.follow(self.stream)
        self.listeners: list[Callable[[Chunk], None]] = []
        """Told of each pull, recorded or not."""
        self.on_pull: Callable[[Chunk], None] = lambda chunk: None
        self._writer: JournalWriter | None = None
        self._remarks_written = 0
        self._heard_s = self._asked_s = now()
        self._pulling, self._closing = Lock(), Event()
        self._threads = [
            Thread(target=self._repeat, args=work, name="recorder", daemon=True)
            for work in ((self._pull, PULL_EVERY_S), (self._write, WRITE_EVERY_S))
        ]
        for thread in self._threads:
            thread.start()

    @property
    def is_lost(self) -> bool:
        return self._asked_s - self._heard_s > LOST_AFTER_S and not self.source.has_ended

    @property
    def trouble(self) -> str | None:
        """Why a test cannot run just now, and what to do."""
        if (writer := self._writer) and writer.fault:
            return f"The recording cannot be written ({writer.fault}). Free some space on its disk."
        if self.is_lost:
            return f"No signal comes from {self.stream.name}. Check the amplifier and its software."
        return None

    def describe(self, channels: Sequence[Channel]) -> None:
        """Names and types for the first channels. Any further ones are not recorded."""
        with self._pulling:
            sender = self.stream.sender if len(channels) == len(self.stream.channels) else None
            self._follow(replace(self.stream, channels=tuple(channels), sender=sender, questions=()))

    def correct(self, setup: StreamSetup) -> None:
        if isinstance(self.source, DescribedSource):
            with self._pulling:
                self.source.correct(setup)
                self._follow(self.source.stream)

    def record_to(self, writer: JournalWriter) -> None:
        with self._pulling:
            self.source.begin()
            self._writer, self._remarks_written = writer, 0

    def stop_recording(self) -> None:
        self._writer = None

    def close(self) -> None:
        self._closing.set()
        for thread in self._threads:
            thread.join()
        self.source.close()

    def _follow(self, stream: Stream) -> None:
        self.stream = stream
        self.recent.follow(stream)

    def _repeat(self, work: Callable[[], None], every_s: float) -> None:
        while not self._closing.wait(every_s):
            try:
                work()
            except Exception:
                # A fault in one round must not end the recording.
                _log.exception("The recorder met a fault")
                self._closing.wait(WRITE_EVERY_S)

    def _pull(self) -> None:
        with self._pulling:
            asked_s = now()
            try:
                chunk = self.source.pull()
                if len(chunk.times_s):
                    self._heard_s = now()
            finally:
                self._asked_s = asked_s
            chunk = replace(chunk, samples=chunk.samples[: len(self.stream.channels)])
            self.recent.add(chunk)
            if writer := self._writer:
                writer.add_samples(chunk)
                remarks = self.source.remarks
                for mark in chunk.marks:
                    writer.add(mark)
                for text in remarks[self._remarks_written :]:
                    writer.add(Remark(text=text))
                self._remarks_written = len(remarks)
        for listener in self.listeners[:]:
            listener(chunk)
        if writer:
            self.on_pull(chunk)

    def _write(self) -> None:
        if writer := self._writer:
            writer.flush()
