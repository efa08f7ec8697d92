"""Asks where in the open case a further recording goes: one that was opened, or is about to be recorded."""

from collections.abc import Callable
from functools import partial

from gkt_desktop.engine.cases.changes import Place, Whose, place_for
from gkt_desktop.engine.cases.storing import store_inputs, with_stored_recording
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.gui.case.commands import CaseCommands
from gkt_desktop.gui.session import FurtherRecording, Then
from gkt_desktop.gui.widgets import ask
from gkt_desktop.model.progress import Progress

_NEW, _SAME, _REPLACE, _CLOSE = "New examinee", "Same examinee", "Replace the recording", "Close the case"
_WHOSE: dict[str | None, Whose] = {_NEW: "new examinee", _SAME: "same examinee", _REPLACE: "this examination"}


def place_recording(cases: CaseCommands, further: FurtherRecording) -> None:
    """It comes on show only once the case has it."""
    session, place, file = cases.session, cases.session.place, cases.session.case
    failed = further.failed or session.refuse
    if file is None:
        return
    if further.is_read_again:
        choice: str | None = _REPLACE
    elif file.disposable or file.read_only:
        choice = _CLOSE
    elif further.is_apart:
        choice = ask.choose(cases.window, _CLOSE, "This recording is no part of the open case.", [_CLOSE])
    else:
        choice = _ask_whose(cases, *[_REPLACE] * bool(place and not place.examination.lock), _CLOSE)
    if choice in _WHOSE:
        store = partial(_store, cases, session.key, _WHOSE[choice], further.then)
        session.in_case(
            partial(with_stored_recording, file, further.inputs), store, label="Adding to the case", failed=failed
        )
    elif choice == _CLOSE:
        with session.refusing():
            cases.leave(further.open_alone)
    elif further.failed:
        further.failed("The recording was not opened.")


def place_test(cases: CaseCommands, inputs: Inputs, then: Callable[[Place], object]) -> None:
    """Calls `then` with an examination that has these inputs and no recording, in the open case or a new one."""
    session = cases.session

    def place() -> None:
        if session.case and (choice := _ask_whose(cases)):
            _store(cases, session.key, _WHOSE[choice], lambda: session.place and then(session.place), inputs)

    if session.case and session.case.disposable:
        cases.leave(partial(place_test, cases, inputs, then))
    else:
        cases.begin(place, with_recording=False)


def _ask_whose(cases: CaseCommands, *further_options: str) -> str | None:
    cases.session.typing_ends.emit()
    if (place := cases.session.place) is None or place.examination.is_vacant:
        return _REPLACE
    name = place.file.case.examinee_name(place.examination.examinee)
    text = f"The case is at an examination of {name}. Whose is this further examination?"
    return ask.choose(cases.window, "Add to the case", text, [_NEW, _SAME, *further_options])


def _store(cases: CaseCommands, key: str, whose: Whose, then: Then, inputs: Inputs) -> None:
    session, file = cases.session, cases.session.case
    assert file is not None

    def work(progress: Progress) -> str:
        place = place_for(file, key, inputs.kind.id, whose)
        store_inputs(place, inputs)
        return place.key

    session.in_case(work, lambda stored_at: session.show(file, stored_at, inputs, then))
