"""A trial's waveform beside its recurrence plot and its fuzzy recurrence plot."""

from gkt_desktop.gui.selection import Selection
from gkt_desktop.gui.trials.bench import Shown
from gkt_desktop.gui.trials.plots.frame import PlotGrid
from gkt_desktop.gui.trials.plots.recurrence import RecurrenceImage
from gkt_desktop.gui.trials.plots.waveform import WaveformPlot
from gkt_desktop.gui.trials.wording import signed


class Trio(PlotGrid):
    def __init__(self, selection: Selection) -> None:
        waveform, images = WaveformPlot(selection), [RecurrenceImage(selection, fuzzy) for fuzzy in (False, True)]
        super().__init__([[waveform, *images]], wide=[0])
        self._selection = selection
        self.waveform, (self.plot, self.fuzzy_plot) = waveform, images
        self.shown: Shown | None = None

    def draw(self, shown: Shown) -> None:
        self.shown = shown
        for plot in (self.waveform, self.plot, self.fuzzy_plot):
            plot.draw(shown)

    def reading(self) -> str:
        """What lies under the cursor, in words; empty without one."""
        times_ms = self._selection.cursor_ms
        if self.shown is None or not times_ms:
            return ""
        moments = " and ".join(f"{signed(time, 0)} ms ({signed(self.waveform.value_at(time))} µV)" for time in times_ms)
        images = self.shown.images
        if images is None or len(times_ms) == 1:
            return moments
        first, second = map(images.state_at, times_ms)
        if first is None or second is None:
            return moments
        alike = "alike" if images.plot[first, second] else "not alike"
        return f"{moments}: {alike}, fuzzy recurrence {images.fuzzy_plot[first, second] / 255:.2f}"
