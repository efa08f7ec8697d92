"""The step for what leaves the case: its reports, and a copy for research. The passphrase is set here too."""

from gkt_desktop.gui.case.commands import CaseCommands
from gkt_desktop.gui.case.exports import export_paper
from gkt_desktop.gui.case.letterhead import Letterhead
from gkt_desktop.gui.case.paper_choice import PaperChoice
from gkt_desktop.gui.case.preview import Preview
from gkt_desktop.gui.case.step import Step
from gkt_desktop.gui.theme import PADDING
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.gui.widgets.layout import column, row
from gkt_desktop.gui.widgets.text import paragraph
from gkt_desktop.model.case import Case, Examination


class ReportStep(Step):
    is_only_for_writing = False

    def __init__(self, cases: CaseCommands) -> None:
        super().__init__(cases)
        session = self.session
        self.choice, self.letterhead = PaperChoice(session), Letterhead(session)
        self.preview = button(
            "Preview…", lambda: Preview(self.window(), session, self.choice.order).open(), "eye-outline"
        )
        self.export = button("Export PDF…", self._export, "file-pdf-box")
        self.advice, self.protection = paragraph("", "muted"), paragraph()
        self.protect = button("", lambda: session.run_command("protect_case"), "lock-outline")
        self.unprotect = button("Remove the passphrase", cases.remove_passphrase)
        self.bids = button("Export as BIDS…", lambda: session.run_command("export_bids"), "database-export-outline")
        research = paragraph("The signals and markers, without names, dates, notes or the items' wording.")
        report = Card("Reports", self.choice, self.advice, None, row(self.preview, self.export, None))
        self.setLayout(
            column(
                row((report, 1), (Card("Letterhead", self.letterhead, None), 1), gap=PADDING),
                Card("Protection", self.protection, row(self.protect, self.unprotect, None)),
                Card("Anonymised copy for research", research, row(self.bids, None)),
                None,
            )
        )
        self._offered: object = None

    def refresh(self, case: Case, examination: Examination) -> None:
        file = self.session.case
        protected = bool(file and file.protected)
        self.choice.refresh()
        # A verdict or a refusal brings its own first choice.
        if self._offered != (offered := self.choice.paper.itemText(0)):
            self._offered = offered
            self.choice.paper.setCurrentIndex(0)
            self.choice.refresh()
        advice = (
            [] if examination.current or examination.declined else ["This examination has no result to report yet."]
        )
        advice += (
            [] if case.finalised else ["While anyone may yet be tested, hand out only copies that withhold the probes."]
        )
        self.advice.setText(" ".join(advice))
        self.protection.setText(
            "The case and its autosaves are encrypted. Reports and other exports are not."
            if protected
            else "The case holds the probes and personal data, and anyone who gets the file can read it."
        )
        self.protect.setText("Change the passphrase…" if protected else "Set a passphrase…")
        self.unprotect.setVisible(protected and not (file and file.read_only))
        self.bids.setEnabled(any(one.basis.source for one in case.examinations.values()))

    def _export(self) -> None:
        with self.session.refusing():
            export_paper(self, self.session, self.choice.order)
