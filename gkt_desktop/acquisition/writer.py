"""Appends to a journal so that a kill, a power cut or a full disk costs as little as it can."""

import io
from collections import deque
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from datetime import UTC, datetime
from pathlib import Path
from threading import Lock

import numpy as np

from gkt_desktop.acquisition.sources.base import Chunk
from gkt_desktop.formats.durable import force_to_disk
from gkt_desktop.formats.journal.entries import End, Entry, Header, Run
from gkt_desktop.formats.journal.log import Log
from gkt_desktop.formats.journal.records import entry_record, samples_record
from gkt_desktop.model.errors import InputError

MOST_WAITING_BYTES = 64_000_000
_MOST_VALUES_PER_RECORD = 2_000_000

Readable = Callable[[], AbstractContextManager[Path]]
"""Lends a path at which all that was written so far can be read. A protected case must unseal it first."""


class JournalWriter:
    """`add` only queues, and can be called from any thread. `flush` writes, and keeps what the disk refuses."""

    def __init__(self, file: io.RawIOBase, readable: Readable, start: Header | Log) -> None:
        """`start` is a new journal's header, or the log of the unfinished one that `file` appends to."""
        self.readable = readable
        self.fault: str | None = None
        """Why the disk refused the last write."""
        self.n_samples = start.n_samples if isinstance(start, Log) else 0
        """In the file or waiting for it."""
        self._file = file
        self._waiting: deque[bytes] = deque()
        self._waiting_bytes = 0
        self._chunks: list[Chunk] = []
        self._values = 0
        self._queueing, self._writing = Lock(), Lock()
        if isinstance(start, Header):
            # Twice, and flushed apart: without a header nothing after it could be read.
            self.add(start)
            self.flush()
            self.add(start)
        self.add(Run(began=datetime.now(UTC)))
        if not self.flush():
            self.close()
            raise InputError(f"The recording cannot be written ({self.fault}). Free some space, and start again.")

    def add(self, entry: Entry) -> None:
        with self._queueing:
            self._queue(entry_record(entry))

    def add_samples(self, chunk: Chunk) -> None:
        with self._queueing:
            # Past this, memory would fill as the disk has. The stamps of later samples will show the gap.
            if len(chunk.times_s) and self._waiting_bytes < MOST_WAITING_BYTES:
                self._chunks.append(chunk)
                self.n_samples += len(chunk.times_s)
                self._values += chunk.samples.size
        # While a disk hangs, they would grow into one record that is too long to be read.
        if self._values > _MOST_VALUES_PER_RECORD:
            self._queue_samples()

    def flush(self) -> bool:
        """True once everything added so far is on the disk."""
        with self._writing:
            if self._file.closed:
                return not self._waiting
            self._queue_samples()
            try:
                # A file that keeps refused bytes itself gets no more until it is rid of them.
                self._file.flush()
                for _ in range(len(self._waiting)):
                    self._write_first()
                self._file.flush()
                force_to_disk(self._file.fileno())
            except OSError as error:
                self.fault = error.strerror or str(error)
            else:
                self.fault = None
            return self.fault is None

    def finish(self, samples: int | None = None, cut_short: tuple[int, int] | None = None) -> None:
        self._queue_samples()
        self.add(End(samples=self.n_samples if samples is None else samples, cut_short=cut_short))

    def close(self) -> None:
        self.flush()
        with self._writing, suppress(OSError):
            self._file.close()

    def _queue(self, record: bytes) -> None:
        self._waiting.append(record)
        self._waiting_bytes += len(record)

    def _queue_samples(self) -> None:
        with self._queueing:
            chunks, self._chunks, self._values = self._chunks, [], 0
            if chunks:
                samples = np.concatenate([chunk.samples for chunk in chunks], axis=1)
                self._queue(samples_record(samples, np.concatenate([chunk.times_s for chunk in chunks])))

    def _write_first(self) -> None:
        """A disk that fills takes part of a record. The rest waits, and completes it once there is room."""
        while True:
            written = self._file.write(self._waiting[0]) or 0
            with self._queueing:
                self._waiting_bytes -= written
                if written == len(self._waiting[0]):
                    self._waiting.popleft()
                    return
                self._waiting[0] = self._waiting[0][written:]
