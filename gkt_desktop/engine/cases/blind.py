"""Reviewing artefacts blind: the reviewer sees a trial's signal, and nothing that could tell its item."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.history import BLIND_REVIEW
from gkt_desktop.engine.cases.storing import store_inputs
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.formats.case.archive import Step
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.audit import now
from gkt_desktop.model.case import GKT, Case, Examination
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.review import BlindReview
from gkt_desktop.model.source import Edits


@dataclass(frozen=True, eq=False)
class Deck:
    """The trials that the deciding method would use, those with the widest range first."""

    data_uv: FloatArray
    """trials × channels × samples"""
    rejected: int
    """Those that are left out already."""
    limit_uv: float
    simulated: bool
    _onsets_s: tuple[float, ...] = field(repr=False)

    def review(self, marked: Iterable[int]) -> BlindReview:
        onsets_s = tuple(sorted(self._onsets_s[place] for place in marked))
        return BlindReview(time=now(), trials=len(self.data_uv), marked_onsets_s=onsets_s)


def is_blind(examination: Examination) -> bool:
    """Whether nobody has yet seen its responses by role."""
    return examination.kind == GKT and not (examination.analyses or examination.roles_seen)


def awaits_blind_review(examination: Examination) -> bool:
    return examination.kind == GKT and not (examination.analyses or examination.blind_review)


def deck_of(inputs: Inputs, progress: Progress = SILENT) -> Deck:
    from gkt_desktop.engine.knowledge.analysis import usual_trials

    plan, recording = inputs.kind.settle(inputs.plan, inputs.model), inputs.to_analyse()
    trials = usual_trials(recording, plan, progress)
    kept = np.flatnonzero(trials.kept) if not trials.are_averages else np.arange(0)
    order = kept[np.argsort(-np.ptp(trials.data_uv, axis=2).max(axis=1)[kept], kind="stable")]
    onsets_s = tuple(trials.rows[row].onset_s for row in order)
    return Deck(
        trials.data_uv[order], int((~trials.kept).sum()), plan.preparation.reject_uv, recording.simulated, onsets_s
    )


def record_blind_review(place: Place, inputs: Inputs, review: BlindReview, progress: Progress = SILENT) -> Inputs:
    """The inputs come back with its marks."""
    if not awaits_blind_review(place.examination):
        raise InputError("The blind review comes once, before the first verdict. Later marks are made in Trials.")
    inputs = store_inputs(place, inputs, progress=progress)
    marked = with_marks(inputs, (*inputs.edits.bad_trial_onsets_s, *review.marked_onsets_s))
    basis = place.examination.basis
    if review.marked_onsets_s and basis.source:
        basis = basis.changed(source=basis.source.changed(edits=marked.edits.model_dump(mode="json")))
    summary = f"Reviewed {review.trials:,} trials blind, and set aside {len(review.marked_onsets_s):,}"
    place.change(BLIND_REVIEW, summary, basis=basis, blind_review=review)
    return marked


def with_marks(inputs: Inputs, onsets_s: Iterable[float]) -> Inputs:
    """In place of the trials that were marked bad."""
    edits: Edits = inputs.edits.changed(bad_trial_onsets_s=sorted(onsets_s))
    return inputs if edits == inputs.edits else inputs.with_edits(edits)


def with_roles_seen(case: Case, key: str) -> Case:
    return case.with_examination(key, roles_seen=now()) if is_blind(case.examinations[key]) else case


def unblind(place: Place) -> None:
    """On disk before anything is shown."""
    summary = "Showed the trials with their roles before the first verdict"
    place.file.commit(Step("unblind", summary, partial(with_roles_seen, key=place.key), place.key))
