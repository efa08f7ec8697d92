"""The two curves behind a trial's delay and dimension."""

from collections.abc import Iterator

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QHideEvent, QShowEvent

from gkt_desktop.gui.trials.plots.frame import TitledPlot
from gkt_desktop.gui.trials.views.base import View
from gkt_desktop.gui.widgets.layout import row
from gkt_desktop.gui.widgets.plot import pen
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.trials import Trials

_MOST_NAMED = 13
_MOST_DOTTED = 60


class ChoiceCurve(TitledPlot):
    """Values at 1, 2, 3 and so on, with the chosen one marked."""

    def __init__(self, title: str, x_label: str, y_label: str) -> None:
        super().__init__(title, x_label, y_label)
        self.curve = self.add_curve()
        self._points = self.add_curve()
        self.choice = pg.InfiniteLine(angle=90)
        self.plotItem.addItem(self.choice, ignoreBounds=True)
        self.count, self.hint = 1, "· click to fix another"

    def draw(self, values: FloatArray, chosen: int, caption: str) -> None:
        self.count = max(len(values), chosen)
        steps = np.arange(1, len(values) + 1)
        self.curve.setData(steps, values, pen=pen("muted", 1.4))
        # A round pen's shortest strokes are dots, at a fraction of a scatter plot's cost.
        self._points.setData(steps.repeat(2) + np.tile([0, 1e-3], len(steps)), values.repeat(2), connect="pairs")
        self._points.setPen(pen("muted", 5))
        self._points.setVisible(len(values) <= _MOST_DOTTED)
        self.choice.setPos(chosen)
        self.choice.setPen(pen("accent", 2))
        # Round ends keep the axes still from one trial to the next.
        last = _rounded_up(self.count)
        self.set_ranges((0.5, last + 0.5), (0.0, 1.04 * _rounded_up(float(values.max()))))
        self.name_ticks("bottom", [(x, str(x)) for x in range(1, int(last) + 1, int(-(-last // _MOST_NAMED)))])
        self.set_caption(caption)


def _rounded_up(value: float) -> float:
    decade = 10.0 ** np.floor(np.log10(value)) if value > 0 else 1.0
    return float(next((step * decade for step in (1, 2, 3, 5) if value <= step * decade), 10 * decade))


class EmbeddingView(View):
    """A click on either curve fixes that delay or dimension for all trials."""

    def build(self) -> Iterator[None]:
        bench = self.bench
        self.information = ChoiceCurve("Mutual information", "Delay (samples)", "Information (nats)")
        yield
        self.false_neighbours = ChoiceCurve("False nearest neighbours", "Dimension", "False (%)")
        self.set_content(row(self.information, self.false_neighbours, gap=0))
        self.information.clicked.connect(lambda x, _: self._fix("delay", min(round(x), self.information.count)))
        self.false_neighbours.clicked.connect(lambda x, _: self._fix("dim", min(round(x), self.false_neighbours.count)))
        self.watch(bench.current.changed)

    def showEvent(self, event: QShowEvent) -> None:
        self.bench.with_curves = True
        self.bench.want_current()
        super().showEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        self.bench.with_curves = False

    def draw(self, trials: Trials) -> None:
        if (shown := self.current_with_images()) is None or shown.images is None or (curves := shown.curves) is None:
            return
        chosen, settings = shown.images.embedding, shown.settings
        shared = "the median of this examinee's trials" if settings.embedding_per == "examinee" else ""
        why_delay = "fixed" if settings.delay else shared or "the first minimum"
        why_dim = "fixed" if settings.dim else shared or "where they are few or stop falling"
        delay_ms = 1000 * chosen.delay / shown.trials.sfreq
        self.information.draw(
            curves.information, chosen.delay, f"Delay {chosen.delay} ({delay_ms:.0f} ms): {why_delay}"
        )
        self.false_neighbours.draw(100 * curves.false_share, chosen.dim, f"Dimension {chosen.dim}: {why_dim}")

    def _fix(self, name: str, value: int) -> None:
        self.bench.change(**{name: max(1, value)})
