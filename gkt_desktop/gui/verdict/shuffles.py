"""The probe's score against the scores that shuffled labels give."""

import numpy as np
import pyqtgraph as pg

from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.plot import Plot, fill, pen
from gkt_desktop.gui.widgets.text import paragraph
from gkt_desktop.model.evidence import ShuffleTest
from gkt_desktop.model.labels import format_p
from gkt_desktop.model.result import Result

_BINS = 48


class ShufflesPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Scores under shuffled labels", "Score (SD of the shuffles)", "Shuffles")
        self.setMinimumHeight(200)
        self.plotItem.getAxis("left").setWidth(56)
        self._test: ShuffleTest | None = None
        self._name = ""

    def draw(self, test: ShuffleTest, name: str) -> None:
        self._test, self._name = test, name
        self.restyle()

    def restyle(self) -> None:
        self.plotItem.clear()
        if (test := self._test) is None:
            return
        counts, edges = np.histogram(test.shuffled, _BINS)
        bars = pg.BarGraphItem(
            x0=edges[:-1], x1=edges[1:], height=counts, brush=fill("irrelevant", 0.55), pen=pg.mkPen(None)
        )
        self.plotItem.addItem(bars)
        self.plotItem.addItem(pg.InfiniteLine(test.statistic, 90, pen("probe", 2.5)))
        self.plotItem.setXRange(min(edges[0], test.statistic), max(edges[-1], test.statistic), padding=0.05)
        self.plotItem.setYRange(0, 1.08 * counts.max(), padding=0)
        self.set_key([("━━", "probe", self._name), ("■", "irrelevant", "Shuffled labels")])


class ShufflesCard(Card):
    def __init__(self) -> None:
        self.plot, self.caption = ShufflesPlot(), paragraph("", "caption")
        super().__init__("Against chance", (self.plot, 1), self.caption)

    def show_test(self, result: Result, test: ShuffleTest) -> None:
        name = ("best item" if result.protocol.is_search else "probe") + ("s" if len(result.questions) > 1 else "")
        self.title.setText(f"The {name} against chance")
        self.plot.draw(test, f"The {name}")
        as_high = round(test.p_value * (len(test.shuffled) + 1)) - 1
        self.caption.setText(
            f"The trials' labels were shuffled {len(test.shuffled):,} times, as if no item were known. "
            f"{f'{as_high:,}' if as_high else 'None'} of the shuffles scored as high as the {name} "
            f"({format_p(test.p_value)})."
        )
