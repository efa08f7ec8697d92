"""The import dialog: a file's first rows, the choices that it leaves open, and what comes of them."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QWidget

from gkt_desktop.formats.preview import Preview, preview
from gkt_desktop.formats.settings_file import read_settings, write_settings
from gkt_desktop.gui.data import importing
from gkt_desktop.gui.data.choices_dialog import FormDialog
from gkt_desktop.gui.data.facts import contents_of, facts_of
from gkt_desktop.gui.data.import_form import ImportForm
from gkt_desktop.gui.session import Session, Then
from gkt_desktop.gui.theme import PADDING
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.gui.widgets.layout import clear, column, row, scrolling
from gkt_desktop.gui.widgets.table import TextTable
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.source import ImportOptions, Source

_CHOICES = "Import choices (*.toml)"


class ImportDialog(FormDialog):
    def __init__(self, parent: QWidget, session: Session, source: Source, look: Preview, then: Then = None) -> None:
        is_open = source == session.source and session.original is not None
        form = ImportForm(look, session.original.channel_names if is_open and session.original else ())
        super().__init__(parent, f"Import {source.paths[0].name}", "Import", session, source, form, then)
        self._owner, self._shown_variable = parent, source.options.variable
        self._first_rows = Card("In the file")
        self._show_rows(look)
        choices = Card("Choices", self.form, None, hint="What is left empty is taken from the file.")
        choices.setFixedWidth(440)
        result = Card("With these choices", (scrolling(column(self.outcome, None)), 1))
        self.set_content(row((column((self._first_rows, 3), (result, 2), gap=PADDING), 1), choices, gap=PADDING))
        self.buttons.insertWidget(0, button("Load choices…", self._load))
        self.buttons.insertWidget(1, button("Save choices…", self._save, tip="For other files of this kind"))
        self._try()

    def _reading(self, source: Source) -> Callable[[Progress], tuple[Recording, Preview | None]]:
        return partial(_tried, source, source.options.variable != self._shown_variable)

    def _show(self, source: Source, read: tuple[Recording, Preview | None]) -> None:
        recording, look = read
        self.problem.say("")
        lines = [facts_of(recording), *contents_of(recording), *recording.warnings]
        self.outcome.setText("\n".join(lines))
        if look is not None:
            self._shown_variable = source.options.variable
            self._show_rows(look)

    def _not_opened(self, message: str) -> None:
        if not importing.is_about_markers(message):
            self._refused(message)
            return
        source = self._chosen()
        self.done(1)
        importing.compare_markers(self._owner, self._session, source, self._then)

    def _show_rows(self, look: Preview) -> None:
        clear(self._first_rows.body)
        if not look.rows:
            self._first_rows.hide()
            return
        table = TextTable("The file's first rows", look.header)
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        table.fill([cells[: len(look.header)] for cells in look.rows])
        for place, heading in enumerate(look.header):
            texts = [heading, *(cells[place] for cells in look.rows if place < len(cells))]
            table.setColumnWidth(place, self.fontMetrics().horizontalAdvance(max(texts, key=len)[:40]) + 3 * PADDING)
        table.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._first_rows.body.addWidget(table)

    def _load(self) -> None:
        with self.refusing():
            if path := ask.open_file(self, "Load import choices", _CHOICES):
                self.form.set_value(read_settings(path, ImportOptions, "file of import choices"))

    def _save(self) -> None:
        with self.refusing():
            options = self.form.value()
            if path := ask.save_file(self, "Save import choices", "import-choices.toml", _CHOICES):
                write_settings(options, path)


def _tried(source: Source, look_again: bool, progress: Progress) -> tuple[Recording, Preview | None]:
    from gkt_desktop.formats.opening import open_recording

    return open_recording(source, progress), preview(source.paths[0], source.options) if look_again else None
