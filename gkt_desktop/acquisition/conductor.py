"""Gives a test: block after block, with rests, pauses and the planned looks."""

import logging
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from gkt_desktop.acquisition.answers import AnswerLog
from gkt_desktop.acquisition.recorder import Recorder
from gkt_desktop.acquisition.schedule import Block, Purpose, Schedule, Showing
from gkt_desktop.acquisition.screens import (
    GO_ON_KEY,
    PAUSE_KEY,
    Display,
    Gone,
    Hint,
    Next,
    Pressed,
    Ready,
    Report,
    Shown,
)
from gkt_desktop.acquisition.script import Script
from gkt_desktop.acquisition.sitting import Phase, Sitting
from gkt_desktop.acquisition.sources.base import now
from gkt_desktop.acquisition.writer import JournalWriter
from gkt_desktop.formats.journal.entries import Look, Mark
from gkt_desktop.formats.journal.log import Log
from gkt_desktop.model.audit import Moment
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import EventKind, Recording

NOT_SYNCHRONISED = (
    "The display gave no vertical sync, so items were timed by the clock, and each may have appeared a frame or more "
    "after its marker."
)
# A key press that was meant for the last trial must not start the next block.
_SHORTEST_PAGE_S = 0.7

_log = logging.getLogger(__name__)


