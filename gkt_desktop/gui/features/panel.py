"""The Features panel."""

import numpy as np
from PySide6.QtWidgets import QCheckBox

from gkt_desktop.gui.export.actions import export_button
from gkt_desktop.gui.features.inspector import Inspector
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import PADDING
from gkt_desktop.gui.trials.bench import Bench
from gkt_desktop.gui.trials.header import TrialHeader
from gkt_desktop.gui.trials.settings_form import SettingsForm
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.gui.widgets.layout import row
from gkt_desktop.gui.widgets.panel import Panel

_SETTINGS_WIDTH = 280


class FeaturesPanel(Panel):
    def __init__(self, session: Session, bench: Bench) -> None:
        super().__init__(session, "chart-scatter-plot")
        self.bench = bench
        self.inspector = Inspector(bench)
        self.settings: SettingsForm | None = None
        self.in_band = QCheckBox()
        self.in_band.setToolTip("Measure only the samples in the P300 band. Type it, or drag the yellow band.")
        self.workbench = button("Settings", icon="tune-variant", tip="Recurrence settings")
        self.workbench.setCheckable(True)
        controls = (self.in_band, export_button(session, self.inspector), self.workbench)
        self.header = TrialHeader(bench, self._kept, *controls)
        self._side = Card()
        self._side.setFixedWidth(_SETTINGS_WIDTH)
        self._side.hide()
        self.set_content(row(self._side, (Card("", self.header, (self.inspector, 1)), 1), gap=PADDING, margin=PADDING))
        self.in_band.clicked.connect(lambda in_band: bench.explore(bench.settings, in_band))
        self.workbench.toggled.connect(self._show_settings)
        self.watch(bench.trials_changed, bench.settings_changed)
        self.watch(session.selection.trials_changed, session.selection.band_changed)

    def refresh(self) -> None:
        if self.stays_blind():
            return
        if self.bench.trials is None:
            self.lacks_trials()
            return
        self.show_content()
        self.bench.select_something()
        self.header.refresh()
        start_ms, stop_ms = self.session.selection.band_ms
        self.in_band.setText(f"Only {start_ms:g}–{stop_ms:g} ms")
        self.in_band.setChecked(self.bench.features_in_band)

    def _kept(self) -> list[int]:
        return np.flatnonzero(self.bench.trials.kept).tolist() if self.bench.trials else []

    def _show_settings(self, shown: bool) -> None:
        if self.settings is None:
            self.settings = SettingsForm(self.bench)
            self._side.body.addWidget(self.settings)
        self._side.setVisible(shown)
