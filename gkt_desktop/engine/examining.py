"""The one owner of verdicts. The window, the terminal and scripts all get theirs here.

Settle, lock, run, record, save, and only then show. Reading never writes.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from gkt_desktop.engine.cases import changes
from gkt_desktop.engine.cases.blind import unblind, with_marks
from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.comparing import differences, this_build
from gkt_desktop.engine.cases.consent import require_not_declined
from gkt_desktop.engine.cases.other_tests import find_other_tests, recording_step
from gkt_desktop.engine.cases.storing import load_inputs, store_inputs, with_stored_recording
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.formats.case.archive import Step
from gkt_desktop.formats.case.errors import AlteredCase
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.model.audit import Moment, now, storable
from gkt_desktop.model.case import Analysis, Case
from gkt_desktop.model.decision import AnyResult
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import inline, listed
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recorded import RecordedResult
from gkt_desktop.model.review import BlindReview, SecondReview
from gkt_desktop.version import __version__


@dataclass(frozen=True, eq=False)
class Outcome:
    """A verdict that may be shown. One from a case can be read only while that is open."""

    inputs: Inputs
    stated: RecordedResult
    error_rates: tuple[str, ...]
    result: AnyResult[Any] | None = None
    """With all that its pictures need. None where a rerun did not give the recorded result."""
    place: Place | None = None
    differences: Mapping[str, str] = field(default_factory=dict)
    notice: Finding | None = None
    """Why there is no `result`."""
    correction: Finding | None = None
    """How this release reads the recording otherwise than the one that gave the verdict."""

    @property
    def attempt(self) -> str:
        """What was tried, and what it gave."""
        if not isinstance(plan := self.inputs.plan, Protocol):
            return self.stated.summary
        probes = [inline(one.probe.name) for one in plan.questions if one.probe]
        roles = f"the probe {listed(probes, quoted=True)}" if probes else "no probe"
        return f"with {roles}, by {self.stated.method}: {self.stated.summary}"

    @property
    def shown(self) -> Any:
        """The kind's own result or, failing that, the record with its notice."""
        said = tuple(filter(None, (self.notice, self.correction)))
        further = {"correction": self.correction} if self.correction else {}
        if self.result is None:
            return self.stated.changed(warnings=(*said, *self.stated.warnings), **further)
        if not said:
            return self.result
        # As JSON, what was recorded stays word for word.
        return replace(self.result, warnings=(*said, *self.result.warnings), recorded=self.result.to_dict() | further)


def examine(
    inputs: Inputs, progress: Progress = SILENT, place: Place | None = None, expected: RecordedResult | None = None
) -> Outcome:
    """With a `place`, the case's own copy is analysed, and the result is on disk before this returns.

    A run that fails, or does not give what is `expected`, locks and records nothing. Nor does one that gives the
    recorded result again.
    """
    if place is None:
        return _run(inputs, progress)
    require_not_declined(place)
    inputs = store_inputs(place, inputs.corrected(), progress=progress.part(0, 0.3))
    examination = place.examination
    outcome = replace(_run(inputs, progress.part(0.3, 0.9)), place=place)
    if expected and differences(inputs.kind, expected, outcome.stated):
        raise InputError(
            f"{outcome.stated.recording} has changed since it was analysed, so its verdict cannot go into a case. "
            "Put the original back, or close it and open it again."
        )
    if examination.current and not differences(inputs.kind, examination.current.stated, outcome.stated):
        return _as_recorded(outcome, examination.current)
    analysis = Analysis(
        time=now(),
        software=__version__,
        build=this_build(),
        basis=examination.basis,
        result=outcome.stated.to_dict(),
        error_rates=outcome.error_rates,
        rates=inputs.kind.quoted_rates(inputs.kind.settle(inputs.plan, inputs.model), inputs.model),
    )

    def with_analysis(case: Case) -> Case:
        return case.with_examination(place.key, analyses=(*examination.analyses, analysis))

    summary = f"Analysis {len(examination.analyses) + 1}: {outcome.stated.summary}"
    elsewhere = recording_step(place.key, find_other_tests(place, progress=progress.part(0.9, 0.9)))
    steps = (changes.lock(place.key), elsewhere, Step("analysis", summary, with_analysis, place.key))
    place.file.commit(*steps, progress=progress.part(0.9, 1))
    return outcome


