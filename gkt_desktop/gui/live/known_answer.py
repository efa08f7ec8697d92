"""The known-answer test in the Record panel: its button, the choice of the number, and its run."""

from collections.abc import Callable

from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QWidget

from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.gui.case.fields import form
from gkt_desktop.gui.live.running import WITHDRAWN, RunningTest
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.controls import Chooser, button
from gkt_desktop.gui.widgets.dialog import Dialog
from gkt_desktop.gui.widgets.layout import column, row
from gkt_desktop.gui.widgets.text import ElidedLabel, as_html, paragraph, set_style
from gkt_desktop.model.known_answer import P300
from gkt_desktop.model.labels import capitalised, look_alike_key
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.report.language import Language

TITLE, STOP = "Known-answer test", "Stop it"
_TIP = "Two minutes with a number that the examinee chooses: does this person, with this set-up, give a P300 at all?"
_ABOUT = (
    "Ask the examinee to choose one of the numbers and tell you. They then count it in silence, for about two minutes. "
    "Every attempt goes into the case and the report."
)
_ABOUT_NUMBERS = (
    "The numbers keep clear of the real test's items. If an item has one of them in words, a picture or a sound, "
    "type another in its place."
)


class KnownAnswerLine(QWidget):
    def __init__(self, start: Callable[[], object]) -> None:
        super().__init__()
        self.button, self.last = button(f"{TITLE}…", start, tip=_TIP), ElidedLabel("", "muted")
        self.setLayout(row(self.button, (self.last, 1)))

    def show_last(self, place: Place | None) -> None:
        """Once an examination has had its test, the next is someone else's or a retest."""
        attempts = place.examination.known_answers if place and place.examination.is_vacant else ()
        is_theirs = place and attempts and attempts[-1].is_of(place.file.case.examinee_of(place.key).name)
        result = attempts[-1].result if is_theirs else None
        self.last.setText(capitalised(result.p300.words) if result else "Optional, two minutes")
        self.last.setToolTip(
            as_html(f"{capitalised(result.summary)}. {result.finding} {result.remedy}") if result else ""
        )
        set_style(self.last, "kind", "muted" if result is None else "body" if result.p300 is P300.SHOWN else "error")


class KnownAnswerDialog(Dialog):
    """The examinee's words come in their language, and can be changed."""

    def __init__(self, parent: QWidget, place: Place, test: Protocol, begin: Callable[[Protocol], None]) -> None:
        from gkt_desktop.engine.known_answer import proposed_numbers

        say = Language(place.file.case.examinee_of(place.key).language)
        super().__init__(parent, TITLE, "Start", (580, 400))
        self._test, self._begin = test, begin
        self.numbers = QLineEdit("  ".join(map(say.figure, proposed_numbers(test))))
        self.chosen = Chooser("Chosen number")
        self.instruction = QPlainTextEdit(say.template("counting.instruction"), tabChangesFocus=True)
        self.end = QLineEdit(say("counting.end"))
        fields = {
            "Numbers": self.numbers,
            "Their choice": self.chosen,
            "Instruction": self.instruction,
            "At the end": self.end,
        }
        for name, field in fields.items():
            field.setAccessibleName(name)
        who = paragraph(place.file.case.examination_title(place.key), "strong")
        self.set_content(
            column(who, paragraph(_ABOUT), (form(*fields.items()), 1), paragraph(_ABOUT_NUMBERS, "caption"))
        )
        self.numbers.textChanged.connect(self._offer)
        self._offer()
        self.chosen.setFocus()

    def apply(self) -> None:
        from gkt_desktop.engine.known_answer import known_answer_protocol

        numbers, instruction = self.numbers.text().split(), self.instruction.toPlainText()
        self._begin(known_answer_protocol(self._test, numbers, self.chosen.value(), instruction, self.end.text()))

    def _offer(self) -> None:
        self.chosen.offer([("Choose…", ""), *((_readable(number), number) for number in self.numbers.text().split())])


class RunningKnownAnswer(RunningTest):
    """It cannot be set aside or looked into: it is given anew instead."""

    purpose = TITLE
    closing = ("A known-answer test is running. It will be stopped, and stay on record.", "Stop it and close")

    def _note_the_end(self) -> None:
        """Its result says how it ended."""

    def _ask_to_stop(self) -> None:
        self._pause()
        text = "A known-answer test that is stopped is not judged. It stays on record, and you can give another."
        choice = ask.choose(self._watch, "Stop the known-answer test", text, [STOP, WITHDRAWN])
        if choice == WITHDRAWN:
            self._withdraw()
        elif choice == STOP:
            self.sitting.finish()


def _readable(number: str) -> str:
    """The examiner may not read the examinee's digits."""
    return f"{number} ({look_alike_key(number)})" if number.isdecimal() and not number.isascii() else number


def tell_outcome(parent: QWidget, place: Place) -> None:
    result = place.examination.known_answers[-1].stated
    lines = (f"{capitalised(result.summary)}.", result.finding, result.remedy)
    ask.tell(parent, TITLE, "\n\n".join(filter(None, lines)))
