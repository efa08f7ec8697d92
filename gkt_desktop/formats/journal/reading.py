"""Reads a journal as a recording, whether it was finished, is still growing or was cut off."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from gkt_desktop.formats.journal.entries import Header, Mark
from gkt_desktop.formats.journal.log import Log, RunLog, read_log
from gkt_desktop.formats.journal.placing import Placed, place
from gkt_desktop.formats.journal.records import VALUE
from gkt_desktop.formats.marking.reconciling import ANNOTATIONS
from gkt_desktop.formats.streams.losses import doubtful_spans
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.recording import Event, EventKind, Recording, stimuli_among

FORMAT = "GKT Desktop recording"
GAP_LABEL = "Gap"
RATE_TOLERANCE = 0.005
_RATE_MEASURED_OVER_S = 10


@dataclass(frozen=True, eq=False)
class JournalSignal:
    path: Path
    n_channels: int
    n_samples: int
    value_offsets: Sequence[int]
    edges: Sequence[int]

    def read(self, channels: Sequence[int], start: int, stop: int) -> FloatArray:
        stop = min(stop, self.n_samples)
        samples = np.empty((len(channels), max(0, stop - start)))
        width, wanted = self.n_channels * VALUE.itemsize, list(channels)
        try:
            with self.path.open("rb") as file:
                for record in range(bisect_right(self.edges, start) - 1, bisect_left(self.edges, stop)):
                    low, high = max(start, self.edges[record]), min(stop, self.edges[record + 1])
                    file.seek(self.value_offsets[record] + (low - self.edges[record]) * width)
                    values = np.frombuffer(file.read(max(0, high - low) * width), VALUE).reshape(-1, self.n_channels)
                    samples[:, low - start : high - start] = values[:, wanted].T
        except (OSError, ValueError):
            raise InputError(f"{self.path.name} was moved or changed while it was open. Open it again.") from None
        return samples


def read_journal(path: Path, progress: Progress = SILENT, by_middle_stamps: bool = False) -> Recording:
    log = read_log(path, progress)
    header, sender = log.header, log.header.sender
    if log.n_samples == 0:
        raise InputError(f"{path.name} holds no samples: nothing came from the source. Check it, and record again.")
    signal = JournalSignal(path, len(header.channels), log.n_samples, log.value_offsets, log.edges)
    runs = _placed_runs(log, signal, by_middle_stamps)
    placed = [
        (mark, run, None if own is None or (sample := own.samples[n]) is None else first + sample)
        for run, first, own in runs
        for n, mark in enumerate(run.marks)
    ]
    recorded = [(first, own) for _, first, own in runs if own]
    losses = [loss.moved(first) for first, own in recorded for loss in own.losses]
    breaks = sorted([*(first for first, _ in recorded[1:]), *(loss.sample for loss in losses)])
    events = [_event(mark, run, sample / header.sfreq) for mark, run, sample in placed if sample is not None]
    events += [Event(GAP_LABEL, sample / header.sfreq, EventKind.NOTE) for sample in breaks]
    unplaced = sum(sample is None and mark.kind is EventKind.STIMULUS for mark, _, sample in placed)
    unplaced = max(0, unplaced - sum(own.doubtful_markers for _, own in recorded))
    interrupted_s = tuple(
        sample / header.sfreq for mark, run, sample in placed if sample is not None and _was_interrupted(mark, run)
    )
    cut_short = log.end.cut_short if log.end else None
    warnings = [
        *(Finding("case.recorded", text=text) for text in log.remarks),
        *([Finding("recorder.ended_early", shown=cut_short[0], planned=cut_short[1])] if cut_short else []),
        *_gap_warnings(breaks, {loss.sample: loss.lost_s for loss in losses}, header.sfreq, unplaced),
        *_clock_warnings([own for _, own in recorded], header.sfreq),
        *_frame_warnings(log.marks),
    ]
    if log.damaged_places:
        warnings.append(Finding("recorder.damaged", places=log.damaged_places))
    if log.end is None:
        warnings.append(Finding("recorder.unfinished"))
    return Recording(
        name=path.name,
        sfreq=header.sfreq,
        channels=header.channels,
        signal=signal,
        events=tuple(sorted(events, key=lambda event: event.onset_s)),
        breaks=tuple(breaks),
        bad_spans=doubtful_spans(losses, header.sfreq),
        bad_trial_onsets_s=interrupted_s,
        interrupted_onsets_s=interrupted_s,
        # The stored verdicts of version 1 were reached without this.
        ended_early=cut_short is not None or (log.end is None and header.version > 1),
        warnings=tuple(dict.fromkeys(warnings)),
        files=(path,),
        format=FORMAT,
        simulated=header.simulated,
        protocol=header.protocol,
        own_choices=sender.choices | {"marker_source": _marker_source(header, events)} if sender else None,
        wanted_reference=sender.wanted_reference if sender else None,
    )


def _placed_runs(log: Log, signal: JournalSignal, by_middle: bool) -> list[tuple[RunLog, int, Placed | None]]:
    """Each with its first sample. One without samples is not placed."""

    def read(start: int, stop: int, row: int) -> FloatArray:
        return signal.read([row], start, stop)[0]

    runs: list[tuple[RunLog, int, Placed | None]] = []
    first, later_s = 0, _sounds_later_s(log.header)
    for run in log.runs:
        stamps_s = np.concatenate([np.empty(0), *run.times_s])[: log.n_samples - first]
        marked_s = np.array([mark.time_s + later_s.get(mark.label, 0.0) for mark in run.marks])
        rows = partial(read, first, first + len(stamps_s))
        runs.append((run, first, place(marked_s, stamps_s, rows, log.header, by_middle) if len(stamps_s) else None))
        first += len(stamps_s)
    return runs


def _sounds_later_s(header: Header) -> dict[str, float]:
    """The analysis corrects every marker by the display's delay, so a sound's marker carries the difference."""
    if header.sound_delay_ms is None:
        return {}
    later_s = (header.sound_delay_ms - header.protocol.preparation.display_delay_ms) / 1000
    items = (item for question in header.protocol.questions for item in question.items)
    return {item.label: later_s for item in items if item.is_only_sound}


def _marker_source(header: Header, events: Sequence[Event]) -> str:
    """Another program's markers are read as those in its files are. The examiner chose them over any trigger line."""
    return ANNOTATIONS if header.order_seed is None and stimuli_among(events) else ""


