"""Logs each showing with the key press that answers it."""

from dataclasses import dataclass

from gkt_desktop.acquisition.schedule import Purpose, Schedule, Showing
from gkt_desktop.acquisition.screens import Pressed, Shown
from gkt_desktop.acquisition.tally import Tally
from gkt_desktop.acquisition.writer import JournalWriter
from gkt_desktop.formats.journal.entries import Answer, Mark
from gkt_desktop.formats.journal.log import Log
from gkt_desktop.model.presentation import Keys
from gkt_desktop.model.recording import EventKind

_NOTE_LABELS = {
    Purpose.BUFFER: "Buffer trial",
    Purpose.PRACTICE: "Practice trial",
    Purpose.DIGITS: "Digit task",
    Purpose.RECALL: "Recall check",
}
_SIDE_TASKS = (_NOTE_LABELS[Purpose.DIGITS], _NOTE_LABELS[Purpose.RECALL])


@dataclass
class _Open:
    showing: Showing
    time_s: float
    is_practice: bool
    answer: Answer | None = None


class AnswerLog:
    """The first press after a showing is its answer. Only scored showings become stimuli; the rest are notes."""

    def __init__(self, writer: JournalWriter, tally: Tally, keys: Keys) -> None:
        self._writer, self._tally = writer, tally
        self._codes = {key.casefold(): code for code, key in enumerate((keys.target, keys.other, keys.seen), 1)}
        self._open: _Open | None = None
        self._side_answers: dict[str, list[bool]] = {label: [] for label in _SIDE_TASKS}

    def take_up(self, log: Log, schedule: Schedule) -> None:
        for run in log.runs:
            for mark in run.marks:
                answer = run.answers.get(mark.time_s)
                if answer and answer.correct is not None and mark.trial:
                    self._count(mark.label, answer.correct, schedule.blocks[mark.trial[0]].number == 0)

    def doubts(self, most_wrong: float) -> list[str]:
        """The gate on key presses sees only the items, so the other tasks are judged here."""
        return [
            f"{label}: {answers.count(False)} of {len(answers)} answers were wrong or missing. Attention is in doubt."
            for label, answers in self._side_answers.items()
            if answers.count(False) > most_wrong * len(answers)
        ]

    def add_showing(self, showing: Showing, shown: Shown, trial: tuple[int, int], is_practice: bool) -> None:
        self.close_showing()
        scored = showing.purpose is Purpose.SCORED
        label, kind = (showing.label, EventKind.STIMULUS) if scored else (_NOTE_LABELS[showing.purpose], EventKind.NOTE)
        self._writer.add(Mark(label=label, time_s=shown.time_s, kind=kind, trial=trial, late_frames=shown.late_frames))
        if scored:
            self._tally.add_showing(showing.label, shown.time_s)
        self._open = _Open(showing, shown.time_s, is_practice)

    def add_press(self, pressed: Pressed) -> tuple[Showing, bool | None] | None:
        """The showing that it answers, if any, and whether rightly."""
        last, code = self._open, self._codes.get(pressed.key.casefold())
        if last is None or last.answer or code is None or pressed.time_s < last.time_s:
            return None
        right_key = last.showing.right_key
        correct = pressed.key.casefold() == right_key.casefold() if right_key else None
        self._answer(last, Answer(to_s=last.time_s, correct=correct, response_time_s=pressed.time_s - last.time_s))
        # Where no key is asked for, a response marker would make the analysis look for the missing ones.
        if right_key and last.showing.purpose is Purpose.SCORED:
            self._writer.add(Mark(label=f"Response/R{code:3}", time_s=pressed.time_s, kind=EventKind.RESPONSE))
        return last.showing, correct

    def close_showing(self, interrupted: bool = False) -> None:
        last, self._open = self._open, None
        if last and interrupted:
            answer = last.answer or Answer(to_s=last.time_s, correct=None)
            self._writer.add(answer.changed(interrupted=True))
        elif last and not last.answer and last.showing.right_key:
            self._answer(last, Answer(to_s=last.time_s, correct=False))

    def _answer(self, last: _Open, answer: Answer) -> None:
        last.answer = answer
        self._writer.add(answer)
        if answer.correct is not None:
            self._count(_NOTE_LABELS.get(last.showing.purpose, ""), answer.correct, last.is_practice)

    def _count(self, label: str, correct: bool, is_practice: bool) -> None:
        self._tally.add_answer(correct)
        if label in self._side_answers and not is_practice:
            self._side_answers[label].append(correct)
