"""gkt groups: grand averages, scalp maps, cluster tests and recurrence over a cohort's people."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from gkt_desktop.cli import cohort_options as shared
from gkt_desktop.cli import options
from gkt_desktop.cli.figure_options import ExportFolder, with_figure_style
from gkt_desktop.cli.measure import Channels, Polarity
from gkt_desktop.cli.output import print_json, print_table, print_text, print_warnings, progress_bar
from gkt_desktop.model.errors import InputError

if TYPE_CHECKING:
    from gkt_desktop.engine.groups.analysis import Groups
    from gkt_desktop.report.figures.style import FigureStyle

Span = tuple[float, float] | None
_LARGEST_EFFECTS = 5


@with_figure_style
def command(
    cohort_file: shared.CohortFile,
    style: "FigureStyle",
    by: Annotated[
        list[str] | None,
        Option("--by", metavar="COLUMN", help='What to group by; repeat to cross columns, or give "none". [truth]'),
    ] = None,
    only: Annotated[
        list[str] | None, Option("--only", metavar="COLUMN=VALUE", help="Take only these tests, as in truth=knowing.")
    ] = None,
    window: Annotated[
        Span, Option("--window", metavar="FROM TO", help="Of amplitudes and maps, in ms. [300 600]")
    ] = None,
    channels: Channels = None,
    show: Annotated[
        list[str] | None, Option("--show", metavar="NAME", help="An averaged channel to draw; repeat for up to four.")
    ] = None,
    polarity: Polarity = "positive",
    protocol_file: options.ProtocolFile = None,
    cluster_window: Annotated[
        Span, Option("--cluster-window", metavar="FROM TO", help="What the cluster test covers. [0 to the end]")
    ] = None,
    permutations: Annotated[int | None, Option("--permutations", metavar="N", help="Of a cluster test. [2048]")] = None,
    no_recurrence: Annotated[bool, Option("--no-recurrence", help="Leave out what takes longest.")] = False,
    band: Annotated[Span, Option("--band", metavar="FROM TO", help="Where recurrence is measured. [0 1000]")] = None,
    dim: Annotated[int | None, Option("--dim", metavar="N", help="One dimension for all recurrence.")] = None,
    delay: Annotated[int | None, Option("--delay", metavar="SAMPLES", help="One delay for all recurrence.")] = None,
    export: ExportFolder = None,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
    no_cache: shared.NoCache = False,
    as_json: options.AsJson = False,
) -> None:
    """Compare groups of people: grand averages, scalp maps, cluster tests and recurrence."""
    from gkt_desktop.api.measures import measuring_of
    from gkt_desktop.engine.cohort.workers import Workers
    from gkt_desktop.engine.groups.analysis import Grouping, analyse_groups
    from gkt_desktop.engine.groups.measures import P300_WINDOW
    from gkt_desktop.engine.groups.recurrence import RecurrencePlan
    from gkt_desktop.engine.groups.summary import Wanted
    from gkt_desktop.engine.groups.survey import survey_cohort
    from gkt_desktop.formats.cohort_table import read_cohort
    from gkt_desktop.report.figures.folder import make_folder
    from gkt_desktop.report.groups.export import as_dict, write_groups

    measuring = measuring_of(window or P300_WINDOW, polarity)
    given: dict[str, Any] = {
        "by": () if by == ["none"] else by,
        "only": _conditions(only or []),
        "window_ms": measuring.windows_ms[0],
        "show": show,
        "cluster_window_ms": cluster_window,
        "permutations": permutations,
    }
    grouping = Grouping.checked({name: one for name, one in given.items() if one is not None}, "These choices")
    cohort, protocol = read_cohort(cohort_file), shared.settings_from(protocol_file, channels)
    grouping.check(cohort, protocol)
    plan = None if no_recurrence else RecurrencePlan.of(protocol, next(iter(grouping.show), None), band, dim, delay)
    if export:
        make_folder(export)
    with progress_bar() as progress:
        workers = Workers(jobs, scheduler=scheduler, cache=not no_cache)
        survey = survey_cohort(cohort, Wanted(protocol, measuring, True, plan), workers, progress.part(0, 0.7))
        groups = analyse_groups(survey, grouping, progress.part(0.7, 0.8))
        inputs = [cohort_file, *cohort.files, *filter(None, [protocol_file])]
        written = write_groups(groups, export, style, inputs, progress.part(0.8, 1)) if export else []
    if as_json:
        print_json({**as_dict(groups), "files": list(map(str, written))})
        return
    _print(groups)
    if export:
        print_text(f"\nWrote the figures, the tables and groups-methods.txt to {export}", "bold")


def _conditions(texts: list[str]) -> dict[str, str]:
    pairs = [text.partition("=") for text in texts]
    conditions = {column.strip(): value.strip() for column, sign, value in pairs if sign}
    if len(conditions) < len(pairs):
        raise InputError("Give each --only as COLUMN=VALUE, such as truth=knowing, and each column once.")
    return conditions


def _print(groups: "Groups") -> None:
    from gkt_desktop.inference.wording import SIMULATED_NOTICE
    from gkt_desktop.report.groups import tables

    print_text(groups.survey.name, "bold")
    if groups.simulated:
        print_text(SIMULATED_NOTICE)
    listings = [tables.sizes_listing(groups), tables.amplitudes_listing(groups), tables.clusters_listing(groups)]
    if found := groups.recurrence:
        listings.append(tables.features_listing(found, found.channels, _LARGEST_EFFECTS))
    for listing in (one for one in listings if one.rows):
        print_table(listing.headings, listing.stacked, listing.title)
        print_text(listing.note, "dim")
    print_warnings(groups.warnings)
