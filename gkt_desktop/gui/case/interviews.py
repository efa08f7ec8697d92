"""The steps with the examinee: consent and the checklist before the test, and the debrief after it."""

from collections.abc import Mapping
from functools import partial

from gkt_desktop.engine.cases.attachments import attach
from gkt_desktop.engine.cases.consent import decline
from gkt_desktop.engine.cases.given_test import load_test
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.gui.builder.viewing import ItemPreview
from gkt_desktop.gui.case.commands import CaseCommands
from gkt_desktop.gui.case.exports import export_paper
from gkt_desktop.gui.case.fields import TextField, YesNo
from gkt_desktop.gui.case.step import State, Step
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import GAP, PADDING
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.cards import Banner, Card
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.gui.widgets.layout import column, row
from gkt_desktop.gui.widgets.text import label
from gkt_desktop.model.audit import shown_time
from gkt_desktop.model.case import Case, Examination
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.interview import CHECKLIST, DEBRIEF, Answer, Point, concerns, unanswered
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.report.papers import Order, Paper

_SCANS = "Scans (*.pdf *.png *.jpg *.jpeg *.tif *.tiff)"


class _Interview(Step):
    def __init__(self, cases: CaseCommands, part: str, points: Mapping[str, Point]) -> None:
        super().__init__(cases)
        self._part, self._points = part, points
        self.answers, self.notes = {}, {}
        self.questions = column(gap=PADDING)
        self.questions.setContentsMargins(0, GAP, 0, 0)
        for name, point in points.items():
            self.answers[name] = YesNo(point.question, partial(self._write, name, "answer"))
            self.notes[name] = TextField(
                f"Note: {point.question}", self.session, partial(self._write, name, "note"), "Note"
            )
            self.notes[name].setFixedWidth(260)
            self.questions.addLayout(row((label(point.question, wrap=True), 1), self.answers[name], self.notes[name]))

    def refresh(self, case: Case, examination: Examination) -> None:
        given = getattr(examination, self._part)
        for name in self._points:
            self.answers[name].show_answer(given.get(name, Answer()).answer)
            self.notes[name].show_text(given.get(name, Answer()).note)
        self.show_texts(examination)

    def _write(self, name: str, field: str, text: str) -> None:
        key = self.session.key

        def change(case: Case) -> Case:
            answers = getattr(case.examinations[key], self._part)
            answer = answers.get(name, Answer()).changed(**{field: text})
            return case.with_examination(key, **{self._part: answers | {name: answer}})

        self.session.edit(f"{self._part.capitalize()}: {name.replace('_', ' ')}", change)


class ChecklistStep(_Interview):
    def __init__(self, cases: CaseCommands) -> None:
        super().__init__(cases, "checklist", CHECKLIST)
        self.dialog: ItemPreview | None = None
        self.declined, self.signed = Banner(tone="warning"), label("", "muted")
        self.form = button("Consent form…", self._print_form, "file-document-outline")
        self.scan = button("Attach the signed form…", self._attach, "paperclip")
        self.decline = button("", self._decline, "hand-back-left-outline")
        self.preview = button("Preview the items with the examinee…", self._preview, "eye-outline")
        present = self.text_form(Examination, ("interpreter", "counsel"), self.write_examination)
        consent = Card("Consent", present, row(self.form, self.scan, self.signed, None, self.decline))
        hint = "No test starts without consent, or with epilepsy noted, unless you record a reason."
        checklist = Card("Checklist", self.questions, hint=hint)
        checklist.header.addWidget(self.preview)
        self.setLayout(column(self.declined, consent, checklist, None))

    def refresh(self, case: Case, examination: Examination) -> None:
        super().refresh(case, examination)
        scans = [one for one in case.attachments.values() if one.is_consent and one.examination == self.session.key]
        self.signed.setText("It is attached." if scans else "")
        self.decline.setText("Record a withdrawal…" if examination.has_begun else "Record a refusal…")
        self.decline.setVisible(examination.declined is None)
        if declined := examination.declined:
            what = "withdrew" if declined.is_withdrawal else "refused"
            self.declined.say(
                f"The examinee {what} on {shown_time(declined.time)}. Print that under Report and sharing."
            )
        else:
            self.declined.say("")

    @staticmethod
    def state(session: Session, case: Case, examination: Examination) -> State:
        return "warning" if examination.declined else _state_of(CHECKLIST, examination.checklist)

    def _print_form(self) -> None:
        with self.session.refusing():
            if place := self.session.place:
                export_paper(
                    self, self.session, Order(Paper.CONSENT, language=place.file.case.examinee_of(place.key).language)
                )

    def _attach(self) -> None:
        place = self.session.place
        if place and (path := ask.open_file(self, "Choose the signed consent form", f"{_SCANS};;{ask.ANY_FILE}")):
            self.session.in_case(lambda progress: attach(place.file, path, place.key, is_consent=True))

    def _decline(self) -> None:
        place = self.session.place
        prompt = "This is final: nothing more is recorded or analysed in this examination.\nWhat did they say?"
        with self.session.refusing():
            self.session.require_no_test()
            if place and (words := ask.line(self, self.decline.text().rstrip("…"), prompt)) is not None:
                self.session.in_case(lambda progress: decline(place, words), save=True)

    def _preview(self) -> None:
        def show(test: Inputs | None) -> None:
            protocol = test.plan if test else self.session.protocol
            if not (
                isinstance(protocol, Protocol) and any(item.content for one in protocol.questions for item in one.items)
            ):
                raise InputError("The case has no test to show yet. Design it in the Record panel.")
            self.dialog = ItemPreview.for_examinee(self.session, protocol, self.window())

        if place := self.session.place:
            self.session.in_case(lambda progress: load_test(place.file, place.examination.kind), show)


class DebriefStep(_Interview):
    def __init__(self, cases: CaseCommands) -> None:
        super().__init__(cases, "debrief", DEBRIEF)
        remarks = self.text_form(Examination, ("deviations", "remarks"), self.write_examination)
        hint = "Ask before telling the examinee the result."
        self.setLayout(column(Card("Debrief", self.questions, hint=hint), Card("For the report", remarks), None))

    @staticmethod
    def state(session: Session, case: Case, examination: Examination) -> State:
        return _state_of(DEBRIEF, examination.debrief)


def _state_of(points: Mapping[str, Point], given: Mapping[str, Answer]) -> State:
    return "warning" if concerns(points, given) else "todo" if unanswered(points, given) else "done"
