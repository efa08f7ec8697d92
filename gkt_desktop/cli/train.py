"""gkt train"""

from pathlib import Path
from typing import Annotated

from typer import Option

from gkt_desktop.cli import cohort_options as shared
from gkt_desktop.cli import options
from gkt_desktop.cli.output import print_json, print_text, progress_bar
from gkt_desktop.formats.atomic import check_outputs
from gkt_desktop.methods import is_screening
from gkt_desktop.model.errors import InputError

_UNCALIBRATED = (
    "The model gives no likelihood ratio. That needs single trials, and enough people for three or more to have valid "
    "knowing tests and three or more unknowing ones."
)


def command(
    cohort_file: shared.CohortFile,
    method: Annotated[str, Option("--method", metavar="ID", help="The method to train.")],
    out: Annotated[Path, Option("--out", metavar="FILE", help="The model file to write, such as lab.gktmodel.")],
    protocol_file: options.ProtocolFile = None,
    channel: options.Channels = None,
    folds: shared.Folds = None,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
    no_cache: shared.NoCache = False,
    report: options.ReportFile = None,
    as_json: options.AsJson = False,
) -> None:
    """Train a method on a cohort, measure its errors on people it has not seen, and write a model file."""
    from gkt_desktop.engine.cohort.workers import Workers
    from gkt_desktop.formats.cohort_table import read_cohort
    from gkt_desktop.formats.model_file import write_model

    if (screens := is_screening(method)) and (protocol_file or channel):
        raise InputError("A screening cohort takes no --protocol and no --channel. Leave them out.")
    cohort = read_cohort(cohort_file)
    check_outputs([*cohort.files, cohort_file, protocol_file], out, report=report)
    workers = Workers(jobs, scheduler=scheduler, cache=not no_cache)
    if screens:
        from gkt_desktop.engine.screening import cohort as screening
        from gkt_desktop.report.screening import write_cohort_report as write_screening_report

        with progress_bar() as progress:
            model, screened = screening.train(cohort, method, workers, progress, folds)
        write_model(model, out)
        if report:
            write_screening_report(screened, report)
        about = {"model": str(out), "method": model.method}
        print_json(about | screened.to_dict()) if as_json else shared.print_screening(screened, out)
        return

    from gkt_desktop.engine.cohort.evaluation import train
    from gkt_desktop.report.cohort_export import as_dict
    from gkt_desktop.report.cohort_report import write_cohort_report

    protocol = shared.settings_from(protocol_file, channel)
    with progress_bar() as progress:
        model, evaluation = train(cohort, method, protocol, workers, progress, folds)
    write_model(model, out)
    if report:
        write_cohort_report(evaluation, report)
    if as_json:
        print_json({"model": str(out), "method": model.method, "channels": model.channels, **as_dict(evaluation)})
    else:
        shared.print_evaluation(evaluation)
        if model.calibration is None:
            print_text(f"\n{_UNCALIBRATED}")
        print_text(f"\nWrote {out}" + (f" and {report}" if report else ""))
