"""One feature's distribution in each role."""

import numpy as np

from gkt_desktop.engine.exploring.features import FeatureTable
from gkt_desktop.engine.exploring.trial_images import PAPER_ORDER
from gkt_desktop.gui.features.points import TrialPoints, padded_range
from gkt_desktop.gui.selection import Selection
from gkt_desktop.gui.widgets.plot import pen
from gkt_desktop.gui.widgets.text import as_html
from gkt_desktop.model.arrays import FloatArray

ROLE_AXIS_WIDTH = 72
_HALF_LANE = 0.38
_GOLDEN_RATIO = (5**0.5 - 1) / 2
_BINS = 24


class DistributionPlot(TrialPoints):
    """A lane for each role, in which points spread the wider the more trials have about that value."""

    def __init__(self, selection: Selection) -> None:
        super().__init__(selection, "Distribution", left=ROLE_AXIS_WIDTH)
        self.hint = "Click a point to open it."
        self._boxes = self.add_curve()
        self._boxes.setZValue(1)
        self.current.setZValue(2)

    def draw(self, table: FeatureTable, name: str) -> None:
        trials, values = table.trials, table.column(name)
        known = np.isfinite(values)
        members = {role: chosen for role in PAPER_ORDER if (chosen := known & trials.has_role(role)).any()}
        heights, boxes = np.full(len(values), np.nan), [np.empty((2, 0))]
        for lane, chosen in enumerate(members.values()):
            heights[chosen] = -lane + _spread(values[chosen])
            boxes.append(_box(values[chosen], -lane))
        self.draw_points(trials, values, heights)
        self._boxes.setData(*np.hstack(boxes), pen=pen("text", 1.2), connect="finite")
        self.set_ranges(padded_range(values), (0.5 - max(1, len(members)), 0.5))
        self.name_ticks("left", [(-lane, role.capitalize()) for lane, role in enumerate(members)])
        self.plotItem.setLabel("bottom", as_html(name))
        self.set_title(f"{name} at {table.channels[0]}, by role")
        self.set_caption("Box: median and middle half. Ring: this trial.")


def _spread(values: FloatArray) -> FloatArray:
    """Offsets that fill a lane evenly, and are the same each time."""
    counts, edges = np.histogram(values, _BINS, padded_range(values))
    density = np.interp(values, (edges[1:] + edges[:-1]) / 2, np.convolve(counts, [1, 2, 3, 2, 1], "same"))
    ranks = values.argsort(kind="stable").argsort()
    return _HALF_LANE * density / density.max() * (2 * ((0.5 + ranks * _GOLDEN_RATIO) % 1) - 1)


def _box(values: FloatArray, height: float) -> FloatArray:
    low, median, high = np.percentile(values, [25, 50, 75])
    x = [low, high, high, low, low, np.nan, median, median, np.nan]
    return np.array([x, height + _HALF_LANE * np.array([-0.5, -0.5, 0.5, 0.5, -0.5, 0, -1, 1, 0])])
