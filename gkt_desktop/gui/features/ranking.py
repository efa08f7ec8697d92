"""The table of features: this trial's value against each role's range, and how well each separates two roles."""

from collections.abc import Sequence
from typing import cast

import numpy as np
from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRectF, Signal
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem, QTableWidgetItem

from gkt_desktop.engine.exploring.feature_ranking import Separation
from gkt_desktop.engine.exploring.features import FeatureTable
from gkt_desktop.engine.exploring.trial_images import PAPER_ORDER
from gkt_desktop.gui.trials.plots.pointing import CURSOR
from gkt_desktop.gui.trials.wording import signed, significant
from gkt_desktop.gui.widgets.plot import fill
from gkt_desktop.gui.widgets.table import TextTable
from gkt_desktop.gui.widgets.text import as_html
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.protocol import Role
from gkt_desktop.recurrence.glossary import explain

NAME, VALUE, RANGES, EFFECT, AUC, Q_VALUE = range(6)
DISCOVERY_Q = 0.05
_HEADINGS = {
    "Feature": "Click a heading to sort by it.",
    "This trial": "",
    "By role": "For each role, the middle half and the middle nine tenths of its trials. The tick is this trial.",
    "Effect": "Hedges' g: the difference between the two roles' means, in standard deviations.",
    "AUC": "The chance that a trial of the first role has the higher value. 0.5 is no difference.",
    "q": "The Mann–Whitney p-value, corrected for false discoveries among these features.",
}
_COLUMN_DIGITS = {VALUE: 10, EFFECT: 9, AUC: 7, Q_VALUE: 8}


class _RangeBars(QStyledItemDelegate):
    def __init__(self, table: "RankingTable") -> None:
        super().__init__(table)
        self._table = table

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, cell: QModelIndex | QPersistentModelIndex) -> None:
        super().paint(painter, option, cell)
        ranges, value = self._table.ranges_in(cell.row())
        if not ranges:
            return
        room = QRectF(option.rect).adjusted(8, 3, -6, -3)
        low, high = min(points[0] for points in ranges.values()), max(points[-1] for points in ranges.values())
        margin = 0.15 * (high - low) or 1.0

        def x_of(values: FloatArray | float) -> FloatArray:
            return np.asarray(np.interp(values, (low - margin, high + margin), (room.left(), room.right())))

        for lane, (role, points) in enumerate(ranges.items()):
            first, lower, upper, last = x_of(points).tolist()
            middle = round(room.top() + (lane + 0.5) * room.height() / len(ranges))
            painter.fillRect(QRectF(first, middle, last - first, 1), fill(role, 0.7))
            painter.fillRect(QRectF(lower, middle - 1, max(1, upper - lower), 3), fill(role))
        if np.isfinite(value):
            painter.fillRect(QRectF(float(x_of(value)) - 1, room.top() - 1, 2, room.height() + 2), fill(CURSOR))


class RankingTable(TextTable):
    chosen = Signal()

    def __init__(self) -> None:
        super().__init__("Features", list(_HEADINGS), figures=tuple(_COLUMN_DIGITS), stretch=RANGES)
        self.names: list[str] = []
        """Top to bottom."""
        self.feature = ""
        self._table: FeatureTable | None = None
        self._separations: dict[str, Separation] = {}
        self._ranges: dict[Role, FloatArray] = {}
        self._trial: int | None = None
        self._sorted_by = EFFECT
        header = self.horizontalHeader()
        for place, tip in enumerate(_HEADINGS.values()):
            self._heading_at(place).setToolTip(tip and as_html(tip))
        # Columns that fitted their contents would be measured again for every cell of every step.
        for place in (NAME, *_COLUMN_DIGITS):
            header.setSectionResizeMode(place, QHeaderView.ResizeMode.Fixed)
            header.resizeSection(place, _COLUMN_DIGITS.get(place, 0) * self.fontMetrics().horizontalAdvance("0"))
        self.setItemDelegateForColumn(RANGES, _RangeBars(self))
        header.sectionClicked.connect(self._sort_by)
        self.itemSelectionChanged.connect(self._choose)

    def draw(self, table: FeatureTable, separations: Sequence[Separation]) -> None:
        self._table, self._separations = table, {one.name: one for one in separations}
        members = {role: table.trials.kept & table.trials.has_role(role) for role in PAPER_ORDER}
        self._ranges = {
            role: np.percentile(table.values[chosen, 0], [5, 25, 75, 95], axis=0)
            for role, chosen in members.items()
            if chosen.any()
        }
        self._sort_by(self._sorted_by)

    def show_trial(self, index: int | None) -> None:
        self._trial = index
        for line in range(len(self.names)):
            self._cell_at(line, VALUE).setText(significant(self._value_in(line)))
        self.viewport().update()

    def ranges_in(self, line: int) -> tuple[dict[Role, FloatArray], float]:
        """Each role's 5th, 25th, 75th and 95th percentile, and this trial's value."""
        assert self._table is not None
        place = self._table.names.index(self.names[line])
        return {role: points[:, place] for role, points in self._ranges.items()}, self._value_in(line)

    def _cell_at(self, line: int, place: int) -> QTableWidgetItem:
        return cast(QTableWidgetItem, self.item(line, place))

    def _heading_at(self, place: int) -> QTableWidgetItem:
        return cast(QTableWidgetItem, self.horizontalHeaderItem(place))

    def _value_in(self, line: int) -> float:
        if self._table is None or self._trial is None or self._trial >= len(self._table.values):
            return np.nan
        return float(self._table.column(self.names[line])[self._trial])

    def _sort_by(self, place: int) -> None:
        self._sorted_by = place if place in (NAME, EFFECT, AUC, Q_VALUE) else self._sorted_by
        for column, heading in enumerate(_HEADINGS):
            self._heading_at(column).setText(f"▾ {heading}" if column == self._sorted_by else heading)
        if self._table is None:
            return
        self.names = sorted(self._table.names, key=self._sort_key)
        self.feature = self.feature if self.feature in self.names else self.names[0]
        self.blockSignals(True)
        self.fill([(name, "", "", *self._figures_of(name)) for name in self.names])
        for line, name in enumerate(self.names):
            self._cell_at(line, NAME).setToolTip(as_html(explain(name)))
            if name in self._separations and self._separations[name].q_value <= DISCOVERY_Q:
                self._embolden(line)
        self.selectRow(self.names.index(self.feature))
        self.blockSignals(False)
        self.resizeColumnToContents(NAME)
        self.show_trial(self._trial)

    def _sort_key(self, name: str) -> float:
        """Strongest first, in either direction. By name, features keep the order of their definitions."""
        if self._sorted_by == NAME or (one := self._separations.get(name)) is None:
            return np.inf
        return {EFFECT: -abs(one.effect), AUC: -abs(one.auc - 0.5), Q_VALUE: one.p_value}[self._sorted_by]

    def _figures_of(self, name: str) -> tuple[str, str, str]:
        if (one := self._separations.get(name)) is None:
            return "–", "–", "–"
        return signed(one.effect, 2), f"{one.auc:.2f}", "< 0.001" if one.q_value < 0.001 else f"{one.q_value:.3f}"

    def _embolden(self, line: int) -> None:
        font = self.font()
        font.setBold(True)
        for place in (NAME, Q_VALUE):
            self._cell_at(line, place).setFont(font)

    def _choose(self) -> None:
        if picked := self.selectionModel().selectedRows():
            self.feature = self.names[picked[0].row()]
            self.chosen.emit()
