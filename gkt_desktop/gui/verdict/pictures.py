"""The cards that show where and when the difference lies, and what the checks saw."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from gkt_desktop.gui.theme import PADDING, theme
from gkt_desktop.gui.trials.plots.head import HeadPlot
from gkt_desktop.gui.trials.plots.raster import symmetric_limit
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.chart import ChartPlot
from gkt_desktop.gui.widgets.layout import column, row
from gkt_desktop.gui.widgets.text import paragraph
from gkt_desktop.model.chart import Chart
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.result import Result

if TYPE_CHECKING:
    from gkt_desktop.engine.knowledge.whereabouts import Whereabouts

Pictures = tuple["Whereabouts | None", list[Chart]]


def pictures_of(result: Result, progress: Progress) -> Pictures:
    """For a worker thread."""
    from gkt_desktop.engine.knowledge.checks.charts import check_charts
    from gkt_desktop.engine.knowledge.whereabouts import whereabouts

    return whereabouts(result), check_charts(result)


class WhereaboutsCard(Card):
    """Its plots are made when they are first needed, one in each step."""

    def __init__(self) -> None:
        self._plots, self.caption = row(gap=0), paragraph("", "caption")
        super().__init__("Where and when the difference lies", (self._plots, 1), self.caption)
        self.head: HeadPlot | None = None
        self.plot: ChartPlot | None = None
        self._found: Whereabouts | None = None
        theme().changed.connect(self._draw_head)

    def show_found(self, found: "Whereabouts") -> Iterator[None]:
        if self.head is None:
            self.head = HeadPlot()
            self._plots.addWidget(self.head, 2)
            yield
        if self.plot is None:
            self.plot = ChartPlot()
            self._plots.addWidget(self.plot, 3)
            yield
        self._found = found
        self._draw_head()
        self.plot.draw(found.chart)
        self.caption.setText(found.chart.caption)

    def _draw_head(self) -> None:
        if self.head is None or (found := self._found) is None:
            return
        self.head.setVisible(found.head is not None)
        if found.head:
            self.head.set_title(f"At {found.time_ms:.0f} ms")
            self.head.draw_head(found.head)
            self.head.draw_map(found.head, found.at_head_uv, symmetric_limit(found.at_head_uv), "")


class ChartCard(Card):
    def __init__(self) -> None:
        self.plot, self.caption = ChartPlot(), paragraph("", "caption")
        super().__init__("Chart", (self.plot, 1), self.caption)

    def show_chart(self, chart: Chart) -> None:
        self.title.setText(chart.title)
        self.plot.draw(chart)
        self.caption.setText(chart.caption)


class CheckCharts(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.cards: list[ChartCard] = []
        self._column = column(gap=PADDING)
        self.setLayout(self._column)

    def show_charts(self, charts: Sequence[Chart]) -> Iterator[None]:
        while len(self.cards) < len(charts):
            self.cards.append(ChartCard())
            self._column.addWidget(self.cards[-1], 1)
            yield
        for card, chart in zip_longest(self.cards, charts):
            card.setVisible(chart is not None)
            if chart:
                card.show_chart(chart)
                yield
