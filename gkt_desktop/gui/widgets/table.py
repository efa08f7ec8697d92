"""Tables in the window's look."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QAbstractItemView, QComboBox, QHeaderView, QTableView, QTableWidget, QTableWidgetItem

from gkt_desktop.gui.widgets.flags import without_flags
from gkt_desktop.gui.widgets.text import as_html

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


def style_table(view: QTableView, name: str) -> None:
    """Whole rows, no grid, and Tab leaves the table."""
    view.setAccessibleName(name)
    view.setShowGrid(False)
    view.setWordWrap(False)
    view.setTabKeyNavigation(False)
    view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    view.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
    view.verticalHeader().hide()
    view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + 10)
    view.horizontalHeader().setHighlightSections(False)
    view.horizontalHeader().setDefaultAlignment(_LEFT)


def put_chooser(table: QTableWidget, line: int, place: int, chooser: QComboBox) -> None:
    """It fills its cell. One that adjusts to its contents would resize itself a moment later."""
    chooser.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContentsOnFirstShow)
    table.setCellWidget(line, place, chooser)


class TextTable(QTableWidget):
    """A few hundred rows of read-only text. Columns in `figures` are set to the right."""

    def __init__(self, name: str, headers: Sequence[str], figures: Collection[int] = (), stretch: int = 0) -> None:
        super().__init__(0, len(headers))
        style_table(self, name)
        self._figures, self._fit_rows = figures, 0
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.set_headers(headers)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setSectionResizeMode(stretch, QHeaderView.ResizeMode.Stretch)

    def set_headers(self, headers: Sequence[str]) -> None:
        self.setColumnCount(len(headers))
        for place, text in enumerate(headers):
            self.setHorizontalHeaderItem(place, self._cell(text, place))

    def fill(self, rows: Sequence[Sequence[str]], fit_rows: int = 0) -> None:
        """With `fit_rows`, the table is as high as its rows, up to that many."""
        self.setRowCount(0)
        self.setRowCount(len(rows))
        for line, texts in enumerate(rows):
            for place, text in enumerate(texts):
                self.setItem(line, place, self._cell(text, place))
        self._fit_rows = fit_rows
        self._fit()

    def showEvent(self, event: QShowEvent) -> None:
        # The header has its final height only once the window's style sheet has reached it.
        self._fit()
        super().showEvent(event)

    def _fit(self) -> None:
        if self._fit_rows:
            body = min(self.rowCount(), self._fit_rows) * self.verticalHeader().defaultSectionSize()
            self.setFixedHeight(self.horizontalHeader().sizeHint().height() + body + 4)

    def _cell(self, text: str, place: int) -> QTableWidgetItem:
        cell = QTableWidgetItem(text := without_flags(text))
        cell.setTextAlignment(_RIGHT if place in self._figures else _LEFT)
        if place not in self._figures:
            cell.setToolTip(as_html(text))
        return cell
