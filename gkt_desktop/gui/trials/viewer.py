"""The current trial's three plots, above one further view."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QWidget

from gkt_desktop.gui.export.figures import mark_as_figure
from gkt_desktop.gui.trials.bench import Bench
from gkt_desktop.gui.trials.plots.grid import row_height
from gkt_desktop.gui.trials.tabs import Tabs
from gkt_desktop.gui.trials.time_controls import BandFields, ZoomButtons
from gkt_desktop.gui.trials.views.all_trials import AllTrials
from gkt_desktop.gui.trials.views.base import View
from gkt_desktop.gui.trials.views.drivers import DriversView
from gkt_desktop.gui.trials.views.embedding_curves import EmbeddingView
from gkt_desktop.gui.trials.views.paper_grid import PaperGrid
from gkt_desktop.gui.trials.views.pinned import Pinned
from gkt_desktop.gui.trials.views.role_means import RoleMeansView
from gkt_desktop.gui.trials.views.scalp import ScalpView
from gkt_desktop.gui.trials.views.states import States
from gkt_desktop.gui.trials.views.trio import CurrentTrial
from gkt_desktop.gui.widgets.layout import column, holding, row
from gkt_desktop.gui.widgets.text import ElidedLabel

VIEWS: dict[str, type[View]] = {
    "All trials": AllTrials,
    "States": States,
    "Embedding": EmbeddingView,
    "Pinned": Pinned,
    "Score": DriversView,
    "Scalp": ScalpView,
    "Paper's grid": PaperGrid,
    "Role means": RoleMeansView,
}
HINT = "The wheel zooms all plots, and a drag then pans them. Drag the yellow band to move it."
_GAP = 6
# The free space above and below takes room only while the lower view is hidden.
_ALL_THE_REST = 1000


class Viewer(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench, self._room_for_trio = bench, View.room_for_trio
        self._enlarged = False
        self._views: dict[str, View] = {}
        self.current, self.reading = CurrentTrial(bench), ElidedLabel(HINT, "caption")
        self.reading.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.tabs, self._stack = Tabs("Views", *VIEWS), QStackedWidget()
        self.band, self.zoom = BandFields(bench.session.selection), ZoomButtons(bench.session.selection)
        self._bar = holding(row(self.band, (self.reading, 1), self.zoom))
        self.setLayout(column(self.tabs, None, self.current, self._bar, (self._stack, _ALL_THE_REST), None, gap=_GAP))
        self._stack.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        mark_as_figure(self)
        self.tabs.currentChanged.connect(self._turn)
        self.current.drawn.connect(self._read_out)
        bench.session.selection.cursor_changed.connect(self._read_out)
        self._turn()

    @property
    def view(self) -> View:
        title = self.tabs.tabText(self.tabs.currentIndex())
        if title not in self._views:
            self._views[title] = VIEWS[title](self._bench)
            self._stack.addWidget(self._views[title])
        return self._views[title]

    def show_view(self, title: str) -> View:
        self.tabs.setCurrentIndex(list(VIEWS).index(title))
        return self.view

    def offer_views(self, offered: bool) -> None:
        self.tabs.setVisible(offered)
        if not offered:
            self.tabs.setCurrentIndex(0)
        self._fit()

    def enlarge(self, enlarged: bool) -> None:
        """Leaves only the current trial's three plots."""
        self._enlarged = enlarged
        self._turn()

    def _read_out(self) -> None:
        if self.current.is_built:
            times_ms = self._bench.session.selection.cursor_ms if self._room_for_trio else ()
            self.reading.setText(self.current.trio.reading(times_ms) or HINT)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def minimumSizeHint(self) -> QSize:
        return QSize(420, 380)

    def _turn(self) -> None:
        self._room_for_trio = 1.0 if self._enlarged else self.view.room_for_trio
        self.current.setVisible(self._room_for_trio > 0)
        self._read_out()
        self._stack.setCurrentWidget(self.view)
        self._stack.setVisible(not self._enlarged)
        self._fit()

    def _fit(self) -> None:
        others = [part.sizeHint().height() + _GAP for part in (self.tabs, self._bar) if part.isVisibleTo(self)]
        room = self.height() - sum(others) - _GAP
        self.current.setFixedHeight(min(row_height(self.width(), 3), max(0, int(self._room_for_trio * room))))
