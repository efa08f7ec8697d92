"""The paper's figure: the plots of a target, an irrelevant and a probe trial."""

from collections.abc import Iterator
from functools import partial

from gkt_desktop.engine.exploring.trial_images import PAPER_ORDER, representative_rule, representative_trials
from gkt_desktop.gui.trials.bench import Shown, shown_trial
from gkt_desktop.gui.trials.derived import Derived
from gkt_desktop.gui.trials.plots.grid import PlotGrid
from gkt_desktop.gui.trials.plots.raster import ink
from gkt_desktop.gui.trials.plots.recurrence import PLOT, images_in_steps
from gkt_desktop.gui.trials.views.base import View
from gkt_desktop.gui.trials.wording import trial_title
from gkt_desktop.gui.widgets.layout import column
from gkt_desktop.gui.widgets.text import label
from gkt_desktop.model.trials import Trials


class PaperGrid(View):
    room_for_trio = 0.0

    def build(self) -> Iterator[None]:
        bench = self.bench
        self.plots = yield from images_in_steps(self.selection, len(PAPER_ORDER))
        self._grid, self.note = PlotGrid(self.plots), label("", "caption", wrap=True)
        self._shown: Derived[list[Shown]] = self.derived("paper's grid")
        self.set_content(column((self._grid, 1), self.note))
        for line in self.plots:
            for place, plot in enumerate(line):
                plot.clicked.connect(partial(self._open, place))
        self.watch(bench.settings_changed, bench.scores_changed)

    def draw(self, trials: Trials) -> None:
        channel, settings, scores = self.bench.channel, self.bench.settings, self.bench.method_scores()
        chosen = tuple(representative_trials(trials, scores).values())
        if not chosen:
            self.show_empty("Every trial was rejected")
            return
        self._shown.want(
            (trials, chosen, channel, settings),
            lambda progress: [shown_trial(trials, index, channel, settings, False, progress) for index in chosen],
        )
        if (columns := self.ready(self._shown, "The grid cannot be shown")) is None:
            return
        self._grid.show_columns(len(columns))
        for shown, plot, fuzzy_plot in zip(columns, *self.plots, strict=False):
            plot.draw(shown)
            fuzzy_plot.draw(shown)
            for image in (plot, fuzzy_plot):
                image.set_title(trial_title(shown.trials, shown.index), shown.trials.rows[shown.index].role)
            plot.set_caption(f"{PLOT} at {shown.channel}")
            fuzzy_plot.set_caption("Fuzzy", (ink(), "0", "1"))
        self.note.setText(f"{representative_rule(scores)} Click a plot to select its trial.")

    def _open(self, place: int, *_: float) -> None:
        if self._shown.value:
            self.selection.select([self._shown.value[place].index])