class Conductor(Sitting):
    """A sitting in which our own presenter shows the items."""

    def __init__(
        self,
        recorder: Recorder,
        writer: JournalWriter,
        protocol: Protocol,
        schedule: Schedule,
        display: Display,
        suffices: Callable[[Recording, int], bool],
    ) -> None:
        """`suffices` takes the planned look after a block, in a thread of its own while the examinee rests."""
        super().__init__(recorder, writer, protocol)
        self.schedule, self.phase = schedule, Phase.OPENING
        self.block_index = self.next_trial = self.late_showings = 0
        self.display_report: Ready | None = None
        self.pause_reason = ""
        self.listeners: list[Callable[[Showing, float], None]] = []
        """Told of each showing as it begins."""
        self.starts_blocks_after_s: float | None = None
        """For a simulated examinee, who presses no space bar."""
        self.display, self._suffices, self._display_is_open = display, suffices, False
        self._script, self._wording = Script(schedule), schedule.presentation.wording
        self._answers = AnswerLog(writer, self.tally, schedule.presentation.response_keys)
        self._phase_since_s, self._rest_s = now(), 0.0
        self._look_due_after: int | None = None
        self._look: Future[int | None] | None = None

    @property
    def block(self) -> Block:
        return self.schedule.blocks[min(self.block_index, len(self.schedule.blocks) - 1)]

    @property
    def is_looking(self) -> bool:
        return self._look_due_after is not None

    @property
    def rest_left_s(self) -> float:
        return max(0.0, self._phase_since_s + self._rest_s - now()) if self.phase is Phase.RESTING else 0.0

    def take_up(self, log: Log) -> None:
        """Goes on after the last trial of an unfinished recording."""
        for run in log.runs:
            for mark in run.marks:
                if mark.trial:
                    self.block_index, self.next_trial = mark.trial[0], mark.trial[1] + 1
                    self.late_showings += mark.late_frames > 0
                if mark.kind is EventKind.STIMULUS:
                    self.tally.shown_before[mark.label] += 1
        self._answers.take_up(log, self.schedule)
        if self.next_trial >= len(self.block.trials):
            self._leave_block(log.looked_after)

    def start(self) -> None:
        super().start()
        with self._lock:
            self._open_display()

    def go_on(self) -> None:
        """Starts the block, cuts a rest short or ends a pause. It does nothing while there is trouble."""
        with self._lock:
            if self.trouble:
                return
            if self.phase is Phase.WAITING:
                self._enter(Phase.RUNNING)
                self.display.send(self._script.trials(self.block_index, self.next_trial))
            elif self.phase is Phase.RESTING:
                self._rest_s = 0.0
            elif self.phase is Phase.PAUSED:
                self.pause_reason = ""
                self.mark_moment(Moment.RECORDING, "The test went on.")
                self._rest(0.0) if self._display_is_open else self._open_display()

    def pause(self, reason: str = "The examiner paused the test.") -> None:
        with self._lock:
            if self.phase in (Phase.OPENING, Phase.WAITING, Phase.RUNNING, Phase.RESTING):
                if self.phase is Phase.RUNNING:
                    self._answers.close_showing(interrupted=True)
                    self._writer.add(Mark(label="Pause", time_s=now(), kind=EventKind.NOTE))
                self.pause_reason = reason
                self.mark_moment(Moment.PAUSE, reason)
                self._enter(Phase.PAUSED)
                self.display.send(self._script.message(self._wording.paused))

    def finish(self, outcome: str = "") -> None:
        """Without an outcome, this is the examiner's abort."""
        with self._lock:
            if self.is_over or self.phase is Phase.FINISHING:
                return
            if not outcome:
                done = (self.tally.shown + self.tally.shown_before).total()
                self.cut_short = (done, planned := self.schedule.scored_as_of(self.block_index))
                outcome = Finding("recorder.ended_early", shown=done, planned=planned)
            self._answers.close_showing(interrupted=True)
            for text in self._answers.doubts(self.protocol.gates.wrong_keys_caution):
                self.remark(text)
            self.display.send(self._script.message(self._wording.end))
            super().finish(outcome)

    def hear(self, report: Report) -> None:
        with self._lock:
            if self.is_over:
                return
            if isinstance(report, Shown):
                self._on_shown(report)
            elif isinstance(report, Pressed):
                self._on_key(report)
            elif isinstance(report, Gone):
                self._display_is_open = False
                self.pause(report.reason)
            else:
                self.display_report = report
                if not report.synchronised:
                    self.remark(NOT_SYNCHRONISED)
                if self.phase is Phase.OPENING:
                    self._rest(0.0)

    def _open_display(self) -> None:
        self._enter(Phase.OPENING)
        self._display_is_open = True
        self.display.open(self.hear)

    def _on_shown(self, shown: Shown) -> None:
        if (cue := self._script.cue(shown.id)) is None:
            return
        if cue.showing is None:
            self._answers.close_showing()
            if self.phase is Phase.RUNNING:
                rest_s = self.schedule.presentation.rest_s if self.block.number else 0.0
                self._leave_block(set())
                self._rest(rest_s)
            return
        self._answers.add_showing(cue.showing, shown, (cue.block, cue.trial), self.block.number == 0)
        if self.phase is not Phase.RUNNING:
            self._answers.close_showing(interrupted=True)
        self.next_trial, self._last_onset_s = cue.trial + 1, shown.time_s
        self.late_showings += shown.late_frames > 0
        for listener in self.listeners:
            listener(cue.showing, shown.time_s)

    def _on_key(self, pressed: Pressed) -> None:
        if pressed.key == PAUSE_KEY:
            self.pause("Esc was pressed.")
        elif self.phase is Phase.WAITING:
            if pressed.key == GO_ON_KEY and pressed.time_s - self._phase_since_s > _SHORTEST_PAGE_S:
                self.go_on()
        elif answered := self._answers.add_press(pressed):
            showing, correct = answered
            if showing.on_ms is None:
                self.display.send(Next())
            if correct is False and self.block.number == 0 and showing.purpose is not Purpose.RECALL:
                self.display.send(Hint(text=self._wording.wrong_key))

    def _advance(self) -> None:
        if self.phase in (Phase.WAITING, Phase.RUNNING) and (trouble := self.trouble):
            self.pause(trouble)
        elif self.phase is Phase.WAITING and self.starts_blocks_after_s is not None:
            if now() - self._phase_since_s > self.starts_blocks_after_s:
                self.go_on()
        elif self.phase is Phase.RESTING and self.is_looking:
            self._advance_look()
        elif self.phase is Phase.RESTING and not self.rest_left_s:
            self._enter(Phase.WAITING)
            self.display.send(self._script.page(self.block))

    def _leave_block(self, looked_after: set[int]) -> None:
        if self.block.look_after and self.block.number not in looked_after:
            self._look_due_after = self.block.number
        self.block_index, self.next_trial = self.block_index + 1, 0

    def _rest(self, rest_s: float) -> None:
        if self.block_index == len(self.schedule.blocks):
            self.finish("The test ran to its end.")
            return
        self._enter(Phase.RESTING)
        self._rest_s = rest_s
        self.display.send(self._script.message(self._wording.rest if rest_s or self.is_looking else ""))

    def _advance_look(self) -> None:
        if self._look is None:
            if self._has_last_response(self._phase_since_s) and not self._writer.fault:
                worker = ThreadPoolExecutor(1, "look")
                self._look = worker.submit(self._take_look)
                worker.shutdown(wait=False)
        elif self._look.done():
            samples, block = self._look.result(), self._look_due_after or 0
            self._look = self._look_due_after = None
            is_planned_end = block == self.schedule.presentation.blocks
            if samples is None:
                self._writer.add(Look(block=block))
                sequel = "The further block follows." if is_planned_end else "The test goes on."
                self.mark_moment(Moment.RECORDING, f"The program took the planned look after block {block}. {sequel}")
            else:
                early = f"The test stopped early, at the planned look after block {block}."
                self.finish("The test ran to its end, and needed no further block." if is_planned_end else early)
                self._write_end(samples)

    def _take_look(self) -> int | None:
        """The samples looked at, if they suffice. The recording ends there, so that the verdict is this look's."""
        try:
            with self.recording_so_far() as recording:
                return recording.signal.n_samples if self._suffices(recording, self._look_due_after or 0) else None
        except Exception as error:
            # Whatever went wrong, the test can still run to its end.
            _log.log(logging.INFO if isinstance(error, InputError) else logging.ERROR, "A look failed", exc_info=True)
            self.remark(f"A planned look could not be taken, so the test went on. {error}")
            return None

    def _enter(self, phase: Phase) -> None:
        self.phase, self._phase_since_s = phase, now()

    def _close(self, phase: Phase) -> None:
        if phase is Phase.SET_ASIDE:
            self._answers.close_showing(interrupted=True)
        super()._close(phase)
