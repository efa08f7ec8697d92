"""gkt simulate: writes the recording of a simulated examinee."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from gkt_desktop.cli.options import AsJson
from gkt_desktop.cli.output import print_json, print_text


def command(
    out: Annotated[Path, Argument(help="The file to write: .vhdr, .edf or .fif. A folder gets simulated.vhdr.")],
    knowing: Annotated[bool, Option("--knowing/--unknowing", help="Whether the examinee knows the probe.")] = True,
    p300: Annotated[
        float | None, Option(metavar="UV", help="The P300 to a known probe at Pz, in µV. [default: 9]")
    ] = None,
    questions: Annotated[int, Option(help="How many questions.")] = 1,
    irrelevant_items: Annotated[int, Option(help="Irrelevant items per question.")] = 4,
    repetitions: Annotated[int, Option(help="Showings of each item.")] = 30,
    targets: Annotated[bool, Option("--targets/--no-targets", help="Whether there is a target item.")] = True,
    rate: Annotated[float, Option(metavar="HZ", help="Samples a second.")] = 250,
    seed: Annotated[int, Option(min=0, help="The same seed gives the same examinee.")] = 0,
    as_json: AsJson = False,
) -> None:
    """Write the recording of a simulated examinee."""
    from gkt_desktop.formats.writing import write_recording
    from gkt_desktop.simulation.examinee import Examinee
    from gkt_desktop.simulation.session import Design, simulate

    examinee = Examinee.checked({"knowing": knowing} | ({} if p300 is None else {"p300_uv": p300}), "This examinee")
    counts = {"questions": questions, "irrelevant_items": irrelevant_items, "repetitions": repetitions}
    design = Design.checked({**counts, "targets": targets, "sfreq": rate}, "This test")
    path = _file_for(out)
    write_recording(simulate(examinee, design, seed)[0], path)
    if as_json:
        print_json({"recording": str(path), "simulated": True, "knowing": knowing, "seed": seed})
    else:
        print_text(f"Wrote a simulated {'knowing' if knowing else 'unknowing'} examinee to {path}")


def _file_for(out: Path) -> Path:
    if out.suffix and not out.is_dir():
        return out
    # If the folder cannot be made, writing the file says why.
    with suppress(OSError):
        out.mkdir(exist_ok=True)
    return out / "simulated.vhdr"
