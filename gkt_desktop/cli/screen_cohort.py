"""What gkt train and gkt evaluate do with a screening cohort."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from gkt_desktop.cli.cohort_options import check_outputs
from gkt_desktop.cli.output import print_json, print_table, print_text, print_warnings, progress_bar
from gkt_desktop.model.errors import InputError

if TYPE_CHECKING:
    from gkt_desktop.engine.screening.figures import Evaluation


def train_screening(cohort_path: Path, method_id: str, out: Path, as_json: bool) -> None:
    from gkt_desktop.engine.screening.cohort import members_of, train
    from gkt_desktop.formats.cohort_table import read_cohort
    from gkt_desktop.formats.model_file import write_model

    cohort = read_cohort(cohort_path)
    check_outputs([out], cohort, [cohort_path])
    with progress_bar() as progress:
        model, evaluation = train(cohort.name, members_of(cohort), method_id, progress)
    write_model(model, out)
    if as_json:
        print_json({"model": str(out), "method": model.method, **evaluation.to_dict()})
    else:
        _print(evaluation, out)


def evaluate_screening(
    cohort_path: Path, method_ids: Sequence[str], model_path: Path | None, as_json: bool, report: Path | None
) -> None:
    from gkt_desktop.engine.screening.cohort import evaluate, members_of
    from gkt_desktop.formats.cohort_table import read_cohort
    from gkt_desktop.formats.model_file import read_model
    from gkt_desktop.report.screening import cohort_report
    from gkt_desktop.report.typeset import write_pdf

    cohort, model = read_cohort(cohort_path), read_model(model_path) if model_path else None
    check_outputs([report], cohort, [cohort_path, model_path])
    with progress_bar() as progress:
        evaluation = evaluate(cohort.name, members_of(cohort), method_ids, model, progress)
    if report:
        write_pdf(cohort_report(evaluation), report)
    if as_json:
        print_json(evaluation.to_dict())
    else:
        _print(evaluation, report)


def write_demo_cohort(folder: Path) -> None:
    from gkt_desktop.formats.writing import write_recording
    from gkt_desktop.report.tables import Table, write_tables
    from gkt_desktop.simulation.screening import simulated_cohort

    # If the folder cannot be made, writing the first file says why.
    with suppress(OSError):
        folder.mkdir(exist_ok=True)
    if (table := folder / "cohort.csv").exists():
        raise InputError(f"{table} exists, and would be replaced. Choose another folder.")
    rows = []
    for number, (person, knowing, simulate) in enumerate(simulated_cohort(), 1):
        write_recording(simulate(), folder / (name := f"simulated-{number:02}.edf"))
        rows.append((person, name, "knowing" if knowing else "unknowing"))
    write_tables(table, Table("Cohort", ("person", "recording", "truth"), rows))
    print_text(f"Wrote {len(rows)} simulated screening tests, listed in {table}")


def _print(evaluation: "Evaluation", written: Path | None) -> None:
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
