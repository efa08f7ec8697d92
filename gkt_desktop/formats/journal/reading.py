"""Reads a journal as a recording, whether it was finished, is still growing or was cut off."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from gkt_desktop.formats.journal.entries import Mark
from gkt_desktop.formats.journal.log import Log, RunLog, read_log
from gkt_desktop.formats.journal.records import VALUE
from gkt_desktop.formats.journal.timeline import Stretch, find_stretches
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.recording import Event, EventKind, Recording

FORMAT = "GKT Desktop recording"
GAP_LABEL = "Gap"
_RATE_TOLERANCE = 0.005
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


def read_journal(path: Path, progress: Progress = SILENT) -> Recording:
    log = read_log(path, progress)
    header = log.header
    if log.n_samples == 0:
        raise InputError(f"{path.name} holds no samples: nothing came from the source. Check it, and record again.")
    runs = _stretches_by_run(log)
    stretches = [stretch for _, own in runs for stretch in own]
    placed = [(mark, run, _sample_of(mark, own, header.sfreq)) for run, own in runs for mark in run.marks]
    events = [_event(mark, run, sample / header.sfreq) for mark, run, sample in placed if sample is not None]
    events += [Event(GAP_LABEL, stretch.start / header.sfreq, EventKind.NOTE) for stretch in stretches[1:]]
    unplaced = sum(sample is None and mark.kind is EventKind.STIMULUS for mark, _, sample in placed)
    interrupted_s = tuple(
        sample / header.sfreq for mark, run, sample in placed if sample is not None and _was_interrupted(mark, run)
    )
    cut_short = log.end.cut_short if log.end else None
    warnings = [
        *(Finding("case.recorded", text=text) for text in log.remarks),
        *([Finding("recorder.ended_early", shown=cut_short[0], planned=cut_short[1])] if cut_short else []),
        *_gap_warnings(runs, header.sfreq, unplaced),
        *_rate_warnings(stretches, header.sfreq),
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
        signal=JournalSignal(path, len(header.channels), log.n_samples, log.value_offsets, log.edges),
        events=tuple(sorted(events, key=lambda event: event.onset_s)),
        breaks=tuple(stretch.start for stretch in stretches[1:]),
        bad_trial_onsets_s=interrupted_s,
        interrupted_onsets_s=interrupted_s,
        # The stored verdicts of version 1 were reached without this.
        ended_early=cut_short is not None or (log.end is None and header.version > 1),
        warnings=tuple(dict.fromkeys(warnings)),
        files=(path,),
        format=FORMAT,
        simulated=header.simulated,
        protocol=header.protocol,
    )


def _stretches_by_run(log: Log) -> list[tuple[RunLog, list[Stretch]]]:
    runs, first = [], 0
    for run in log.runs:
        times_s = np.concatenate([np.empty(0), *run.times_s])[: log.n_samples - first]
        runs.append((run, find_stretches(times_s, log.header.sfreq, first)))
        first += len(times_s)
    return runs


def _sample_of(mark: Mark, stretches: Sequence[Stretch], sfreq: float) -> int | None:
    samples = (stretch.sample_at(mark.time_s, sfreq) for stretch in stretches)
    return next((sample for sample in samples if sample is not None), None)


def _event(mark: Mark, run: RunLog, onset_s: float) -> Event:
    answer = run.answers.get(mark.time_s)
    if answer is None or mark.kind is not EventKind.STIMULUS:
        return Event(mark.label, onset_s, mark.kind)
    return Event(mark.label, onset_s, response_time_s=answer.response_time_s, correct=answer.correct)


def _was_interrupted(mark: Mark, run: RunLog) -> bool:
    return mark.kind is EventKind.STIMULUS and mark.time_s in run.answers and run.answers[mark.time_s].interrupted


def _gap_warnings(runs: Sequence[tuple[RunLog, Sequence[Stretch]]], sfreq: float, unplaced: int) -> list[Finding]:
    gaps = []
    for (run, before), (next_run, after) in pairwise((run, stretch) for run, own in runs for stretch in own):
        at_s, lost_s = after.start / sfreq, max(0.0, after.knot_times_s[0] - before.knot_times_s[-1] - 1 / sfreq)
        gaps.append(Finding("recorder.loss" if run is next_run else "recorder.resumed", at_s=at_s, lost_s=lost_s))
    warnings = [Finding("recorder.gaps", count=len(gaps), gaps=gaps)] if gaps else []
    if unplaced:
        warnings.append(Finding("recorder.markers_without_signal", markers=unplaced))
    return warnings


def _rate_warnings(stretches: Sequence[Stretch], sfreq: float) -> list[Finding]:
    longest = max(stretches, key=lambda stretch: stretch.stop - stretch.start)
    duration_s = longest.knot_times_s[-1] - longest.knot_times_s[0]
    if duration_s < _RATE_MEASURED_OVER_S:
        return []
    measured = (longest.stop - longest.start - 1) / duration_s
    if abs(measured / sfreq - 1) <= _RATE_TOLERANCE:
        return []
    return [Finding("recorder.other_rate", claimed_hz=sfreq, measured_hz=measured)]


def _frame_warnings(marks: Sequence[Mark]) -> list[Finding]:
    shown = [mark for mark in marks if mark.trial is not None]
    late = [mark.late_frames for mark in shown if mark.late_frames]
    return [Finding("recorder.late_showings", late=len(late), shown=len(shown), frames=max(late))] if late else []
