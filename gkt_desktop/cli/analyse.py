"""gkt analyse: the verdict on one examinee."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from gkt_desktop.cli import options
from gkt_desktop.cli.case_options import Again, ExaminationKey, Reason, passphrase_for
from gkt_desktop.cli.import_options import with_import_options
from gkt_desktop.cli.output import print_json, print_text, progress_bar
from gkt_desktop.cli.verdict_text import print_result, print_verdict
from gkt_desktop.methods import METHOD_IDS

if TYPE_CHECKING:
    from gkt_desktop.model.source import ImportOptions


@with_import_options
def command(
    files: Annotated[
        list[Path], Argument(metavar="FILE...", help="A recording, several runs of one examinee, or a case.")
    ],
    import_options: "ImportOptions",
    events: options.Events = None,
    probe: options.Probe = None,
    irrelevant: options.Irrelevant = None,
    target: options.Target = None,
    search: Annotated[bool, Option("--search", help="The probe is unknown: rank the items and test the best.")] = False,
    protocol: options.ProtocolFile = None,
    channels: options.Channels = None,
    method: Annotated[
        str | None,
        Option("--method", metavar="ID", help=f"The deciding method: {', '.join(METHOD_IDS)}. [default: p300]"),
    ] = None,
    preset: Annotated[
        str | None, Option("--preset", metavar="NAME", help="The method's preset, such as paper.")
    ] = None,
    model: options.ModelFile = None,
    second_opinions: Annotated[bool, Option("--second-opinions", help="Also run the other methods.")] = False,
    report: options.ReportFile = None,
    methods_text: Annotated[
        Path | None, Option("--methods", metavar="FILE.txt", help="Write a methods paragraph for a paper.")
    ] = None,
    save_case: Annotated[
        Path | None, Option("--save-case", metavar="FILE.gkt", help="Save as a new case, or add to an existing one.")
    ] = None,
    examination: ExaminationKey = None,
    again: Again = False,
    reason: Reason = "",
    as_json: options.AsJson = False,
) -> None:
    """Give the verdict on one examinee."""
    from gkt_desktop.api.examinee import analyse
    from gkt_desktop.engine.cases.requests import is_case
    from gkt_desktop.model.result import Result

    case = files[0] if is_case(files[0]) else save_case
    passphrase = passphrase_for(case) if case else None
    with progress_bar() as progress:
        result = analyse(
            files,
            probe,
            irrelevant,
            target,
            events,
            method,
            model,
            protocol=protocol,
            channels=channels,
            preset=preset,
            search=search,
            options=dict(import_options),
            second_opinions=second_opinions,
            report=report,
            methods_text=methods_text,
            save_case=save_case,
            examination=examination,
            passphrase=passphrase,
            again=again,
            reason=reason,
            on_progress=progress.on_report,
        )
    if as_json:
        print_json(result.to_dict())
        return
    if isinstance(result, Result):
        print_result(result)
    else:
        print_verdict(result.to_dict(), *result.warnings)
    for what, path in (("report", report), ("methods paragraph", methods_text), ("case", save_case)):
        if path:
            print_text(f"Wrote the {what} to {path}", "bold")
