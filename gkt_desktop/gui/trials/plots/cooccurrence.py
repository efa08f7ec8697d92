"""The co-occurrence matrix of a fuzzy recurrence plot."""

import numpy as np
from PySide6.QtCore import QRectF

from gkt_desktop.engine.exploring.trial_images import TrialImages
from gkt_desktop.gui.selection import Selection
from gkt_desktop.gui.trials.plots.frame import TitledPlot
from gkt_desktop.gui.trials.plots.raster import ink
from gkt_desktop.recurrence.fuzzy import grey_levels
from gkt_desktop.recurrence.settings import RecurrenceSettings
from gkt_desktop.recurrence.trial import cooccurrence_of

_DECADES = 5
_MOST_NAMED = 8


class CooccurrencePlot(TitledPlot):
    """At the first offset. The dot is the cell in which the pixel under the cursor is counted."""

    def __init__(self, selection: Selection) -> None:
        super().__init__("Co-occurrence", "Grey of a pixel", "Grey of its partner")
        self._selection = selection
        self._images: TrialImages | None = None
        self._settings = RecurrenceSettings()
        self.shares = np.empty((0, 0))
        self.raster = self.add_raster()
        selection.cursor_changed.connect(self._place_cursor)

    def draw(self, images: TrialImages, settings: RecurrenceSettings) -> None:
        self._images, self._settings = images, settings
        levels, offset = settings.grey_levels, settings.offsets[0]
        self.set_ranges((-0.5, levels - 0.5), (-0.5, levels - 0.5))
        for side in ("left", "bottom"):
            self.name_ticks(side, [(grey, str(grey)) for grey in range(0, levels, -(-levels // _MOST_NAMED))])
        self.set_caption(f"Offset {offset[0]},{offset[1]}", (ink(), "10⁻⁵", "1"))
        if max(map(abs, offset)) >= len(images.states):
            self.raster.clear()
            self.set_notice("The offset reaches beyond the plot. Choose a smaller one.")
        else:
            counts = cooccurrence_of(images.memberships, levels, offset)
            self.shares = counts / counts.sum()
            logarithms = np.log10(np.maximum(self.shares, 10.0**-_DECADES))
            self.raster.draw(logarithms, QRectF(-0.5, -0.5, levels, levels), ink(), (-_DECADES, 0))
            self.set_notice("")
        self._place_cursor()

    def _place_cursor(self) -> None:
        if (images := self._images) is None:
            return
        pixel = [state for state in map(images.state_at, self._selection.cursor_ms) if state is not None]
        partner = [state + step for state, step in zip(pixel, self._settings.offsets[0], strict=False)]
        if len(pixel) == 2 and all(0 <= state < len(images.states) for state in partner):
            values = np.array([images.fuzzy_recurrence(*pixel), images.fuzzy_recurrence(*partner)])
            self.point_out(dots=[grey_levels(values, self._settings.grey_levels).tolist()])
        else:
            self.point_out()
