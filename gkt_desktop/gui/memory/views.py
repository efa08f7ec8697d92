"""The pictures of a memory analysis: time courses, the table with one cell's data, and the dimension curves."""

from collections.abc import Iterator

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QAbstractItemView, QGridLayout, QHeaderView, QWidget

from gkt_desktop.gui.export.figures import mark_as_figure
from gkt_desktop.gui.widgets.controls import Chooser
from gkt_desktop.gui.widgets.layout import column, row
from gkt_desktop.gui.widgets.plot import Plot, fill, pen
from gkt_desktop.gui.widgets.table import TextTable
from gkt_desktop.gui.widgets.text import as_html, label, paragraph
from gkt_desktop.inference.conditions import confidence_band
from gkt_desktop.model.labels import format_p
from gkt_desktop.model.memory import (
    COMPONENTS_MS,
    DISCOVERY_RATE,
    MEASURES,
    REGION_NAMES,
    SHAPE_FEATURES,
    Cell,
    Comparison,
)
from gkt_desktop.recurrence.glossary import explain
from gkt_desktop.report import memory_tables as tables

# The first and the second condition take two colours that the theme keeps apart for colour-blind users.
_TONES = ("target", "probe")


class Courses(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plots: list[Plot] = []
        self.key, self._grid = label("", "caption", wrap=True), QGridLayout()
        self._grid.setSpacing(2)
        self.setLayout(column((self._grid, 1), self.key))
        mark_as_figure(self)

    def draw(self, comparison: Comparison) -> Iterator[None]:
        """A plot at a step."""
        for place in range(len(self.plots), len(MEASURES)):
            self.plots.append(plot := Plot(f"{MEASURES[place]} over time", y_label=MEASURES[place]))
            plot.setToolTip(as_html(explain(MEASURES[place])))
            plot.getAxis("left").setWidth(56)
            plot.setMinimumHeight(60)
            # Room for the upper half of the highest number.
            plot.plotItem.layout.setContentsMargins(1, 7, 1, 1)
            self._grid.addWidget(plot, place // 2, place % 2)
            yield
        times_ms = comparison.times_ms
        for plot, course in zip(self.plots, comparison.courses, strict=True):
            yield
            plot.clear()
            plot.key_entries = list(zip(("━━", "╍╍"), _TONES, comparison.conditions, strict=True))
            plot.getAxis("bottom").labelText = f"Time of the window's {comparison.settings.stamp} (ms)"
            low, high = min(band.low.min() for band in course.bands), max(band.high.max() for band in course.bands)
            room = 0.12 * (high - low) or 1.0
            plot.setRange(xRange=(times_ms[0], times_ms[-1]), yRange=(low - room, high + room), padding=0)
            for (name, window_ms), alpha in zip(COMPONENTS_MS.items(), (0.22, 0.1), strict=True):
                plot.addItem(
                    pg.LinearRegionItem(window_ms, movable=False, brush=fill("band", alpha), pen=pg.mkPen(None))
                )
                if plot in self.plots[:2]:
                    plot.addItem(title := pg.TextItem(name, fill("muted"), anchor=(0.5, 0.15)))
                    title.setPos(np.mean(window_ms), high + room)
            for band, tone in zip(course.bands, _TONES, strict=True):
                edges = [pg.PlotCurveItem(times_ms, edge) for edge in (band.low, band.high)]
                plot.addItem(pg.FillBetweenItem(*edges, brush=fill(tone, 0.22)))
                plot.plot(times_ms, band.mean, pen=pen(tone, 1.5, dashed=tone == _TONES[1]), antialias=True)
            for span_ms in course.spans_ms:
                plot.plot(span_ms, [low - room / 2] * 2, pen=pen("text", 3), name="Differs")
        first, second = comparison.conditions
        self.key.setText(
            f'Solid blue: "{first}". Dashed orange: "{second}". With 95% confidence bands, against the time of the '
            f"window's {comparison.settings.stamp} in ms. "
            "A bar marks where they differ, corrected for the search over time."
        )


class Grid(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._comparison: Comparison | None = None
        self.shown = Chooser("Figures on show", [("p-values", False), ("q-values (corrected)", True)])
        self.table = TextTable("Measures by features", ["", *SHAPE_FEATURES], figures=range(1, len(SHAPE_FEATURES) + 1))
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectItems)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.verticalHeader().setMinimumSectionSize(1)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        for place, meaning in enumerate(SHAPE_FEATURES.values(), 1):
            if heading := self.table.horizontalHeaderItem(place):
                heading.setToolTip(as_html(meaning))
        self.plot, self.about = Plot("The chosen cell's values"), paragraph()
        self.plot.setMinimumHeight(90)
        note = row(self.shown, (paragraph(tables.GRID_NOTE, "caption"), 1))
        self.setLayout(column(self.table, note, (row((self.plot, 3), (column(self.about, None), 2)), 1)))
        self.shown.activated.connect(self._fill)
        self.table.currentCellChanged.connect(self._draw_cell)

    def draw(self, comparison: Comparison) -> None:
        self._comparison = comparison
        self._fill()

    def _fill(self) -> None:
        if self._comparison is None:
            return
        chosen = (max(0, self.table.currentRow()), max(1, self.table.currentColumn()))
        grid = tables.grid(self._comparison)
        texts = [[cells[0].measure, *(tables.cell_text(cell, self.shown.value()) for cell in cells)] for cells in grid]
        self.table.fill(texts, fit_rows=len(texts))
        for line, cells in enumerate(grid):
            for place, cell in enumerate(cells, 1):
                if cell.q_value <= DISCOVERY_RATE and (item := self.table.item(line, place)):
                    font = item.font()
                    font.setBold(True)
                    item.setFont(font)
                    item.setForeground(fill("accent"))
        self.table.setCurrentCell(*chosen)

    def _draw_cell(self, line: int, place: int) -> None:
        comparison = self._comparison
        if comparison is None or line < 0 or place < 1:
            return
        cell = tables.grid(comparison)[line][place - 1]
        self.plot.clear()
        self.plot.getAxis("left").setTicks([[(-side, name[:14]) for side, name in enumerate(comparison.conditions)]])
        self.plot.getAxis("bottom").labelText = f"{cell.feature} of {cell.measure}"
        self.plot.setYRange(-1.5, 0.5, padding=0)
        if comparison.people:
            self.plot.plot(
                np.column_stack(cell.values).ravel(),
                [0, -1] * len(comparison.people),
                connect="pairs",
                pen=pen("faint"),
                name="One person's pair",
            )
        for side, (values, tone) in enumerate(zip(cell.values, _TONES, strict=True)):
            spread = (
                np.zeros(len(values))
                if comparison.people
                else np.random.default_rng(0).uniform(-0.28, 0.28, len(values))
            )
            looks = {"size": 6, "pen": None, "brush": fill(tone, 0.55)}
            self.plot.addItem(pg.ScatterPlotItem(values, spread - side, name=comparison.conditions[side], **looks))
            band = confidence_band(values)
            self.plot.plot([band.low, band.high], [-side] * 2, pen=pen("text", 2), name="95% interval")
            self.plot.plot([band.mean] * 2, [-side - 0.35, -side + 0.35], pen=pen("text", 2), name="Mean")
        self.about.setText(_describe(cell, comparison))


class DimensionCurves(QWidget):
    def __init__(self) -> None:
        super().__init__()
        names = ("False nearest neighbours (%)", "Correlation dimension")
        self.plots = [Plot(name, "Electrodes in a state", name) for name in names]
        note = f"The analysis uses four electrodes (dashed). {tables.DIMENSION_NOTE}"
        self.setLayout(column((row(*((plot, 1) for plot in self.plots)), 1), paragraph(note, "caption")))
        mark_as_figure(self)

    def draw(self, comparison: Comparison) -> None:
        curves = (100 * comparison.dimensions.false_neighbours, comparison.dimensions.correlation_dimension)
        for plot, curve in zip(self.plots, curves, strict=True):
            plot.clear()
            counts = np.flatnonzero(np.isfinite(curve)) + 1
            plot.addItem(pg.InfiniteLine(len(REGION_NAMES), pen=pen("muted", dashed=True)))
            plot.plot(
                counts,
                curve[counts - 1],
                pen=pen("accent", 2),
                symbol="o",
                antialias=True,
                symbolSize=7,
                symbolPen=None,
                symbolBrush=fill("accent"),
            )
            plot.getAxis("bottom").setTicks([[(count, str(count)) for count in range(1, len(curve) + 1)]])
            plot.setRange(xRange=(0.5, len(curve) + 0.5), yRange=(0, curve[counts - 1].max(initial=1)))


def _describe(cell: Cell, comparison: Comparison) -> str:
    means = "\n".join(
        f'Mean of "{name}": {values.mean():.4g}'
        for name, values in zip(comparison.conditions, cell.values, strict=True)
    )
    test = (
        f"t = {cell.t:.2f}, {format_p(cell.p_value)}, {format_p(cell.q_value).replace('p', 'q')}"
        if cell.t is not None
        else "It does not vary."
    )
    return (
        f"{cell.feature} of {cell.measure}: {SHAPE_FEATURES[cell.feature]}.\n{means}\n{test}\n"
        f"A dot is a {'person' if comparison.people else 'trial'}; a cross is the mean with its 95% interval."
    )
