"""Approving the case's test, and amending it."""

from PySide6.QtWidgets import QWidget

from gkt_desktop.engine.cases.given_test import amend_test, approve_test, load_test
from gkt_desktop.gui.session import Session, Then
from gkt_desktop.gui.widgets import ask
from gkt_desktop.model.audit import shown_time
from gkt_desktop.model.case import Case
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol


def standing_of_test(case: Case, kind: str) -> str:
    if (test := case.tests.get(kind)) is None:
        return "The case has no test of its own yet."
    if not test.is_locked:
        return (
            "The test is being amended. Approve it again."
            if test.approvals
            else "The test is a draft, not yet approved."
        )
    last = test.approvals[-1]
    by = f"approved by {last.by}" if last.by else "locked without an approval"
    return f"Version {len(test.approvals)} was {by} on {shown_time(last.time)}. Everyone in the case is given it."


def approve(window: QWidget, session: Session, kind: str, then: Then = None) -> None:
    def work(progress: Progress) -> None:
        from gkt_desktop.acquisition.schedule import make_schedule

        if (test := load_test(file, kind)) is None or not isinstance(test.plan, Protocol):
            raise InputError("The case has no test yet. Design it in the Record panel.")
        make_schedule(test.plan, 0)
        approve_test(file, test.plan, name or "", model or test.model)

    session.typing_ends.emit()
    if session.case is None:
        return
    file, model = session.case, session.model
    prompt = "The questions, items and analysis will be locked, and given to everyone in this case.\nWho approves them?"
    if (name := ask.line(window, "Approve and lock the test", prompt, file.case.details.examiner)) is not None:
        session.in_case(work, lambda _: then and then(), save=True)


def amend(window: QWidget, session: Session, kind: str) -> None:
    prompt = (
        "Tests already given keep their version, and every report of the case will say this.\nWhy must the test change?"
    )
    with session.refusing():
        session.require_no_test()
        if (file := session.case) and (reason := ask.line(window, "Amend the test", prompt)) is not None:
            session.in_case(lambda progress: amend_test(file, kind, reason))
