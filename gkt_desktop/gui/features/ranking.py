"""The table of features: this trial's value against each role's range, and how well each separates two roles."""

from collections.abc import Mapping, Sequence
from typing import cast

import numpy as np
from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRectF, Qt, Signal
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem, QTableWidgetItem

from gkt_desktop.engine.exploring.feature_ranking import Separation
from gkt_desktop.engine.exploring.features import Ceiling, FeatureTable
from gkt_desktop.engine.exploring.trial_images import PAPER_ORDER
from gkt_desktop.gui.features.wording import described, is_discovery
from gkt_desktop.gui.theme import theme
from gkt_desktop.gui.trials.plots.pointing import CURSOR
from gkt_desktop.gui.trials.wording import significant
from gkt_desktop.gui.widgets.plot import fill
from gkt_desktop.gui.widgets.table import TextTable
from gkt_desktop.gui.widgets.text import as_html
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.labels import signed
from gkt_desktop.model.protocol import Role

NAME, VALUE, RANGES, EFFECT, AUC, Q_VALUE, ADDED, ADDED_Q = range(8)
_HEADINGS = {
    "Feature": "Click a heading to sort by it.",
    "This trial": "",
    "By role": "For each role, the middle half and the middle nine tenths of its trials. The tick is this trial.",
    "Effect": "Hedges' g: the difference between the two roles' means, in standard deviations.",
    "AUC": "The chance that a trial of the first role has the higher value. 0.5 is no difference.",
    "q": "The Mann–Whitney p-value, corrected for false discoveries among the recurrence features, and apart "
    "from those between the two amplitudes.",
    "Adds": "What the feature adds to amplitude: Hedges' g between trials of the same mean and peak-to-peak amplitude "
    "in the band (ANCOVA on ranks).",
    "Its q": "The p-value of what it adds, corrected for false discoveries.",
}
_FIGURES = (VALUE, EFFECT, AUC, Q_VALUE, ADDED, ADDED_Q)
_RANGES_PIXELS = 70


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
        super().__init__("Features", list(_HEADINGS), figures=_FIGURES, stretch=RANGES)
        self.names: list[str] = []
        """Top to bottom."""
        self.feature = ""
        self._table: FeatureTable | None = None
        self._separations: dict[str, Separation] = {}
        self._ranges: dict[Role, FloatArray] = {}
        self._trial: int | None = None
        self._sorted_by = EFFECT
        self._ceilings: Mapping[str, Ceiling] = {}
        self._widest_value = 0
        header = self.horizontalHeader()
        for place, tip in enumerate(_HEADINGS.values()):
            self._heading_at(place).setToolTip(tip and as_html(tip))
        # Columns that fitted their contents would be measured again for every cell of every step.
        for place in (NAME, *_FIGURES):
            header.setSectionResizeMode(place, QHeaderView.ResizeMode.Fixed)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.setItemDelegateForColumn(RANGES, _RangeBars(self))
        header.sectionClicked.connect(self._sort_by)
        self.itemSelectionChanged.connect(self._choose)

    def draw(self, table: FeatureTable, separations: Sequence[Separation], ceilings: Mapping[str, Ceiling]) -> None:
        self._ceilings, values = ceilings, np.column_stack([table.column(name) for name in table.all_names])
        self._table, self._separations = table, {one.name: one for one in separations}
        members = {role: table.trials.kept & table.trials.has_role(role) for role in PAPER_ORDER}
        self._ranges = {
            role: np.percentile(values[chosen], [5, 25, 75, 95], axis=0)
            for role, chosen in members.items()
            if chosen.any()
        }
        self._sort_by(self._sorted_by)

    def show_trial(self, index: int | None) -> None:
        self._trial = index
        texts = [significant(self._value_in(line)) for line in range(len(self.names))]
        for line, text in enumerate(texts):
            self._cell_at(line, VALUE).setText(text)
        if (widest := max(map(self.fontMetrics().horizontalAdvance, texts), default=0)) > self._widest_value:
            self._widest_value = widest
            self._fit_columns()
        self.viewport().update()

    def show_ranges(self, shown: bool) -> None:
        """They are the one column that can give way."""
        if shown == self.isColumnHidden(RANGES):
            self.setColumnHidden(RANGES, not shown)
            self._fit_columns()

    def ranges_in(self, line: int) -> tuple[dict[Role, FloatArray], float]:
        """Each role's 5th, 25th, 75th and 95th percentile, and this trial's value."""
        assert self._table is not None
        place = self._table.all_names.index(self.names[line])
        ranges = {role: points[:, place] for role, points in self._ranges.items() if np.isfinite(points[0, place])}
        return ranges, self._value_in(line)

    def _fit_columns(self) -> None:
        """Each is as wide as its widest text, and the table as all of them, so that no number is ever cut off."""
        width = self.verticalScrollBar().sizeHint().width() + 2 * self.frameWidth()
        for place in (NAME, *_FIGURES):
            # Rows that are scrolled out of sight count too.
            cells = (self.sizeHintForIndex(self.model().index(line, place)).width() for line in range(self.rowCount()))
            self.setColumnWidth(place, max([self.horizontalHeader().sectionSizeHint(place), *cells]))
            width += self.columnWidth(place)
        self.setMinimumWidth(width + (0 if self.isColumnHidden(RANGES) else _RANGES_PIXELS))

    def _cell_at(self, line: int, place: int) -> QTableWidgetItem:
        return cast(QTableWidgetItem, self.item(line, place))

    def _heading_at(self, place: int) -> QTableWidgetItem:
        return cast(QTableWidgetItem, self.horizontalHeaderItem(place))

    def _value_in(self, line: int) -> float:
        if self._table is None or self._trial is None or self._trial >= len(self._table.values):
            return np.nan
        return float(self._table.column(self.names[line])[self._trial])

    def _sort_by(self, place: int) -> None:
        self._sorted_by = self._sorted_by if place in (VALUE, RANGES) else place
        for column, heading in enumerate(_HEADINGS):
            self._heading_at(column).setText(f"▾ {heading}" if column == self._sorted_by else heading)
        if self._table is None:
            return
        self.names = sorted(self._table.all_names, key=self._sort_key)
        self.feature = self.feature if self.feature in self.names else self.names[0]
        self.blockSignals(True)
        self.fill([(name, "", "", *self._figures_of(name)) for name in self.names])
        for line, name in enumerate(self.names):
            self._cell_at(line, NAME).setToolTip(as_html(described(self._table, name, self._ceilings)))
            if name in self._ceilings:
                self._cell_at(line, NAME).setIcon(theme().icon("alert-outline", "warning"))
            if one := self._separations.get(name):
                self._embolden(line, one)
        self.selectRow(self.names.index(self.feature))
        self.blockSignals(False)
        self._widest_value = 0
        self.show_trial(self._trial)

    def _sort_key(self, name: str) -> float:
        """Strongest first, in either direction. By name, features keep the order of their definitions."""
        if self._sorted_by == NAME or (one := self._separations.get(name)) is None:
            return np.inf
        keys = {EFFECT: -abs(one.effect), AUC: -abs(one.auc - 0.5), Q_VALUE: one.p_value}
        if one.added_effect is not None and one.added_p_value is not None:
            keys |= {ADDED: -abs(one.added_effect), ADDED_Q: one.added_p_value}
        return keys.get(self._sorted_by, np.inf)

    def _figures_of(self, name: str) -> tuple[str, ...]:
        if (one := self._separations.get(name)) is None:
            return ("–",) * 5
        added = signed(one.added_effect)
        return signed(one.effect, 2), f"{one.auc:.2f}", _q_text(one.q_value), added, _q_text(one.added_q_value)

    def _embolden(self, line: int, one: Separation) -> None:
        font = self.font()
        font.setBold(True)
        for place, q_value in ((NAME, one.q_value), (Q_VALUE, one.q_value), (ADDED_Q, one.added_q_value)):
            if is_discovery(q_value):
                self._cell_at(line, place).setFont(font)

    def _choose(self) -> None:
        if picked := self.selectionModel().selectedRows():
            self.feature = self.names[picked[0].row()]
            self.chosen.emit()


def _q_text(q_value: float | None) -> str:
    return "–" if q_value is None else "< 0.001" if q_value < 0.001 else f"{q_value:.3f}"
