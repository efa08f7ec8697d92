"""One sitting of a test, from the first recorded sample to a closed file."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from threading import RLock

from gkt_desktop.acquisition.recorder import Recorder
from gkt_desktop.acquisition.sources.base import Chunk, now
from gkt_desktop.acquisition.tally import Tally
from gkt_desktop.acquisition.writer import JournalWriter
from gkt_desktop.formats.journal.entries import Remark
from gkt_desktop.formats.opening import open_recording
from gkt_desktop.model.audit import Moment
from gkt_desktop.model.labels import matching_labels
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import EventKind, Recording
from gkt_desktop.model.source import Source

_MARGIN_S = 0.5
_LONGEST_WAIT_S = 5.0


class Phase(StrEnum):
    OPENING = "opening"
    WAITING = "waiting"
    """For the examinee to start the block."""
    RUNNING = "running"
    RESTING = "resting"
    PAUSED = "paused"
    FINISHING = "finishing"
    FINISHED = "finished"
    SET_ASIDE = "set aside"
    """Closed unfinished, to be taken up again."""


class Sitting:
    """Records while other software shows the items. Every method can be called from any thread."""

    def __init__(self, recorder: Recorder, writer: JournalWriter, protocol: Protocol) -> None:
        self.recorder, self.protocol = recorder, protocol
        self.tally = Tally(recorder.stream, recorder.recent, protocol.preparation)
        self.phase = Phase.RUNNING
        self.outcome = ""
        """How it ended, in a sentence."""
        self.cut_short: tuple[int, int] | None = None
        """The trials shown and those planned, if the examiner ended it."""
        self.on_moment: Callable[[Moment, str], object] = lambda moment, text: None
        """Told of what belongs on the sitting's timeline."""
        self._writer, self._lock = writer, RLock()
        self._labels = [item.label for question in protocol.questions for item in question.items]
        self._last_onset_s, self._finishing_since_s = -float("inf"), 0.0
        self._end_is_written = False

    @property
    def is_over(self) -> bool:
        return self.phase in (Phase.FINISHED, Phase.SET_ASIDE)

    @property
    def recorded_s(self) -> float:
        return self._writer.n_samples / self.recorder.stream.sfreq

    @property
    def trouble(self) -> str | None:
        return None if self.is_over else self.recorder.trouble

    def start(self) -> None:
        self.recorder.on_pull = self._on_pull
        self.recorder.record_to(self._writer)

    def mark_moment(self, moment: Moment, text: str) -> None:
        minutes, seconds = divmod(int(self.recorded_s), 60)
        self.on_moment(moment, f"At {minutes}:{seconds:02} of the recording: {text}")

    def remark(self, text: str) -> None:
        self._writer.add(Remark(text=text))

    @contextmanager
    def recording_so_far(self) -> Iterator[Recording]:
        self._writer.flush()
        with self._writer.readable() as path:
            yield open_recording(Source(paths=(path,)))

    def finish(self, outcome: str = "The examiner ended the recording.") -> None:
        """Ends the test for good, once the response to the last item has arrived."""
        with self._lock:
            if not self.is_over and self.phase is not Phase.FINISHING:
                self.phase, self.outcome, self._finishing_since_s = Phase.FINISHING, outcome, now()

    def set_aside(self) -> None:
        """Closes the file unfinished."""
        with self._lock:
            if not self.is_over:
                self._close(Phase.SET_ASIDE)

    def _on_pull(self, chunk: Chunk) -> None:
        with self._lock:
            if self.is_over:
                return
            for mark in chunk.marks:
                found = [label for label in self._labels if matching_labels(label, [mark.label])]
                if found and mark.kind is EventKind.STIMULUS:
                    self.tally.add_showing(found[0], mark.time_s)
                    self._last_onset_s = mark.time_s
            self.tally.judge_trials()
            if self.recorder.source.has_ended:
                self.finish("The source came to its end.")
            if self.phase is not Phase.FINISHING:
                self._advance()
            elif self._end_is_written or self._has_last_response(self._finishing_since_s):
                self._write_end()

    def _advance(self) -> None:
        """Called many times a second, until the test is finishing."""

    def _has_last_response(self, waiting_since_s: float) -> bool:
        settings = self.protocol.preparation
        needed_s = self._last_onset_s + (settings.stop_ms + settings.display_delay_ms) / 1000 + _MARGIN_S
        gave_up = self.recorder.source.has_ended or now() - waiting_since_s > _LONGEST_WAIT_S + settings.stop_ms / 1000
        return self.recorder.recent.last_time_s >= needed_s or gave_up

    def _write_end(self, samples: int | None = None) -> None:
        if not self._end_is_written:
            self._writer.finish(samples, self.cut_short)
            self._end_is_written = True
        # On a full disk the test stays open, and is written once there is room.
        if self._writer.flush():
            self._close(Phase.FINISHED)

    def _close(self, phase: Phase) -> None:
        self.recorder.stop_recording()
        self._writer.close()
        self.phase = phase
