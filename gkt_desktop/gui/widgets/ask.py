"""Questions to the user. Call them as `ask.open_file(...)`, so that a test can answer in the user's place."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QInputDialog, QLineEdit, QMessageBox, QWidget

from gkt_desktop.gui.preferences import preferences, remember
from gkt_desktop.gui.widgets.flags import without_flags
from gkt_desktop.gui.widgets.text import as_html
from gkt_desktop.model.errors import InputError

ANY_FILE = "All files (*)"


def open_file(parent: QWidget, title: str, filters: str = ANY_FILE) -> Path | None:
    return _remembered(QFileDialog.getOpenFileName(parent, title, str(_start()), filters)[0])


def open_files(parent: QWidget, title: str, filters: str = ANY_FILE) -> list[Path]:
    names = QFileDialog.getOpenFileNames(parent, title, str(_start()), filters)[0]
    return [path for name in names if (path := _remembered(name))]


def save_file(parent: QWidget, title: str, name: str, filters: str = ANY_FILE) -> Path | None:
    """`name` is the one proposed. A name typed without an ending gets the chosen filter's."""
    dialog = QFileDialog(parent, title, str(_start()), filters)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(Path(name).suffix)
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(_first_suffix(chosen)))
    dialog.selectFile(name)
    chosen = dialog.selectedFiles()[0] if dialog.exec() else ""
    dialog.deleteLater()
    return _remembered(chosen)


def folder(parent: QWidget, title: str) -> Path | None:
    return _remembered(QFileDialog.getExistingDirectory(parent, title, str(_start())))


def choose(parent: QWidget, title: str, text: str, options: Sequence[str]) -> str | None:
    """One of the options, or None for Cancel."""
    box = _box(parent, title, text)
    buttons = {box.addButton(option, QMessageBox.ButtonRole.AcceptRole): option for option in options}
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.setDefaultButton(next(iter(buttons)))
    box.exec()
    return next((option for made, option in buttons.items() if made is box.clickedButton()), None)


def confirm(parent: QWidget, title: str, text: str, action: str) -> bool:
    return choose(parent, title, text, [action]) is not None


def line(parent: QWidget, title: str, prompt: str, text: str = "", secret: bool = False) -> str | None:
    mode = QLineEdit.EchoMode.Password if secret else QLineEdit.EchoMode.Normal
    answer, accepted = QInputDialog.getText(parent, title, as_html(prompt), mode, text)
    return answer if accepted else None


def new_passphrase(parent: QWidget, title: str, prompt: str) -> str | None:
    if (typed := line(parent, title, prompt, secret=True)) is None:
        return None
    if (again := line(parent, title, "Type the passphrase again.", secret=True)) not in (None, typed):
        raise InputError("The two passphrases differ, so nothing was changed. Try again.")
    return again


def tell(parent: QWidget, title: str, text: str) -> None:
    _box(parent, title, text).exec()


def _box(parent: QWidget, title: str, text: str) -> QMessageBox:
    box = QMessageBox(parent)
    box.setWindowTitle(title)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(without_flags(text))
    return box


def _start() -> Path:
    last = preferences().folder
    return last if last and last.is_dir() else Path.home()


def _remembered(name: str) -> Path | None:
    if not name:
        return None
    remember(folder=Path(name).parent)
    return Path(name)


def _first_suffix(name_filter: str) -> str:
    return name_filter.partition("*.")[2].replace(")", " ").partition(" ")[0]
