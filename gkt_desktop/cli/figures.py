"""gkt figures"""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from gkt_desktop.cli import options
from gkt_desktop.cli.cohort_options import settings_from
from gkt_desktop.cli.figure_options import ExportFolder, with_figure_style
from gkt_desktop.cli.import_options import with_import_options
from gkt_desktop.cli.output import print_json, print_text, print_warnings, progress_bar
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import Progress

if TYPE_CHECKING:
    from gkt_desktop.engine.exploring.examples import Example
    from gkt_desktop.model.source import ImportOptions
    from gkt_desktop.report.figures.style import FigureStyle

_MOST_TESTS = 4
_TEST_HELP = "A row of the cohort, from 1; repeat for each. Default: the first unknowing and a knowing one."
_STRETCH_HELP = "Draw these seconds of the skin and pulse signals, step by step, in place of trials."
_TRIAL_HELP = "A trial to show for its role, from 1; in a cohort, TEST:N. Default: the median ones."


@with_figure_style
@with_import_options
def command(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="A recording, its runs, or a cohort's table.")],
    import_options: "ImportOptions",
    style: "FigureStyle",
    export: ExportFolder = None,
    channel: Annotated[str, Option(metavar="NAME", help="The channel to show. Default: the protocol's, or Cz.")] = "",
    test: Annotated[list[int] | None, Option(metavar="N", help=_TEST_HELP)] = None,
    trial: Annotated[list[str] | None, Option(metavar="N", help=_TRIAL_HELP)] = None,
    stretch: Annotated[tuple[float, float] | None, Option(metavar="FROM TO", help=_STRETCH_HELP)] = None,
    events: options.Events = None,
    probe: options.Probe = None,
    irrelevant: options.Irrelevant = None,
    target: options.Target = None,
    protocol: options.ProtocolFile = None,
    as_json: options.AsJson = False,
) -> None:
    """Draw the papers' figures of single trials, or the steps of skin and pulse signals."""
    from gkt_desktop.engine.exploring.examples import cohort_example, example_of, usual_tests
    from gkt_desktop.engine.exploring.exploration import exploration_of
    from gkt_desktop.engine.inputs import Inputs
    from gkt_desktop.engine.knowledge.request import Request, requested
    from gkt_desktop.formats.cohort_table import read_cohort
    from gkt_desktop.formats.people_table import is_people_table
    from gkt_desktop.model.screening import ScreeningSettings
    from gkt_desktop.model.source import Source
    from gkt_desktop.report.figures.folder import make_folder, write_figures
    from gkt_desktop.report.paper_figures.fingers import finger_figures
    from gkt_desktop.report.paper_figures.trials import trial_figures

    if export is None:
        raise InputError("Say where to write: --export FOLDER.")
    wanted, tests = _trials(trial or ()), list(dict.fromkeys(test or ()))
    if len(tests) > _MOST_TESTS:
        raise InputError(f"At most {_MOST_TESTS} tests fit side by side. Choose fewer (--test).")
    is_cohort = is_people_table(files[0])
    if stretch and (is_cohort or wanted or tests or channel or probe or irrelevant or target or protocol):
        raise InputError(
            "A stretch is of one recording's finger sensors. Give it no cohort, trials or roles (--stretch)."
        )
    make_folder(export)
    source = Source(paths=tuple(files), events=tuple(events or ()), options=import_options)

    def examples(progress: Progress) -> list["Example"]:
        if is_cohort:
            if files[1:] or events or probe or irrelevant or target or import_options != type(import_options)():
                raise InputError("A cohort's table lists its own recordings, events and roles. Give the table alone.")
            cohort, settings = read_cohort(files[0]), settings_from(protocol, None)
            numbers = progress.over(tests or usual_tests(cohort), "Opening the tests")
            return [cohort_example(cohort, number, settings, channel) for number in numbers]
        if tests:
            raise InputError(f"{files[0].name} is one test, not a cohort. Give a cohort's table, or no test (--test).")
        opened = Inputs().with_source(source, progress.part(0, 0.7))
        inputs = requested(opened, Request(protocol, probe, irrelevant or (), target))
        return [example_of(inputs, channel, progress.part(0.7, 1))]

    warnings: list[str]
    with progress_bar() as progress:
        if stretch:
            inputs = Inputs().with_source(source, progress.part(0, 0.3)).with_plan(ScreeningSettings())
            figures, warnings = (
                finger_figures(inputs, stretch, progress.part(0.3, 0.5)),
                [*inputs.to_analyse().warnings],
            )
        else:
            shown = _choosing(examples(progress.part(0, 0.3)), wanted)
            site = channel or exploration_of(shown[0].protocol).channel
            figures, obstacles = trial_figures(shown, site, progress.part(0.3, 0.5))
            warnings = [*dict.fromkeys(note for one in shown for note in one.inputs.to_analyse().warnings), *obstacles]
        written = write_figures(figures, export, style, progress.part(0.5, 1))
    if as_json:
        described = [{"name": one.name, "title": one.title, "caption": one.caption} for one in figures]
        print_json({"figures": described, "files": list(map(str, written)), "warnings": warnings})
        return
    for figure in figures:
        print_text(figure.title + " (simulated data)" * figure.simulated, "bold")
        print_text(f"{figure.caption}\nWrote {export / figure.name}.{style.format} and its data\n")
    print_warnings(warnings)


def _trials(texts: Sequence[str]) -> dict[int | None, list[int]]:
    """By test."""
    wanted: dict[int | None, list[int]] = {}
    for text in texts:
        if not (found := re.fullmatch(r"(?:(\d{1,9}):)?(\d{1,9})", text.strip())):
            raise InputError(
                f'"{text}" is no trial. Give its number, or in a cohort its test too, as in 2:17 (--trial).'
            )
        wanted.setdefault(int(found[1]) if found[1] else None, []).append(int(found[2]))
    return wanted


def _choosing(examples: Sequence["Example"], wanted: dict[int | None, list[int]]) -> list["Example"]:
    if wanted.keys() - {one.test for one in examples}:
        forms = " or ".join(f"{one.test}:N" if one.test else "its number alone" for one in examples)
        raise InputError(f"A trial belongs to no test on show. Give it as {forms} (--trial).")
    return [one.choosing(wanted.get(one.test, ())) for one in examples]
