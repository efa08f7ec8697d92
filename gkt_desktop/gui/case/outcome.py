"""The steps that show and act: the test with its results, the report, and the audit trail."""

from gkt_desktop.engine.cases.history import basis_differences, describe, later_changes
from gkt_desktop.gui.case.commands import CaseCommands
from gkt_desktop.gui.case.letterhead import Letterhead
from gkt_desktop.gui.case.records import State, Step
from gkt_desktop.gui.panels import KIND_PAGES
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.gui.widgets.layout import column, row
from gkt_desktop.gui.widgets.table import TextTable
from gkt_desktop.gui.widgets.text import paragraph
from gkt_desktop.model.audit import seal_of, shown_time
from gkt_desktop.model.case import Case, Examination
from gkt_desktop.model.labels import counted

_MOST_ENTRIES_SHOWN = 300


class ResultStep(Step):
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
        self.setLayout(column(recording, Card("Result", self.lock, self.analyses, row(self.analyse, None)), None))

    def refresh(self, case: Case, examination: Examination) -> None:
        source, analyses, session = examination.basis.source, examination.analyses, self.session
        if source:
            size = sum(file.size for file in source.files) / 1e6
            self.recording.setText(
                f"{source.name}: {counted(len(source.files), 'file')}, {size:,.1f} MB, stored unchanged with hashes."
            )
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
        self.open.setVisible(not examination.lock)
        self.record.setVisible(source is None)
        self.data.setVisible(source is not None)
        changes = later_changes(self.session.case.trail, self.session.key) if self.session.case else []
        if examination.lock is None:
            text = "The first analysis locks the protocol. Later changes are allowed, but the report lists them."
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
        self.analyse.setText("See the verdict" if examination.current else "Analyse")
        self.analyse.setEnabled(bool(session.recording or examination.current))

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


class ReportStep(Step):
    def __init__(self, cases: CaseCommands) -> None:
        super().__init__(cases)
        session = self.session
        self.letterhead = Letterhead(session)
        self.preview = button("Preview…", lambda: session.run_command("preview_report"), "eye-outline")
        self.export = button("Export PDF…", lambda: session.run_command("export_pdf"), "file-pdf-box")
        self.waiting, self.protection = paragraph("The report needs a result. Analyse first.", "muted"), paragraph()
        self.protect = button("", lambda: session.run_command("protect_case"), "lock-outline")
        self.unprotect = button("Remove the passphrase", cases.remove_passphrase)
        self.bids = button("Export as BIDS…", lambda: session.run_command("export_bids"), "database-export-outline")
        research = paragraph("The signals and markers, without names, dates, notes or the items' wording.")
        self.setLayout(
            column(
                Card("Report", self.letterhead, row(self.preview, self.export, (self.waiting, 1), None)),
                Card("Protection", self.protection, row(self.protect, self.unprotect, None)),
                Card("Anonymised copy for research", research, row(self.bids, None)),
                None,
            )
        )

    def refresh(self, case: Case, examination: Examination) -> None:
        file, ready = self.session.case, self.session.analysis.current is not None
        protected = bool(file and file.protected)
        self.preview.setEnabled(ready)
        self.export.setEnabled(ready)
        self.waiting.setVisible(not ready)
        self.protection.setText(
            "The case and its autosaves are encrypted. Reports and other exports are not."
            if protected
            else "The case holds personal data, and anyone who gets the file can read it."
        )
        self.protect.setText("Change the passphrase…" if protected else "Set a passphrase…")
        self.unprotect.setVisible(protected and not (file and file.read_only))
        self.bids.setEnabled(any(one.basis.source for one in case.examinations.values()))


class TrailStep(Step):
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
            self.detail.setText(f"Entry {entry.number}{by}, hash {entry.hash[:16]}. {describe(entry)}")