def _event(mark: Mark, run: RunLog, onset_s: float) -> Event:
    answer = run.answers.get(mark.time_s)
    if answer is None or mark.kind is not EventKind.STIMULUS:
        return Event(mark.label, onset_s, mark.kind)
    return Event(mark.label, onset_s, response_time_s=answer.response_time_s, correct=answer.correct)


def _was_interrupted(mark: Mark, run: RunLog) -> bool:
    return mark.kind is EventKind.STIMULUS and mark.time_s in run.answers and run.answers[mark.time_s].interrupted


def _gap_warnings(breaks: Sequence[int], lost_s: Mapping[int, float], sfreq: float, unplaced: int) -> list[Finding]:
    gaps = [
        Finding("recorder.loss" if at in lost_s else "recorder.resumed", at_s=at / sfreq, lost_s=lost_s.get(at, 0.0))
        for at in breaks
    ]
    warnings = [Finding("recorder.gaps", count=len(gaps), gaps=gaps)] if gaps else []
    if unplaced:
        warnings.append(Finding("recorder.markers_without_signal", markers=unplaced))
    return warnings


def _clock_warnings(runs: Sequence[Placed], sfreq: float) -> list[Finding]:
    warnings = [note for run in runs for note in run.notes]
    if briefly_lost := sum(run.briefly_lost for run in runs):
        warnings.append(Finding("stream.briefly_lost", samples=briefly_lost))
    if doubtful := sum(run.doubtful_markers for run in runs):
        warnings.append(Finding("stream.doubtful_markers", markers=doubtful))
    longest = max(runs, key=lambda run: run.measured_over_s)
    if longest.measured_over_s >= _RATE_MEASURED_OVER_S and abs(longest.rate_hz / sfreq - 1) > RATE_TOLERANCE:
        warnings.append(Finding("recorder.other_rate", claimed_hz=sfreq, measured_hz=longest.rate_hz))
    return warnings


def _frame_warnings(marks: Sequence[Mark]) -> list[Finding]:
    shown = [mark for mark in marks if mark.trial is not None]
    late = [mark.late_frames for mark in shown if mark.late_frames]
    return [Finding("recorder.late_showings", late=len(late), shown=len(shown), frames=max(late))] if late else []
