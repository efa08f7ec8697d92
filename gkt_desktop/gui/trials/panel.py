"""The Trials panel."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QCheckBox, QSplitter, QStackedWidget

from gkt_desktop.gui.export.actions import export_button
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import PADDING, theme
from gkt_desktop.gui.trials.bench import Bench
from gkt_desktop.gui.trials.header import TrialHeader, add_key
from gkt_desktop.gui.trials.marking import is_marked, toggle_marks
from gkt_desktop.gui.trials.settings_form import SettingsForm
from gkt_desktop.gui.trials.tabs import Tabs
from gkt_desktop.gui.trials.trial_list import TrialList
from gkt_desktop.gui.trials.viewer import Viewer
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import button, icon_button
from gkt_desktop.gui.widgets.layout import column
from gkt_desktop.gui.widgets.panel import Panel

_SIDE_WIDTH = 312
_ROOMY_WIDTH = 1050
_CURSOR_STEPS = 60


class TrialsPanel(Panel):
    def __init__(self, session: Session, bench: Bench) -> None:
        super().__init__(session, "view-grid-outline")
        self.bench = bench
        self.list, self.viewer = TrialList(bench), Viewer(bench)
        self.settings: SettingsForm | None = None
        self.mark = button("Mark bad", lambda: toggle_marks(bench), tip="Leave the selected trials out (B)")
        self.pin = icon_button("pin-outline", "Pin this trial, to compare others with it (P)", self._pin)
        self.denoise = QCheckBox("Denoised")
        self.denoise.setToolTip("Draw the trial's delta and theta wavelets over the raw trial")
        self.workbench = button("Workbench", icon="tune-variant", tip="Recurrence settings and further views")
        self.workbench.setAccessibleName("Workbench")
        self.enlarge = icon_button("arrow-expand", "Enlarge the three plots (E)")
        for toggle in (self.pin, self.enlarge, self.workbench):
            toggle.setCheckable(True)
        self._export = export_button(session, self.viewer)
        controls = (self.denoise, self.pin, self.enlarge, self.mark, self._export, self.workbench)
        self.header = TrialHeader(bench, lambda: self.list.order, *controls)
        self.side_tabs, self._side = Tabs("Side panel", "Trials", "Settings"), QStackedWidget()
        self._side.addWidget(self.list)
        self._side_card = Card("", self.side_tabs, (self._side, 1))
        self.set_content(column(self._split(), margin=PADDING))
        self._list_is_stale = True

        self.workbench.toggled.connect(self._show_workbench)
        self.enlarge.toggled.connect(self._enlarge)
        self.side_tabs.currentChanged.connect(self._turn_side)
        self.denoise.toggled.connect(bench.show_denoised)
        for signal in (bench.scores_changed, theme().changed):
            signal.connect(self._note_stale_list)
        self.watch(bench.scores_changed, bench.settings_changed, bench.display_changed, theme().changed)
        self.watch(session.selection.trials_changed, session.recording_changed)
        add_key(self.header, "B", self.mark.click)
        add_key(self.header, "E", self.enlarge.toggle)
        add_key(self.header, "P", self._pin)
        add_key(self.header, "Shift+Left", lambda: self._move_cursor(-1))
        add_key(self.header, "Shift+Right", lambda: self._move_cursor(1))
        self._show_workbench(False)

    def refresh(self) -> None:
        bench = self.bench
        if self.stays_blind():
            return
        if bench.trials is None:
            self.lacks_trials()
            return
        self.show_content()
        bench.select_something()
        if self._list_is_stale:
            self._list_is_stale = False
            self.list.refresh()
        self.header.refresh()
        if bench.index is not None:
            self.mark.setText("Restore" if is_marked(bench, bench.index) else "Mark bad")
            self.pin.setChecked(bench.pinned == bench.index)

    def resizeEvent(self, event: QResizeEvent) -> None:
        # The trial's name needs the room more, and the Export menu has the same commands.
        is_roomy = self.width() >= _ROOMY_WIDTH
        self._export.setVisible(is_roomy)
        self.workbench.setText("Workbench" if is_roomy else "")

    def _split(self) -> QSplitter:
        splitter = QSplitter(Qt.Orientation.Horizontal, handleWidth=PADDING)
        for place, card in enumerate((self._side_card, Card("", self.header, (self.viewer, 1)))):
            splitter.addWidget(card)
            splitter.setStretchFactor(place, place)
        splitter.setCollapsible(1, False)
        splitter.setSizes([_SIDE_WIDTH, 2 * _SIDE_WIDTH])
        return splitter

    def _note_stale_list(self) -> None:
        self._list_is_stale = True

    def _show_workbench(self, shown: bool) -> None:
        for control in (self.side_tabs, self.pin, self.denoise):
            control.setVisible(shown)
        self.viewer.offer_views(shown)
        if shown:
            self.enlarge.setChecked(False)
        else:
            self.side_tabs.setCurrentIndex(0)
            self.denoise.setChecked(False)

    def _enlarge(self, enlarged: bool) -> None:
        if enlarged:
            self.workbench.setChecked(False)
        self._side_card.setVisible(not enlarged)
        self.viewer.enlarge(enlarged)

    def _turn_side(self, place: int) -> None:
        if place and self.settings is None:
            self.settings = SettingsForm(self.bench)
            self._side.addWidget(self.settings)
        self._side.setCurrentIndex(place)

    def _pin(self) -> None:
        is_pinned = self.bench.pinned == self.bench.index
        self.bench.pin(None if is_pinned else self.bench.index)
        if not is_pinned:
            self.workbench.setChecked(True)
            self.viewer.show_view("Pinned")

    def _move_cursor(self, steps: int) -> None:
        """The closer the zoom, the finer the step; and the plots pan to keep the cursor in view."""
        selection = self.session.selection
        (first_ms, last_ms), (start_ms, stop_ms) = selection.whole_ms, selection.shown_ms
        by_ms = steps * max(1, round((stop_ms - start_ms) / _CURSOR_STEPS))
        now_ms, *second = selection.cursor_ms or (selection.band_ms[0] - by_ms,)
        time_ms = min(max(min(max(now_ms, start_ms - abs(by_ms)), stop_ms) + by_ms, first_ms), last_ms)
        selection.set_cursor(time_ms, *second)
        selection.pan(time_ms - min(max(time_ms, start_ms), stop_ms))