def recall(
    place: Place, progress: Progress = SILENT, inputs: Inputs | None = None, analysis: Analysis | None = None
) -> Outcome:
    """A recorded analysis, by default the present one. A rerun draws its pictures; it stands whatever that gives.

    `inputs` spare the loading, where the caller has those of that analysis.
    """
    if (analysis := analysis or place.examination.current) is None:
        raise InputError(f"Examination {place.key} has no result as it now stands. Analyse it first.")
    recorded = Outcome(inputs or Inputs(), analysis.stated, analysis.error_rates, place=place)
    then = analysis.software
    try:
        inputs = inputs or load_inputs(place, progress.part(0, 0.4), analysis.basis)
        rerun = replace(_run(inputs, progress.part(0.4, 1)), place=place)
    except AlteredCase:
        raise
    except (InputError, OSError, MemoryError) as error:
        notice = Finding("case.no_rerun", then=then, now=__version__, cause=str(error) or "Memory ran out.")
        return replace(recorded, notice=notice, correction=_correction(inputs or Inputs(), analysis, is_repeated=False))
    if found := differences(inputs.kind, analysis.stated, rerun.stated):
        notice = Finding("case.rerun_differs", then=then, now=__version__, first=next(iter(found.values())))
        correction = _correction(inputs, analysis, is_repeated=False)
        return replace(recorded, inputs=inputs, differences=found, notice=notice, correction=correction)
    return replace(_as_recorded(rerun, analysis), correction=_correction(inputs, analysis, is_repeated=True))


def examine_so_far(inputs: Inputs, place: Place, progress: Progress = SILENT) -> Outcome:
    """Of a test that is still being recorded. It is no analysis, but the trail has it before anyone sees it."""
    outcome = _run(inputs, progress)
    summary = f"Looked at the result while the test was running: {outcome.stated.summary}"
    place.file.commit(Step(Moment.LOOK, summary, examination=place.key))
    return outcome


def examine_as_reviewer(
    place: Place, inputs: Inputs, reviewer: str, blind: BlindReview, progress: Progress = SILENT
) -> SecondReview:
    """The last analysis, whose `inputs` these are, with a reviewer's marks in place of the examiner's."""
    stated = _run(with_marks(inputs, blind.marked_onsets_s), progress).stated
    number = len(place.examination.analyses)
    review = SecondReview(
        reviewer=reviewer,
        analysis=number,
        blind=blind,
        verdict=stated.verdict,
        p_value=stated.p_value,
        build=this_build(),
    )

    def with_review(case: Case) -> Case:
        return case.with_examination(place.key, second_reviews=(*case.examinations[place.key].second_reviews, review))

    summary = f"{reviewer} reviewed the trials blind and set aside {len(blind.marked_onsets_s):,}: {stated.summary}"
    place.file.commit(Step("review", summary, with_review, place.key, actor=reviewer))
    return review


def take_in(
    file: CaseFile,
    inputs: Inputs,
    shown: Sequence[Outcome],
    progress: Progress = SILENT,
    roles_seen: bool = False,
    tried: Sequence[str] = (),
) -> Place:
    """Brings work into a case, with each verdict that was `shown` for it outside: none may go unrecorded.

    Of what was `tried` before the recording was last opened, only the words are left.
    """
    place, copies = Place(file, changes.add_examination(file, kind=inputs.kind.id)), dict[object, Inputs]()
    if earlier := [one for one in tried if one not in {outcome.attempt for outcome in shown}]:
        file.record(Moment.REMARK, f"Analysed before this case was begun: {'; '.join(earlier)}", examination=place.key)
    if roles_seen or earlier:
        unblind(place)
    if shown:
        text = "The recording was analysed before this case was begun; those analyses follow in their order"
        file.record("note", text, examination=place.key)
    for done, (given, stated) in enumerate([*((one.inputs, one.stated) for one in shown), (inputs, None)]):
        part = progress.part(done / (len(shown) + 1), (done + 1) / (len(shown) + 1)).part
        if given.original not in copies:
            copies[given.original] = with_stored_recording(file, given, part(0, 0.5))
        copied = replace(copies[given.original], plan=given.plan, model=given.model).with_edits(given.edits)
        place = changes.place_for(file, place.key, given.kind.id)
        if stated is None:
            store_inputs(place, copied)
        else:
            # A recording from memory cannot have changed, though writing it may round it.
            examine(copied, part(0.5, 1), place, stated if given.source else None)
    return place


def _run(inputs: Inputs, progress: Progress) -> Outcome:
    kind = inputs.kind
    plan = kind.settle(inputs.plan, inputs.model)
    result = kind.run(inputs.to_analyse(), plan, inputs.model, progress)
    values = {name: value for name, value in result.to_dict().items() if name != "second_opinions"}
    return Outcome(inputs, RecordedResult.checked(storable(values), "It"), kind.error_rates(plan, inputs.model), result)


def _correction(inputs: Inputs, analysis: Analysis, is_repeated: bool) -> Finding | None:
    if inputs.correction:
        return inputs.correction.finding
    if (
        is_repeated
        or not (inputs.original and inputs.stored)
        or inputs.stored.reading
        or analysis.build == this_build()
    ):
        return None
    # A case of the first format kept no reading. What is newly said of its files is all there is to go by.
    causes = [warning for warning in inputs.original.warnings if warning not in analysis.stated.warnings]
    return Finding("case.perhaps_read_otherwise", causes=causes)


def _as_recorded(rerun: Outcome, analysis: Analysis) -> Outcome:
    result = rerun.result and rerun.result.as_recorded(analysis.stated)
    return replace(rerun, stated=analysis.stated, error_rates=analysis.error_rates, result=result)
