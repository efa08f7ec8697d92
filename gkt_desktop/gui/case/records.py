"""The steps in which the examiner writes: the case, the examinee, the checklist, the secrecy and the debrief."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, Literal

from PySide6.QtWidgets import QWidget

from gkt_desktop.gui.case.commands import CaseCommands
from gkt_desktop.gui.case.fields import TextField, YesNo, form
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import GAP, PADDING
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import Chooser, button
from gkt_desktop.gui.widgets.layout import column, holding, row
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.model.case import Case, Details, Examination, Examinee
from gkt_desktop.model.interview import CHECKLIST, DEBRIEF, Answer, Point, Secrecy, concerns, unanswered
from gkt_desktop.model.stored import Stored

State = Literal["", "todo", "done", "warning"]
_LONG = ("incident", "purpose", "notes", "deviations", "remarks", "kept")


class Step(QWidget):
    """Built when it is first shown."""

    def __init__(self, cases: CaseCommands) -> None:
        super().__init__()
        self.session = cases.session
        self.fields: dict[str, TextField] = {}

    def refresh(self, case: Case, examination: Examination) -> None:
        raise NotImplementedError

    @staticmethod
    def state(session: Session, case: Case, examination: Examination) -> State:
        """Empty for a step with nothing to tick off."""
        return ""

    def text_form(self, kind: type[Stored], names: Sequence[str], write: Callable[[str, str, str], object]) -> QWidget:
        """`write` gets the field's name, its title and the text."""
        rows = []
        for name in names:
            info = kind.model_fields[name]
            title = info.title or name
            field = TextField(title, self.session, partial(write, name, title), info.description or "", name in _LONG)
            self.fields[name] = field
            rows.append((title, field))
        return holding(form(*rows, aligned=True))

    def show_texts(self, record: Stored) -> None:
        for name, field in self.fields.items():
            if name in type(record).model_fields:
                field.show_text(getattr(record, name))

    def write_examination(self, name: str, title: str, text: str) -> None:
        key = self.session.key
        self.session.edit(f"Edited: {title.lower()}", lambda case: case.with_examination(key, **{name: text}))


class CaseStep(Step):
    def __init__(self, cases: CaseCommands) -> None:
        super().__init__(cases)
        about = self.text_form(Details, ("reference", "title", "requested_by", "incident", "purpose"), self._write)
        people = self.text_form(Details, ("examiner", "qualifications", "reviewer", "notes"), self._write)
        self.setLayout(column(Card("The case", about), Card("Examiner and reviewer", people), None))

    def refresh(self, case: Case, examination: Examination) -> None:
        self.show_texts(case.details)

    @staticmethod
    def state(session: Session, case: Case, examination: Examination) -> State:
        return "done" if case.details.examiner and case.details.incident and case.details.purpose else "todo"

    def _write(self, name: str, title: str, text: str) -> None:
        self.session.edit(
            f"Edited: {title.lower()}", lambda case: case.changed(details=case.details.changed(**{name: text})), False
        )


class ExamineeStep(Step):
    def __init__(self, cases: CaseCommands) -> None:
        super().__init__(cases)
        person = self.text_form(Examinee, ("name", "born", "reference", "notes"), self._write)
        sitting = self.text_form(Examination, ("date", "place", "instrument"), self.write_examination)
        self.setLayout(column(Card("Examinee", person), Card("This examination", sitting), None))

    def refresh(self, case: Case, examination: Examination) -> None:
        examinee = case.examinees[examination.examinee]
        self.show_texts(examinee)
        self.show_texts(examination)

    @staticmethod
    def state(session: Session, case: Case, examination: Examination) -> State:
        examinee = case.examinees[examination.examinee]
        return "done" if examinee.name or examinee.reference else "todo"

    def _write(self, name: str, title: str, text: str) -> None:
        key = self.session.key
        self.session.edit(f"Edited the examinee: {title.lower()}", lambda case: case.with_examinee(key, **{name: text}))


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
            line = row(self.answers[name], (self.notes[name], 1))
            self.questions.addLayout(column(label(point.question, wrap=True), line, gap=4))

    def refresh(self, case: Case, examination: Examination) -> None:
        given = getattr(examination, self._part)
        for name in self._points:
            self.answers[name].show_answer(given.get(name, Answer()).answer)
            self.notes[name].show_text(given.get(name, Answer()).note)
        self.show_texts(examination)

    def _write(self, name: str, field: str, text: str) -> None:
        summary = f"{self._part.capitalize()}: {name.replace('_', ' ')}"
        _write_entry(self.session, summary, self._part, name, Answer(), {field: text})


