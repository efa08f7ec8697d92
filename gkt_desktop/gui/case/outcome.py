"""The steps that show and act: the test with its results, and the audit trail."""

from gkt_desktop.engine.cases.blind import awaits_blind_review
from gkt_desktop.engine.cases.deviations import deviations
from gkt_desktop.engine.cases.history import basis_differences, describe, later_changes, timeline
from gkt_desktop.gui.case.commands import CaseCommands
from gkt_desktop.gui.case.preliminaries import KnownAnswerCard, SetupCard
from gkt_desktop.gui.case.step import State, Step
from gkt_desktop.gui.panels import KIND_PAGES
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.verdict.checks import ListCard
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.gui.widgets.layout import column, row
from gkt_desktop.gui.widgets.table import TextTable
from gkt_desktop.gui.widgets.text import paragraph
from gkt_desktop.model.audit import seal_of, shown_time
from gkt_desktop.model.case import Case, CaseView, Examination
from gkt_desktop.model.labels import counted

_MOST_ENTRIES_SHOWN = 300


class ResultStep(Step):
    is_only_for_writing = False

    def __init__(self, cases: CaseCommands) -> None:
        super().__init__(cases)
        session = self.session
        self.recording, self.lock = paragraph(), paragraph()
        self.open = button("Open recording…", lambda: session.run_command("open_recording"), "folder-open-outline")
        self.record = button("Record a test…", lambda: session.run_command("new_test"), "record-circle-outline")
        self.data = button("See the data and roles", lambda: session.show_page("data"), "pulse")
        self.analyse = button("Analyse", self._analyse, "clipboard-check-outline")
        self.analyses = TextTable("Analyses", ("", "Time", "Result", "Differs from the first in"), stretch=3)
        recording = Card("Recording", self.recording, row(self.open, self.record, self.data, None))
        self.deviations, self.timeline = (
            ListCard("What the first page will say"),
            TextTable("Timeline", ("Time", ""), stretch=1),
        )
        self._timeline_card = Card("Timeline", self.timeline)
        result = Card("Result", self.lock, self.analyses, row(self.analyse, None))
        self.setups, self.known_answers = SetupCard(), KnownAnswerCard()
        cards = (recording, result, self.deviations, self.setups, self.known_answers, self._timeline_card)
        self.setLayout(column(*cards, None))

    def refresh(self, case: Case, examination: Examination) -> None:
        source, analyses, session = examination.basis.source, examination.analyses, self.session
        if source:
            size = sum(file.size for file in source.files) / 1e6
            self.recording.setText(
                f"{source.name}: {counted(len(source.files), 'file')}, {size:,.1f} MB, stored unchanged with hashes."
            )
        elif examination.declined:
            self.recording.setText("The examinee did not go on with this examination, so it gets no recording.")
        elif examination.unfinished:
            self.recording.setText(
                "The test is unfinished. The case holds all that was recorded; go on with it in Record."
            )
        elif examination.recording_began and not session.is_recording:
            self.recording.setText(
                f"A test was recorded from {shown_time(examination.recording_began)}, but not stored."
            )
        else:
            self.recording.setText("This examination has no recording yet. The next that you open or record goes here.")
        self.open.setVisible(self.can_write and not (examination.lock or examination.declined))
        self.record.setVisible(self.can_write and source is None and not examination.declined)
        self.data.setVisible(source is not None)
        trail = session.case.trail if session.case else ()
        changes, moments = later_changes(trail, session.key), timeline(trail, session.key)
        found = [] if examination.is_vacant else deviations(CaseView(case, session.key, trail))
        self.deviations.show_lines(one.finding for one in found)
        self.deviations.setVisible(bool(found))
        self.setups.show_setups(examination)
        self.known_answers.show_attempts(case, session.key, session.is_recording)
        self.timeline.fill([(shown_time(one.time), one.summary) for one in moments], fit_rows=12)
        self._timeline_card.setVisible(bool(moments))
        if examination.lock is None:
            text = "The recording, or the first analysis, locks the protocol. A later change needs a reason."
        else:
            since = (
                f"{counted(len(changes), 'change')} followed, as the report will say" if changes else "Unchanged since"
            )
            text = f"The protocol was locked on {shown_time(examination.lock.time)}. {since}."
        self.lock.setText(text)
        rows = [
            (str(n), shown_time(one.time), one.stated.summary, basis_differences(analyses[0].basis, one.basis))
            for n, one in enumerate(analyses, 1)
        ]
        self.analyses.fill(rows, fit_rows=8)
        self.analyses.setVisible(bool(rows))
        first = "Review blind and analyse" if awaits_blind_review(examination) else "Analyse"
        self.analyse.setText("See the verdict" if examination.current else first)
        self.analyse.setEnabled(bool(examination.current or (session.recording and not examination.declined)))

    @staticmethod
    def state(session: Session, case: Case, examination: Examination) -> State:
        changes = session.case and later_changes(session.case.trail, session.key)
        return "todo" if examination.current is None else "warning" if changes else "done"

    def _analyse(self) -> None:
        session = self.session
        if session.place and session.place.examination.current and not session.analysis.out_of_date:
            if session.analysis.outcome is None and not session.analysis.running:
                session.recall()
            session.show_page(KIND_PAGES[session.inputs.kind.id].result)
        else:
            session.analyse()


class TrailStep(Step):
    is_only_for_writing = False

    def __init__(self, cases: CaseCommands) -> None:
        super().__init__(cases)
        self.table = TextTable("Audit trail", ("", "Time", "Exam.", "Entry"), figures=(0,), stretch=3)
        self.detail, self.seal = paragraph("", "muted"), paragraph("", "caption")
        self.verify = button("Verify the case", lambda: self.session.run_command("verify_case"), "shield-check-outline")
        self.table.itemSelectionChanged.connect(self._show_detail)
        self._head = ""
        hint = "Every import, edit, setting, analysis and export, the newest first. Each entry is chained to the last."
        card = Card("Audit trail", (self.table, 1), self.detail, self.seal, hint=hint)
        card.header.addWidget(self.verify)
        self.setLayout(column(card))

    def refresh(self, case: Case, examination: Examination) -> None:
        file = self.session.case
        if file and file.contents.head != self._head:
            self._head, newest = file.contents.head, file.trail[: -_MOST_ENTRIES_SHOWN - 1 : -1]
            self.table.fill([(str(one.number), shown_time(one.time), one.examination, one.summary) for one in newest])
            more = " The command gkt case log lists the older entries." if len(newest) < len(file.trail) else ""
            self.seal.setText(f"Seal: {seal_of(file.trail)}{more}")
            self.table.selectRow(0)

    @staticmethod
    def state(session: Session, case: Case, examination: Examination) -> State:
        return "warning" if session.case and session.case.faults else ""

    def _show_detail(self) -> None:
        cell, file = self.table.item(self.table.currentRow(), 0), self.session.case
        entry = next((one for one in file.trail if str(one.number) == cell.text()), None) if file and cell else None
        if entry:
            by = f" by {entry.actor}" if entry.actor else ""
            why = f" Reason: {entry.reason}" if entry.reason else ""
            self.detail.setText(f"Entry {entry.number}{by}, hash {entry.hash[:16]}. {describe(entry)}{why}")
