"""A grid that keeps its plots square."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import QSize
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from gkt_desktop.gui.trials.plots.frame import BOTTOM, LEFT, RIGHT, TOP

_ROW_GAP = 8


def row_height(width: int, columns: int) -> int:
    """The height at which that many square plots fill the width."""
    return width // columns - LEFT - RIGHT + TOP + BOTTOM


class PlotGrid(QWidget):
    """Every plot's inside is square, but for those in `wide` columns, which share the width that is left."""

    def __init__(self, rows: Sequence[Sequence[QWidget]], wide: Collection[int] = ()) -> None:
        super().__init__()
        self._rows, self._wide, self._columns = rows, wide, len(rows[0])
        for plot in (plot for row in rows for plot in row):
            plot.setParent(self)

    def show_columns(self, count: int) -> None:
        self._columns = max(1, count)
        for row in self._rows:
            for place, plot in enumerate(row):
                plot.setVisible(place < count)
        self._arrange()

    def minimumSizeHint(self) -> QSize:
        return QSize(self._columns * (LEFT + RIGHT + 60), len(self._rows) * (TOP + BOTTOM + 60))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _arrange(self) -> None:
        columns = self._columns
        side = min(
            self.width() // columns - LEFT - RIGHT,
            (self.height() + _ROW_GAP) // len(self._rows) - _ROW_GAP - TOP - BOTTOM,
        )
        width, height = side + LEFT + RIGHT, side + TOP + BOTTOM
        spare = self.width() - columns * width
        widths = [width + (spare // len(self._wide) if place in self._wide else 0) for place in range(columns)]
        left = (self.width() - sum(widths)) // 2
        for line, row in enumerate(self._rows):
            for place, plot in enumerate(row[:columns]):
                plot.setGeometry(left + sum(widths[:place]), line * (height + _ROW_GAP), widths[place], height)