class ChecklistStep(_Interview):
    def __init__(self, cases: CaseCommands) -> None:
        super().__init__(cases, "checklist", CHECKLIST)
        hint = "Do not test without consent, or someone who reacts to flashing light. The report prints every answer."
        self.setLayout(column(Card("Before the test", self.questions, hint=hint), None))

    @staticmethod
    def state(session: Session, case: Case, examination: Examination) -> State:
        return _state_of(CHECKLIST, examination.checklist)


class DebriefStep(_Interview):
    def __init__(self, cases: CaseCommands) -> None:
        super().__init__(cases, "debrief", DEBRIEF)
        remarks = self.text_form(Examination, ("deviations", "remarks"), self.write_examination)
        hint = "Ask before telling the examinee the result."
        self.setLayout(column(Card("Debrief", self.questions, hint=hint), Card("For the report", remarks), None))

    @staticmethod
    def state(session: Session, case: Case, examination: Examination) -> State:
        return _state_of(DEBRIEF, examination.debrief)


class SecrecyStep(Step):
    def __init__(self, cases: CaseCommands) -> None:
        super().__init__(cases)
        self._question = ""
        self.chooser = Chooser("Question")
        self.chooser.setMaximumWidth(520)
        self.chooser.activated.connect(self._turn)
        self.leaked = YesNo("Could have leaked", lambda answer: self._write("leaked", "", answer))
        self.to_all = button("Use this record for every question that has none", self._copy, kind="link")
        self._missing = paragraph("There is no probe yet. Give the items their roles in the Data panel.", "muted")
        self._editor = holding(
            column(
                form(("Question", holding(row(self.chooser, None))), aligned=True),
                self.text_form(Secrecy, ("source", "kept"), self._write),
                label(Secrecy.model_fields["leaked"].title or "", wrap=True),
                self.leaked,
                row(self.to_all, None),
            )
        )
        hint = "A probe that reached the news, or was mentioned in questioning, proves nothing when it is recognised."
        self.setLayout(column(Card("Secrecy of the probes", self._missing, self._editor, hint=hint), None))

    def refresh(self, case: Case, examination: Examination) -> None:
        probes = _probes(self.session)
        self.chooser.offer(
            (f"{name}: {probe}" + ("" if _complete(examination.secrecy.get(name)) else " (to do)"), name)
            for name, probe in probes.items()
        )
        self._question = self.chooser.value() or ""
        record = examination.secrecy.get(self._question, Secrecy())
        self.show_texts(record)
        self.leaked.show_answer(record.leaked)
        self._missing.setVisible(not probes)
        self._editor.setVisible(bool(probes))
        self.to_all.setVisible(_complete(record) and any(name not in examination.secrecy for name in probes))

    @staticmethod
    def state(session: Session, case: Case, examination: Examination) -> State:
        probes = _probes(session)
        if any(one.leaked == "yes" for one in examination.secrecy.values()):
            return "warning"
        return "done" if probes and all(_complete(examination.secrecy.get(name)) for name in probes) else "todo"

    def _turn(self) -> None:
        self.session.typing_ends.emit()
        self.session.case_changed.emit()

    def _write(self, name: str, title: str, text: str) -> None:
        summary = f"Secrecy of the probe: {self._question}"
        _write_entry(self.session, summary, "secrecy", self._question, Secrecy(), {name: text})

    def _copy(self) -> None:
        self.session.typing_ends.emit()
        key = self.session.key

        def change(case: Case) -> Case:
            records = case.examinations[key].secrecy
            return case.with_examination(
                key, secrecy=dict.fromkeys(_probes(self.session), records[self._question]) | records
            )

        self.session.edit("Secrecy of the other probes", change)


def _state_of(points: Mapping[str, Point], given: Mapping[str, Answer]) -> State:
    return "warning" if concerns(points, given) else "todo" if unanswered(points, given) else "done"


def _probes(session: Session) -> dict[str, str]:
    return {one.name: one.probe.text or one.probe.label for one in session.protocol.questions if one.probe}


def _complete(record: Secrecy | None) -> bool:
    return bool(record and record.kept and record.leaked)


def _write_entry(session: Session, summary: str, part: str, name: str, blank: Stored, values: dict[str, Any]) -> None:
    key = session.key

    def change(case: Case) -> Case:
        entries = getattr(case.examinations[key], part)
        return case.with_examination(key, **{part: entries | {name: entries.get(name, blank).changed(**values)}})

    session.edit(summary, change)
