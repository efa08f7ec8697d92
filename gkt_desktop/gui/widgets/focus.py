"""Makes Tab follow the layout. Qt's own order is that of creation, which suits no view that is built in parts."""

from collections.abc import Iterator
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QLayout, QScrollArea, QSplitter, QTabWidget, QWidget


def order_tabs(root: QWidget) -> None:
    for before, after in pairwise(_stops(root)):
        QWidget.setTabOrder(before, after)


def _stops(widget: QWidget) -> Iterator[QWidget]:
    if not widget.isVisible():
        return
    inner = [stop for part in _parts(widget) for stop in _stops(part)]
    if isinstance(widget, QScrollArea) and not widget.accessibleName():
        # Keys reach it through any control inside, so it needs the focus only where there is none.
        needed = not inner and widget.verticalScrollBar().maximum() > 0
        widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus if needed else Qt.FocusPolicy.NoFocus)
    if widget.focusPolicy() & Qt.FocusPolicy.TabFocus and widget.focusProxy() is None:
        yield widget
    yield from inner


def _parts(widget: QWidget) -> list[QWidget]:
    parts: list[QWidget | None] = []
    if isinstance(widget, QScrollArea):
        parts = [widget.widget()]
    elif isinstance(widget, QTabWidget):
        parts = [widget.tabBar(), widget.cornerWidget(), widget.currentWidget()]
    elif isinstance(widget, QSplitter):
        parts = [widget.widget(place) for place in range(widget.count())]
    elif isinstance(widget, QAbstractItemView):
        cells = [child for child in widget.viewport().children() if isinstance(child, QWidget)]
        return sorted(cells, key=lambda cell: (cell.y(), cell.x()))
    elif (layout := widget.layout()) is not None:
        return list(_laid_out(layout))
    return [part for part in parts if part is not None]


def _laid_out(layout: QLayout) -> Iterator[QWidget]:
    for item in filter(None, map(layout.itemAt, range(layout.count()))):
        if (widget := item.widget()) is not None:
            yield widget
        elif (inner := item.layout()) is not None:
            yield from _laid_out(inner)
