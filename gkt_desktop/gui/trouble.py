"""What happens on an error that nobody foresaw: the work stays, a calm dialog shows, and a log is written."""

import platform
import sys
import threading
import traceback
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QApplication, QWidget

from gkt_desktop.folders import user_folder
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.controls import Icon, button
from gkt_desktop.gui.widgets.dialog import Dialog
from gkt_desktop.gui.widgets.layout import column, row
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.model.errors import Cancelled, InputError
from gkt_desktop.version import __version__

if TYPE_CHECKING:
    from gkt_desktop.gui.window import MainWindow

_MOST_LOG_BYTES = 1_000_000


def describe(error: BaseException) -> str:
    """The kind of error and the code it passed through. Messages and file paths can name a person, so none is kept."""
    lines: list[str] = []
    seen = set()
    cause: BaseException | None = error
    while cause is not None and id(cause) not in seen:
        seen.add(id(cause))
        lines.append(f"{'Caused by ' if lines else ''}{type(cause).__module__}.{type(cause).__qualname__}")
        for frame, line in traceback.walk_tb(cause.__traceback__):
            lines.append(f"  {frame.f_globals.get('__name__', '?')}, line {line}, in {frame.f_code.co_qualname}")
        cause = cause.__cause__ or cause.__context__
    return "\n".join(lines)


def log_path() -> Path:
    return user_folder("log") / "errors.log"


def open_log_folder() -> None:
    with suppress(OSError):
        log_path().parent.mkdir(parents=True, exist_ok=True)
    QDesktopServices.openUrl(QUrl.fromLocalFile(log_path().parent))


def _write_log(description: str) -> bool:
    path = log_path()
    system = f"GKT Desktop {__version__}, Python {platform.python_version()}, {platform.system()} {platform.machine()}"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > _MOST_LOG_BYTES:
            path.replace(path.with_suffix(".old.log"))
        with path.open("a", encoding="utf-8") as log:
            log.write(f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC, {system}\n{description}\n\n")
    except OSError:
        return False
    return True


class TroubleDialog(Dialog):
    def __init__(self, parent: QWidget, description: str, logged: bool) -> None:
        super().__init__(parent, "GKT Desktop", size=(540, 200))
        record = (
            "A technical log was written." if logged else "The log could not be written, but you can copy its text."
        )
        words = column(
            label("That step could not be finished", "heading"),
            paragraph(
                "The fault is the program's. Your recording, settings and case are still open, and you can go on."
            ),
            paragraph(f"{record} It holds no names, labels, file paths or signals, so it is safe to share.", "muted"),
            None,
        )
        self.buttons.insertWidget(0, button("Copy the details", lambda: QApplication.clipboard().setText(description)))
        if logged:
            self.buttons.insertWidget(1, button("Open the log folder", open_log_folder))
        self.set_content(row(column(Icon("lifebuoy", "accent", 40), None), (words, 1), gap=16))
        self.ok.setFocus()


class Trouble(QObject):
    """Takes the errors of the window's jobs and, once installed, those of every slot and thread."""

    _raised = Signal(object)

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window = window
        self._last = ""
        # Queued, because the error may come from another thread or from the middle of a repaint.
        self._raised.connect(self._handle, Qt.ConnectionType.QueuedConnection)
        window.session.jobs.crashed.connect(self._raised)

    def install(self) -> None:
        sys.excepthook = lambda kind, error, trace: self._raised.emit(error)
        threading.excepthook = lambda failure: self._raised.emit(failure.exc_value)

    def _handle(self, error: BaseException | None) -> None:
        if isinstance(error, KeyboardInterrupt):
            self._window.close()
        elif isinstance(error, InputError):
            self._refuse(str(error))
        elif isinstance(error, Exception) and not isinstance(error, Cancelled):
            self._report(error)

    def _refuse(self, message: str) -> None:
        if dialog := QApplication.activeModalWidget():
            ask.tell(dialog, "GKT Desktop", message)
        else:
            self._window.session.refuse(message)

    def _report(self, error: Exception) -> None:
        description, before = describe(error), self._last
        self._last = description
        if description == before:
            # A fault in painting repeats each time that a dialog closes.
            self._window.session.note("That step failed again. See Help > Open the log folder.")
            return
        if sys.flags.dev_mode:
            traceback.print_exception(error)
        logged = _write_log(description)
        if self._window.findChild(TroubleDialog) is None:
            TroubleDialog(QApplication.activeModalWidget() or self._window, description, logged).open()
            self._window.cases.autosave()
