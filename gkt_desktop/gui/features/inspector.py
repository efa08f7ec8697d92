"""The ranking of all features beside the plots of the chosen one."""

from collections.abc import Iterator

from PySide6.QtWidgets import QSizePolicy, QStackedWidget

from gkt_desktop.engine.exploring.feature_ranking import FEWEST_TRIALS, Separation
from gkt_desktop.engine.exploring.features import FeatureTable
from gkt_desktop.gui.export.figures import mark_as_figure
from gkt_desktop.gui.features.distribution import DistributionPlot
from gkt_desktop.gui.features.pairs import PairPlot
from gkt_desktop.gui.features.ranking import DISCOVERY_Q, RankingTable
from gkt_desktop.gui.theme import PADDING, theme
from gkt_desktop.gui.trials.bench import measured
from gkt_desktop.gui.trials.contrast import ContrastChooser
from gkt_desktop.gui.trials.derived import Derived
from gkt_desktop.gui.trials.tabs import Tabs
from gkt_desktop.gui.trials.views.base import View
from gkt_desktop.gui.trials.views.trio import CurrentTrial
from gkt_desktop.gui.widgets.controls import Chooser
from gkt_desktop.gui.widgets.layout import column, row
from gkt_desktop.gui.widgets.text import paragraph
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.trials import Trials
from gkt_desktop.recurrence.glossary import explain

_TABLE_DIGITS = 54


class Inspector(View):
    icon = "chart-scatter-plot"

    def build(self) -> Iterator[None]:
        bench = self.bench
        self.ranking, self.contrast = RankingTable(), ContrastChooser(bench)
        yield
        self.distribution = DistributionPlot(self.selection)
        yield
        self.pair = PairPlot(self.selection)
        yield
        self.second = Chooser("Second feature")
        self.meaning, self.summary = paragraph(), paragraph("", "caption")
        self.meaning.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.measured: Derived[tuple[FeatureTable, tuple[Separation, ...]]] = self.derived(
            "features", "Measuring features"
        )
        self._drawn: object = None
        left = column(row(self.contrast, None), (self.ranking, 1), self.summary)
        self.tabs, self._plots, self.current = (
            Tabs("Plots", "By role", "Two features"),
            QStackedWidget(),
            CurrentTrial(bench),
        )
        self._plots.addWidget(self.distribution)
        self._plots.addWidget(self.pair)
        right = column(row((self.tabs, 1), self.second), self.meaning, (self._plots, 4), (self.current, 3), gap=6)
        self.ranking.setMinimumWidth(_TABLE_DIGITS * self.fontMetrics().horizontalAdvance("0"))
        self.set_content(row((left, 2), (right, 3), gap=PADDING))
        self.second.hide()
        self.tabs.currentChanged.connect(self._draw_plots)
        mark_as_figure(self)
        self._plots.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.current.setSizePolicy(self._plots.sizePolicy())
        self.watch(bench.settings_changed, bench.contrast_changed, self.selection.trials_changed)
        self.ranking.chosen.connect(self._draw_plots)
        self.second.activated.connect(self._draw_plots)
        for plot in (self.distribution, self.pair):
            plot.opened.connect(lambda: self.session.show_page("trials"))

    def draw(self, trials: Trials) -> None:
        exploration, contrast = self.bench.exploration, self.bench.contrast

        def measure(progress: Progress) -> tuple[FeatureTable, tuple[Separation, ...]]:
            table = measured(trials, exploration, progress)
            return table, table.ranking(*contrast) if contrast else ()

        if not trials.kept.any():
            self.show_empty("Every trial was rejected", "The Trials panel says why.")
            return
        self.measured.want((trials, exploration, contrast), measure)
        if (ready := self.ready(self.measured, "There are no features")) is None:
            return
        if self._drawn != (drawn := (ready, theme().dark)):
            self._drawn = drawn
            table, separations = ready
            self.ranking.draw(table, separations)
            is_first = not self.second.count()
            self.second.offer((f"against {name}", name) for name in table.names)
            if is_first:
                self.second.set_value("contrast" if self.ranking.feature != "contrast" else "energy")
            self._draw_plots()
        self.summary.setText("Measuring again…\n" if self.measured.busy else _summary(*ready))
        self.ranking.show_trial(self.bench.index)

    def _draw_plots(self) -> None:
        if self.measured.value:
            table, name = self.measured.value[0], self.ranking.feature
            self.meaning.setText(explain(name))
            self._plots.setCurrentIndex(self.tabs.currentIndex())
            self.second.setVisible(self._plots.currentWidget() is self.pair)
            if self._plots.currentWidget() is self.pair:
                self.pair.draw(table, name, self.second.value())
            else:
                self.distribution.draw(table, name)


def _summary(table: FeatureTable, separations: tuple[Separation, ...]) -> str:
    where = f"At {table.channels[0]}, {table.band_ms[0]:g}–{table.band_ms[1]:g} ms"
    if not separations:
        return f"{where}. Ranking the features takes two roles with at least {FEWEST_TRIALS} kept trials each."
    found = sum(one.q_value <= DISCOVERY_Q for one in separations)
    return (
        f"{where}, {found or 'none'} of {len(separations)} features {'differ' if found > 1 else 'differs'} between the "
        f"two roles (q\u00a0≤\u00a0{DISCOVERY_Q}). This explores one examinee's trials; it is no verdict."
    )
