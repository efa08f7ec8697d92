"""Compares screening pipelines on a cohort, and trains a model."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt

from gkt_desktop.engine.cohort.workers import BESIDE_A_WINDOW
from gkt_desktop.engine.screening import cohort as engine
from gkt_desktop.engine.screening.figures import Evaluation
from gkt_desktop.formats.cohort_table import read_cohort
from gkt_desktop.formats.model_file import write_model
from gkt_desktop.gui.screening.setup import MODELS
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.cards import Banner, Card
from gkt_desktop.gui.widgets.controls import Chooser, button
from gkt_desktop.gui.widgets.layout import row
from gkt_desktop.gui.widgets.table import TextTable
from gkt_desktop.gui.widgets.text import ElidedLabel, label, paragraph
from gkt_desktop.inference.wording import SIMULATED_NOTICE
from gkt_desktop.model.cohort import Cohort
from gkt_desktop.model.labels import capitalised
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.screening import SCREENING, ScreeningSettings
from gkt_desktop.model.screening_model import CLASSIFIERS, FEATURE_SETS, REDUCTIONS, RULES, Pipeline
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.report import screening_tables as tables
from gkt_desktop.report.screening import write_cohort_report

_JOB = "screening cohort"
_STEPS = {"features": FEATURE_SETS, "reduction": REDUCTIONS, "classifier": CLASSIFIERS, "rule": RULES}
_MOST_WARNINGS = 3


class CohortView(Card):
    def __init__(self, session: Session, go_back: Callable[[], object]) -> None:
        self._session = session
        self._path: Path | None = None
        self.evaluation: Evaluation | None = None
        self.name = ElidedLabel()
        self.steps = {
            step: Chooser(step.capitalize(), [(capitalised(text), key) for key, text in choices.items()])
            for step, choices in _STEPS.items()
        }
        for step, chooser in self.steps.items():
            chooser.set_value(getattr(Pipeline(), step))
        scopes = [("This and the paper's five", "paper"), ("This pipeline alone", ""), ("All 80 pipelines", "all")]
        self.scope, self.warnings = Chooser("Pipelines to compare", scopes), Banner(tone="warning")
        self.table = TextTable("Pipelines", tables.COHORT_HEADINGS, figures=range(1, len(tables.COHORT_HEADINGS)))
        self.table.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self._export = button("Export PDF…", self.export, "file-pdf-box")
        super().__init__(
            "Train and compare",
            row(
                label("Cohort", "muted"),
                (self.name, 1),
                button("Open cohort…", self.choose),
                button("Use the simulated one", lambda: self._use(None)),
            ),
            row(label("Pipeline", "muted"), *self.steps.values(), None),
            row(
                self.scope,
                button("Compare", self.compare, kind="primary"),
                button("Train a model…", self.train),
                None,
                self._export,
            ),
            self.warnings,
            (self.table, 1),
            paragraph(tables.COHORT_NOTE, "caption"),
        )
        self.header.addWidget(button("Back to the test", go_back, "arrow-left", "link"))
        self._use(None)

    def choose(self) -> None:
        if path := ask.open_file(self, "Open a screening cohort", "Tables (*.csv *.tsv *.xlsx)"):
            self._use(path)

    def compare(self) -> None:
        path, ids = self._path, [self._pipeline().id]
        ids += [f"{SCREENING}:{self.scope.value()}"] if self.scope.value() else []
        self._session.jobs.start(
            _JOB,
            lambda progress: engine.evaluate(_cohort(path), ids, None, BESIDE_A_WINDOW, progress),
            self._show,
            label="Comparing",
        )

    def train(self) -> None:
        path, pipeline = self._path, self._pipeline()
        if (out := ask.save_file(self, "Save the model", "screening.gktmodel", MODELS)) is None:
            return

        def work(progress: Progress) -> tuple[TrainedModel, Evaluation]:
            trained = engine.train(_cohort(path), pipeline.id, BESIDE_A_WINDOW, progress)
            write_model(trained[0], out)
            return trained

        def take(trained: tuple[TrainedModel, Evaluation]) -> None:
            self._show(trained[1])
            if ask.confirm(self, "The model is trained", f"{out.name} is saved. Screen with it?", "Use the model"):
                self._session.set_model(self._session.plan(ScreeningSettings), trained[0])

        self._session.jobs.start(_JOB, work, take, label="Training")

    def export(self) -> None:
        evaluation = self.evaluation
        if evaluation and (path := ask.save_file(self, "Export PDF", "screening-cohort.pdf", "PDF (*.pdf)")):
            self._session.export_apart(path, lambda _: write_cohort_report(evaluation, path))

    def _pipeline(self) -> Pipeline:
        return Pipeline(**{step: chooser.value() for step, chooser in self.steps.items()})

    def _use(self, path: Path | None) -> None:
        self._session.jobs.cancel(_JOB)
        self._path = path
        self.name.setText(str(path) if path else "A simulated cohort, to try the tools")
        self._show(None)

    def _show(self, evaluation: Evaluation | None) -> None:
        self.evaluation = evaluation
        self._export.setEnabled(evaluation is not None)
        self.table.fill(tables.cohort_rows(evaluation) if evaluation else [])
        notes = [*[SIMULATED_NOTICE] * evaluation.description.simulated, *evaluation.warnings] if evaluation else []
        more = [f"The PDF lists {len(notes) - _MOST_WARNINGS} more."] * (len(notes) > _MOST_WARNINGS)
        self.warnings.say("\n".join([*notes[:_MOST_WARNINGS], *more]))


def _cohort(path: Path | None) -> Cohort:
    return engine.simulated_cohort() if path is None else read_cohort(path)
