"""An image of clusters over time, such as a trial's fuzzy memberships."""

import numpy as np
from PySide6.QtCore import QRectF

from gkt_desktop.engine.exploring.trial_images import extent_of, time_range
from gkt_desktop.gui.selection import Selection
from gkt_desktop.gui.trials.plots.raster import Ramp
from gkt_desktop.gui.trials.plots.timed import TimePlot
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.labels import signed
from gkt_desktop.model.trials import Trials

_MOST_NAMED = 10


class ClustersOverTime(TimePlot):
    """Clusters are named and ordered by their centres' mean voltage, so the image echoes the waveform."""

    def __init__(self, selection: Selection, title: str) -> None:
        super().__init__(selection, title, "Cluster centre (µV)")
        self.raster = self.add_raster()

    def draw(
        self,
        trials: Trials,
        times_ms: FloatArray,
        values: FloatArray,
        centres: FloatArray,
        ramp: Ramp,
        levels: tuple[float, float],
    ) -> None:
        """`values` is times × clusters, and `centres` clusters × dim."""
        voltages_uv, count = centres.mean(axis=1), len(centres)
        order, (start_ms, stop_ms) = np.argsort(voltages_uv), extent_of(times_ms)
        self.raster.draw(values[:, order], QRectF(start_ms, -0.5, stop_ms - start_ms, count), ramp, levels)
        self.set_ranges(time_range(trials), (-0.5, count - 0.5))
        named = list(enumerate(voltages_uv[order]))[:: -(-count // _MOST_NAMED)]
        self.name_ticks("left", [(place, signed(voltage_uv, 0)) for place, voltage_uv in named])
