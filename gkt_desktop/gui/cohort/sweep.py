"""The Sweep page: one method over a grid of settings."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QLineEdit, QWidget

from gkt_desktop.engine.cohort.rows import Plan
from gkt_desktop.engine.cohort.workers import BESIDE_A_WINDOW
from gkt_desktop.engine.sweeps.grid import setting_names
from gkt_desktop.engine.sweeps.running import GOALS, Sweep, sweep
from gkt_desktop.gui.cohort.choices import METHODS
from gkt_desktop.gui.cohort.listing import listing_card
from gkt_desktop.gui.export.figures import export_figures
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import GAP, PADDING
from gkt_desktop.gui.widgets.cards import Banner, Card
from gkt_desktop.gui.widgets.controls import Chooser, button
from gkt_desktop.gui.widgets.figure import figure_card
from gkt_desktop.gui.widgets.layout import clear, column, row, scrolling
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.inference.wording import SIMULATED_NOTICE
from gkt_desktop.model.cohort import Cohort
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.protocol import FRP_METHOD
from gkt_desktop.report import sweeps as report

WORK = "sweep"
_HELP = "Values: 4,6,8, or a range such as 2:20:2. A window is 300..600, and Fz+Cz is one set of channels."
_SUGGESTED = {
    "clusters": "2:20:2",
    "dim": "2:6",
    "channels": "Fz,Cz,Pz,Fz+Cz+Pz",
    "window": "250..600,250..800,250..1000",
}
_MOST_WARNINGS = 12


class _Varied:
    """One setting and its values."""

    def __init__(self, name: str, is_optional: bool) -> None:
        self.setting, self.values = Chooser(name), QLineEdit()
        self.setting.setMinimumWidth(190)
        self.values.setAccessibleName(f"{name}: its values")
        self._is_optional, self._present = is_optional, dict[str, str]()
        self.setting.activated.connect(self._suggest)

    def offer(self, present: dict[str, str]) -> None:
        before, self._present = self.setting.value(), present
        self.setting.offer([*[("Nothing else", "")] * self._is_optional, *((name, name) for name in present)])
        if before not in present:
            self.setting.set_value("" if self._is_optional else "clusters" if "clusters" in present else "channels")
            self._suggest()

    def _suggest(self) -> None:
        name = self.setting.value()
        self.values.setEnabled(bool(name))
        self.values.setText(_SUGGESTED.get(name) or self._present.get(name, ""))


class SweepPage(QWidget):
    """`plan` gives the settings in force, and whether to train."""

    def __init__(self, session: Session, plan: Callable[[], Plan]) -> None:
        super().__init__()
        self._session, self._plan = session, plan
        self._cohort: Cohort | None = None
        self.sweep: Sweep | None = None
        self.method = Chooser("Method", ((one.id, one.id) for one in METHODS))
        self.method.set_value(FRP_METHOD)
        self.method.activated.connect(self._offer_settings)
        self.goal = Chooser("Figure to compare", ((title, name) for name, title in GOALS.items()))
        self.varied = (_Varied("Setting", is_optional=False), _Varied("Second setting", is_optional=True))
        self.run, self.problem = button("Sweep", self.start, "play"), Banner(tone="danger")
        self.export = button("Export all…", self.export_all, "export-variant")
        first, second = ((one.setting, (one.values, 1)) for one in self.varied)
        choices = column(
            row(self.method, label("judged by", "muted"), self.goal, None, self.export, self.run),
            row(label("Vary", "muted"), *first, label("and", "muted"), *second),
            paragraph(_HELP, "caption"),
        )
        self._results = column(gap=PADDING)
        self.setLayout(column(choices, self.problem, (scrolling(column(self._results, None)), 1)))
        self.setContentsMargins(0, GAP, 0, 0)
        session.jobs.changed.connect(self._enable)
        self._offer_settings()

    def show_cohort(self, cohort: Cohort | None, path: Path | None) -> None:
        self._session.jobs.cancel(WORK)
        self._cohort = cohort
        self._show(None)

    def start(self) -> None:
        chosen = [(name, one.values.text()) for one in self.varied if (name := one.setting.value())]
        if len(vary := dict(chosen)) < len(chosen):
            self.problem.say("One setting is chosen twice. Give all its values together.")
        elif self._cohort:
            plan = replace(self._plan(), methods=(self.method.value(),), model=None, by_channel=False, by_trials=False)
            work = partial(sweep, self._cohort, plan, vary, self.goal.value(), BESIDE_A_WINDOW)
            self._show(None)
            self._session.jobs.start(WORK, work, self._show, label="Sweeping", failed=self.problem.say)

    def export_all(self) -> None:
        if found := self.sweep:
            export_figures(self._session, self, [report.curve(found)], partial(report.write_beside_curve, found))

    def _offer_settings(self) -> None:
        try:
            present = setting_names(self._plan().protocol.changed(method=self.method.value()))
        except InputError as error:
            self.problem.say(str(error))
            return
        for one in self.varied:
            one.offer(present)

    def _enable(self) -> None:
        self.run.setEnabled(not self._session.jobs.is_running(WORK))

    def _show(self, found: Sweep | None) -> None:
        self.sweep = found
        self.problem.say("")
        self.export.setEnabled(found is not None)
        clear(self._results)
        if found is None:
            return
        notice = [SIMULATED_NOTICE] * found.description.simulated
        card = figure_card(self._session, report.curve(found))
        card.body.addWidget(paragraph(" ".join([*notice, report.conclusion(found)])))
        self._results.addWidget(card)
        self._results.addWidget(listing_card(report.listing(found)))
        if found.warnings:
            self._results.addWidget(Card("Left out or assumed", *map(paragraph, found.warnings[:_MOST_WARNINGS])))
