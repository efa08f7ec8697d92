"""The Case panel: the steps of a case, in their order."""

from functools import partial

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QMenu, QStackedWidget, QWidget

from gkt_desktop.engine.cases import changes
from gkt_desktop.gui.case.adding import add_examination
from gkt_desktop.gui.case.attachments import AttachmentsStep
from gkt_desktop.gui.case.case_test import TestStep
from gkt_desktop.gui.case.commands import CaseCommands
from gkt_desktop.gui.case.interviews import ChecklistStep, DebriefStep
from gkt_desktop.gui.case.outcome import ResultStep, TrailStep
from gkt_desktop.gui.case.people import PeopleStep
from gkt_desktop.gui.case.records import CaseStep, ExamineeStep
from gkt_desktop.gui.case.reviewing import ReviewStep
from gkt_desktop.gui.case.sharing import ReportStep
from gkt_desktop.gui.case.step import Step
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import PADDING, theme
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.cards import Banner
from gkt_desktop.gui.widgets.controls import Chooser, button, icon_button
from gkt_desktop.gui.widgets.focus import step_focus
from gkt_desktop.gui.widgets.layout import column, row, scrolling
from gkt_desktop.gui.widgets.panel import Panel
from gkt_desktop.gui.widgets.text import ElidedLabel

STEPS: dict[str, type[Step]] = {
    "Case": CaseStep,
    "Test and secrecy": TestStep,
    "People": PeopleStep,
    "Examinee": ExamineeStep,
    "Before the test": ChecklistStep,
    "Test and result": ResultStep,
    "Debrief": DebriefStep,
    "Attachments": AttachmentsStep,
    "Review": ReviewStep,
    "Report and sharing": ReportStep,
    "Audit trail": TrailStep,
}
_STATES = {
    "todo": ("circle-outline", "faint", "to do"),
    "done": ("check-circle", "good", "done"),
    "warning": ("alert-circle", "warning", "needs attention"),
    "": ("circle-small", "faint", ""),
}


