"""A dialog that reads a recording anew after each of the user's choices, and opens it with the last."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from gkt_desktop.gui.data.import_form import ImportForm
from gkt_desktop.gui.session import OPEN, Session, Then
from gkt_desktop.gui.widgets.dialog import Dialog
from gkt_desktop.gui.widgets.text import paragraph
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.source import Edits, Source

_TRY = "try-import"
_TYPING_PAUSE_MS = 350


class ChoicesDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        title: str,
        action: str,
        size: tuple[int, int],
        session: Session,
        source: Source,
        then: Then = None,
    ) -> None:
        super().__init__(parent, title, action, size)
        self._session, self._source, self._then = session, source, then
        self.outcome = paragraph()
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._pause.timeout.connect(self._try)

    def accept(self) -> None:
        """Stays open until the recording is."""
        with self.refusing():
            source = self._chosen()
            self._stop_trying()
            self.outcome.setText("Opening…")
            self._session.open(source, then=self._opened, failed=self._not_opened)

    def done(self, result: int) -> None:
        self._stop_trying()
        if not result:
            self._session.jobs.cancel(OPEN)
        super().done(result)

    def _reading(self, source: Source) -> Callable[[Progress], Any]:
        """What runs in the background for these choices."""
        raise NotImplementedError

    def _show(self, source: Source, read: Any) -> None:
        raise NotImplementedError

    def _chosen(self) -> Source:
        raise NotImplementedError

    def _try(self) -> None:
        with self.refusing():
            source = self._chosen()
            self.outcome.setText("Reading…")
            self._session.jobs.start(
                _TRY, self._reading(source), lambda read: self._show(source, read), failed=self._refused
            )

    def _stop_trying(self) -> None:
        self._pause.stop()
        self._session.jobs.cancel(_TRY)

    def _opened(self) -> None:
        self.done(1)
        if self._then:
            self._then()

    def _not_opened(self, message: str) -> None:
        self._refused(message)

    def _refused(self, message: str) -> None:
        self.outcome.setText("The file cannot be read yet.")
        self.problem.say(message, "warning")


class FormDialog(ChoicesDialog):
    """Its choices are the fields of a form."""

    def __init__(
        self, parent: QWidget, title: str, action: str, session: Session, source: Source, form: ImportForm, then: Then
    ) -> None:
        super().__init__(parent, title, action, (1080, 660), session, source, then)
        self.form = form
        form.set_value(source.options)
        form.edited.connect(self._pause.start)

    def _chosen(self) -> Source:
        options, before = self.form.value(), self._source.options
        if options.changed(version=before.version) == before:
            return self._source
        # Edits name channels and times, which other choices may change.
        return self._source.changed(options=options, edits=Edits())
