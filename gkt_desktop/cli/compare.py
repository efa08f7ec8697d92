"""gkt compare"""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from gkt_desktop.cli import options
from gkt_desktop.cli.figure_options import ExportFolder, with_figure_style
from gkt_desktop.cli.import_options import with_import_options
from gkt_desktop.cli.output import print_json, print_table, print_text, print_warnings, progress_bar
from gkt_desktop.formats.atomic import check_outputs
from gkt_desktop.model.errors import InputError

if TYPE_CHECKING:
    from gkt_desktop.model.memory import Comparison, MemorySettings
    from gkt_desktop.model.source import ImportOptions
    from gkt_desktop.report.figures.style import FigureStyle

_TRIAL_HELP = "Figures: a trial to show for its condition, from 1. Default: the median ones."
_REGION_HELP = "A region's electrodes. Give four: left and right anterior, then left and right posterior."


@with_figure_style
@with_import_options
def command(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="A recording, its runs, or a cohort's table.")],
    import_options: "ImportOptions",
    style: "FigureStyle",
    condition: Annotated[list[str] | None, Option(metavar="LABEL", help="Give two: old first, then new.")] = None,
    events: options.Events = None,
    region: Annotated[list[str] | None, Option(metavar="A,B", help=_REGION_HELP)] = None,
    two_sided: Annotated[bool, Option("--two-sided", help="Test for any difference, not for a greater first.")] = False,
    settings_file: Annotated[Path | None, Option("--settings", metavar="FILE", help="Settings, as TOML.")] = None,
    report: options.ReportFile = None,
    out: Annotated[Path | None, Option(metavar="FILE.csv", help="Write the table as CSV, or all data as XLSX.")] = None,
    export: ExportFolder = None,
    trial: Annotated[list[int] | None, Option(metavar="N", help=_TRIAL_HELP)] = None,
    as_json: options.AsJson = False,
) -> None:
    """Compare two conditions, such as old and new items, by recurrence measures over time."""
    from gkt_desktop.engine.memory import compare, compare_cohort
    from gkt_desktop.formats.opening import open_recording
    from gkt_desktop.formats.people_table import is_people_table, read_people
    from gkt_desktop.model.source import Source
    from gkt_desktop.report.figures.folder import make_folder, write_figures
    from gkt_desktop.report.memory_tables import write_comparison
    from gkt_desktop.report.paper_figures.memory import memory_figures
    from gkt_desktop.report.tables import check_table_path

    settings, conditions = _settings(settings_file, region, two_sided), condition or []
    check_table_path(out)
    check_outputs([*files, *(events or ()), settings_file], out, report=report)
    if export:
        make_folder(export)
    elif trial:
        raise InputError("A trial is chosen only for the figures. Say where to write them (--export).")
    with progress_bar() as progress:
        if is_people_table(files[0]):
            if len(files) > 1 or events:
                raise InputError("A cohort's table lists its own recordings and events. Give the table alone.")
            name, sources = read_people(files[0], import_options)
            check_outputs([path for one in sources.values() for path in (*one.paths, *one.events)], out, report=report)
            people = {person: partial(open_recording, source) for person, source in sources.items()}
            comparison = compare_cohort(name, people, conditions, settings, progress)
        else:
            source = Source(paths=tuple(files), events=tuple(events or ()), options=import_options)
            comparison = compare(
                open_recording(source, progress.part(0, 0.1)), conditions, settings, progress.part(0.1, 1)
            )
    if export:
        with progress_bar() as progress:
            write_figures(memory_figures(comparison, trial or ()), export, style, progress)
        write_comparison(comparison, export / "memory-tests.xlsx")
    if report:
        from gkt_desktop.report.memory import memory_report
        from gkt_desktop.report.typeset import write_pdf

        write_pdf(memory_report(comparison), report)
    if out:
        write_comparison(comparison, out)
    if as_json:
        print_json(comparison.to_dict())
        return
    _print(comparison)
    for path in filter(None, (report, out, export)):
        print_text(f"Wrote {path}", "bold")


def _settings(path: Path | None, regions: list[str] | None, two_sided: bool) -> "MemorySettings":
    from gkt_desktop.formats.settings_file import read_settings
    from gkt_desktop.model.memory import REGION_NAMES, MemorySettings

    settings = read_settings(path, MemorySettings, "file of memory settings") if path else MemorySettings()
    if regions and len(regions) != len(REGION_NAMES):
        raise InputError(f"--region was given {len(regions)} times. {_REGION_HELP.partition('. ')[2]}")
    if regions:
        settings = settings.changed(
            regions=[[name.strip() for name in one.split(",") if name.strip()] for one in regions]
        )
    return settings.changed(alternative="two-sided") if two_sided else settings


def _print(comparison: "Comparison") -> None:
    from gkt_desktop.inference.wording import SIMULATED_NOTICE
    from gkt_desktop.model.memory import SHAPE_FEATURES
    from gkt_desktop.report import memory_tables as tables

    if comparison.simulated:
        print_text(SIMULATED_NOTICE, "yellow")
    print_text(comparison.headline, "bold")
    print_text(comparison.basis)
    print_text(f"Quadruples: {'; '.join(' '.join(four) for four in zip(*comparison.regions, strict=True))}")
    # Eleven columns fit a terminal of 80 only without a table's padding.
    print_text("\np    " + "".join(f"{name:>7}" for name in SHAPE_FEATURES), "bold")
    for cells in tables.grid(comparison):
        print_text(f"{cells[0].measure:5}" + "".join(f"{tables.cell_text(cell):>7}" for cell in cells))
    print_text(tables.GRID_NOTE)
    print_table(tables.EFFECT_HEADINGS, tables.effect_rows(comparison), "When the conditions differ")
    if comparison.differences:
        print_table(tables.DIFFERENCE_HEADINGS, tables.difference_rows(comparison), "Mean voltage")
        print_text(tables.DIFFERENCE_NOTE)
    print_warnings(comparison.warnings)
