"""Counting the trials and stretches that a recording's own files mark as bad."""

from dataclasses import replace

import numpy as np

from gkt_desktop.formats.channels import noted
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.recording import Recording, stimuli_among

# A light sensor or an events table moves a stimulus by less than this.
_FURTHEST_MOVE_S = 0.25


def with_marks_counted(recording: Recording) -> Recording:
    """For a recording whose markers are final. A trial's mark follows its stimulus, if that was moved."""
    if not recording.bad_spans and not recording.bad_trial_onsets_s:
        return recording
    stimuli_s = np.array([event.onset_s for event in stimuli_among(recording.events)])
    # The recorder reports its own pauses.
    paused_s = set(recording.interrupted_onsets_s)
    marks_s = [onset_s for onset_s in recording.bad_trial_onsets_s if onset_s not in paused_s]
    found_s = [_nearest(stimuli_s, onset_s) for onset_s in marks_s]
    placed_s = {onset_s for onset_s in found_s if onset_s is not None}
    notes = [Finding("marks.trials", count=len(placed_s), trials=len(stimuli_s))] if placed_s else []
    if lost := found_s.count(None):
        notes.append(Finding("marks.without_stimulus", marks=lost))
    if spans := _merged(recording):
        within = np.searchsorted(np.ravel(spans), stimuli_s, side="right") % 2
        duration_s = sum(stop - start for start, stop in spans)
        notes.append(Finding("marks.spans", count=len(spans), duration_s=duration_s, stimuli=int(within.sum())))
    bad_s = sorted(placed_s | (paused_s & set(recording.bad_trial_onsets_s)))
    return noted(replace(recording, bad_trial_onsets_s=tuple(bad_s)), notes)


def _nearest(stimuli_s: np.ndarray, onset_s: float) -> float | None:
    place = int(np.searchsorted(stimuli_s, onset_s))
    nearest_s = min(stimuli_s[max(place - 1, 0) : place + 1], key=lambda one: abs(one - onset_s), default=np.inf)
    return float(nearest_s) if abs(nearest_s - onset_s) <= _FURTHEST_MOVE_S else None


def _merged(recording: Recording) -> list[list[float]]:
    spans: list[list[float]] = []
    for start_s, stop_s in sorted(
        (span.start_s, min(span.stop_s, recording.duration_s)) for span in recording.bad_spans
    ):
        if spans and start_s <= spans[-1][1]:
            spans[-1][1] = max(spans[-1][1], stop_s)
        elif start_s < stop_s:
            spans.append([start_s, stop_s])
    return spans
