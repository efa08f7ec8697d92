"""Error rates and training on a cohort, for scripts."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from gkt_desktop.api import arguments as given
from gkt_desktop.api.arguments import Baseline, Edges, Labels, OnProgress, PathLike, Rate
from gkt_desktop.api.choices import (
    MethodLike,
    Model,
    ModelLike,
    method_of,
    methods_of,
    model_of,
    protocol_of,
)
from gkt_desktop.engine.cohort import evaluation as engine
from gkt_desktop.engine.cohort import figures
from gkt_desktop.engine.cohort.rows import Plan
from gkt_desktop.engine.cohort.workers import Workers
from gkt_desktop.engine.knowledge.request import ProtocolLike, Request, protocol_asked
from gkt_desktop.engine.papers.redoing import MAIN_PAPER, redo
from gkt_desktop.formats.atomic import check_outputs
from gkt_desktop.formats.cohort_table import COLUMNS, cohort_from, read_cohort
from gkt_desktop.formats.dialect import column_key
from gkt_desktop.formats.paper_folder import is_data_set
from gkt_desktop.formats.text import plain_label
from gkt_desktop.methods import is_screening
from gkt_desktop.model.cohort import Cohort
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed
from gkt_desktop.report import cohort_export
from gkt_desktop.report.tables import check_table_path

if TYPE_CHECKING:
    from pandas import DataFrame

    from gkt_desktop.engine.screening import figures as screening_figures

CohortLike: TypeAlias = "PathLike | DataFrame"


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation:
    """How methods did on a cohort."""

    figures: figures.Evaluation

    @property
    def cohort(self) -> str:
        return self.figures.description.words

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.figures.warnings

    def to_dict(self) -> dict[str, Any]:
        """What `gkt evaluate --json` prints."""
        return cohort_export.as_dict(self.figures)

    def to_dataframe(self) -> "DataFrame":
        """A row for each test and method, as `--out` writes them."""
        from pandas import DataFrame

        table = cohort_export.tests_table(self.figures)
        return DataFrame(table.rows, columns=table.headings)

    def methods_paragraph(self) -> str:
        """For a paper: what was done, from the settings."""
        from gkt_desktop.report.methods_text import evaluation_paragraph

        return evaluation_paragraph(self.figures)

    def write_report(self, path: PathLike) -> None:
        from gkt_desktop.report.cohort_report import write_cohort_report

        write_cohort_report(self.figures, _pdf(path))

    def __repr__(self) -> str:
        return f"<Evaluation of {listed(self.figures.methods)} on {self.cohort}>"


@dataclass(frozen=True, eq=False, repr=False)
class ScreeningEvaluation:
    """How screening did on a cohort."""

    figures: "screening_figures.Evaluation"

    @property
    def cohort(self) -> str:
        return self.figures.description.words

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.figures.warnings

    def to_dict(self) -> dict[str, Any]:
        return self.figures.to_dict()

    def to_dataframe(self) -> "DataFrame":
        from pandas import DataFrame

        simulated = self.figures.description.simulated
        rows = [
            (row.person, row.truth, simulated, name, one.verdict.value, one.score)
            for name, method in self.figures.methods.items()
            for row, one in method.judged
        ]
        return DataFrame(rows, columns=["person", "truth", "simulated", "method", "verdict", "score"])

    def write_report(self, path: PathLike) -> None:
        from gkt_desktop.report.screening import write_cohort_report

        write_cohort_report(self.figures, _pdf(path))

    def __repr__(self) -> str:
        return f"<Evaluation of screening on {self.cohort}>"


def evaluate(
    cohort: CohortLike,
    method: MethodLike | Iterable[MethodLike] | None = None,
    model: ModelLike | None = None,
    *,
    methods: MethodLike | Iterable[MethodLike] | None = None,
    paper: str | None = None,
    protocol: ProtocolLike | None = None,
    channels: Labels = None,
    filter: bool | None = None,
    band_hz: Edges | None = None,
    baseline_ms: Baseline = "protocol",
    rate_hz: Rate = None,
    trained: bool | None = None,
    folds: int | None = None,
    by_channel: bool = False,
    by_trials: bool = False,
    report: PathLike | None = None,
    out: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
    on_progress: OnProgress = None,
) -> Evaluation | ScreeningEvaluation:
    """Methods' error rates on people whose truth is known, as `gkt evaluate` measures them.

    `method`, or `methods`, is one, several or "all": ids, scikit-learn classifiers, or a dictionary of classifiers by
    name. By default it is the model's, then the protocol's. `out` writes each test's outcome.
    """
    if method is not None and methods is not None:
        raise InputError("method and methods mean the same. Give only one of the two.")
    names, classifiers = methods_of(methods if method is None else method)
    progress, used, workers = given.progress_of(on_progress), model_of(model), workers_of(jobs, scheduler, cache)
    request = request_of(protocol, channels, given.preparation_of(filter, band_hz, baseline_ms, rate_hz))
    names, paper = names or ([used.method] if used else []), given.text_of("paper", paper)
    trained, folds = trained_of(trained), folds_of(folds)
    by_channel, by_trials = given.flag_of("by_channel", by_channel), given.flag_of("by_trials", by_trials)
    pdf, table, people = given.optional_path("report", report), given.optional_path("out", out), cohort_of(cohort)
    check_table_path(table)
    check_outputs(files_read(people, cohort, model, protocol), table, report=pdf)
    if paper is not None and (names or trained is not None or by_trials):
        raise InputError(
            "A paper chooses its own methods and training. Leave out method, model, trained and by_trials."
        )
    evaluation: Evaluation | ScreeningEvaluation
    if any(is_screening(name) for name in names if name not in classifiers):
        from gkt_desktop.engine.screening import cohort as screening

        if any((request != Request(), classifiers, table, by_channel, by_trials, trained is not None)):
            raise InputError(
                "A screening cohort takes only its own methods, model, folds, report and workers. Leave out the rest."
            )
        evaluation = ScreeningEvaluation(screening.evaluate(people, names, used, workers, progress, folds))
    else:
        settings = protocol_asked(replace(request, classifiers=classifiers))
        plan = Plan(tuple(names or [settings.method]), settings, used, trained, folds, by_channel, by_trials)
        if paper is None and is_data_set(people) and not names and protocol is None and plan == Plan():
            paper = MAIN_PAPER
        evaluation = Evaluation(
            engine.evaluate(people, plan, workers, progress)
            if paper is None
            else redo(people, paper, settings, folds, workers, progress)
        )
        if table:
            cohort_export.write_tests(evaluation.figures, table)
    if pdf:
        evaluation.write_report(pdf)
    return evaluation


def train(
    cohort: CohortLike,
    method: MethodLike | None = None,
    out: PathLike | None = None,
    *,
    protocol: ProtocolLike | None = None,
    channels: Labels = None,
    filter: bool | None = None,
    band_hz: Edges | None = None,
    baseline_ms: Baseline = "protocol",
    rate_hz: Rate = None,
    folds: int | None = None,
    report: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
    on_progress: OnProgress = None,
) -> Model:
    """A model of a cohort, with its errors on people whom it had not seen, as `gkt train` makes it.

    `method` is by default the protocol's. `out` also writes the model's file.
    """
    progress, workers, folds = given.progress_of(on_progress), workers_of(jobs, scheduler, cache), folds_of(folds)
    request = request_of(protocol, channels, given.preparation_of(filter, band_hz, baseline_ms, rate_hz))
    name, classifiers = method_of(method)
    settings = protocol_asked(replace(request, classifiers=classifiers))
    method_id = settings.method if name is None else name
    pdf, file, people = given.optional_path("report", report), given.optional_path("out", out), cohort_of(cohort)
    check_outputs(files_read(people, cohort, protocol), file, report=pdf)
    if is_screening(method_id) and not classifiers:
        from gkt_desktop.engine.screening import cohort as screening

        if request != Request():
            raise InputError("A screening cohort takes no protocol, channels or preparation. Leave them out.")
        trained, screened = screening.train(people, method_id, workers, progress, folds)
        model = Model(trained, ScreeningEvaluation(screened), file)
    else:
        trained, evaluated = engine.train(people, method_id, settings, workers, progress, folds)
        model = Model(trained, Evaluation(evaluated), file)
    if file:
        model.save(file)
    if pdf:
        model.evaluation.write_report(pdf)
    return model


def cohort_of(cohort: Any) -> Cohort:
    """A DataFrame has the columns of a cohort's table. Its files are found from the current folder."""
    pandas = sys.modules.get("pandas")
    if not (pandas and isinstance(cohort, pandas.DataFrame)):
        return read_cohort(given.path_of("cohort", cohort, "the path of a cohort's table, or a pandas DataFrame"))
    columns = [key if (key := column_key(str(name))) in COLUMNS else str(name) for name in cohort.columns]
    if lacking := [name for name in ("person", "recording", "truth") if name not in columns]:
        raise InputError(f"The cohort has no column {listed(lacking, 'or', quoted=True)}. Add it, or rename one.")

    def cell(value: Any) -> str:
        if given.is_several(value):
            return "|".join(map(cell, value))
        return "" if pandas.isna(value) else plain_label(value)

    rows = [dict(zip(columns, map(cell, row), strict=True)) for row in cohort.itertuples(index=False, name=None)]
    return cohort_from(rows, Path("DataFrame"))


def request_of(protocol: object, channels: object, preparation: dict[str, Any]) -> Request:
    return Request(protocol_of(protocol), channels=given.labels_of("channels", channels), preparation=preparation)


def workers_of(jobs: object, scheduler: object, cache: object) -> Workers:
    count, address = given.optional_count("jobs", jobs, 1), given.text_of("scheduler", scheduler)
    return Workers(count, scheduler=address, cache=given.flag_of("cache", cache))


def trained_of(trained: object) -> bool | None:
    return None if trained is None else given.flag_of("trained", trained)


def folds_of(folds: object) -> int | None:
    return given.optional_count("folds", folds, 2)


def files_read(cohort: Cohort, *others: Any) -> list[Path]:
    return [*cohort.files, *(Path(one) for one in others if given.is_path(one))]


def _pdf(path: object) -> Path:
    check_outputs(report=(pdf := given.path_of("path", path)))
    return pdf
