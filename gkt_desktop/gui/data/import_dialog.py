"""The import dialog: a file's first rows, the choices that it leaves open, and what comes of them."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QHeaderView, QWidget

from gkt_desktop.formats.preview import Preview, preview
from gkt_desktop.formats.settings_file import read_settings, write_settings
from gkt_desktop.gui.data.facts import contents_of, facts_of
from gkt_desktop.gui.data.import_form import ImportForm
from gkt_desktop.gui.session import OPEN, Session
from gkt_desktop.gui.theme import PADDING
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.gui.widgets.dialog import Dialog
from gkt_desktop.gui.widgets.layout import clear, column, row, scrolling
from gkt_desktop.gui.widgets.table import TextTable
from gkt_desktop.gui.widgets.text import paragraph
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.source import Edits, ImportOptions, Source

_TRY = "try-import"
_CHOICES = "Import choices (*.toml)"
_TYPING_PAUSE_MS = 350


class ImportDialog(Dialog):
    def __init__(
        self, parent: QWidget, session: Session, source: Source, look: Preview, then: Callable[[], object] | None = None
    ) -> None:
        super().__init__(parent, f"Import {source.paths[0].name}", "Import", (1040, 620))
        self._session, self._source, self._then = session, source, then
        self._shown_variable = source.options.variable
        is_open = source == session.source and session.original is not None
        self.form = ImportForm(look, session.original.channel_names if is_open and session.original else ())
        self.outcome = paragraph()
        self._first_rows = Card("In the file")
        self._show_rows(look)
        choices = Card("Choices", self.form, None, hint="What is left empty is taken from the file.")
        choices.setFixedWidth(440)
        result = Card("With these choices", (scrolling(column(self.outcome, None)), 1))
        self.set_content(row((column((self._first_rows, 3), (result, 2), gap=PADDING), 1), choices, gap=PADDING))
        self.buttons.insertWidget(0, button("Load choices…", self._load))
        self.buttons.insertWidget(1, button("Save choices…", self._save, tip="For other files of this kind"))
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._pause.timeout.connect(self._try)
        self.form.set_value(source.options)
        self.form.edited.connect(self._pause.start)
        self._try()

    def accept(self) -> None:
        """Stays open until the recording is."""
        with self.refusing():
            source = self._chosen()
            self._stop_trying()
            self.outcome.setText("Opening…")
            self._session.open(source, then=self._opened, failed=self._refused)

    def done(self, result: int) -> None:
        self._stop_trying()
        if not result:
            self._session.jobs.cancel(OPEN)
        super().done(result)

    def _opened(self) -> None:
        self.done(1)
        if self._then:
            self._then()

    def _chosen(self) -> Source:
        options = self.form.value()
        # Edits name channels and times, which other choices may change.
        return self._source if options == self._source.options else self._source.changed(options=options, edits=Edits())

    def _try(self) -> None:
        with self.refusing():
            source = self._chosen()
            self.outcome.setText("Reading…")
            work = partial(_tried, source, source.options.variable != self._shown_variable)
            self._session.jobs.start(_TRY, work, partial(self._show, source), failed=self._refused)

    def _stop_trying(self) -> None:
        self._pause.stop()
        self._session.jobs.cancel(_TRY)

    def _show(self, source: Source, tried: tuple[Recording, Preview | None]) -> None:
        recording, look = tried
        self.problem.say("")
        lines = [facts_of(recording), *contents_of(recording), *recording.warnings]
        self.outcome.setText("\n".join(lines))
        if look is not None:
            self._shown_variable = source.options.variable
            self._show_rows(look)

    def _refused(self, message: str) -> None:
        self.outcome.setText("The file cannot be read yet.")
        self.problem.say(message, "warning")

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
