"""The cohort's tests, each with every method's verdict once it is known."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractItemView, QTableView

from gkt_desktop.engine.cohort.figures import Evaluation
from gkt_desktop.engine.cohort.outcome import WHOLE
from gkt_desktop.gui.widgets.plot import fill
from gkt_desktop.gui.widgets.table import style_table
from gkt_desktop.gui.widgets.text import as_html
from gkt_desktop.model.cohort import Cohort
from gkt_desktop.model.labels import format_p
from gkt_desktop.report.cohort_tables import running

_WIDEST_COLUMN = 280


class PeopleTable(QTableView):
    chosen = Signal(object)
    """With the `CohortRow`, on a click on its person, a double click or Enter."""

    def __init__(self) -> None:
        super().__init__()
        style_table(self, "Tests")
        self._lines, self._cohort = _Lines(), Cohort("", ())
        self.setModel(self._lines)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setResizeContentsPrecision(20)
        self.clicked.connect(lambda index: self._choose(index) if index.column() == 0 else None)
        self.doubleClicked.connect(lambda index: self._choose(index) if index.column() else None)

    def show_cohort(self, cohort: Cohort, evaluation: Evaluation | None) -> None:
        self._cohort = cohort
        examined = {id(test.row): test for test in (*evaluation.tests, *evaluation.unreadable)} if evaluation else {}
        methods = [name for name, _ in running(evaluation)] if evaluation else []

        def verdict(line: int, method_id: str) -> str:
            test = examined[id(cohort.rows[line])]
            if test.problem:
                return f"Left out: {test.problem}"
            one = test.outcomes[method_id][WHOLE]
            if one.cannot_run:
                return f"Cannot run: {one.cannot_run}"
            if one.p_value is not None:
                return f"{one.verdict.words}, {format_p(one.p_value)}"
            return f"{one.verdict.words}, probe ranks {one.probe_rank}" if one.probe_rank else one.verdict.words

        def cell(line: int, column: int) -> str:
            row = cohort.rows[line]
            if 3 <= column < 3 + len(methods):
                return verdict(line, methods[column - 3])
            files = ", ".join(path.name for path in (*row.recordings, *row.events))
            return (row.person, row.truth.capitalize(), row.probe or "", files)[min(column, 3)]

        self._lines.show(("Person", "Truth", "Probe", *methods, "Files"), len(cohort.rows), cell)
        for column in range(self._lines.columnCount()):
            wanted = max(self.sizeHintForColumn(column), self.horizontalHeader().sectionSizeHint(column))
            self.setColumnWidth(column, min(_WIDEST_COLUMN, wanted + 12))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentIndex().isValid():
            self._choose(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def _choose(self, index: Any) -> None:
        self.chosen.emit(self._cohort.rows[index.row()])


class _Lines(QAbstractTableModel):
    """Thousands of rows of text, each worded only when it comes into view. The first column looks like a link."""

    def __init__(self) -> None:
        super().__init__()
        self._headings: Sequence[str] = ()
        self._count = 0
        self._cell: Callable[[int, int], str] = lambda row, column: ""

    def show(self, headings: Sequence[str], count: int, cell: Callable[[int, int], str]) -> None:
        self.beginResetModel()
        self._headings, self._count, self._cell = headings, count, cell
        self.endResetModel()

    def rowCount(self, parent: Any = None) -> int:
        return 0 if parent and parent.isValid() else self._count

    def columnCount(self, parent: Any = None) -> int:
        return len(self._headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        wanted = orientation is Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return self._headings[section] if wanted else None

    def data(self, index: Any, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.DisplayRole:
            return self._cell(index.row(), index.column())
        if role == Qt.ItemDataRole.ToolTipRole:
            return as_html(self._cell(index.row(), index.column()) if index.column() else "Open this recording")
        return fill("accent") if role == Qt.ItemDataRole.ForegroundRole and index.column() == 0 else None
