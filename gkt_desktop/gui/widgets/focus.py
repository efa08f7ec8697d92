"""Makes Tab follow the layout. Qt's own order is that of creation, which suits no view that is built in parts."""

from collections.abc import Iterator

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QLayout,
    QPushButton,
    QScrollArea,
    QSplitter,
    QTabWidget,
    QToolButton,
    QWidget,
)


def step_focus(forward: bool, *regions: QWidget) -> bool:
    """Moves the focus to the next control of these regions of one window. False if they have none."""
    stops = [stop for region in regions for stop in _stops(region)][:: 1 if forward else -1]
    if not stops:
        return False
    chosen = _next_stop(stops, regions[0].window().focusWidget())
    chosen.window().setAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange)
    chosen.setFocus(Qt.FocusReason.TabFocusReason if forward else Qt.FocusReason.BacktabFocusReason)
    around = chosen.parentWidget()
    while around is not None:
        if isinstance(around, QScrollArea):
            around.ensureWidgetVisible(chosen)
        around = around.parentWidget()
    return True


def _next_stop(stops: list[QWidget], current: QWidget | None) -> QWidget:
    """From a page as a whole, or from a control that has just gone, it is the first one that is near."""
    while current is not None:
        if current in stops:
            return stops[(stops.index(current) + 1) % len(stops)]
        if within := next(filter(current.isAncestorOf, stops), None):
            return within
        current = current.parentWidget()
    return stops[0]


def press_focused(window: QWidget, event: QKeyEvent) -> bool:
    """Enter presses the button that has the focus, and not the dialog's default one. True if it did."""
    focused = window.focusWidget()
    if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and isinstance(focused, QPushButton | QToolButton):
        focused.click()
        return True
    return False


def _stops(widget: QWidget) -> Iterator[QWidget]:
    if not (widget.isVisible() and widget.isEnabled()):
        return
    inner = [stop for part in _parts(widget) for stop in _stops(part)]
    if isinstance(widget, QScrollArea) and not widget.accessibleName():
        # Keys reach it through any control inside, so it needs the focus only where there is none.
        is_stop = not inner and widget.verticalScrollBar().maximum() > 0
    else:
        is_stop = bool(widget.focusPolicy() & Qt.FocusPolicy.TabFocus) and widget.focusProxy() not in inner
    yield from [widget, *inner] if is_stop else inner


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
