"""Finalising a case, and reopening it."""

from gkt_desktop.engine.cases.recording import resumable_examinations
from gkt_desktop.formats.case.archive import Step
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.model.audit import now
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed


def finalise(file: CaseFile) -> None:
    """From then on it can be printed, verified and signed off, and nothing else."""
    examinations = file.case.examinations
    if unfinished := resumable_examinations(file):
        raise InputError(f"Examination {listed(unfinished)} is unfinished. End it in the Record panel first.")
    if stale := [key for key, one in examinations.items() if one.analyses and not (one.current or one.declined)]:
        raise InputError(f"Examination {listed(stale)} was changed since its verdict. Analyse it again first.")
    file.commit(Step("finalise", "Finalised the case", lambda case: case.changed(finalised=now())))


def reopen(file: CaseFile, reason: str) -> None:
    if not reason.strip():
        raise InputError("A finalised case is reopened only with a reason. Give one.")
    file.commit(Step("reopen", "Reopened the case", lambda case: case.changed(finalised=""), reason=reason.strip()))
