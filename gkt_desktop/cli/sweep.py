"""gkt sweep"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from gkt_desktop.cli import cohort_options as shared
from gkt_desktop.cli import options
from gkt_desktop.cli.figure_options import ExportFolder, with_figure_style
from gkt_desktop.cli.output import print_json, print_table, print_text, print_warnings, progress_bar
from gkt_desktop.formats.atomic import check_outputs
from gkt_desktop.model.errors import InputError

if TYPE_CHECKING:
    from gkt_desktop.engine.sweeps.running import Sweep
    from gkt_desktop.report.figures.style import FigureStyle

_VARY = "A setting and its values, as in clusters=2:20:2 or window=0..1000,300..600; repeat for a grid."
_GOAL = "The figure to compare: auc, hits, top_item_accuracy or accuracy."


@with_figure_style
def command(
    cohort_file: shared.CohortFile,
    vary: Annotated[list[str], Option("--vary", metavar="NAME=VALUES", help=_VARY)],
    style: "FigureStyle",
    method: Annotated[str | None, Option("--method", metavar="ID", help="The method.")] = None,
    goal: Annotated[str, Option("--goal", metavar="FIGURE", help=_GOAL)] = "auc",
    protocol_file: options.ProtocolFile = None,
    channel: options.Channels = None,
    trained: shared.Trained = None,
    folds: shared.Folds = None,
    out: Annotated[Path | None, Option("--out", metavar="FILE.csv", help="Write the figures as CSV or XLSX.")] = None,
    export: ExportFolder = None,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
    no_cache: shared.NoCache = False,
    as_json: options.AsJson = False,
) -> None:
    """Evaluate one method over a grid of settings, with paired intervals and nested selection."""
    from gkt_desktop.engine.cohort.rows import Plan
    from gkt_desktop.engine.cohort.workers import Workers
    from gkt_desktop.engine.sweeps.running import sweep
    from gkt_desktop.formats.cohort_table import read_cohort
    from gkt_desktop.report import sweeps as report
    from gkt_desktop.report.figures.folder import make_folder
    from gkt_desktop.report.tables import check_table_path

    cohort, protocol = read_cohort(cohort_file), shared.settings_from(protocol_file, channel)
    check_table_path(out)
    check_outputs([*cohort.files, cohort_file, protocol_file], out)
    if export:
        make_folder(export)
    plan = Plan((method or protocol.method,), protocol, train=trained, folds=folds)
    with progress_bar() as progress:
        found = sweep(
            cohort, plan, _varied(vary), goal, Workers(jobs, scheduler=scheduler, cache=not no_cache), progress
        )
    if out:
        report.write_sweep(found, out)
    if export:
        report.export_sweep(found, export, style)
    if as_json:
        print_json(report.as_dict(found))
        return
    _print(found)
    for path in filter(None, (out, export)):
        print_text(f"Wrote {path}")


def _varied(flags: list[str]) -> dict[str, str]:
    varied: dict[str, str] = {}
    for flag in flags:
        name, equals, values = (part.strip() for part in flag.partition("="))
        if not (name and equals):
            raise InputError(f'"{flag[:40]}" names no setting with values. Write it as in --vary clusters=4,6,8.')
        varied[name] = f"{varied.get(name, '')},{values}"
    return varied


def _print(sweep: "Sweep") -> None:
    from gkt_desktop.inference.wording import SIMULATED_NOTICE
    from gkt_desktop.report import sweeps as report

    print_text(f"{sweep.method} on {sweep.description.words}", "bold")
    if sweep.description.simulated:
        print_text(SIMULATED_NOTICE)
    listing = report.listing(sweep)
    print_table(listing.headings, listing.rows)
    print_text(listing.note, "dim")
    print_text(f"\n{report.conclusion(sweep)}")
    print_warnings(sweep.warnings)
