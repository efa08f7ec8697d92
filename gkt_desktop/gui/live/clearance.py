"""What the examiner must answer before a test starts."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QWidget

from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.consent import obstacles, require_not_declined, start_despite
from gkt_desktop.engine.cases.other_tests import earlier_test_warning, find_other_tests
from gkt_desktop.gui.case.placing import TESTED_BEFORE
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets import ask
from gkt_desktop.model.case import OtherTest
from gkt_desktop.model.protocol import Protocol

NOT_READY = "The test is not ready to start"


def check_earlier_tests(window: QWidget, session: Session, place: Place, then: Callable[[Place], object]) -> None:
    def ask_and_go(elsewhere: list[OtherTest]) -> None:
        # A retest that was asked for as one has had its question.
        text = earlier_test_warning(place, elsewhere) if elsewhere or not place.examination.retest_reason else ""
        if not text or ask.confirm(window, TESTED_BEFORE, f"{text}\n\nThe report will name these tests.", "Go on"):
            then(place)

    session.in_case(partial(find_other_tests, place), ask_and_go, label="Searching the register")


def is_cleared(window: QWidget, place: Place, protocol: Protocol | None, is_simulated: bool) -> bool:
    """Either nothing stands in the way, or the examiner's reason is now on record. `protocol` is as for `obstacles`."""
    require_not_declined(place)
    if not (found := obstacles(place.file.case, place.key, protocol)):
        return True
    lines = (place.file.case.examination_title(place.key), "", *found, "")
    prompt = "\n".join(
        (
            *lines,
            "Cancel and settle this in the Case panel, or give your reason to start anyway.",
            "The report's first page will print it.",
        )
    )
    if (reason := ask.line(window, NOT_READY, prompt, "Practice with the simulator" * is_simulated)) is not None:
        start_despite(place, found, reason)
    return reason is not None
