"""Reads the plots on show as a `Figure`, laid out as they are on screen."""

import re
from dataclasses import replace

from PySide6.QtCore import QPoint, QRect
from PySide6.QtWidgets import QWidget

from gkt_desktop.gui.export.figures import note_of
from gkt_desktop.gui.export.origin import origin_of
from gkt_desktop.gui.export.particulars import chart_of
from gkt_desktop.gui.widgets.figure import FigureView
from gkt_desktop.gui.widgets.plot import Plot
from gkt_desktop.model.chart import Chart, Figure
from gkt_desktop.model.errors import InputError

_HEIGHT_SHARES = (0.16, 0.75)


def figures_on_show(view: QWidget) -> list[Figure]:
    """Its plots as one figure, then those that it shows as figures already."""
    if isinstance(view, FigureView):
        return [view.figure]
    plots = [view] if isinstance(view, Plot) else [one for one in view.findChildren(Plot) if one.isVisibleTo(view)]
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
    shares = (max(plot.height() for plot in row) / sum(plot.width() for plot in row) for row in rows)
    names = [getattr(plot, "title", "") or plot.accessibleName() for row in rows for plot in row]
    notes = [*map(note_of, charts), *(chart.caption for chart in charts.values())]
    title = names[0] if len(names) == 1 else "Plots"
    settings, simulated = origin_of(next(iter(charts)))
    return Figure(
        re.sub(r"\W+", "-", title.casefold()).strip("-")[:60] or "plot",
        title,
        " · ".join(dict.fromkeys(filter(None, notes))),
        tuple(tuple(_titled(charts[plot], plot, len(charts)) for plot in row) for row in rows),
        tuple(min(max(share, _HEIGHT_SHARES[0]), _HEIGHT_SHARES[1]) for share in shares),
        {**settings, "plots": names},
        simulated,
        # Rounded, so that rows which differ by a pixel have the same columns.
        tuple(tuple(round(width / max(row), 1) or 0.1 for width in row) for row in widths),
    )


def _titled(chart: Chart, plot: Plot, plots: int) -> Chart:
    """Among others, a plot needs its name, unless an axis has it."""
    name = plot.accessibleName()
    needs_name = plots > 1 and not chart.title and not (chart.y_label and name.startswith(chart.y_label))
    return replace(chart, title=name) if needs_name else chart
