"""Adding a person or a retest to the open case."""

from dataclasses import replace

from gkt_desktop.engine.cases import changes
from gkt_desktop.gui.case.commands import CaseCommands
from gkt_desktop.gui.widgets import ask
from gkt_desktop.model.errors import InputError


def retest_reason(cases: CaseCommands) -> str:
    prompt = "Each report of this person will name all their tests.\nWhy are they tested again?"
    if not (reason := (ask.line(cases.window, "Reason for the retest", prompt) or "").strip()):
        raise InputError("Nothing was added: a retest needs a reason.")
    return reason


def add_examination(cases: CaseCommands, whose: changes.Whose) -> None:
    def show(added: changes.Place) -> None:
        session.show(added.file, added.key)
        cases.show_step("Examinee" if whose == "new examinee" else "Before the test")

    session = cases.session
    with session.refusing():
        session.require_no_test()
        session.typing_ends.emit()
        if like := session.place:
            like = replace(like, reason=retest_reason(cases) if whose == "same examinee" else "")
            like.file.disposable = False
            session.in_case(lambda progress: changes.add_examination_like(like, whose), show)
