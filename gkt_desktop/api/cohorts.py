"""Error rates and training on a cohort, for scripts."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from gkt_desktop.api import arguments as given
from gkt_desktop.api.arguments import Baseline, Edges, Labels, OnProgress, PathLike, Rate
from gkt_desktop.api.choices import (
    MethodLike,
    Model,
    ModelLike,
    is_screening,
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
from gkt_desktop.formats.atomic import check_outputs
from gkt_desktop.formats.cohort_table import COLUMNS, cohort_from, read_cohort
from gkt_desktop.formats.dialect import column_key
from gkt_desktop.formats.text import plain_label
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

        table = cohort_export._tests(self.figures)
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

        simulated, truths = self.figures.description.simulated, ("unknowing", "knowing")
        rows = [
            (one.person, truths[one.knowing], simulated, name, one.verdict.value, one.score)
            for name, method in self.figures.methods.items()
            for one in method.outcomes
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

    `method` is one, several or "all"; by default the model's, then the protocol's. `out` writes each test's outcome.
    """
    progress, used, workers = given.progress_of(on_progress), model_of(model), workers_of(jobs, scheduler, cache)
    request = request_of(protocol, channels, given.preparation_of(filter, band_hz, baseline_ms, rate_hz))
    methods = methods_of(method) or ([used.method] if used else [])
    trained, folds = trained if trained is None else given.flag_of("trained", trained), _folds(folds)
    by_channel, by_trials = given.flag_of("by_channel", by_channel), given.flag_of("by_trials", by_trials)
    pdf, table, people = given.optional_path("report", report), given.optional_path("out", out), cohort_of(cohort)
    check_table_path(table)
    check_outputs(_read(people, cohort, model, protocol), table, report=pdf)
    evaluation: Evaluation | ScreeningEvaluation
    if any(map(is_screening, methods)):
        from gkt_desktop.engine.screening import cohort as screening

        if any((request != Request(), table, scheduler, by_channel, by_trials, folds)):
            raise InputError("A screening cohort takes only method, model and report. Leave out the rest.")
        members = screening.members_of(people)
        evaluation = ScreeningEvaluation(screening.evaluate(people.name, members, methods, used, progress))
    else:
        settings = protocol_asked(request)
        plan = Plan(tuple(methods or [settings.method]), settings, used, trained, folds, by_channel, by_trials)
        evaluation = Evaluation(engine.evaluate(people, plan, workers, progress))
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
    progress, workers, folds = given.progress_of(on_progress), workers_of(jobs, scheduler, cache), _folds(folds)
    request = request_of(protocol, channels, given.preparation_of(filter, band_hz, baseline_ms, rate_hz))
    settings = protocol_asked(request)
    method_id = settings.method if method is None else method_of(method)
    pdf, file, people = given.optional_path("report", report), given.optional_path("out", out), cohort_of(cohort)
    check_outputs(_read(people, cohort, protocol), file, report=pdf)
    if is_screening(method_id):
        from gkt_desktop.engine.screening import cohort as screening

        if request != Request() or folds or scheduler:
            raise InputError("A screening cohort takes only method, out and report. Leave out the rest.")
        trained, screened = screening.train(people.name, screening.members_of(people), method_id, progress)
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


def _folds(folds: object) -> int | None:
    return given.optional_count("folds", folds, 2)


def _read(cohort: Cohort, *others: Any) -> list[Path]:
    return [*cohort.files, *(Path(one) for one in others if given.is_path(one))]


def _pdf(path: object) -> Path:
    check_outputs(report=(pdf := given.path_of("path", path)))
    return pdf
