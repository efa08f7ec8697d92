"""gkt evaluate"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from gkt_desktop.cli import cohort_options as shared
from gkt_desktop.cli import options
from gkt_desktop.cli.figure_options import ExportFolder, with_figure_style
from gkt_desktop.cli.output import print_json, print_text, progress_bar
from gkt_desktop.formats.atomic import check_outputs
from gkt_desktop.methods import is_screening
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed

if TYPE_CHECKING:
    from gkt_desktop.report.figures.style import FigureStyle


@with_figure_style
def command(
    cohort_file: shared.CohortFile,
    style: "FigureStyle",
    paper: Annotated[
        str | None,
        Option("--paper", metavar="NAME", help="Redo the tables and figures of razavi, mehrnam or abootalebi."),
    ] = None,
    method: Annotated[
        list[str] | None, Option("--method", metavar="ID", help='A method to evaluate; repeat for each, or give "all".')
    ] = None,
    model_file: options.ModelFile = None,
    protocol_file: options.ProtocolFile = None,
    channel: options.Channels = None,
    trained: shared.Trained = None,
    folds: shared.Folds = None,
    by_channel: Annotated[bool, Option("--by-channel", help="Also evaluate each channel alone.")] = False,
    by_trials: Annotated[bool, Option("--by-trials", help="Also evaluate with fewer trials.")] = False,
    report: options.ReportFile = None,
    out: Annotated[
        Path | None, Option("--out", metavar="FILE.csv", help="Write each test's outcome as CSV or XLSX.")
    ] = None,
    figures: Annotated[
        Path | None, Option("--figures", metavar="FILE.csv", help="Write the figures and intervals as CSV or XLSX.")
    ] = None,
    export: ExportFolder = None,
    adopt: Annotated[
        bool, Option("--adopt", help="Quote these error rates from now on, as this laboratory's validation.")
    ] = False,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
    no_cache: shared.NoCache = False,
    as_json: options.AsJson = False,
) -> None:
    """Measure methods' error rates on people whose truth is known.

    Given the folder of the main paper's data set (Gao et al. 2014) and no method or setting, it redoes that paper.
    """
    from gkt_desktop.engine.cohort.workers import Workers
    from gkt_desktop.formats.cohort_table import read_cohort
    from gkt_desktop.formats.model_file import read_model
    from gkt_desktop.report.figures.style import FigureStyle
    from gkt_desktop.report.tables import check_table_path

    model = read_model(model_file) if model_file else None
    named = method or ([model.method] if model else [])
    screens = any(map(is_screening, named))
    variants = {
        "--by-channel": by_channel,
        "--by-trials": by_trials,
        "--trained": trained,
        "--untrained": trained is False,
    }
    if paper is not None:
        _refuse(
            "A paper (--paper) chooses its own methods and training", {"--method": method, "--model": model, **variants}
        )
    if screens:
        files = {"--protocol": protocol_file, "--out": out, "--figures": figures, "--export": export}
        _refuse(
            "A screening cohort has fewer options than one of knowledge tests",
            {**variants, **files, "--channel": channel, "--adopt": adopt},
        )
    if style != FigureStyle() and not export:
        raise InputError("The figures' style is for exported figures. Name a folder for them (--export).")
    cohort = read_cohort(cohort_file)
    check_table_path(out, figures)
    check_outputs([*cohort.files, cohort_file, model_file, protocol_file], report, out, figures)
    workers = Workers(jobs, scheduler=scheduler, cache=not no_cache)
    if screens:
        from gkt_desktop.engine.screening import cohort as screening
        from gkt_desktop.report.screening import write_cohort_report as write_screening_report

        with progress_bar() as progress:
            screened = screening.evaluate(cohort, named, model, workers, progress, folds)
        if report:
            write_screening_report(screened, report)
        print_json(screened.to_dict()) if as_json else shared.print_screening(screened, report)
        return

    from gkt_desktop.engine.cohort.evaluation import evaluate
    from gkt_desktop.engine.cohort.rows import Plan
    from gkt_desktop.engine.knowledge.error_rates import adopt_validation
    from gkt_desktop.engine.papers.redoing import MAIN_PAPER, redo
    from gkt_desktop.formats.paper_folder import is_data_set
    from gkt_desktop.methods import METHOD_IDS
    from gkt_desktop.report import cohort_export
    from gkt_desktop.report.cohort_report import write_cohort_report
    from gkt_desktop.report.figures.folder import make_folder

    protocol = shared.settings_from(protocol_file, channel)
    methods = [
        one for name in named or [protocol.method] for one in (METHOD_IDS if name.casefold() == "all" else [name])
    ]
    plan = Plan(tuple(methods), protocol, model, trained, folds, by_channel, by_trials)
    if paper is None and is_data_set(cohort) and not (named or protocol_file) and plan == Plan():
        paper = MAIN_PAPER
    if export:
        make_folder(export)
    with progress_bar() as progress:
        if paper is None:
            evaluation = evaluate(cohort, plan, workers, progress)
        else:
            evaluation = redo(cohort, paper, protocol, folds, workers, progress)
        if export:
            cohort_export.write_everything(evaluation, export, style, progress.part(1, 1))
    writers = ((report, write_cohort_report), (out, cohort_export.write_tests), (figures, cohort_export.write_figures))
    for path, write in writers:
        if path:
            write(evaluation, path)
    if adopt:
        adopt_validation(evaluation.as_validation())
    if as_json:
        print_json(cohort_export.as_dict(evaluation))
        return
    shared.print_evaluation(evaluation)
    for path in filter(None, (report, out, figures, export)):
        print_text(f"Wrote {path}")
    if adopt:
        print_text("The window and the reports now quote these error rates.")


def _refuse(cause: str, flags: dict[str, object]) -> None:
    if given := [flag for flag, value in flags.items() if value]:
        raise InputError(f"{cause}. Leave out {listed(given)}.")
