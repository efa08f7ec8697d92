"""What the Cohort panel does, each on a worker thread."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from gkt_desktop.engine.cohort import evaluation as engine
from gkt_desktop.engine.cohort.figures import Evaluation
from gkt_desktop.engine.cohort.rows import Plan, protocol_of
from gkt_desktop.engine.cohort.workers import BESIDE_A_WINDOW
from gkt_desktop.engine.knowledge.error_rates import adopt_validation, forget_validation
from gkt_desktop.engine.papers.data_set import MOST_DEFAULT_JOBS
from gkt_desktop.engine.papers.redoing import MAIN_PAPER, redo
from gkt_desktop.formats.atomic import check_outputs
from gkt_desktop.formats.cohort_folder import TABLE_NAME, draft_cohort
from gkt_desktop.formats.cohort_table import Cells, cells_of, read_cohort
from gkt_desktop.formats.model_file import MODEL_SUFFIX, write_model
from gkt_desktop.formats.paper_folder import find_data_set, is_data_set, read_data_set
from gkt_desktop.gui.cohort.editor import CohortEditor
from gkt_desktop.gui.export.dialog import may_write_into
from gkt_desktop.gui.export.figures import export_figures
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets import ask
from gkt_desktop.model.cohort import Cohort, CohortRow
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.report.cohort_export import figures_of, write_beside_figures

WORK = "cohort"
_READING = "cohort-table"


class CohortActions(QObject):
    changed = Signal()

    def __init__(self, session: Session, panel: QWidget) -> None:
        super().__init__(panel)
        self._session, self._panel = session, panel
        self.path: Path | None = None
        self.cohort: Cohort | None = None
        self.evaluation: Evaluation | None = None
        self.evaluated_plan: Plan | None = None

    def choose_table(self) -> None:
        if path := ask.open_file(
            self._panel, "Open a cohort's table", "Tables (*.csv *.tsv *.txt *.xlsx);;All files (*)"
        ):
            self.open_table(path)

    def open_table(self, path: Path) -> None:
        take = partial(self._take_cohort, path)
        self._session.jobs.start(_READING, lambda progress: read_cohort(path), take, label=f"Reading {path.name}")

    def build_from_folder(self) -> None:
        if folder := ask.folder(self._panel, "Choose a folder of recordings, or a BIDS data set"):
            table = folder / TABLE_NAME

            def search(progress: Progress) -> Cohort | Sequence[Cells]:
                return read_data_set(root) if (root := find_data_set(folder)) else draft_cohort(folder, progress)

            def take(found: Cohort | Sequence[Cells]) -> None:
                self._take_cohort(table, found) if isinstance(found, Cohort) else self._edit(found, table)

            self._session.jobs.start(_READING, search, take, label=f"Searching {folder.name}")

    def redo_on_data_set(self) -> None:
        """The main paper, on its own data set, with the default settings."""
        if (folder := ask.folder(self._panel, "Choose the folder of the data set of Gao et al. 2014")) is None:
            return

        def read(progress: Progress) -> Cohort:
            if root := find_data_set(folder):
                return read_data_set(root)
            raise InputError(
                f"{folder} is not laid out as the data set of Gao et al. 2014 (honest/subject1/session1/probe/NAME.txt)"
                ". Unpack the download, and choose the folder that holds honest and lying."
            )

        def take(cohort: Cohort) -> None:
            self._take_cohort(folder / TABLE_NAME, cohort)
            self.redo(MAIN_PAPER, Protocol())

        self._session.jobs.start(_READING, read, take, label=f"Reading {folder.name}")

    def redo(self, paper: str, protocol: Protocol) -> None:
        if cohort := self.cohort:
            workers = BESIDE_A_WINDOW
            if is_data_set(cohort):
                workers = replace(workers, jobs=min(workers.jobs or 1, MOST_DEFAULT_JOBS))
            work, take = partial(redo, cohort, paper, protocol, None, workers), partial(self._take, plan=None)
            self._session.jobs.start(WORK, work, take, label=f"Redoing {paper.capitalize()}'s paper on {cohort.name}")

    def edit_table(self) -> None:
        if self.cohort and self.path:
            self._edit([cells_of(row, self.path.parent) for row in self.cohort.rows], self.path)

    def evaluate(self, plan: Plan) -> None:
        if cohort := self.cohort:
            work = partial(engine.evaluate, cohort, plan, BESIDE_A_WINDOW)
            self._session.jobs.start(WORK, work, partial(self._take, plan=plan), label=f"Evaluating {cohort.name}")

    def train(self, method_id: str, protocol: Protocol) -> None:
        path = self._output(f"Save the {method_id} model", f"-{method_id}{MODEL_SUFFIX}", f"Models (*{MODEL_SUFFIX})")
        if (cohort := self.cohort) is None or path is None:
            return

        def work(progress: Progress) -> tuple[TrainedModel, Evaluation]:
            model, evaluation = engine.train(cohort, method_id, protocol, BESIDE_A_WINDOW, progress)
            write_model(model, path)
            return model, evaluation

        def done(made: tuple[TrainedModel, Evaluation]) -> None:
            self._take(made[1], None)
            self._session.note(f"Saved {path.name}")
            text = f"{path.name} is saved. Have {method_id} decide with it in this window?"
            if ask.confirm(self._panel, "The model is trained", text, "Use the model"):
                self._session.set_model(self._session.protocol.changed(method=method_id), made[0])
                self._session.model_path = path

        self._session.jobs.start(WORK, work, done, label=f"Training {method_id}")

    def export(self, write: Callable[[Evaluation, Path], None], ending: str, filters: str) -> None:
        if (evaluation := self.evaluation) and (path := self._output("Export", ending, filters)):
            self._session.export_apart(path, lambda _: write(evaluation, path))

    def export_everything(self) -> None:
        if (evaluation := self.evaluation) is None:
            return
        write_tables = partial(write_beside_figures, evaluation)
        if figures := figures_of(evaluation):
            export_figures(self._session, self._panel, figures, write_tables)
        elif (folder := ask.folder(self._panel, "Export tables to a folder")) and may_write_into(self._panel, folder):
            self._session.export_apart(folder, lambda _: write_tables(folder))

    def adopt(self) -> None:
        if self.evaluation is None:
            return
        validation = self.evaluation.as_validation()
        text = (
            f"The window and the reports will quote the error rates measured on {self.evaluation.description.words} "
            f"for {listed(rates.method for rates in validation.rates)}, in place of those quoted now."
        )
        if not validation.rates:
            self._session.refuse("These figures are those of one model. Evaluate without it to validate the method.")
        elif ask.confirm(self._panel, "This laboratory's validation", text, "Quote these"):
            with self._session.refusing():
                adopt_validation(validation)
                self._session.note("These error rates are now quoted")

    def forget(self) -> None:
        text = "This laboratory's stored error rates will be deleted, and those that come with the program quoted."
        if ask.confirm(self._panel, "This laboratory's validation", text, "Delete them"):
            forget_validation()
            self._session.note("The program's own error rates are quoted again")

    def open_row(self, row: CohortRow, plan: Plan) -> None:
        """Shows the test's verdict by the first chosen method that needs no training, or else by the default."""
        session, plan = self._session, self.evaluation.plan if self.evaluation else plan
        usable = (one for one in plan.methods if self._runs_alone(one, plan))
        settings = plan.protocol.changed(method=next(usable, Protocol().method))

        def give_roles() -> None:
            if session.recording:
                with session.refusing():
                    session.set_plan(protocol_of(row, session.recording, settings)[0], "Take the cohort's roles")
                    session.analyse()

        session.open(row.source, settings.changed(questions=()), apart=True, then=give_roles)

    def _runs_alone(self, method_id: str, plan: Plan) -> bool:
        if self.evaluation is None:
            return not plan.method(method_id).needs_model
        method = self.evaluation.methods[method_id]
        return bool(method.judged) and not method.rates.trained

    def _edit(self, rows: Sequence[Cells], path: Path) -> None:
        CohortEditor(self._panel, rows, path, self.open_table).open()

    def _take_cohort(self, path: Path, cohort: Cohort) -> None:
        self._session.jobs.cancel(WORK)
        self.path, self.cohort, self.evaluation = path.absolute(), cohort, None
        self.changed.emit()

    def _take(self, evaluation: Evaluation, plan: Plan | None) -> None:
        self.evaluation, self.evaluated_plan = evaluation, plan
        self.changed.emit()

    def _output(self, title: str, ending: str, filters: str) -> Path | None:
        if (
            self.cohort
            and self.path
            and (path := ask.save_file(self._panel, title, self.cohort.name + ending, filters))
        ):
            with self._session.refusing():
                check_outputs([*self.cohort.files, self.path], path)
                return path
        return None
