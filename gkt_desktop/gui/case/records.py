"""The steps that say what the case is about, and who is examined."""

from datetime import date
from functools import partial

from gkt_desktop.engine.cases.deviations import doubts
from gkt_desktop.engine.cases.other_tests import earlier_test_warning, find_other_tests, note_other_tests
from gkt_desktop.formats.translations import ENGLISH, language_name, languages
from gkt_desktop.gui.case.commands import CaseCommands
from gkt_desktop.gui.case.fields import form
from gkt_desktop.gui.case.step import State, Step
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets.cards import Banner, Card
from gkt_desktop.gui.widgets.controls import Chooser
from gkt_desktop.gui.widgets.layout import column, holding, row
from gkt_desktop.model.case import PARTS, Case, CaseView, Details, Examination, Examinee, OtherTest

_OWN_REVIEWER = "deviation.own_reviewer"


class CaseStep(Step):
    def __init__(self, cases: CaseCommands) -> None:
        super().__init__(cases)
        self.doubt = Banner(tone="warning")
        about = self.text_form(Details, ("reference", "title", "requested_by", "incident", "purpose"), self._write)
        people = self.text_form(Details, ("examiner", "qualifications", "reviewer", "notes"), self._write)
        self.setLayout(column(self.doubt, Card("The case", about), Card("Examiner and reviewer", people), None))

    def refresh(self, case: Case, examination: Examination) -> None:
        self.show_texts(case.details)
        self.doubt.say(_doubts(self.session, case, of_reviewer=True))

    @staticmethod
    def state(session: Session, case: Case, examination: Examination) -> State:
        is_done = case.details.examiner and case.details.incident and case.details.purpose
        return "warning" if _doubts(session, case, of_reviewer=True) else "done" if is_done else "todo"

    def _write(self, name: str, title: str, text: str) -> None:
        self.session.edit(
            f"Edited: {title.lower()}", lambda case: case.changed(details=case.details.changed(**{name: text})), False
        )


class ExamineeStep(Step):
    def __init__(self, cases: CaseCommands) -> None:
        super().__init__(cases)
        self._searched: object = None
        self._elsewhere: list[OtherTest] = []
        self.warning = Banner(tone="warning")
        self.part = Chooser("Part in the case", [("Not chosen", ""), *((one.capitalize(), one) for one in PARTS)])
        self.language = Chooser("Language")
        self.part.activated.connect(lambda: self._write("part", "part in the case", self.part.value()))
        self.language.activated.connect(lambda: self._write("language", "language", self.language.value()))
        name, *rest = self.text_rows(Examinee, ("name", "born", "reference", "notes"), self._write)
        chosen = [("Part in the case", holding(row(self.part, None))), ("Language", holding(row(self.language, None)))]
        self._sitting = form(
            *self.text_rows(Examination, ("date", "place", "instrument", "retest_reason"), self.write_examination),
            aligned=True,
        )
        person = form(name, *chosen, *rest, aligned=True)
        self.setLayout(column(self.warning, Card("Examinee", person), Card("This examination", self._sitting), None))

    def refresh(self, case: Case, examination: Examination) -> None:
        examinee, place = case.examinees[examination.examinee], self.session.place
        self.show_texts(examinee)
        self.show_texts(examination)
        self.part.set_value(examinee.part)
        codes = dict.fromkeys((*languages(), examinee.language or ENGLISH))
        self.language.offer((language_name(code), "" if code == ENGLISH else code) for code in codes)
        self.language.set_value(examinee.language)
        if place and self._searched != (searched := (place, examinee, examination.recording_hashes)):
            # The first look at a case writes nothing.
            is_edit = isinstance(self._searched, tuple) and self._searched[0] == place
            self._searched, self._elsewhere = searched, []
            search = partial(note_other_tests if is_edit else find_other_tests, place)
            self.session.jobs.start("other tests", search, partial(self._take, searched))
        earlier = earlier_test_warning(place, self._elsewhere) if place else ""
        self._sitting.setRowVisible(self.fields["retest_reason"], bool(earlier or examination.retest_reason))
        self.warning.say("\n".join(filter(None, (_doubts(self.session, case, of_reviewer=False), earlier))))

    @staticmethod
    def state(session: Session, case: Case, examination: Examination) -> State:
        examinee = case.examinees[examination.examinee]
        is_done = (examinee.name or examinee.reference) and examinee.part
        return "warning" if _doubts(session, case, of_reviewer=False) else "done" if is_done else "todo"

    def _take(self, searched: object, found: list[OtherTest]) -> None:
        if searched == self._searched and found:
            self._elsewhere = found
            self.session.case_changed.emit()

    def _write(self, name: str, title: str, text: str) -> None:
        key = self.session.key
        self.session.edit(f"Edited the examinee: {title.lower()}", lambda case: case.with_examinee(key, **{name: text}))


def _doubts(session: Session, case: Case, of_reviewer: bool) -> str:
    found = doubts(CaseView(case, session.key, ()), date.today())
    return " ".join(one for one in found if (one.code == _OWN_REVIEWER) == of_reviewer)
