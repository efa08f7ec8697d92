"""The overview of a case: its people by its questions. The case is finalised here."""

from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHeaderView

from gkt_desktop.engine.cases import closing
from gkt_desktop.engine.cases.overview import Placing, overview
from gkt_desktop.gui.case.adding import add_examination
from gkt_desktop.gui.case.commands import CaseCommands
from gkt_desktop.gui.case.step import State, Step
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import theme
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.gui.widgets.layout import column, row
from gkt_desktop.gui.widgets.table import TextTable
from gkt_desktop.gui.widgets.text import paragraph
from gkt_desktop.model.audit import shown_time
from gkt_desktop.model.case import Case, Examination
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.labels import capitalised, format_p

_FIRST = ("", "Person", "Part", "Result")
_HINT = "Under each question: the probe's rank among its items, and the corrected p. The result rests on all together."


class PeopleStep(Step):
    is_only_for_writing = False

    def __init__(self, cases: CaseCommands) -> None:
        super().__init__(cases)
        self._keys: list[str] = []
        self.table = TextTable("People by questions", _FIRST)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.cellClicked.connect(self._choose)
        self.table.cellActivated.connect(self._choose)
        self.add = button("Add a person", lambda: add_examination(cases, "new examinee"), "account-plus-outline")
        self.retest = button("Retest this person…", lambda: add_examination(cases, "same examinee"), "repeat")
        self.status, self.finalise = paragraph(), button("", self._switch, "archive-lock-outline")
        people = Card("People", (self.table, 1), row(self.add, self.retest, None), hint=_HINT)
        self.setLayout(column((people, 1), Card("The case as a whole", row((self.status, 1), self.finalise))))

    def refresh(self, case: Case, examination: Examination) -> None:
        found, file = overview(case), self.session.case
        self._keys = [one.key for one in found.rows]
        self.table.set_headers((*_FIRST, *found.questions))
        self.table.fill(
            [
                (
                    one.key,
                    case.examinee_name(case.examinations[one.key].examinee),
                    case.examinee_of(one.key).part,
                    capitalised(one.standing) + " (simulated)" * case.examinations[one.key].is_simulated,
                    *(_words(one.placings.get(name)) for name in found.questions),
                )
                for one in found.rows
            ]
        )
        for line, one in enumerate(found.rows):
            if one.verdict in list(Verdict) and (cell := self.table.item(line, len(_FIRST) - 1)):
                cell.setForeground(QColor(theme().colour(one.verdict)))
        self.table.selectRow(self._keys.index(self.session.key))
        self.add.setEnabled(self.can_write)
        self.retest.setEnabled(self.can_write and not examination.is_vacant)
        self.finalise.setEnabled(bool(file and not file.read_only))
        self.finalise.setText("Reopen…" if case.finalised else "Finalise…")
        self.status.setText(
            f"It was finalised on {shown_time(case.finalised)}."
            if case.finalised
            else "It is open. Once it is finalised it can be printed, verified and signed off, but not changed."
        )

    @staticmethod
    def state(session: Session, case: Case, examination: Examination) -> State:
        return "done" if all(one.current or one.declined for one in case.examinations.values()) else "todo"

    def _choose(self, line: int) -> None:
        with self.session.refusing():
            if self._keys[line] != self.session.key:
                self.session.show(self.session.case, self._keys[line])

    def _switch(self) -> None:
        session, file = self.session, self.session.case
        with session.refusing():
            session.require_no_test()
            session.typing_ends.emit()
            if file and file.case.finalised:
                if (
                    reason := ask.line(self, "Reopen the case", "Every report will say so. Why is it reopened?")
                ) is not None:
                    session.in_case(lambda progress: closing.reopen(file, reason))
            elif file and ask.confirm(
                self, "Finalise the case", "Nobody else is to be tested, and nothing changed.", "Finalise"
            ):
                session.in_case(lambda progress: closing.finalise(file))


def _words(placing: Placing | None) -> str:
    return f"{placing.rank} of {placing.items}, {format_p(placing.holm_p_value)}" if placing else "–"
