"""Asks where in the open case a further recording goes: one that was opened, or is about to be recorded."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from gkt_desktop.engine.cases.changes import Place, Whose, give_retest_reason, place_for
from gkt_desktop.engine.cases.given_test import with_locked_test
from gkt_desktop.engine.cases.register import chosen_folders
from gkt_desktop.engine.cases.storing import store_inputs, with_stored_recording
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.gui.case.adding import retest_reason
from gkt_desktop.gui.case.commands import CaseCommands
from gkt_desktop.gui.session import FurtherRecording, Session, Then
from gkt_desktop.gui.widgets import ask
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed
from gkt_desktop.model.progress import Progress

TESTED_BEFORE = "Tested before"
_NEW, _SAME, _REPLACE, _CLOSE = "New examinee", "Same examinee", "Replace the recording", "Close the case"
_WHOSE: dict[str | None, Whose] = {_NEW: "new examinee", _SAME: "same examinee", _REPLACE: "this examination"}


def place_recording(cases: CaseCommands, further: FurtherRecording) -> None:
    """It comes on show only once the case has it."""
    from gkt_desktop.engine.cases.other_tests import earlier_test_warning, note_other_tests

    session, place, file = cases.session, cases.session.place, cases.session.case
    failed = further.failed or session.refuse
    if file is None:
        return
    if further.is_read_again:
        choice: str | None = _REPLACE
    elif file.disposable or file.frozen:
        choice = _CLOSE
    elif further.is_apart:
        choice = ask.choose(cases.window, _CLOSE, "This recording is no part of the open case.", [_CLOSE])
    else:
        options = [_REPLACE, _CLOSE] if place and not place.examination.must_stay else [_CLOSE]
        choice = _ask_whose(cases, *options)

    def take_in(progress: Progress) -> Inputs:
        stored = with_stored_recording(file, further.inputs, progress)
        return stored if further.is_read_again else with_locked_test(file, stored)

    def then() -> None:
        if (added := session.place) and not further.is_read_again:
            session.in_case(partial(note_other_tests, added), lambda _: warn(added))
        if further.then:
            further.then()

    def warn(added: Place) -> None:
        # A retest was asked for as one.
        if (choice != _SAME or added.examination.other_tests) and (text := earlier_test_warning(added)):
            ask.tell(cases.window, TESTED_BEFORE, text)

    if choice in _WHOSE:
        try:
            reason = session.reason_for("the recording") if choice == _REPLACE else _reason(cases, choice)
        except InputError as error:
            failed(str(error))
            return
        store = partial(_store, cases, session.key, _WHOSE[choice], reason, then)
        session.in_case(take_in, store, label="Adding to the case", failed=failed)
    elif choice == _CLOSE:
        with session.refusing():
            cases.leave(further.open_alone)
    elif further.failed:
        further.failed("The recording was not opened.")


def place_test(cases: CaseCommands, inputs: Inputs, then: Callable[[Place], object]) -> None:
    """Calls `then` with an examination that has these inputs and no recording, in the open case or a new one."""
    session = cases.session

    def place() -> None:
        if session.case is None:
            return
        session.case.require_unfrozen()
        if choice := _ask_whose(cases):
            reason = _reason(cases, choice)
            _store(cases, session.key, _WHOSE[choice], reason, lambda: session.place and then(session.place), inputs)

    if session.case and session.case.disposable:
        cases.leave(partial(place_test, cases, inputs, then))
    else:
        cases.begin(place, with_recording=False)


def warn_of_earlier_use(window: QWidget, session: Session) -> None:
    """Of a recording that was opened without a case."""

    def warn(cases: list[str]) -> None:
        if cases and session.case is None and session.original is recording:
            ask.tell(
                window,
                TESTED_BEFORE,
                f"This recording is already in case {listed(cases)}. Open that, to see its record.",
            )

    if session.case is None and (recording := session.original) and chosen_folders():
        from gkt_desktop.engine.cases.other_tests import cases_holding

        session.jobs.start("other tests", partial(cases_holding, recording.files), warn)


def _reason(cases: CaseCommands, choice: str | None) -> str:
    return retest_reason(cases) if choice == _SAME else ""


def _ask_whose(cases: CaseCommands, *further_options: str) -> str | None:
    cases.session.typing_ends.emit()
    if (place := cases.session.place) is None or place.examination.is_vacant:
        return _REPLACE
    name = place.file.case.examinee_name(place.examination.examinee)
    text = f"The case is at an examination of {name}. Whose is this further examination?"
    return ask.choose(cases.window, "Add to the case", text, [_NEW, _SAME, *further_options])


def _store(cases: CaseCommands, key: str, whose: Whose, reason: str, then: Then, inputs: Inputs) -> None:
    session, file = cases.session, cases.session.case
    assert file is not None

    def work(progress: Progress) -> str:
        place = place_for(file, key, inputs.kind.id, whose)
        if whose == "same examinee":
            give_retest_reason(place, reason)
        store_inputs(replace(place, reason=reason if whose == "this examination" else ""), inputs)
        return place.key

    session.in_case(work, lambda stored_at: session.show(file, stored_at, inputs, then))
