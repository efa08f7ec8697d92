"""gkt measure: amplitudes and latencies of every item's average, as a long table."""

from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from gkt_desktop.cli import cohort_options as shared
from gkt_desktop.cli import options
from gkt_desktop.cli.import_options import with_import_options
from gkt_desktop.cli.output import print_json, print_text, print_warnings, progress_bar
from gkt_desktop.model.errors import InputError

if TYPE_CHECKING:
    from gkt_desktop.model.source import ImportOptions

Channels = Annotated[
    list[str] | None,
    Option("--channel", metavar="NAME", help='A channel to average; repeat for each, or give "all". [Fz, Cz, Pz]'),
]
Polarity = Annotated[
    str, Option("--polarity", metavar="positive|negative", help="Of the peak, and of the area that a latency halves.")
]


def with_windows_joined(arguments: Sequence[str]) -> list[str]:
    """Typer cannot repeat a flag of two values, so each window's two become one."""
    joined, rest = [], iter(arguments)
    for argument in rest:
        joined += [argument, " ".join(islice(rest, 2))] if argument == "--window" else [argument]
    return joined


@with_import_options
def command(
    files: Annotated[
        list[Path], Argument(metavar="COHORT-OR-FILE...", help="A cohort, a recording, or runs of one examinee.")
    ],
    import_options: "ImportOptions",
    windows: Annotated[
        list[str] | None,
        Option("--window", metavar="FROM TO", help="In ms; repeat for each. [300 600]"),
    ] = None,
    out: Annotated[Path | None, Option("--out", metavar="FILE", help="Write the table, as .csv or .xlsx.")] = None,
    channels: Channels = None,
    polarity: Polarity = "positive",
    protocol: options.ProtocolFile = None,
    events: options.Events = None,
    probe: options.Probe = None,
    irrelevant: options.Irrelevant = None,
    target: options.Target = None,
    search: Annotated[bool, Option("--search", help="There is no probe: take every item as irrelevant.")] = False,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
    no_cache: shared.NoCache = False,
    as_json: options.AsJson = False,
) -> None:
    """Measure each item's ERP: amplitudes, latencies and their measurement errors."""
    from gkt_desktop.api.measures import measured, measuring_of
    from gkt_desktop.engine.cohort.workers import Workers
    from gkt_desktop.engine.groups.measures import P300_WINDOW
    from gkt_desktop.engine.knowledge.request import Request
    from gkt_desktop.inference.wording import SIMULATED_NOTICE
    from gkt_desktop.model.labels import counted, listed
    from gkt_desktop.report.groups.measures import about_measures, measures_table, records

    if out is None and not as_json:
        raise InputError("Say where to write: --out measures.csv, --out measures.xlsx or --json.")
    measuring = measuring_of(list(map(_window, windows or ())) or P300_WINDOW, polarity)
    request = Request(protocol, probe, irrelevant or (), target, search, channels=channels or ())
    with progress_bar() as progress:
        workers = Workers(jobs, scheduler=scheduler, cache=not no_cache)
        survey = measured(files, request, measuring, events, import_options, None, out, workers, progress)
    about = about_measures(survey)
    if as_json:
        rows = records(measures_table(survey))
        print_json({"out": out and str(out), "simulated": survey.simulated, **about, "measures": rows})
        return
    if survey.simulated:
        print_text(SIMULATED_NOTICE)
    tests, where = counted(len(survey.tests), "test"), listed(about["settings"]["channels"])
    print_text(f"Measured {len(survey.readable):,} of {tests}, at {where}.")
    print_text(f"Wrote {out}, with its methods paragraph beside it", "bold")
    print_warnings(survey.warnings)


def _window(text: str) -> tuple[float, float]:
    try:
        start, stop = map(float, text.split())
    except ValueError:
        raise InputError(f'Give a window as two times in ms, as in --window 300 600, not "{text}".') from None
    return start, stop
