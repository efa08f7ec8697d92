"""A recurrence plot, fuzzy or not, with time on both axes."""

from collections.abc import Generator

import numpy as np
from PySide6.QtCore import QRectF

from gkt_desktop.engine.exploring.trial_images import extent_of, time_range
from gkt_desktop.gui.selection import Selection
from gkt_desktop.gui.trials.bench import Shown
from gkt_desktop.gui.trials.plots.raster import Ramp, ink
from gkt_desktop.gui.trials.plots.timed import TimePlot
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.trials import Trials

PLOT, FUZZY_PLOT = "Recurrence plot", "Fuzzy recurrence plot"


class RecurrenceImage(TimePlot):
    """The axes stay as they are from trial to trial; the image is shorter by the time that a state spans."""

    def __init__(self, selection: Selection, fuzzy: bool) -> None:
        super().__init__(selection, FUZZY_PLOT if fuzzy else PLOT)
        self._fuzzy = fuzzy
        self.raster = self.add_raster()

    def draw(self, shown: Shown) -> None:
        images = shown.images
        if images is None:
            self._frame(shown.trials)
            self.raster.clear()
            self.set_caption("")
            self.set_notice(shown.problem)
        elif self._fuzzy:
            self.draw_image(shown.trials, images.times_ms, images.fuzzy_plot, ink())
            self.set_caption("How alike", (ink(), "0", "1"))
        else:
            self.draw_image(shown.trials, images.times_ms, images.plot, ink())
            self.set_caption("Dot: two moments alike")

    def draw_image(
        self, trials: Trials, times_ms: FloatArray, values: np.ndarray, ramp: Ramp, levels: tuple[float, float] = (0, 1)
    ) -> None:
        start_ms, stop_ms = extent_of(times_ms)
        self._frame(trials)
        self.raster.draw(values, QRectF(start_ms, start_ms, stop_ms - start_ms, stop_ms - start_ms), ramp, levels)
        self.set_notice("")

    def _frame(self, trials: Trials) -> None:
        both = (0.0, max(1.0, time_range(trials)[1]))
        self.set_ranges(both, both)


def images_in_steps(selection: Selection, columns: int) -> Generator[None, None, list[list[RecurrenceImage]]]:
    """A row of recurrence plots and a row of fuzzy ones, made one at a time."""
    rows: list[list[RecurrenceImage]] = [[], []]
    for fuzzy in (False, True):
        for _ in range(columns):
            rows[fuzzy].append(RecurrenceImage(selection, fuzzy))
            yield
    return rows
