"""Trials at every EEG channel. A bad electrode is left out or mended, so that it costs neither trial nor test."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import Layout, Recording
from gkt_desktop.model.settings import PreparationSettings
from gkt_desktop.model.sites import row_of
from gkt_desktop.model.trials import Trials
from gkt_desktop.model.watch import EYE_ROW
from gkt_desktop.preparation.cap_cleaning import CleanedCap, clean_cap
from gkt_desktop.preparation.channels import stand_ins
from gkt_desktop.preparation.cleaning import remember
from gkt_desktop.preparation.cutting import MOST_TRIAL_VALUES, baseline_of, before_stimulus, cuts_of, mean_over
from gkt_desktop.preparation.electrodes import find_bad, mend, most_mended
from gkt_desktop.preparation.watching import watch_of

# Eyes that pass their limit more often than this would cost the test. The checks still watch them.
_MOST_LOST_TO_EYES = 0.6
_ROOM_FOR_EYES = 6


def prepare_cap(recording: Recording, protocol: Protocol, progress: Progress = SILENT) -> Trials:
    """With the `watch` that the checks need. No step depends on a trial's role."""
    key = (recording.events, recording.bad_trial_onsets_s, recording.bad_spans, recording.breaks, recording.channels)
    plan = (protocol.questions, protocol.preparation, protocol.seed, protocol.procedure)
    return remember(recording, (key, plan), lambda: _prepare(recording, protocol, progress), "cap trials")


def _prepare(recording: Recording, protocol: Protocol, progress: Progress) -> Trials:
    settings, cuts = protocol.preparation, cuts_of(recording, protocol)
    most_channels = MOST_TRIAL_VALUES // (len(cuts.rows) * len(cuts.offsets)) - _ROOM_FOR_EYES
    cap = clean_cap(recording, settings, cuts.onsets_s, protocol.seed, most_channels, progress.part(0, 0.9))
    progress.report(0.9, "Cutting trials")
    data, whole = cap.cut(cuts, cuts.offsets)
    # The checks and the mending count on the usual baseline, so they get it whichever the trials are to have.
    baseline_uv = mean_over(data, before_stimulus(cuts.times_s))
    data -= baseline_uv

    until = int(np.searchsorted(cuts.times_s, settings.reject_until_ms / 1000, side="right"))
    ranges_uv = np.ptp(data[:, :, :until], axis=2)
    excess = ranges_uv / _limits_uv(cap, settings)
    blinks = _blinks(cap, excess)
    calm = np.asarray(~blinks.any(axis=1))
    faulty = ~whole | (excess > 1)
    scored = list(range(cap.analysed))
    bad = {}
    if recording.layout is not Layout.AVERAGES:
        bad = find_bad(cap.channels[: cap.analysed], ranges_uv[calm][:, scored], faulty[calm][:, scored])
    scored = [row for row in scored if row not in bad]

    watch = watch_of(recording, cap, cuts, data, whole, baseline_uv, scored)
    channels = tuple(cap.channels[row] for row in scored)
    data = data[:, scored] if bad else data[:, : cap.analysed]
    mended = mend(data, faulty[:, scored], calm, _limits_uv(cap, settings)[scored], until)
    if not settings.baseline:
        data += baseline_uv[:, scored]
    elif not settings.has_usual_baseline:
        data -= mean_over(data, baseline_of(settings, cuts.times_s))
    excess[:, [row for row in range(len(cap.channels)) if row not in scored]] = 0
    excess[mended] = 0
    excess[blinks] = np.inf
    too_large = [
        Finding("rejection.too_large", channel=cap.channels[row.argmax()]) if row.max() > 1 else None for row in excess
    ]
    notes = [*cap.warnings, *_notes(cap, bad, mended, faulty[:, scored], channels)]
    is_whole = whole[:, scored].all(axis=1) | mended
    trials = cuts.trials(data, channels, stand_ins(channels), is_whole.tolist(), too_large, notes)
    return replace(trials, watch=watch)


def _limits_uv(cap: CleanedCap, settings: PreparationSettings) -> FloatArray:
    return np.where([row in cap.eyes for row in range(len(cap.channels))], settings.reject_eog_uv, settings.reject_uv)


def _blinks(cap: CleanedCap, excess: FloatArray) -> BoolArray:
    """trials × channels. A blink shows at an EOG channel, or at the whole forehead: one electrode may be loose."""
    forehead = [row for row in range(cap.analysed) if row_of(cap.channels[row]) == EYE_ROW]
    blinks = np.zeros(excess.shape, dtype=bool)
    for rows in (*([row] for row in cap.eog), *([forehead] if len(forehead) > 1 else [])):
        is_over = (excess[:, rows] > 1).all(axis=1)
        if is_over.mean() <= _MOST_LOST_TO_EYES:
            blinks[:, rows[0]] = is_over
    return blinks


def _notes(
    cap: CleanedCap, bad: dict[int, Finding], mended: BoolArray, faulty: BoolArray, channels: Sequence[str]
) -> list[Finding]:
    notes = []
    if bad:
        states = [Finding("channel.dead", channel=cap.channels[row], state=state) for row, state in bad.items()]
        notes.append(Finding("preparation.bad_channels", channels=states))
    if mended.any():
        names = [name for row, name in enumerate(channels) if faulty[mended, row].any()]
        most = most_mended(len(channels))
        notes.append(Finding("preparation.mended", trials=int(mended.sum()), channels=names, most=most))
    return notes