class CasePanel(Panel):
    def __init__(self, session: Session, cases: CaseCommands) -> None:
        super().__init__(session, "briefcase-outline")
        self._cases = cases
        self._built: dict[int, tuple[Step, QWidget]] = {}
        self.step_list, self._pages = QListWidget(), QStackedWidget()
        self.step_list.setAccessibleName("Steps")
        self.step_list.setFixedWidth(200)
        for title in STEPS:
            item = QListWidgetItem(title)
            item.setSizeHint(QSize(0, 2 * self.fontMetrics().height() + 4))
            self.step_list.addItem(item)
        self.examinations = Chooser("Examination")
        self.examinations.setMaximumWidth(380)
        self.examinations.activated.connect(self._show_examination)
        self.add = button("Add", icon="plus")
        menu = QMenu(self.add)
        menu.addAction("Another person", lambda: add_examination(cases, "new examinee"))
        menu.addAction("A retest of this person…", lambda: add_examination(cases, "same examinee"))
        self.add.setMenu(menu)
        self.saved, self.notice = ElidedLabel("", "muted"), Banner(tone="warning")
        self.save = button("Save", lambda: session.run_command("save_case"), "content-save-outline")
        self.next = button("Next", self._go_on, kind="primary")
        self.remove = icon_button("trash-can-outline", "Remove this examination", self._remove)
        top = row(self.examinations, self.add, self.remove, (self.saved, 1), self.save)
        body = row(self.step_list, (column((self._pages, 1), row(None, self.next)), 1), gap=PADDING)
        self.set_content(column(top, self.notice, (body, 1), margin=PADDING))
        self.step_list.currentRowChanged.connect(self._turn)
        self.step_list.setCurrentRow(list(STEPS).index(cases.first_step))
        cases.step_requested.connect(self.turn_to)
        # The next case may open before someone who must not see its probes or results.
        cases.case_closed.connect(lambda: self.step_list.setCurrentRow(0))
        self.watch(
            self.session.case_changed,
            self._cases.abandoned_changed,
            session.recording_changed,
            session.plan_changed,
            session.analysis.state_changed,
            theme().changed,
        )

    def turn_to(self, title: str) -> Step:
        self.step_list.setCurrentRow(list(STEPS).index(title))
        self.refresh()
        return self._current_step()

    def refresh(self) -> None:
        if (shown := self.session.place) is None:
            self._offer_a_case()
            return
        self.show_content()
        file, case, examination = shown.file, shown.file.case, shown.examination
        self.examinations.offer((case.examination_title(key), key) for key in case.examinations)
        self.examinations.set_value(self.session.key)
        for place, (title, kind) in enumerate(STEPS.items()):
            icon, tone, words = _STATES[kind.state(self.session, case, examination)]
            item = self.step_list.item(place)
            item.setIcon(theme().icon(icon, tone))
            item.setToolTip(f"{title}: {words}" if words else title)
        step = self._current_step()
        step.refresh(case, examination)
        step.setEnabled(not (file.frozen and step.is_only_for_writing))
        self.add.setEnabled(not file.frozen)
        self.remove.setVisible(changes.can_remove(shown))
        state = "changes are autosaved" if file.unsaved else "saved"
        self.saved.setText(f"{file.path.name}: {state}" if file.path else "Not saved yet")
        self.save.setText("Save" if file.path and not file.read_only else "Save as…")
        if file.faults:
            self.notice.say(f"This case was changed outside the program. {file.faults[0]}", "danger")
        elif file.read_only:
            self.notice.say(f"{file.read_only} Here it can be read, verified and printed, but not changed.", "warning")
        elif case.finalised:
            self.notice.say(
                "This case is finalised. It can be printed, verified and signed off, but not changed.", "info"
            )
        else:
            self.notice.say("Unsaved work was recovered." if file.recovered and file.unsaved else "", "info")

    def _current_step(self) -> Step:
        place = self.step_list.currentRow()
        if place not in self._built:
            step = list(STEPS.values())[place](self._cases)
            self._built[place] = (step, scrolling(step))
            self._pages.addWidget(self._built[place][1])
        step, page = self._built[place]
        self._pages.setCurrentWidget(page)
        return step

    def _offer_a_case(self) -> None:
        session = self.session
        if file := session.case:
            add = partial(session.in_case, lambda _: changes.add_examination(file), partial(session.show, file))
            self.show_empty("This case has no examination yet", file.case.details.title, ("Add one", add))
            return
        begin = "Begin a case with this recording" if session.recording else "New case"
        actions = [
            (begin, lambda: session.run_command("new_case")),
            ("Open case…", lambda: session.run_command("open_case")),
        ]
        if self._cases.abandoned:
            actions.append(("Recover unsaved work…", self._cases.offer_recovery))
        text = (
            "A case is one file with its test, each person's consent, recording and result, and a record "
            "of every change. A reviewer can check it on another computer."
        )
        self.show_empty("No case is open", text, *actions)

    def _go_on(self) -> None:
        """The keyboard goes on at the top of the next step."""
        self.turn_to(list(STEPS)[self.step_list.currentRow() + 1])
        self._pages.setFocus()
        step_focus(True, self)

    def _turn(self, place: int) -> None:
        self.session.typing_ends.emit()
        self.next.setVisible(place < len(STEPS) - 1)
        self.session.case_changed.emit()

    def _show_examination(self) -> None:
        with self.session.refusing():
            if self.examinations.value() != self.session.key or self.session.recording is None:
                self.session.show(self.session.case, self.examinations.value())
        self.session.case_changed.emit()

    def _remove(self) -> None:
        session, place = self.session, self.session.place
        text = "Its answers and its copy of the recording go. What was typed stays in the audit trail."
        if place and ask.confirm(self, "Remove this examination", text, "Remove"):
            with session.refusing():
                session.show(
                    place.file, next(key for key in reversed(place.file.case.examinations) if key != place.key)
                )
                session.in_case(lambda progress: changes.remove_examination(place))
