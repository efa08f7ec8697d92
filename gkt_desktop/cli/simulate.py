"""gkt simulate: writes the recording of a simulated examinee, or a folder of them."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from gkt_desktop.cli.options import AsJson
from gkt_desktop.cli.output import print_json, print_text, progress_bar
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed

_MOST_PEOPLE = 1000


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
    people: Annotated[
        int | None,
        Option(min=2, max=_MOST_PEOPLE, metavar="N", help="Fill the folder with N examinees, every other one knowing."),
    ] = None,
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
    if people:
        files = _cohort_files(out, people)
        with progress_bar() as progress:
            for number, (file, knows) in enumerate(progress.over(list(files.items()), "Simulating")):
                write_recording(
                    simulate(examinee.changed(knowing=knows), design, seed + number, background=real)[0], file
                )
        if as_json:
            print_json({"recordings": list(map(str, files)), "simulated": True, "seed": seed})
        else:
            print_text(f"Wrote {people} simulated examinees to {out}")
        return
    path = _file_for(out)
    check_outputs(real.files if real else (), None, path)
    write_recording(simulate(examinee, design, seed, background=real)[0], path)
    if as_json:
        print_json({"recording": str(path), "simulated": True, "knowing": knowing, "seed": seed})
    else:
        print_text(f"Wrote a simulated {'knowing' if knowing else 'unknowing'} examinee to {path}")


def _cohort_files(folder: Path, people: int) -> dict[Path, bool]:
    """Each with whether its examinee knows the probe, which the name of its folder says."""
    from gkt_desktop.report.figures.folder import make_folder

    make_folder(folder)
    if any(folder.iterdir()):
        raise InputError(f"{folder} is not empty, and what it holds would join the cohort. Choose a new folder.")
    sides = (folder / "knowing", folder / "unknowing")
    for side in sides:
        make_folder(side)
    return {sides[at % 2] / f"simulated-{at + 1:02}.vhdr": at % 2 == 0 for at in range(people)}


def _file_for(out: Path) -> Path:
    if out.suffix and not out.is_dir():
        return out
    # If the folder cannot be made, writing the file says why.
    with suppress(OSError):
        out.mkdir(exist_ok=True)
    return out / "simulated.vhdr"
