"""The step for the case's test: its questions, the secrecy of each probe, and its approval."""

from gkt_desktop.engine.cases.given_test import is_locked, without_secrecy
from gkt_desktop.gui.case.approving import amend, approve, standing_of_test
from gkt_desktop.gui.case.commands import CaseCommands
from gkt_desktop.gui.case.fields import YesNo, form
from gkt_desktop.gui.case.step import State, Step
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import Chooser, button
from gkt_desktop.gui.widgets.layout import column, holding, row
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.model.case import GKT, Case, Examination, probe_key
from gkt_desktop.model.interview import Secrecy
from gkt_desktop.model.labels import inline
from gkt_desktop.model.protocol import Question


class TestStep(Step):
    def __init__(self, cases: CaseCommands) -> None:
        super().__init__(cases)
        session = self.session
        self._question: Question | None = None
        self._kind = GKT
        self.standing = paragraph()
        self.design = button("Design the test…", lambda: session.run_command("design_test"), "pencil-outline")
        self.approve = button("Approve and lock…", lambda: approve(self, session, self._kind), "lock-outline")
        self.amend = button("Amend…", lambda: amend(self, session, self._kind), "lock-open-outline")
        self.chooser = Chooser("Question")
        self.chooser.setMaximumWidth(520)
        self.chooser.activated.connect(self._turn)
        self.leaked = YesNo("Could have leaked", lambda answer: self._write("leaked", "", answer))
        self.to_all = button("Use this note for every probe that has none", self._copy, kind="link")
        self._missing = paragraph(
            "There is no probe yet. Design the test, or give a recording's items their roles.", "muted"
        )
        self._editor = holding(
            column(
                form(("Probe", holding(row(self.chooser, None))), aligned=True),
                self.text_form(Secrecy, ("source", "kept"), self._write),
                label(Secrecy.model_fields["leaked"].title or "", wrap=True),
                self.leaked,
                row(self.to_all, None),
            )
        )
        hint = (
            "Noted once for each probe, before any recording. A probe that reached the news, or was mentioned in "
            "questioning, proves nothing when it is recognised."
        )
        test = Card("The case's test", self.standing, row(self.design, self.approve, self.amend, None))
        self.setLayout(column(test, Card("Secrecy of the probes", self._missing, self._editor, hint=hint), None))

    def refresh(self, case: Case, examination: Examination) -> None:
        self._kind = case.test_kind_for(self.session.key)
        locked, questions = is_locked(case, self._kind), _questions(self.session, case, examination)
        self.standing.setText(standing_of_test(case, self._kind))
        self.design.setText("See the test…" if locked else "Design the test…")
        self.approve.setVisible(self._kind in case.tests and not locked)
        self.amend.setVisible(locked)
        lacking = without_secrecy(case, questions, self.session.key)
        self.chooser.offer(
            (f"{inline(one.name)}: {inline(one.probe.name)}{' (to do)' * (one.name in lacking)}", one.name)
            for one in questions
            if one.probe
        )
        self._question = next((one for one in questions if one.name == self.chooser.value()), None)
        note = case.secrecy_of(self._question, self.session.key) if self._question else Secrecy()
        self.show_texts(note)
        self.leaked.show_answer(note.leaked)
        self._missing.setVisible(not questions)
        self._editor.setVisible(bool(questions))
        self.to_all.setVisible(note.is_complete and bool(lacking))

    @staticmethod
    def state(session: Session, case: Case, examination: Examination) -> State:
        questions = _questions(session, case, examination)
        if any(case.secrecy_of(one, session.key).leaked == "yes" for one in questions):
            return "warning"
        is_fixed = all(test.is_locked for test in case.tests.values()) and (case.tests or examination.lock)
        return "done" if is_fixed and not without_secrecy(case, questions, session.key) else "todo"

    def _turn(self) -> None:
        self.session.typing_ends.emit()
        self.session.case_changed.emit()

    def _write(self, name: str, title: str, text: str) -> None:
        if (question := self._question) is None:
            return
        key = self.session.key

        def change(case: Case) -> Case:
            note, own = case.secrecy_of(question, key).changed(**{name: text}), case.examinations[key].secrecy
            if question.name in own:
                return case.with_examination(key, secrecy=own | {question.name: note})
            return case.changed(secrecy=case.secrecy | {probe_key(question): note})

        self.session.edit(f"Secrecy of the probe: {question.name}", change, of_examination=False)

    def _copy(self) -> None:
        self.session.typing_ends.emit()
        session, question = self.session, self._question

        def change(case: Case) -> Case:
            questions = _questions(session, case, case.examinations[session.key])
            notes = dict.fromkeys(map(probe_key, questions), case.secrecy_of(question, session.key)) if question else {}
            return case.changed(secrecy=notes | case.secrecy)

        session.edit("Secrecy of the other probes", change, of_examination=False)


def _questions(session: Session, case: Case, examination: Examination) -> list[Question]:
    """With a probe: the examination's own once it has a recording, and otherwise those of the case's test."""
    test = case.tests.get(GKT)
    is_ahead = test and (not test.is_locked or examination.is_vacant or examination.kind != GKT)
    return [one for one in (test.basis.questions if test and is_ahead else examination.basis.questions) if one.probe]
