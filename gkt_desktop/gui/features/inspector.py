"""The ranking of all features beside the plots of the chosen one."""

from collections.abc import Iterator

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QStackedWidget

from gkt_desktop.engine.exploring.feature_ranking import Separation
from gkt_desktop.engine.exploring.features import Ceiling, FeatureTable
from gkt_desktop.gui.export.figures import mark_as_figure
from gkt_desktop.gui.features.distribution import DistributionPlot
from gkt_desktop.gui.features.pairs import PairPlot
from gkt_desktop.gui.features.ranking import RankingTable
from gkt_desktop.gui.features.wording import described, summary
from gkt_desktop.gui.selection import P300_BAND_MS
from gkt_desktop.gui.theme import PADDING, theme
from gkt_desktop.gui.trials.bench import measured
from gkt_desktop.gui.trials.contrast import ContrastChooser
from gkt_desktop.gui.trials.derived import STOPPED, Derived
from gkt_desktop.gui.trials.tabs import Tabs
from gkt_desktop.gui.trials.time_controls import BandFields, ZoomButtons
from gkt_desktop.gui.trials.views.base import View
from gkt_desktop.gui.trials.views.trio import CurrentTrial
from gkt_desktop.gui.widgets.controls import Chooser
from gkt_desktop.gui.widgets.layout import column, row
from gkt_desktop.gui.widgets.text import paragraph
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.trials import Trials

_ROOMY_WIDTH = 1080
_Measured = tuple[FeatureTable, tuple[Separation, ...], dict[str, Ceiling]]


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
        self.measured: Derived[_Measured] = self.derived("features", "Measuring features")
        self._drawn: object = None
        self.band, self.zoom = BandFields(self.selection), ZoomButtons(self.selection)
        left = column(row(self.contrast, None, self.band), (self.ranking, 1), self.summary)
        self.tabs, self._plots, self.current = (
            Tabs("Plots", "By role", "Two features"),
            QStackedWidget(),
            CurrentTrial(bench),
        )
        self._plots.addWidget(self.distribution)
        self._plots.addWidget(self.pair)
        right = column(
            row((self.tabs, 1), self.second),
            self.meaning,
            (self._plots, 4),
            (self.current, 3),
            row(None, self.zoom),
            gap=6,
        )
        self.ranking.show_ranges(self.width() >= _ROOMY_WIDTH)
        self.set_content(row((left, 2), (right, 3), gap=PADDING))
        self.second.hide()
        self.tabs.currentChanged.connect(self._draw_plots)
        mark_as_figure(self)
        self._plots.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.current.setSizePolicy(self._plots.sizePolicy())
        self.watch(
            bench.settings_changed, bench.contrast_changed, self.selection.trials_changed, self.selection.band_changed
        )
        self.ranking.chosen.connect(self._draw_plots)
        self.second.activated.connect(self._draw_plots)
        for plot in (self.distribution, self.pair):
            plot.opened.connect(lambda: self.session.show_page("trials"))

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.is_built:
            self.ranking.show_ranges(self.width() >= _ROOMY_WIDTH)

    def draw(self, trials: Trials) -> None:
        exploration, contrast, band_ms = self.bench.exploration, self.bench.contrast, self.selection.band_ms

        def measure(progress: Progress) -> _Measured:
            table = measured(trials, exploration, band_ms, progress)
            return table, table.ranking(*contrast, with_amplitude=True) if contrast else (), table.ceilings()

        if not trials.kept.any():
            self.show_empty("Every trial was rejected", "The Trials panel says why.")
            return
        self.measured.want((trials, exploration, contrast, band_ms), measure)
        if (ready := self.ready(self.measured, "There are no features")) is None:
            if self.measured.problem not in ("", STOPPED) and self.bench.features_in_band and band_ms != P300_BAND_MS:
                # The band's fields are hidden with the rest, and the band may be the cause.
                self.show_empty(
                    "There are no features", self.measured.problem, ("Reset the band", self.selection.reset_band)
                )
            return
        if self._drawn != (drawn := (ready, theme().dark)):
            self._drawn = drawn
            self.ranking.draw(*ready)
            is_first = not self.second.count()
            self.second.offer((f"against {name}", name) for name in ready[0].all_names)
            if is_first:
                self.second.set_value("contrast" if self.ranking.feature != "contrast" else "energy")
            self._draw_plots()
        # With as many lines as before, or the table would jump while the band is dragged.
        self.summary.setMinimumHeight(self.summary.height() if self.measured.busy else 0)
        self.summary.setText("Measuring again…" if self.measured.busy else summary(*ready))
        self.ranking.show_trial(self.bench.index)

    def _draw_plots(self) -> None:
        if self.measured.value:
            (table, _, ceilings), name = self.measured.value, self.ranking.feature
            self.meaning.setText(described(table, name, ceilings))
            self._plots.setCurrentIndex(self.tabs.currentIndex())
            self.second.setVisible(self._plots.currentWidget() is self.pair)
            if self._plots.currentWidget() is self.pair:
                self.pair.draw(table, name, self.second.value())
            else:
                self.distribution.draw(table, name)
