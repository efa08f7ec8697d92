"""What lies behind the three plots: the memberships, the states themselves, and the texture's matrix."""

from collections.abc import Iterator

from gkt_desktop.gui.trials.plots.cooccurrence import CooccurrencePlot
from gkt_desktop.gui.trials.plots.grid import PlotGrid
from gkt_desktop.gui.trials.plots.memberships import ClustersOverTime
from gkt_desktop.gui.trials.plots.phase_space import PhaseSpacePlot
from gkt_desktop.gui.trials.plots.raster import ink
from gkt_desktop.gui.trials.views.base import View
from gkt_desktop.model.trials import Trials


class States(View):
    def build(self) -> Iterator[None]:
        bench = self.bench
        self.memberships = ClustersOverTime(self.selection, "Fuzzy memberships")
        yield
        self.phase_space = PhaseSpacePlot(self.selection)
        yield
        self.cooccurrence = CooccurrencePlot(self.selection)
        self.set_content(PlotGrid([[self.memberships, self.phase_space, self.cooccurrence]], wide=[0, 1]))
        self.watch(bench.current.changed)

    def draw(self, trials: Trials) -> None:
        if (shown := self.current_with_images()) and (images := shown.images):
            self.memberships.draw(shown.trials, images.times_ms, images.memberships, images.centres, ink(), (0, 1))
            self.memberships.set_caption(f"In {len(images.centres)} clusters", (ink(), "0", "1"))
            self.phase_space.draw(images, shown.trials.rows[shown.index].role)
            self.cooccurrence.draw(images, shown.settings)
