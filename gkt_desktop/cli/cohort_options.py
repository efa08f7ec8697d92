"""What `gkt evaluate` and `gkt train` share."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from gkt_desktop.cli.output import print_table, print_text, print_warnings

if TYPE_CHECKING:
    from gkt_desktop.engine.cohort.figures import Evaluation
    from gkt_desktop.engine.screening import figures as screening
    from gkt_desktop.model.protocol import Protocol

CohortFile = Annotated[
    Path, Argument(metavar="COHORT", help="A table with one test per row, or a folder.", show_default=False)
]
Folds = Annotated[
    int | None, Option("--folds", min=2, metavar="N", help="Train in N folds of people, not one fold per person.")
]
Trained = Annotated[
    bool | None,
    Option(
        "--trained/--untrained",
        help="Train each method that can on the other people. Default: where it needs a model, and on averages.",
        show_default=False,
    ),
]
Jobs = Annotated[int | None, Option("--jobs", min=1, metavar="N", help="Use N cores. Default: all, up to 8.")]
Scheduler = Annotated[
    str | None, Option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
]
NoCache = Annotated[bool, Option("--no-cache", help="Neither read nor keep finished work.")]


def settings_from(protocol_file: Path | None, channels: Sequence[str] | None) -> "Protocol":
    from gkt_desktop.formats.protocol_file import read_protocol
    from gkt_desktop.model.protocol import Protocol

    protocol = read_protocol(protocol_file) if protocol_file else Protocol()
    return protocol.changed(preparation=protocol.preparation.changed(channels=channels)) if channels else protocol


def print_evaluation(evaluation: "Evaluation") -> None:
    from gkt_desktop.inference.wording import SIMULATED_NOTICE
    from gkt_desktop.report import cohort_tables as tables
    from gkt_desktop.report.redone.papers import listings_of

    print_text(evaluation.description.words, "bold")
    for line in (SIMULATED_NOTICE if evaluation.description.simulated else "", tables.training_note(evaluation)):
        if line:
            print_text(line)
    for listing in (
        tables.summary(evaluation, narrow=True),
        tables.verdicts(evaluation),
        tables.ratios(evaluation),
        tables.cautions(evaluation),
        tables.own_rules(evaluation),
        tables.beside_published(evaluation),
        tables.comparisons(evaluation, only_first=True),
        tables.by_channel(evaluation),
        tables.by_trials(evaluation),
        *listings_of(evaluation),
    ):
        if listing.rows:
            print_table(listing.headings, listing.stacked, listing.title)
            if listing.note:
                print_text(listing.note, "dim")
    for line in (*tables.obstacles(evaluation), tables.CAVEAT):
        print_text(f"\n{line}")
    print_warnings(evaluation.warnings)


def print_screening(evaluation: "screening.Evaluation", written: Path | None) -> None:
    from gkt_desktop.inference.wording import SIMULATED_NOTICE
    from gkt_desktop.report import screening_tables as tables

    print_text(evaluation.description.words, "bold")
    if evaluation.description.simulated:
        print_text(SIMULATED_NOTICE, "yellow")
    rows = [(name, *row[1:]) for name, row in zip(evaluation.methods, tables.cohort_rows(evaluation), strict=True)]
    # Two tables, since one would not fit 80 columns.
    for columns in ((0, 1, 2, 3), (0, 4, 5, 6, 7)):
        print_table([tables.COHORT_HEADINGS[at] for at in columns], ([row[at] for at in columns] for row in rows))
    print_text(f"\n{tables.COHORT_NOTE}")
    print_warnings(evaluation.warnings)
    if written:
        print_text(f"Wrote {written}", "bold")
