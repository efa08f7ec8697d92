"""Reads the plots on show as a `Figure`, laid out as they are on screen."""

import re
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QPoint, QRect
from PySide6.QtWidgets import QCheckBox, QComboBox, QWidget

from gkt_desktop.gui.export.figures import note_of
from gkt_desktop.gui.export.origin import ancestors, origin_of
from gkt_desktop.gui.export.particulars import chart_of
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.figure import FigureView
from gkt_desktop.gui.widgets.plot import Plot
from gkt_desktop.model.chart import Chart, Figure
from gkt_desktop.model.errors import InputError

# Of the figure's width.
_LOWEST, _HIGHEST, _HIGHEST_SQUARE = 0.18, 0.5, 0.8


def figures_on_show(view: QWidget) -> list[Figure]:
    """Its plots as one figure, then those that it shows as figures already."""
    if isinstance(view, FigureView):
        return [view.figure]
    within = [one for one in view.findChildren(Plot) if one.isVisibleTo(view) and not one.is_control]
    plots = [view] if isinstance(view, Plot) else within
    charts = {plot: chart for plot in plots if _has_data(chart := chart_of(plot))}
    figures = [_figure(view, charts)] if charts else []
    figures += [one.figure for one in view.findChildren(FigureView) if one.isVisibleTo(view)]
    if not figures:
        raise InputError("No plot is on show. Turn to one, then export it.")
    return figures


def _has_data(chart: Chart) -> bool:
    return bool(chart.image) or any(curve.is_data for curve in chart.curves)


def _figure(view: QWidget, charts: dict[Plot, Chart]) -> Figure:
    places = {plot: QRect(plot.mapTo(view.window(), QPoint()), plot.size()) for plot in charts}
    rows: list[list[Plot]] = []
    for plot in sorted(charts, key=lambda plot: places[plot].top()):
        if not rows or places[plot].top() >= places[rows[-1][0]].center().y():
            rows.append([])
        rows[-1].append(plot)
    for row in rows:
        row.sort(key=lambda plot: places[plot].left())
    widths = [[max(1.0, plot.plotItem.vb.width()) for plot in row] for row in rows]
    described = [_described(plot, charts[plot]) for row in rows for plot in row]
    notes = [*map(note_of, charts), *(chart.caption for chart in charts.values())]
    title = described[0]["name"] if len(described) == 1 else "Plots"
    settings, simulated = origin_of(next(iter(charts)))
    return Figure(
        re.sub(r"\W+", "-", title.casefold()).strip("-")[:60] or "plot",
        title,
        " · ".join(dict.fromkeys(filter(None, notes))),
        tuple(tuple(_titled(charts[plot], plot, len(charts)) for plot in row) for row in rows),
        tuple(_height_share(row, charts) for row in rows),
        {**settings, "plots": described},
        simulated,
        # Rounded, so that rows which differ by a pixel have the same columns.
        tuple(tuple(round(width / max(row), 1) or 0.1 for width in row) for row in widths),
        key_by_row=len(set(map(_card_of, charts))) > 1,
    )


def _height_share(row: list[Plot], charts: dict[Plot, Chart]) -> float:
    if all(charts[plot].square for plot in row):
        return _HIGHEST_SQUARE
    share = max(plot.height() for plot in row) / sum(plot.width() for plot in row)
    return min(max(share, _LOWEST if len(charts) > 1 else 2 * _LOWEST), _HIGHEST)


def _card_of(plot: Plot) -> Card | None:
    return next((one for one in ancestors(plot) if isinstance(one, Card)), None)


def _described(plot: Plot, chart: Chart) -> dict[str, Any]:
    """With its zoom, and what is chosen on its card, such as the channel."""
    controls = card.findChildren(QWidget) if (card := _card_of(plot)) else []
    shown = [one for one in controls if one.isVisibleTo(plot.window())]
    choices: dict[str, object] = {
        one.accessibleName(): one.currentText() for one in shown if isinstance(one, QComboBox)
    }
    choices |= {one.text(): one.isChecked() for one in shown if isinstance(one, QCheckBox)}
    name = getattr(plot, "title", "") or plot.accessibleName()
    return {"name": name, "x_range": chart.x_range, "y_range": chart.y_range, "choices": choices}


def _titled(chart: Chart, plot: Plot, plots: int) -> Chart:
    """Alone, a plot's title is the figure's. Among others it needs its name, unless an axis has it."""
    if plots == 1:
        return replace(chart, title="")
    name = plot.accessibleName()
    needs_name = not chart.title and not (chart.y_label and name.startswith(chart.y_label))
    return replace(chart, title=name) if needs_name else chart
