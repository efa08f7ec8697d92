"""gkt screen"""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from gkt_desktop.cli import options
from gkt_desktop.cli.case_options import Again, ExaminationKey, passphrase_for
from gkt_desktop.cli.figure_options import ExportFolder, with_figure_style
from gkt_desktop.cli.import_options import with_import_options
from gkt_desktop.cli.output import print_json, print_table, print_text, print_warnings, progress_bar
from gkt_desktop.cli.verdict_text import print_verdict
from gkt_desktop.formats.atomic import check_outputs
from gkt_desktop.model.errors import InputError

if TYPE_CHECKING:
    from gkt_desktop.engine.examining import Outcome
    from gkt_desktop.model.screening import ScreeningSettings
    from gkt_desktop.model.screening_result import ScreeningResult
    from gkt_desktop.model.source import ImportOptions
    from gkt_desktop.report.figures.style import FigureStyle

_STRETCH_HELP = "Figures: the seconds to show. Default: the first scored question."


def _labels(role: str) -> Any:
    return Option(f"--{role}", metavar="LABEL", help=f"A question that is {role}, where its label does not say so.")


@with_figure_style
@with_import_options
def command(
    import_options: "ImportOptions",
    style: "FigureStyle",
    files: Annotated[
        list[Path] | None, Argument(metavar="FILE...", help="The recording, its charts, or a case.")
    ] = None,
    events: options.Events = None,
    model_file: options.ModelFile = None,
    relevant: Annotated[list[str] | None, _labels("relevant")] = None,
    comparison: Annotated[list[str] | None, _labels("comparison")] = None,
    irrelevant: Annotated[list[str] | None, _labels("irrelevant")] = None,
    unscored: Annotated[list[str] | None, _labels("unscored")] = None,
    skin: Annotated[str, Option(metavar="NAME", help="The skin conductance channel, or none.")] = "",
    pulse: Annotated[str, Option(metavar="NAME", help="The pulse channel, or none.")] = "",
    settings_file: Annotated[Path | None, Option("--settings", metavar="FILE", help="Settings, as TOML.")] = None,
    report: options.ReportFile = None,
    out: Annotated[
        Path | None, Option(metavar="FILE.csv", help="Write each question's features as CSV or XLSX.")
    ] = None,
    save_case: Annotated[Path | None, Option(metavar="FILE.gkt", help="Save as a case, or add to one.")] = None,
    examination: ExaminationKey = None,
    again: Again = False,
    demo: Annotated[bool, Option("--demo", help="Screen a simulated examinee with a simulated model.")] = False,
    write_demo: Annotated[
        Path | None, Option(metavar="FOLDER", help="Write a simulated cohort, to try gkt train.")
    ] = None,
    export: ExportFolder = None,
    stretch: Annotated[tuple[float, float] | None, Option(metavar="FROM TO", help=_STRETCH_HELP)] = None,
    as_json: options.AsJson = False,
) -> None:
    """Compare arousal at relevant and comparison questions, from skin conductance and pulse."""
    from gkt_desktop.engine.cases.requests import examined, examined_in_case, is_case
    from gkt_desktop.engine.inputs import Inputs
    from gkt_desktop.formats.model_file import read_model
    from gkt_desktop.model.screening import SCREENING
    from gkt_desktop.model.source import Source
    from gkt_desktop.report.figures.folder import make_folder
    from gkt_desktop.report.tables import check_table_path

    if (bool(files), demo, bool(write_demo)).count(True) != 1:
        raise InputError("Give one of these: a recording, --demo or --write-demo.")
    if write_demo:
        _write_demo_cohort(write_demo)
        return
    roles = {"relevant": relevant, "comparison": comparison, "irrelevant": irrelevant, "unscored": unscored}
    settings = _settings(settings_file, roles, skin, pulse)
    model = read_model(model_file) if model_file else None
    check_table_path(out)
    check_outputs([*(files or ()), *(events or ()), model_file, settings_file], out, report=report)
    if export:
        make_folder(export)
    elif stretch:
        raise InputError("A stretch is chosen only for the figures. Say where to write them (--export).")
    case = files[0] if files and is_case(files[0]) else None
    passphrase = passphrase_for(path) if (path := case or save_case) else None
    with progress_bar() as progress:
        if case:
            if files != [case] or events or save_case or settings != type(settings)():
                raise InputError("A case holds its own recording and settings. Change them in the window.")
            change = (lambda inputs: inputs.with_plan(inputs.plan, model)) if model else None
            examining = examined_in_case(case, SCREENING, change, examination, passphrase, again, progress)
        elif files:
            source = Source(paths=tuple(files), events=tuple(events or ()), options=import_options)
            inputs = Inputs(settings, model).with_source(source, progress.part(0, 0.4))
            check_outputs(inputs.to_analyse().files, out, report=report)
            examining = examined(inputs, save_case, passphrase, progress.part(0.4, 1))
        else:
            from gkt_desktop.engine.screening.cohort import demo_inputs

            examining = examined(demo_inputs(settings, model), save_case, passphrase, progress)
        with examining as outcome:
            _write(outcome, report, out)
            if export:
                _export(outcome, export, style, stretch)
    if as_json:
        print_json(outcome.shown.to_dict())
        return
    print_verdict(outcome.shown.to_dict())
    if outcome.result:
        _print_figures(outcome.shown)
    print_warnings(outcome.shown.warnings)
    for path in filter(None, (report, out, export, save_case)):
        print_text(f"Wrote {path}", "bold")


