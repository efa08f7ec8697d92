"""The Memory panel: two conditions of the open recording, or of a cohort."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QGridLayout, QTabWidget

from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.engine.memory import IllustratedComparison
from gkt_desktop.gui.export.origin import Origin, exporter_of
from gkt_desktop.gui.memory.figures import MemoryFigures
from gkt_desktop.gui.memory.head import RegionEditor
from gkt_desktop.gui.memory.views import Courses, DimensionCurves, Grid
from gkt_desktop.gui.memory.work import Material, of_cohort, of_recording
from gkt_desktop.gui.session import OPEN, Session
from gkt_desktop.gui.theme import GAP, PADDING, theme
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import Chooser, button, icon_button
from gkt_desktop.gui.widgets.form import Form
from gkt_desktop.gui.widgets.layout import column, holding, row, scrolling
from gkt_desktop.gui.widgets.panel import Panel
from gkt_desktop.gui.widgets.table import TextTable
from gkt_desktop.gui.widgets.text import ElidedLabel, label, paragraph
from gkt_desktop.inference.wording import SIMULATED_NOTICE
from gkt_desktop.model.memory import Comparison, MemorySettings
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.report import memory_tables as tables
from gkt_desktop.report.memory import memory_report
from gkt_desktop.report.typeset import write_pdf
from gkt_desktop.simulation.memory import simulate_old_new

_JOB, _LOOK = "memory", "memory material"
_WHAT = "Compares two conditions, such as old and new items, by recurrence measures over time."


class MemoryPanel(Panel):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "brain")
        self.material: Material | None = None
        self.comparison: IllustratedComparison | None = None
        self._followed: Recording | None = None
        self._is_demo = False
        self.name, self.regions = ElidedLabel("", "muted"), RegionEditor()
        self.conditions = (Chooser("First condition (old)"), Chooser("Second condition (new)"))
        self.form = Form(MemorySettings(), skip=("regions",))
        self.run = button("Compare", self.compare, kind="primary")
        self.headline, self.basis, self.warnings = paragraph("", "strong"), paragraph("", "muted"), paragraph()
        self.exports = [
            button("Export PDF…", self.export_pdf, "file-pdf-box"),
            button("Export table…", self.export_table, "table"),
        ]
        self.courses, self.figures = Courses(), MemoryFigures(session)
        self.grid: Grid | None = None
        self.dimension: DimensionCurves | None = None
        self._rooms = (column(), column())
        self.effects = TextTable("When the conditions differ", tables.EFFECT_HEADINGS, figures=(2, 3), stretch=1)
        self.voltages = TextTable("Mean voltage", tables.DIFFERENCE_HEADINGS, figures=(2, 3, 4))
        self.tabs = self._tabs()
        summary = Card("", row((column(self.headline, self.basis, gap=2), 1), *self.exports))
        self.set_content(row(self._side(), (column(summary, (Card("", self.tabs), 1)), 1), margin=PADDING))
        self.show_empty("")
        for signal in (self.regions.edited, self.form.edited, *(chooser.activated for chooser in self.conditions)):
            signal.connect(self._forget)
        self.watch(session.recording_changed, theme().changed)

    def refresh(self) -> None:
        recording = self.session.recording
        if self.stays_blind():
            return
        if recording is not self._followed:
            self._followed, self.material = recording, None
            self.session.jobs.cancel(_LOOK)
            self._forget()
            if recording:
                self._look_at(partial(of_recording, recording))
        if self.material:
            self.show_content()
            self.regions.draw()
            self._draw()
        elif self.session.jobs.is_running(_LOOK):
            self.show_empty("Placing the electrodes…")
        else:
            self.show_empty(
                "No recording is open",
                _WHAT,
                ("Open recording…", lambda: self.session.run_command("open_recording")),
                ("Open cohort…", self.choose_cohort),
                ("Try the demo", self.open_demo),
            )

    def choose_cohort(self) -> None:
        if path := ask.open_file(self, "Open a cohort", "Tables (*.csv *.tsv *.xlsx)"):
            self._look_at(partial(of_cohort, path))

    def open_demo(self) -> None:
        adopt = partial(self.session.adopt, apart=True, then=lambda: setattr(self, "_is_demo", True))
        self.session.jobs.start(OPEN, lambda _: Inputs().with_recording(simulate_old_new()), adopt, label="Simulating")

    def compare(self) -> None:
        if self.material is None:
            return
        with self.session.refusing():
            regions = tuple(map(tuple, self.regions.regions))
            # Regions that were left as proposed follow each person's own montage.
            settings = self.form.value().changed(regions=None if regions == self.material.regions else regions)
            conditions = [chooser.value() for chooser in self.conditions if chooser.value() is not None]
            self.session.jobs.start(
                _JOB, partial(self.material.compare, conditions, settings), self._take, label="Comparing"
            )

    def origin(self) -> Origin:
        """Of its plots, which may show a cohort and not the open recording."""
        if self.comparison:
            return tables.comparison_settings(self.comparison), self.comparison.simulated
        return {"regions": self.regions.regions}, False

    @property
    def shows_cohort(self) -> bool:
        return bool(self.material and self.material.is_cohort)

    def export_pdf(self) -> None:
        self._export("pdf", "PDF (*.pdf)", lambda comparison, path: write_pdf(memory_report(comparison), path))

    def export_table(self) -> None:
        self._export("csv", "The table, as CSV (*.csv);;All data, as Excel (*.xlsx)", tables.write_comparison)

    def _export(self, suffix: str, filters: str, write: Callable[[Comparison, Path], None]) -> None:
        comparison = self.comparison
        if comparison and (
            path := ask.save_file(self, "Export", f"{Path(comparison.name).stem}-memory.{suffix}", filters)
        ):
            exporter_of(self)("the memory analysis", path, lambda _: write(comparison, path))

    def _side(self) -> Card:
        choices = QGridLayout()
        for place, (name, chooser) in enumerate(zip(("Old", "New"), self.conditions, strict=True)):
            chooser.setSizeAdjustPolicy(Chooser.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            choices.addWidget(label(name, "muted"), place, 0)
            choices.addWidget(chooser, place, 1)
        choices.setColumnStretch(1, 1)
        reset = icon_button("restore", "Propose the regions again", self._propose_regions)
        regions = row(label("Regions", "heading"), label("Click to add or remove", "caption"), None, reset)
        side = Card("Conditions", self.name, choices, regions, (self.regions, 1), self.run)
        side.header.addWidget(button("Open cohort…", self.choose_cohort, kind="link"))
        side.setFixedWidth(310)
        return side

    def _tabs(self) -> QTabWidget:
        tabs = QTabWidget()
        for view, name in (
            (self.courses, "Time courses"),
            (holding(self._rooms[0]), "Table"),
            (holding(self._rooms[1]), "Dimension"),
            (self.figures, "Figures"),
        ):
            tabs.addTab(holding(column(view, margin=GAP // 2)), name)
        details = (label("When the conditions differ", "heading"), self.effects, label("Mean voltage", "heading"))
        note = paragraph(tables.DIFFERENCE_NOTE, "caption")
        tabs.addTab(scrolling(column(*details, self.voltages, note, None, margin=GAP)), "Latency and voltage")
        tabs.addTab(scrolling(column(self.warnings, None, margin=GAP)), "Warnings")
        tabs.addTab(scrolling(column(row(self.form, None), None, margin=GAP)), "Settings")
        return tabs

    def _look_at(self, work: Callable[[Progress], Material]) -> None:
        self.session.jobs.start(_LOOK, work, self._take_material)

    def _take_material(self, material: Material) -> None:
        self.material = material
        self.name.setText(material.name)
        texts = {item.label: item.text for one in self.session.protocol.questions for item in one.items if item.text}
        for chooser, proposed in zip(self.conditions, material.proposed_conditions, strict=True):
            chooser.offer(
                (f"{name}: {texts[name]}" if texts.get(name, name) != name else name, name) for name in material.labels
            )
            chooser.set_value(proposed)
        self._propose_regions()
        self.refresh()
        if self._is_demo:
            self._is_demo = False
            self.compare()

    def _propose_regions(self) -> None:
        if self.material:
            self.regions.offer(self.material.places, self.material.regions)
            self._forget()

    def _forget(self) -> None:
        self.session.jobs.cancel(_JOB)
        self.comparison = None
        self._draw()

    def _take(self, comparison: IllustratedComparison) -> None:
        self.comparison = comparison
        self._draw()
        self.tabs.setCurrentIndex(0)

    def _draw(self) -> None:
        comparison, settings_tab = self.comparison, self.tabs.count() - 1
        self.figures.draw(comparison)
        for control in self.exports:
            control.setEnabled(comparison is not None)
        if comparison is None:
            self.tabs.setCurrentIndex(settings_tab)
        for tab in range(settings_tab):
            self.tabs.setTabEnabled(tab, comparison is not None)
        warnings = comparison.warnings if comparison else ()
        self.tabs.setTabText(settings_tab - 1, f"Warnings ({len(warnings)})" if warnings else "Warnings")
        self.warnings.setText("\n\n".join(warnings) or "There are none.")
        if comparison is None:
            self.headline.setText("Choose two conditions and check the regions, then compare.")
            self.basis.setText(_WHAT)
            return
        self.headline.setText(comparison.headline)
        notice = [SIMULATED_NOTICE] * (comparison.simulated and bool(comparison.people))
        self.basis.setText(" ".join([*notice, comparison.basis, *filter(None, [comparison.short_window])]))
        self.session.jobs.steps.start("memory views", self._draw_views(comparison))

    def _draw_views(self, comparison: Comparison) -> Iterator[None]:
        yield from self.courses.draw(comparison)
        if self.grid is None:
            self.grid = Grid()
            self._rooms[0].addWidget(self.grid)
        yield
        self.grid.draw(comparison)
        yield
        if self.dimension is None:
            self.dimension = DimensionCurves()
            self._rooms[1].addWidget(self.dimension)
        yield
        self.dimension.draw(comparison)
        self.effects.fill(tables.effect_rows(comparison), fit_rows=8)
        self.voltages.fill(tables.difference_rows(comparison), fit_rows=6)
