"""A second person signs off a case, after it has been verified and every analysis run again."""

from typing import Literal

from gkt_desktop.engine.cases.signatures import SIGN_OFF, signed_bytes
from gkt_desktop.engine.cases.verification import Status, verify
from gkt_desktop.formats.case.archive import Step
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.reviewer_key import ReviewerKey
from gkt_desktop.model.audit import now
from gkt_desktop.model.case import GKT, Case, Examination
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.names import is_same_name
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.review import SecondReview, SignedResult, SignOff, Statement
from gkt_desktop.version import __version__


def require_second_person(file: CaseFile, reviewer: str) -> None:
    examiners = {file.case.details.examiner, *(one.actor for one in file.trail if one.action in ("lock", "analysis"))}
    if any(is_same_name(reviewer, examiner) for examiner in examiners):
        raise InputError(f"{reviewer} is this case's examiner, and cannot review it. A second person must.")


def second_review_by(examination: Examination, reviewer: str) -> SecondReview | None:
    """Of its last analysis."""
    own = (one for one in examination.second_reviews if is_same_name(one.reviewer, reviewer))
    return next((one for one in own if one.analysis == len(examination.analyses)), None)


def unreviewed(case: Case, reviewer: str) -> list[str]:
    """The examinations whose artefacts this person has still to review."""
    analysed = {key: one for key, one in case.examinations.items() if one.analyses and one.kind == GKT}
    return [key for key, one in analysed.items() if not second_review_by(one, reviewer)]


def sign_off(
    file: CaseFile,
    key: ReviewerKey,
    conclusion: Literal["agrees", "disagrees"],
    remarks: str = "",
    progress: Progress = SILENT,
) -> SignOff:
    require_second_person(file, key.name)
    if not any(one.analyses for one in file.case.examinations.values()):
        raise InputError("The case has no result to sign off yet. Analyse an examination first.")
    if conclusion == "disagrees" and not remarks.strip():
        raise InputError("Say in the remarks what you disagree with.")
    file.require_writable()
    if file.unsaved:
        file.save()
    with file.saved_copy() as saved:
        verification, case, seal = verify(saved, progress=progress), saved.case, saved.contents.head
    if verification.status is Status.ALTERED:
        raise InputError(f"The case does not hold, so it cannot be signed. {verification.to_dict()['faults'][0]}")
    statement = Statement(
        case=case.id,
        seal=seal,
        reviewer=key.name,
        time=now(),
        software=__version__,
        status=verification.status.value,
        results=tuple(_result(number, one, key.name) for number, one in case.examinations.items() if one.analyses),
        conclusion=conclusion,
        remarks=remarks.strip(),
    )
    signed = SignOff(statement=statement, public_key=key.public, signature=key.sign(signed_bytes(statement)))

    def with_sign_off(held: Case) -> Case:
        if file.contents.head != seal:
            raise InputError("The case changed while it was being verified. Sign it again.")
        return held.changed(sign_offs=(*held.sign_offs, signed))

    file.commit(Step(SIGN_OFF, f"Signed off by {key.name}, who {conclusion}", with_sign_off, actor=key.name))
    return signed


def _result(key: str, examination: Examination, reviewer: str) -> SignedResult:
    stated, own = examination.analyses[-1].stated, second_review_by(examination, reviewer)
    return SignedResult(
        examination=key,
        analysis=len(examination.analyses),
        verdict=stated.verdict,
        p_value=stated.p_value,
        own_verdict=own.verdict if own else "",
    )
