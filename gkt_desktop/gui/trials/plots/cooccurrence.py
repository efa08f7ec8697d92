"""The co-occurrence matrix of a fuzzy recurrence plot."""

import numpy as np
from PySide6.QtCore import QRectF

from gkt_desktop.engine.trial_images import TrialImages
from gkt_desktop.gui.selection import Selection
from gkt_desktop.gui.trials.plots.frame import TitledPlot
from gkt_desktop.gui.trials.plots.raster import Raster, ink
from gkt_desktop.gui.trials.plots.waveform import add_dots
from gkt_desktop.recurrence.fuzzy import grey_plot
from gkt_desktop.recurrence.settings import RecurrenceSettings
from gkt_desktop.recurrence.texture import cooccurrence

_DECADES = 5
_MOST_NAMED = 8


class CooccurrencePlot(TitledPlot):
    """At the first offset. The dot is the cell in which the pixel under the cursor is counted."""

    def __init__(self, selection: Selection) -> None:
        super().__init__("Co-occurrence", "Grey of a pixel", "Grey of its partner")
        self._selection = selection
        self._images: TrialImages | None = None
        self._grey, self._offset = np.empty((0, 0)), (0, 1)
        self.shares = np.empty((0, 0))
        self.raster = Raster()
        self.plotItem.addItem(self.raster, ignoreBounds=True)
        self.dots = add_dots(self)
        selection.cursor_changed.connect(self._place_cursor)

    def draw(self, images: TrialImages, settings: RecurrenceSettings) -> None:
        levels, self._offset, self._images = settings.grey_levels, settings.offsets[0], images
        self._grey = grey_plot(images.memberships, levels)
        self.set_ranges((-0.5, levels - 0.5), (-0.5, levels - 0.5))
        for side in ("left", "bottom"):
            self.name_ticks(side, [(grey, str(grey)) for grey in range(0, levels, -(-levels // _MOST_NAMED))])
        self.set_caption(f"Offset {self._offset[0]},{self._offset[1]}", (ink(), "10⁻⁵", "1"))
        if max(map(abs, self._offset)) >= len(self._grey):
            self.raster.clear()
            self.set_notice("The offset reaches beyond the plot. Choose a smaller one.")
        else:
            counts = cooccurrence(self._grey, levels, self._offset)
            self.shares = counts / counts.sum()
            logarithms = np.log10(np.maximum(self.shares, 10.0**-_DECADES))
            self.raster.draw(logarithms, QRectF(-0.5, -0.5, levels, levels), ink(), (-_DECADES, 0))
            self.set_notice("")
        self._place_cursor()

    def _place_cursor(self) -> None:
        if self._images is None or not self.isVisible():
            return
        pixel = tuple(state for state in map(self._images.state_at, self._selection.cursor_ms) if state is not None)
        partner = tuple(state + step for state, step in zip(pixel, self._offset, strict=False))
        if len(pixel) == 2 and all(0 <= state < len(self._grey) for state in partner):
            self.dots.setData([int(self._grey[pixel])], [int(self._grey[partner])])
        else:
            self.dots.setData([], [])
