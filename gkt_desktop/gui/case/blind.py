"""The blind review of artefacts: every trial's signal, and nothing else about it."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from gkt_desktop.engine.cases.blind import Deck
from gkt_desktop.gui.widgets.dialog import Dialog
from gkt_desktop.gui.widgets.layout import column, row
from gkt_desktop.gui.widgets.plot import fill, pen
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.inference.wording import SIMULATED_NOTICE
from gkt_desktop.model.labels import counted
from gkt_desktop.model.review import BlindReview

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_TILE = QSize(204, 112)
_MOST_CHANNELS, _MOST_POINTS = 16, 200


class _Trials(QAbstractListModel):
    def __init__(self, deck: Deck) -> None:
        super().__init__()
        self.deck, self.marked = deck, set[int]()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.deck.data_uv)

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role != Qt.ItemDataRole.AccessibleTextRole:
            return None
        range_uv = np.ptp(self.deck.data_uv[index.row()], axis=1).max()
        return f"A trial of {range_uv:.0f} µV, {'set aside' if index.row() in self.marked else 'kept'}"

    def toggle(self, index: _Index) -> None:
        self.marked ^= {index.row()}
        self.dataChanged.emit(index, index)


class _Tile(QStyledItemDelegate):
    def __init__(self, trials: _Trials, parent: QWidget) -> None:
        super().__init__(parent)
        self._trials = trials

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        return _TILE

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        deck, is_marked = self._trials.deck, index.row() in self._trials.marked
        box, has_focus = option.rect.adjusted(3, 3, -3, -3), QStyle.StateFlag.State_HasFocus in option.state
        samples = deck.data_uv[index.row()]
        widest = samples[np.argsort(-np.ptp(samples, axis=1))[:_MOST_CHANNELS], :: -(-samples.shape[1] // _MOST_POINTS)]
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(pen("accent", 2) if has_focus else pen("danger" if is_marked else "border"))
        painter.setBrush(fill("danger_wash" if is_marked else "surface"))
        painter.drawRoundedRect(box, 5, 5)
        painter.setClipRect(box)
        painter.setPen(pen("danger" if is_marked else "text", alpha=0.45))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        across = np.linspace(box.left() + 2, box.right() - 2, widest.shape[1])
        for trace in widest:
            painter.drawPath(pg.arrayToQPath(across, box.center().y() - trace * box.height() / (1.5 * deck.limit_uv)))
        if is_marked:
            painter.setPen(pen("danger"))
            painter.drawText(box.adjusted(6, 3, 0, 0), "Set aside")
        painter.restore()


class _Grid(QListView):
    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Space and self.currentIndex().isValid():
            self.clicked.emit(self.currentIndex())
        else:
            super().keyPressEvent(event)


class BlindDialog(Dialog):
    def __init__(self, parent: QWidget, who: str, deck: Deck, then: Callable[[BlindReview], object]) -> None:
        super().__init__(parent, "Blind review of the artefacts", "Done: analyse", (1280, 720))
        self._then = then
        self.trials, self.grid, self.count = _Trials(deck), _Grid(), label("", "muted")
        self.grid.setAccessibleName("Trials")
        self.grid.setModel(self.trials)
        self.grid.setItemDelegate(_Tile(self.trials, self.grid))
        self.grid.setViewMode(QListView.ViewMode.IconMode)
        self.grid.setMovement(QListView.Movement.Static)
        self.grid.setResizeMode(QListView.ResizeMode.Adjust)
        self.grid.setUniformItemSizes(True)
        self.grid.clicked.connect(self.trials.toggle)
        self.trials.dataChanged.connect(self._show_count)
        about = (
            "Each box is one trial, with its channels laid over each other; the widest come first. Their items, roles, "
            "order and scores are hidden. Click a trial, or press Space, to set it aside for a blink, a movement or a "
            f"loose electrode. A box is {1.5 * deck.limit_uv:g} µV high."
        )
        self.buttons.insertWidget(0, self.count)
        top = row(
            (label(who, "heading", wrap=True), 1), *([label(SIMULATED_NOTICE, "notice")] if deck.simulated else [])
        )
        self.set_content(column(top, paragraph(about, "muted"), (self.grid, 1)))
        self._show_count()

    def apply(self) -> None:
        self._then(self.trials.deck.review(self.trials.marked))

    def _show_count(self) -> None:
        deck = self.trials.deck
        self.count.setText(
            f"{len(self.trials.marked):,} of {counted(len(deck.data_uv), 'trial')} set aside. "
            f"{deck.rejected:,} more were left out already."
        )
