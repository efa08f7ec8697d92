"""The sortable list of trials."""

from typing import Any

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
)
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem, QTableView, QWidget

from gkt_desktop.gui.trials.bench import Bench, Scores
from gkt_desktop.gui.trials.wording import item_names
from gkt_desktop.gui.widgets.controls import Chooser
from gkt_desktop.gui.widgets.layout import column
from gkt_desktop.gui.widgets.plot import fill
from gkt_desktop.gui.widgets.table import style_table
from gkt_desktop.gui.widgets.text import as_html, label
from gkt_desktop.model.arrays import BoolArray
from gkt_desktop.model.labels import natural_order, signed
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.trials import Trials

NUMBER, ITEM, ROLE, SCORE = range(4)
_COLUMN_DIGITS = {NUMBER: 5, ROLE: 10, SCORE: 8}
_Index = QModelIndex | QPersistentModelIndex
_TOP = QModelIndex()
_NEAR_PIXELS = 40
# Looked up once: Qt asks for each of these of every cell that it paints.
_TEXT, _COLOUR, _TIP, _ALIGNMENT = (
    int(Qt.ItemDataRole[name]) for name in ("DisplayRole", "ForegroundRole", "ToolTipRole", "TextAlignmentRole")
)
_MIDDLE = Qt.AlignmentFlag.AlignCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class _TrialTable(QAbstractTableModel):
    """A rejected trial has, in place of its role and score, the reason."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.order: list[int] = []
        self._trials: Trials | None = None
        self._names: dict[str, str] = {}
        self._scores = Scores(np.empty(0), "", "", from_method=False)

    def show(self, trials: Trials, scores: Scores, order: list[int], names: dict[str, str]) -> None:
        self.beginResetModel()
        self._trials, self._scores, self.order, self._names = trials, scores, order, names
        self.endResetModel()

    def rowCount(self, parent: _Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: _Index = _TOP) -> int:
        return 4

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _TEXT) -> Any:
        if role == _TEXT and orientation is Qt.Orientation.Horizontal:
            return ("#", "Item", "Role", self._scores.heading)[section]
        return _MIDDLE if role == _ALIGNMENT and section == SCORE else None

    def data(self, cell: _Index, role: int = _TEXT) -> Any:
        if role not in (_TEXT, _COLOUR, _TIP, _ALIGNMENT) or self._trials is None:
            return None
        index, place = self.order[cell.row()], cell.column()
        trial = self._trials.rows[index]
        name = self._names.get(trial.label, trial.label)
        if role == _TEXT:
            if trial.rejection:
                return (str(index + 1), name, "", trial.rejection)[place]
            if place == SCORE:
                return signed(self._scores.values[index], 2 if self._scores.from_method else 1)
            return (str(index + 1), name, trial.role.capitalize())[place]
        if role == _COLOUR:
            if trial.rejection:
                return fill("warning" if place == SCORE else "faint")
            return fill(trial.role) if place == ROLE else None
        if role == _TIP:
            fate = f"Rejected: {trial.rejection}" if trial.rejection else "Kept"
            return as_html(f"{name} ({trial.role}), marker {trial.label} at {trial.onset_s:.2f} s\n{fate}")
        return _RIGHT if place == SCORE else None


class _AcrossRole(QStyledItemDelegate):
    """Lets a reason for rejection take the room of the empty cell before it."""

    def __init__(self, table: QTableView) -> None:
        super().__init__(table)
        self._table = table

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, cell: _Index) -> None:
        if not cell.sibling(cell.row(), ROLE).data():
            option = QStyleOptionViewItem(option)
            option.rect = option.rect.adjusted(-self._table.columnWidth(ROLE), 0, 0, 0)
        super().paint(painter, option, cell)


class _OpaqueTable(QTableView):
    """Scrolling then moves the pixels, and paints only the row that comes into view."""

    def paintEvent(self, event: QPaintEvent) -> None:
        # A style sheet clears the attribute whenever it is applied.
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), fill("surface"))
        super().paintEvent(event)


class TrialList(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench, self._selection = bench, bench.session.selection
        self._following = False
        self._listed: object = None
        self.filter = Chooser("Which trials to list")
        self.table, self._model = _OpaqueTable(), _TrialTable(self)
        self._note = label("", "caption", wrap=True)
        style_table(self.table, "Trials")
        self.table.setModel(self._model)
        self.table.setItemDelegateForColumn(SCORE, _AcrossRole(self.table))
        header = self.table.horizontalHeader()
        header.setSectionsClickable(True)
        header.setSortIndicatorShown(True)
        header.setSortIndicator(NUMBER, Qt.SortOrder.AscendingOrder)
        for place, digits in _COLUMN_DIGITS.items():
            header.resizeSection(place, digits * self.fontMetrics().horizontalAdvance("0"))
        header.setSectionResizeMode(ITEM, QHeaderView.ResizeMode.Stretch)
        self.setLayout(column(self.filter, (self.table, 1), self._note))
        header.sortIndicatorChanged.connect(self.refresh)
        self.filter.activated.connect(self.refresh)
        self.table.selectionModel().selectionChanged.connect(self._chosen)
        bench.started_afresh.connect(lambda: self.filter.setCurrentIndex(0))
        self._selection.trials_changed.connect(self._follow_selection)

    @property
    def order(self) -> list[int]:
        """The listed trials, top to bottom."""
        return self._model.order

    def refresh(self) -> None:
        if (trials := self._bench.trials) is None:
            return
        groups, scores = _groups(trials), self._bench.scores()
        offers = [(f"{name} ({members.sum():,})", name) for name, members in groups.items()]
        if offers != self._listed:
            self._listed = offers
            self.filter.offer(offers)
        listed = groups[self.filter.value()]
        position = self.table.verticalScrollBar().value()
        self._following = True
        names = item_names(self._bench.session.protocol)
        self._model.show(trials, scores, [one for one in self._sorted(trials, scores, names) if listed[one]], names)
        self._following = False
        self.table.verticalScrollBar().setValue(position)
        self._note.setText(f"The last column is the {scores.meaning}.")
        self._follow_selection()

    def _sorted(self, trials: Trials, scores: Scores, names: dict[str, str]) -> list[int]:
        header, rows = self.table.horizontalHeader(), trials.rows
        place, falling = header.sortIndicatorSection(), header.sortIndicatorOrder() is Qt.SortOrder.DescendingOrder
        if place == SCORE:
            # Either way round, rejected trials come last, grouped by their reason.
            values = np.nan_to_num(-scores.values if falling else scores.values).tolist()
            return sorted(range(len(rows)), key=lambda index: (rows[index].rejection or "", values[index]))
        keys: list[Any] = [list(Role).index(row.role) if place == ROLE else index for index, row in enumerate(rows)]
        if place == ITEM:
            keys = [natural_order(names.get(row.label, row.label)) for row in rows]
        return sorted(range(len(rows)), key=keys.__getitem__, reverse=falling)

    def _chosen(self) -> None:
        picked = self.table.selectionModel()
        lines = [cell.row() for cell in picked.selectedRows()] if not self._following else []
        if lines:
            self._following = True
            self._selection.select([self.order[line] for line in lines], self.order[picked.currentIndex().row()])
            self._following = False

    def _follow_selection(self) -> None:
        if self._following:
            return
        self._following = True
        chosen, spans, picked = set(self._selection.trials), QItemSelection(), self.table.selectionModel()
        is_chosen = np.array([False, *(index in chosen for index in self.order), False])
        for first, after in np.flatnonzero(np.diff(is_chosen)).reshape(-1, 2).tolist():
            spans.select(self._model.index(first, NUMBER), self._model.index(after - 1, SCORE))
        picked.select(spans, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        if self._selection.trial in self.order:
            current = self._model.index(self.order.index(self._selection.trial), NUMBER)
            picked.setCurrentIndex(current, QItemSelectionModel.SelectionFlag.NoUpdate)
            # A neighbour scrolls into view; a trial from far away comes to the middle.
            near = self.table.viewport().rect().adjusted(0, -_NEAR_PIXELS, 0, _NEAR_PIXELS)
            is_near, hints = near.intersects(self.table.visualRect(current)), QTableView.ScrollHint
            self.table.scrollTo(current, hints.EnsureVisible if is_near else hints.PositionAtCenter)
        self._following = False


def _groups(trials: Trials) -> dict[str, BoolArray]:
    groups = {
        "All averages" if trials.are_averages else "All trials": np.ones(len(trials), dtype=bool),
        **{role.capitalize(): trials.has_role(role) for role in Role},
        "Kept": trials.kept,
        "Rejected": ~trials.kept,
    }
    return {name: members for name, members in groups.items() if members.any()}
