"""The register of cases, on the start page."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtWidgets import QHeaderView, QLineEdit, QMenu, QTableView

from gkt_desktop.engine.cases import register
from gkt_desktop.engine.cases.register import Listing
from gkt_desktop.formats.atomic import CASE_SUFFIX
from gkt_desktop.gui.preferences import preferences
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import Chooser, button
from gkt_desktop.gui.widgets.layout import row
from gkt_desktop.gui.widgets.table import style_table
from gkt_desktop.gui.widgets.text import as_button_text, as_html, paragraph
from gkt_desktop.model.labels import counted, listed
from gkt_desktop.model.progress import Progress

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
# Each with its width in letters; none takes what is left.
_COLUMNS = {"Number": 14, "Title": 0, "People": 0, "Date": 13, "Status": 12, "File": 20}
_LIST = "register"


class _Cases(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.rows: Sequence[Listing] = ()

    def show_rows(self, rows: Sequence[Listing]) -> None:
        self.beginResetModel()
        self.rows = rows
        self.endResetModel()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(_COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        is_title = role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal
        return list(_COLUMNS)[section] if is_title else None

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.ToolTipRole:
            return as_html(self.rows[index.row()].path)
        return self.rows[index.row()].cells[index.column()] if role == Qt.ItemDataRole.DisplayRole else None


class Register(Card):
    chosen = Signal(object)

    def __init__(self, session: Session) -> None:
        super().__init__("Cases")
        self._session, self._all = session, list[Listing]()
        self._absent: list[Path] = []
        self.search = QLineEdit(placeholderText="Search by name, number, date or status", clearButtonEnabled=True)
        self.search.setAccessibleName("Search the cases")
        self.status = Chooser("Status", [("Any status", ""), *((one.capitalize(), one) for one in register.STATUSES)])
        self.folders = button("Folders", icon="folder-outline", tip="The folders whose cases are listed")
        self.folders.setMenu(menu := QMenu(self.folders))
        menu.aboutToShow.connect(partial(self._offer_folders, menu))
        self.cases, self.table, self.count = _Cases(), QTableView(), paragraph("", "caption")
        self.table.setModel(self.cases)
        style_table(self.table, "Cases")
        self.table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        for place, letters in enumerate(_COLUMNS.values()):
            self.table.setColumnWidth(place, letters * self.fontMetrics().horizontalAdvance("0"))
            if not letters:
                self.table.horizontalHeader().setSectionResizeMode(place, QHeaderView.ResizeMode.Stretch)
        self.body.addLayout(row((self.search, 1), self.status, self.folders))
        self.body.addWidget(self.table, 1)
        self.body.addWidget(self.count)
        self.search.textChanged.connect(self._show)
        self.search.returnPressed.connect(lambda: self._open(0) if len(self.cases.rows) == 1 else self.table.setFocus())
        self.status.activated.connect(self._show)
        self.table.activated.connect(lambda index: self._open(index.row()))

    def refresh(self) -> None:
        self._session.jobs.start(_LIST, _read, self._take, label="Listing the cases")

    def add_folder(self) -> None:
        if folder := ask.folder(self, "Choose a folder of cases"):
            self._choose([*register.chosen_folders(), folder.resolve()])

    def _choose(self, folders: Sequence[Path]) -> None:
        with self._session.refusing():
            register.choose_folders(folders)
            self.refresh()

    def _offer_folders(self, menu: QMenu) -> None:
        menu.clear()
        menu.addAction("Add a folder…", self.add_folder)
        menu.addSeparator()
        for folder in (folders := register.chosen_folders()):
            others = [one for one in folders if one != folder]
            menu.addAction(as_button_text(f"Stop listing {folder}"), partial(self._choose, others))

    def _take(self, found: tuple[list[Listing], list[Path]]) -> None:
        self._all, self._absent = found
        self._show()

    def _show(self) -> None:
        self.cases.show_rows(register.matching(self._all, self.search.text(), self.status.value()))
        shown, protected = len(self.cases.rows), sum(one.values["status"] == "protected" for one in self._all)
        parts = [f"{shown:,} of {counted(len(self._all), 'case')}."]
        if not self._all:
            parts = ["Cases that you open are listed here. Add the folders that hold your cases, to search them all."]
        parts += [f"Of {counted(protected, 'protected case')}, only the file's name and date are known."] * bool(
            protected
        )
        parts += [f"Not reachable: {listed(map(str, self._absent))}."] * bool(self._absent)
        self.count.setText(" ".join(parts))

    def _open(self, line: int) -> None:
        self.chosen.emit(Path(self.cases.rows[line].path))


def _read(progress: Progress) -> tuple[list[Listing], list[Path]]:
    recent = (str(path.resolve()) for path in preferences().recent if path.suffix.lower() == CASE_SUFFIX)
    found = register.listings((*recent, *register.registered_cases()), progress)
    # Their words are made here, so that the first key press need not wait for them.
    register.matching(found, "-")
    return found, [folder for folder in register.chosen_folders() if not folder.is_dir()]
