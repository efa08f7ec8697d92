"""A trial's waveform beside its recurrence plot and its fuzzy recurrence plot."""

from collections.abc import Generator, Iterator

from PySide6.QtCore import Signal

from gkt_desktop.gui.selection import Selection
from gkt_desktop.gui.theme import theme
from gkt_desktop.gui.trials.bench import Shown
from gkt_desktop.gui.trials.plots.grid import PlotGrid
from gkt_desktop.gui.trials.plots.recurrence import RecurrenceImage, images_in_steps
from gkt_desktop.gui.trials.plots.waveform import WaveformPlot
from gkt_desktop.gui.trials.views.base import View
from gkt_desktop.model.labels import signed
from gkt_desktop.model.trials import Trials


class Trio(PlotGrid):
    def __init__(self, waveform: WaveformPlot, plot: RecurrenceImage, fuzzy_plot: RecurrenceImage) -> None:
        super().__init__([[waveform, plot, fuzzy_plot]], wide=[0])
        self.waveform, self.plot, self.fuzzy_plot = waveform, plot, fuzzy_plot
        self.shown: Shown | None = None
        self._dark = False

    def draw(self, shown: Shown) -> None:
        if (shown, theme().dark) != (self.shown, self._dark):
            self.shown, self._dark = shown, theme().dark
            for plot in (self.waveform, self.plot, self.fuzzy_plot):
                plot.draw(shown)

    def reading(self, times_ms: tuple[float, ...]) -> str:
        """What lies under the cursor, in words; empty without one."""
        if self.shown is None or not times_ms:
            return ""
        moments = " and ".join(
            f"{signed(time, 0)} ms ({signed(self.waveform.value_at(time), 1)} µV)" for time in times_ms
        )
        images = self.shown.images
        if images is None or len(times_ms) == 1:
            return moments
        first, second = map(images.state_at, times_ms)
        if first is None or second is None:
            return moments
        alike = "alike" if images.plot[first, second] else "not alike"
        return f"{moments}: {alike}, fuzzy recurrence {images.fuzzy_recurrence(first, second):.2f}"


def trio_in_steps(selection: Selection) -> Generator[None, None, Trio]:
    waveform = WaveformPlot(selection)
    yield
    (plot,), (fuzzy_plot,) = yield from images_in_steps(selection, 1)
    return Trio(waveform, plot, fuzzy_plot)


class CurrentTrial(View):
    drawn = Signal()

    def build(self) -> Iterator[None]:
        self.trio = yield from trio_in_steps(self.selection)
        self.set_content(self.trio)
        bench = self.bench
        self.watch(bench.current.changed, bench.settings_changed, bench.display_changed, self.selection.trials_changed)

    def draw(self, trials: Trials) -> None:
        self.bench.want_current()
        if shown := self.ready(self.bench.current, "This trial cannot be shown"):
            self.trio.draw(shown)
            self.note_trial(shown.trials, shown.index, shown.channel)
            self.drawn.emit()
