"""All kept trials as one image, sorted by score."""

from collections.abc import Iterator

import numpy as np
from PySide6.QtCore import QRectF

from gkt_desktop.engine.exploring.trial_images import PAPER_ORDER, extent_of, time_range
from gkt_desktop.gui.trials.plots.frame import TitledPlot
from gkt_desktop.gui.trials.plots.pointing import CURSOR
from gkt_desktop.gui.trials.plots.raster import symmetric_limit, two_sided
from gkt_desktop.gui.trials.plots.timed import TimePlot
from gkt_desktop.gui.trials.views.base import View
from gkt_desktop.gui.widgets.layout import row
from gkt_desktop.gui.widgets.plot import pen
from gkt_desktop.model.labels import signed
from gkt_desktop.model.trials import Trials

_LANE = 0.36


class AllTrials(View):
    """Beside each row a tick gives its role. A click opens the row's trial."""

    room_for_trio = 0.6

    def build(self) -> Iterator[None]:
        bench = self.bench
        self.image = TimePlot(self.selection, "All trials", "Rank, highest first")
        yield
        self.roles = TitledPlot("Their roles", left=4)
        self.roles.hint = "Click a row to open it"
        self.roles.setMinimumWidth(self.fontMetrics().horizontalAdvance("Irrelevant") * len(PAPER_ORDER) + 10)
        self.order: list[int] = []
        """Top to bottom."""
        self.raster = self.image.add_raster()
        self.roles.plotItem.getAxis("left").setStyle(showValues=False)
        self.roles.name_ticks("left", [])
        self._ticks = {role: self.roles.add_curve() for role in PAPER_ORDER}
        self._selected = self.roles.add_curve()
        self._marked: list[float] | None = None
        for plot in (self.image, self.roles):
            plot.clicked.connect(self._open)
        self.set_content(row((self.image, 3), (self.roles, 1), gap=0))
        self.watch(bench.scores_changed)
        self.selection.trials_changed.connect(self._mark_selection)

    def draw(self, trials: Trials) -> None:
        scores = self.bench.scores()
        kept = np.flatnonzero(np.isfinite(scores.values))
        if not kept.size:
            self.show_empty(
                "Every trial was rejected", "The list says why. The rejection limits are among the settings."
            )
            return
        self.show_content()
        order = kept[np.argsort(-scores.values[kept], kind="stable")]
        self.order, self._marked = order.tolist(), None
        start_ms, stop_ms = time_range(trials)
        window = trials.window(start_ms, stop_ms + 1e-3)
        rows_uv = trials.data_uv[order, trials.channel_index(self.bench.channel), window]
        limit_uv = symmetric_limit(rows_uv[:, ::4], 98)
        left, right = extent_of(1000 * trials.times_s[window])
        count = len(order)
        # Rank r is drawn at −r, which puts the highest on top.
        ranks = (-count - 0.5, -0.5)
        self.raster.draw(
            rows_uv[::-1].T, QRectF(left, ranks[0], right - left, count), two_sided(), (-limit_uv, limit_uv)
        )
        self.image.set_ranges((start_ms, stop_ms), ranks)
        self.image.name_ticks("left", [(-rank, str(rank)) for rank in sorted({1, (count + 1) // 2, count})])
        self.image.set_caption(
            f"{self.bench.channel}, a row each, sorted by the {scores.meaning}",
            (two_sided(), f"{signed(-limit_uv, 0)}", f"+{signed(limit_uv, 0)} µV"),
        )
        self._draw_roles(trials, order, ranks)
        self._mark_selection()

    def _draw_roles(self, trials: Trials, order: np.ndarray, ranks: tuple[float, float]) -> None:
        present = [role for role in PAPER_ORDER if trials.has_role(role)[order].any()]
        alpha = float(np.clip(250 / len(order), 0.35, 1))
        for role, ticks in self._ticks.items():
            places = -1.0 - np.flatnonzero(trials.has_role(role)[order])
            lane = present.index(role) if role in present else 0
            ends = np.tile([lane - _LANE, lane + _LANE], places.size)
            ticks.setData(ends, places.repeat(2), connect="pairs", pen=pen(role, alpha=alpha))
        self.roles.set_ranges((-0.5, len(present) - 0.5), ranks)
        self.roles.name_ticks("bottom", [(lane, role.capitalize()) for lane, role in enumerate(present)])

    def _mark_selection(self) -> None:
        current, chosen = self.selection.trial, set(self.selection.trials)
        line = (-1.0 - self.order.index(current),) if current in self.order else ()
        self.image.point_out(self.image.lines_x, line)
        self.roles.point_out(y=line)
        places = [-1.0 - rank for rank, index in enumerate(self.order) if index in chosen] if len(chosen) > 1 else []
        if places != self._marked:
            self._marked, ends = places, np.tile([-0.5, -0.4], len(places))
            self._selected.setData(ends, np.repeat(places, 2), connect="pairs", pen=pen(CURSOR))

    def _open(self, _time: float, place: float) -> None:
        self.selection.select([self.order[min(max(round(-place) - 1, 0), len(self.order) - 1)]])
