"""Filling in and saving a cohort's table."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtWidgets import QAbstractItemView, QTableWidget, QTableWidgetItem, QWidget

from gkt_desktop.formats.atomic import check_outputs
from gkt_desktop.formats.catalogue import dialog_filter
from gkt_desktop.formats.cohort_table import COLUMNS, Cells, cells_of, cohort_from, path_from
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.gui.widgets.dialog import Dialog
from gkt_desktop.gui.widgets.layout import column, row
from gkt_desktop.gui.widgets.table import style_table
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.report.tables import Table, write_tables

_HELP = (
    "One test per row. What you type goes into that column of every selected row. Join several labels or runs with |. "
    "Roles may stay empty where the markers name themselves, as probe, target and irrelevant-1 do; with only the "
    "irrelevant items empty, all other stimuli are taken."
)


class CohortEditor(Dialog):
    """`path` is the table that the rows' files are found from, and the one proposed for saving."""

    def __init__(self, parent: QWidget, rows: Sequence[Cells], path: Path, saved: Callable[[Path], object]) -> None:
        super().__init__(parent, "The cohort's table", "Save…", (1080, 560))
        self._path, self._saved = path, saved
        self._columns = list(dict.fromkeys([*COLUMNS, *(name for cells in rows for name in cells)]))
        self.table = QTableWidget(0, len(self._columns))
        style_table(self.table, "Tests")
        self.table.verticalHeader().show()
        self.table.setShowGrid(True)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.table.setHorizontalHeaderLabels([name.capitalize() if name in COLUMNS else name for name in self._columns])
        self.table.horizontalHeader().setStretchLastSection(True)
        for cells in rows:
            self._append(cells)
        self.table.setColumnWidth(COLUMNS.index("person"), 140)
        self.table.setColumnWidth(COLUMNS.index("recording"), 260)
        self.table.setColumnWidth(COLUMNS.index("irrelevant"), 160)
        self.table.itemChanged.connect(self._spread)
        tools = row(
            button("Add recordings…", self.add_recordings, "plus"),
            None,
            label("Selected rows:", "muted"),
            button("Knowing", lambda: self.set_selected("truth", "knowing")),
            button("Unknowing", lambda: self.set_selected("truth", "unknowing")),
            button("Duplicate", self.duplicate_selected),
            button("Remove", self.remove_selected),
        )
        self.set_content(column(paragraph(_HELP, "muted"), tools, (self.table, 1)))

    def add_recordings(self) -> None:
        for path in ask.open_files(self, "Add recordings", dialog_filter()):
            self._append({"person": path.stem, "recording": path_from(self._path.parent, path)})

    def set_selected(self, name: str, text: str) -> None:
        self._set_quietly(self._selected(), self._columns.index(name), text)

    def duplicate_selected(self) -> None:
        for cells in [self._cells(line) for line in self._selected()]:
            self._append(cells)

    def remove_selected(self) -> None:
        for line in reversed(self._selected()):
            self.table.removeRow(line)

    def accept(self) -> None:
        with self.refusing():
            cohort = cohort_from([self._cells(line) for line in range(self.table.rowCount())], self._path)
            path = ask.save_file(self, "Save the cohort's table", str(self._path.with_suffix(".csv")), "CSV (*.csv)")
            if path is not None:
                check_outputs(cohort.files, path)
                rows = [cells_of(test, path.absolute().parent) for test in cohort.rows]
                write_tables(
                    path, Table("Cohort", self._columns, [[one[name] for name in self._columns] for one in rows])
                )
                self._saved(path)
                super().accept()

    def _append(self, cells: Cells) -> None:
        line = self.table.rowCount()
        self.table.insertRow(line)
        for place, name in enumerate(self._columns):
            self._set_quietly([line], place, cells.get(name, ""))

    def _set_quietly(self, lines: Sequence[int], place: int, text: str) -> None:
        blocked = self.table.blockSignals(True)
        for line in lines:
            if item := self.table.item(line, place):
                item.setText(text)
            else:
                self.table.setItem(line, place, QTableWidgetItem(text))
        self.table.blockSignals(blocked)

    def _spread(self, item: QTableWidgetItem) -> None:
        if item.row() in self._selected():
            self._set_quietly(self._selected(), item.column(), item.text())

    def _selected(self) -> list[int]:
        return sorted(index.row() for index in self.table.selectionModel().selectedRows())

    def _cells(self, line: int) -> dict[str, str]:
        items = (self.table.item(line, place) for place in range(len(self._columns)))
        return {name: item.text() if item else "" for name, item in zip(self._columns, items, strict=True)}
