"""The current trial's three plots, above one further view."""

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from gkt_desktop.gui.export.figures import mark_as_figure
from gkt_desktop.gui.trials.bench import Bench
from gkt_desktop.gui.trials.tabs import Tabs
from gkt_desktop.gui.trials.views.all_trials import AllTrials
from gkt_desktop.gui.trials.views.base import View
from gkt_desktop.gui.trials.views.embedding_curves import EmbeddingCurves
from gkt_desktop.gui.trials.views.paper_grid import PaperGrid
from gkt_desktop.gui.trials.views.pinned import Pinned
from gkt_desktop.gui.trials.views.role_means import RoleMeansView
from gkt_desktop.gui.trials.views.scalp import ScalpView
from gkt_desktop.gui.trials.views.states import States
from gkt_desktop.gui.trials.views.trio import Trio
from gkt_desktop.gui.widgets.layout import column
from gkt_desktop.gui.widgets.text import ElidedLabel

VIEWS: dict[str, type[View]] = {
    "All trials": AllTrials,
    "States": States,
    "Embedding": EmbeddingCurves,
    "Pinned": Pinned,
    "Scalp": ScalpView,
    "Paper's grid": PaperGrid,
    "Role means": RoleMeansView,
}
HINT = "Point at any plot to move the cursor in all of them. Drag the yellow P300 band to move it."
_GAP = 6


class Viewer(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench, self._room_for_trio = bench, View.room_for_trio
        self._views: dict[str, View] = {}
        self.trio, self.reading = Trio(bench.session.selection), ElidedLabel(HINT, "caption")
        self.reading.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.tabs, self._stack = Tabs("Views", *VIEWS), QStackedWidget()
        self.setLayout(column(self.tabs, self.trio, self.reading, (self._stack, 1), gap=_GAP))
        mark_as_figure(self)
        self.tabs.currentChanged.connect(self._turn)
        bench.session.selection.cursor_changed.connect(self.read_out)
        # Built a moment later, so that the window never stalls for both.
        QTimer.singleShot(0, self, self._turn)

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

    def read_out(self) -> None:
        self.reading.setText(self.trio.reading() or HINT)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def minimumSizeHint(self) -> QSize:
        return self.trio.minimumSizeHint() + QSize(0, 260)

    def _turn(self) -> None:
        for part in (self.trio, self.reading):
            part.setVisible(self.view.room_for_trio > 0)
        self._stack.setCurrentWidget(self.view)
        self._room_for_trio = self.view.room_for_trio
        self._fit()

    def _fit(self) -> None:
        others = [part.sizeHint().height() + _GAP for part in (self.tabs, self.reading) if part.isVisibleTo(self)]
        room = self.height() - sum(others) - _GAP
        self.trio.setFixedHeight(min(self.trio.height_for(self.width()), max(0, int(self._room_for_trio * room))))
