"""The step for the papers that a case keeps."""

from gkt_desktop.engine.cases.attachments import attach, can_detach, detach
from gkt_desktop.formats.atomic import write_bytes
from gkt_desktop.gui.case.commands import CaseCommands
from gkt_desktop.gui.case.step import Step
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.gui.widgets.layout import column, row
from gkt_desktop.gui.widgets.table import TextTable
from gkt_desktop.model.audit import shown_time
from gkt_desktop.model.case import Case, Examination


class AttachmentsStep(Step):
    is_only_for_writing = False

    def __init__(self, cases: CaseCommands) -> None:
        super().__init__(cases)
        self._keys: list[str] = []
        self.table = TextTable("Attachments", ("File", "Belongs to", "", "Attached", "kB"), figures=(4,))
        self.to_case = button("Attach to the case…", lambda: self._attach(""), "paperclip")
        self.to_examination = button("Attach to this examination…", lambda: self._attach(self.session.key), "paperclip")
        self.save, self.remove = button("Save a copy…", self._save), button("Remove", self._remove)
        self.table.itemSelectionChanged.connect(self._enable)
        buttons = row(self.to_case, self.to_examination, None, self.save, self.remove)
        hint = "Kept byte for byte, and listed with their hashes in the full report."
        self.setLayout(column(Card("Attachments", (self.table, 1), buttons, hint=hint)))

    def refresh(self, case: Case, examination: Examination) -> None:
        chosen, self._keys = self.table.currentRow(), list(case.attachments)
        self.table.fill(
            [
                (
                    one.file.name,
                    case.examination_title(one.examination) if one.examination else "The case",
                    "Signed consent" * one.is_consent,
                    shown_time(one.time),
                    f"{-(-one.file.size // 1000):,}",
                )
                for one in case.attachments.values()
            ]
        )
        self.table.selectRow(max(0, min(chosen, len(self._keys) - 1)))
        self._enable()

    @property
    def _chosen(self) -> str:
        file, line = self.session.case, self.table.currentRow()
        return (
            self._keys[line]
            if file and 0 <= line < len(self._keys) and self._keys[line] in file.case.attachments
            else ""
        )

    def _enable(self) -> None:
        file, key = self.session.case, self._chosen
        for adding in (self.to_case, self.to_examination):
            adding.setEnabled(self.can_write)
        self.save.setEnabled(bool(key))
        self.remove.setEnabled(bool(file and key and self.can_write and can_detach(file.case, key)))

    def _attach(self, examination: str) -> None:
        if file := self.session.case:
            for path in ask.open_files(self, "Choose the files to attach"):
                self.session.in_case(lambda progress, path=path: attach(file, path, examination))  # type: ignore[misc]

    def _save(self) -> None:
        if (file := self.session.case) and self._chosen:
            stored = file.case.attachments[self._chosen].file
            if path := ask.save_file(self, "Save a copy", stored.name):
                self.session.export("an attachment", path, lambda progress: write_bytes(path, file.read(stored)))

    def _remove(self) -> None:
        file, key = self.session.case, self._chosen
        if file and key and ask.confirm(self, "Remove the attachment", "The audit trail keeps its name.", "Remove"):
            self.session.in_case(lambda progress: detach(file, key))