def _settings(path: Path | None, named: Mapping[str, list[str] | None], skin: str, pulse: str) -> "ScreeningSettings":
    from gkt_desktop.formats.settings_file import read_settings
    from gkt_desktop.model.screening import ScreeningSettings

    settings = read_settings(path, ScreeningSettings, "file of screening settings") if path else ScreeningSettings()
    roles: dict[str, str] = {}
    for role, labels in named.items():
        for label in labels or ():
            if roles.setdefault(label, role) != role:
                raise InputError(f'"{label}" is given two roles. Give each question one.')
    return settings.changed(
        roles={**settings.roles, **roles},
        skin_channel=skin or settings.skin_channel,
        pulse_channel=pulse or settings.pulse_channel,
    )


def _write_demo_cohort(folder: Path) -> None:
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


def _write(outcome: "Outcome", report: Path | None, out: Path | None) -> None:
    from gkt_desktop.report.screening_export import write_features

    if out and outcome.notice:
        raise InputError(f"{outcome.notice} For its recorded features, use gkt case show --json.")
    if report:
        from gkt_desktop.report.kinds import write_report

        write_report(outcome, report)
    if out:
        write_features(outcome.shown, outcome.inputs, out)
        if outcome.place:
            outcome.place.exported("the features", out)


def _export(outcome: "Outcome", folder: Path, style: "FigureStyle", span_s: tuple[float, float] | None) -> None:
    from gkt_desktop.report.figures.folder import write_figures
    from gkt_desktop.report.paper_figures.fingers import finger_figures, usual_span_s

    _write(outcome, None, folder / "screening-features.csv")
    write_figures(finger_figures(outcome.inputs, span_s or usual_span_s(outcome.shown.questions)), folder, style)
    if outcome.place:
        outcome.place.exported("figures and their data", folder)


def _print_figures(result: "ScreeningResult") -> None:
    from gkt_desktop.inference.screening import LIMITS
    from gkt_desktop.report import screening_tables as tables

    print_table(tables.question_headings(result), map(tables.question_row, result.questions))
    if result.spots:
        print_table(tables.SPOT_HEADINGS, tables.spot_rows(result))
    print_text(f"\n{LIMITS[0]} {LIMITS[-1]}")
