"""gkt simulate: writes the recording of a simulated examinee."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from gkt_desktop.cli.options import AsJson
from gkt_desktop.cli.output import print_json, print_text
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed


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
    interval: Annotated[float, Option(metavar="SECONDS", help="From one item to the next.")] = 1.6,
    cap: Annotated[
        int | None, Option(metavar="N", help="A cap of 19, 32, 64 or 128 electrodes. [default: Fz, Cz, Pz and EOG]")
    ] = None,
    background: Annotated[
        Path | None, Option(metavar="FILE", help="A real recording to add the responses to, at its channels and rate.")
    ] = None,
    situation: Annotated[
        str, Option(metavar="NAME", help="What goes wrong, such as blinks or late-markers; the manual lists them.")
    ] = "sound",
    seed: Annotated[int, Option(min=0, help="The same seed gives the same examinee.")] = 0,
    as_json: AsJson = False,
) -> None:
    """Write the recording of a simulated examinee."""
    from gkt_desktop.formats.atomic import check_outputs
    from gkt_desktop.formats.opening import open_recording
    from gkt_desktop.formats.writing import write_recording
    from gkt_desktop.model.source import Source
    from gkt_desktop.simulation.examinee import Examinee
    from gkt_desktop.simulation.head import CAPS
    from gkt_desktop.simulation.session import Design, simulate

    examinee = Examinee.checked({"knowing": knowing} | ({} if p300 is None else {"p300_uv": p300}), "This examinee")
    counts = {"questions": questions, "irrelevant_items": irrelevant_items, "repetitions": repetitions}
    if cap is not None and (background or cap not in CAPS):
        raise InputError(f"Give --cap as {listed(map(str, CAPS), 'or')}, or a --background with channels of its own.")
    given = {"targets": targets, "sfreq": rate, "interval_s": interval, "situation": situation}
    design = Design.checked(counts | given | ({"channels": CAPS[cap]} if cap else {}), "This test")
    real = open_recording(Source(paths=(background,))) if background else None
    path = _file_for(out)
    check_outputs(real.files if real else (), None, path)
    write_recording(simulate(examinee, design, seed, background=real)[0], path)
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
