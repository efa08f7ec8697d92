"""The cards of what came before a test. Each is hidden while it has nothing on record."""

from PySide6.QtWidgets import QLayout

from gkt_desktop.engine.cases.known_answers import attempts_before
from gkt_desktop.engine.cases.setups import distinct_setups, standing_of
from gkt_desktop.gui.verdict.words import entry
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.layout import clear
from gkt_desktop.gui.widgets.text import paragraph
from gkt_desktop.model.audit import shown_time
from gkt_desktop.model.case import Case, Examination
from gkt_desktop.model.known_answer import P300
from gkt_desktop.model.labels import capitalised, inline
from gkt_desktop.model.setup_check import Standing

_LOOKS = {
    Standing.PASSED: ("check-circle-outline", "good"),
    Standing.ADVICE: ("alert-outline", "warning"),
    Standing.NOT_MEASURED: ("minus-circle-outline", "faint"),
    Standing.FAILED: ("close-circle-outline", "danger"),
}
_LIKE = {P300.SHOWN: Standing.PASSED, P300.NOT_SHOWN: Standing.FAILED, P300.NOT_JUDGED: Standing.NOT_MEASURED}


class SetupCard(Card):
    def __init__(self) -> None:
        super().__init__("Set-up")

    def show_setups(self, examination: Examination) -> None:
        clear(self.body)
        for setup in distinct_setups(examination):
            self.body.addWidget(paragraph(standing_of(setup)))
            for one in setup.last.measures if setup.last else ():
                self.body.addLayout(_entry(one.standing, f"{one.title}: {one.finding}", one.remedy))
        self.setVisible(bool(examination.setups))


class KnownAnswerCard(Card):
    def __init__(self) -> None:
        super().__init__("Known-answer test")

    def show_attempts(self, case: Case, key: str, is_recording: bool) -> None:
        clear(self.body)
        attempts = attempts_before(case, key)
        if is_recording and case.examinations[key].is_vacant:
            attempts = attempts[:-1]
        for attempt in attempts:
            result, about = attempt.stated, f"{shown_time(attempt.time)}, {inline(attempt.source)}"
            text = f"{capitalised(result.summary)}. {result.finding}"
            self.body.addLayout(_entry(_LIKE[result.p300], text, f"{about}. {result.remedy}"))
        self.setVisible(bool(attempts))


def _entry(standing: Standing, text: str, further: str) -> QLayout:
    return entry(*_LOOKS[standing], paragraph(text), *([paragraph(further, "muted")] if further else []))
