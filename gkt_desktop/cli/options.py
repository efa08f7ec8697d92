"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

AsJson = Annotated[bool, Option("--json", help="Print JSON.")]
Events = Annotated[
    list[Path] | None,
    Option("--events", metavar="FILE", help="An events table to use in place of the file's markers; one per run."),
]
Probe = Annotated[str | None, Option("--probe", metavar="LABEL", help="The probe's label.")]
Irrelevant = Annotated[
    list[str] | None, Option("--irrelevant", metavar="LABEL", help="An irrelevant item's label; repeat for each.")
]
Target = Annotated[str | None, Option("--target", metavar="LABEL", help="The target's label.")]
ProtocolFile = Annotated[Path | None, Option("--protocol", metavar="FILE", help="A protocol with roles and settings.")]
Channels = Annotated[
    list[str] | None, Option("--channel", metavar="NAME", help="A channel to analyse; repeat for each.")
]
ModelFile = Annotated[Path | None, Option("--model", metavar="FILE", help="A model made by gkt train.")]
ReportFile = Annotated[Path | None, Option("--report", metavar="FILE.pdf", help="Write a PDF report.")]
