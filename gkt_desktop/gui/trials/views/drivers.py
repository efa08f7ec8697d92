"""Which times and clusters drove a trial's `frp-timed` score."""

from collections.abc import Iterator

import numpy as np
import pyqtgraph as pg

from gkt_desktop.engine.exploring.drivers import Drivers, score_drivers
from gkt_desktop.engine.exploring.trial_images import time_range
from gkt_desktop.gui.trials.derived import Derived
from gkt_desktop.gui.trials.plots.memberships import ClustersOverTime
from gkt_desktop.gui.trials.plots.raster import symmetric_limit, two_sided
from gkt_desktop.gui.trials.plots.timed import TimePlot
from gkt_desktop.gui.trials.views.base import View
from gkt_desktop.gui.widgets.layout import row
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.labels import listed, signed
from gkt_desktop.model.trials import Trials


class DriversView(View):
    """Red makes the trial look like a target, blue unlike one. The bars add up to its score."""

    def build(self) -> Iterator[None]:
        self.times = TimePlot(self.selection, "Times behind the frp-timed score", "Part of the score", is_image=False)
        self.bars = pg.BarGraphItem(x=[], height=[], width=1, pen=pg.mkPen(None))
        self.times.plotItem.addItem(self.bars, ignoreBounds=True)
        yield
        self.clusters = ClustersOverTime(self.selection, "Clusters behind it")
        self._drivers: Derived[Drivers] = self.derived("score drivers", "Scoring with frp-timed")
        self.set_content(row(self.times, self.clusters, gap=0))
        self.watch(self.selection.trials_changed, self.selection.channel_changed)
        self.watch(self.session.plan_changed)

    def draw(self, trials: Trials) -> None:
        session, index = self.session, self.bench.index
        if (recording := session.recording) and self.bench.is_current:
            key = (recording, session.protocol, session.model)
            self._drivers.want((trials, key), lambda progress: score_drivers(*key, progress))
        if (drivers := self.ready(self._drivers, "There is no frp-timed score")) is None or index is None:
            return
        if (parts := drivers.of_trial(trials.rows[index].onset_s)) is None:
            self.show_empty("This trial has no score", "Only kept trials are scored.")
            return
        self.note_trial(trials, index, self.bench.channel)
        self._draw_times(trials, drivers, parts.sum(axis=(0, 2)))
        channel = self.bench.channel if self.bench.channel in drivers.channels else drivers.channels[0]
        place = drivers.channels.index(channel)
        limit = symmetric_limit(parts)
        self.clusters.draw(trials, drivers.times_ms, parts[place], drivers.centres[place], two_sided(), (-limit, limit))
        self.clusters.set_caption(
            f"{channel} gives {signed(parts[place].sum(), 2)}", (two_sided(), "unlike", "like a target")
        )

    def _draw_times(self, trials: Trials, drivers: Drivers, parts: FloatArray) -> None:
        lowering, raising = two_sided()[1], two_sided()[-2]
        width_ms = 0.86 * (drivers.times_ms[1] - drivers.times_ms[0])
        colours = [raising if part > 0 else lowering for part in parts]
        self.bars.setOpts(x=drivers.times_ms, height=parts, width=width_ms, brushes=colours)
        limit = 1.1 * max(drivers.usual_part, float(np.abs(parts).max())) or 1.0
        self.times.set_ranges(time_range(trials), (-limit, limit))
        self.times.set_caption(f"They add up to {signed(parts.sum(), 2)}, from {listed(drivers.channels)}")
