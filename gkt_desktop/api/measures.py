"""ERP measures of a cohort or of one examinee, for scripts."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gkt_desktop.api.examinee import InMemory, Label, Paths, _opened, _source, _text, _texts
from gkt_desktop.engine.cohort.workers import Workers
from gkt_desktop.engine.groups.measures import P300_WINDOW, Measuring, Window
from gkt_desktop.engine.groups.summary import Wanted
from gkt_desktop.engine.groups.survey import Survey, survey_cohort, survey_recording
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.engine.knowledge.request import ProtocolLike, Request, _protocol, open_test
from gkt_desktop.formats.cohort_table import read_cohort
from gkt_desktop.formats.opening import _FOLDER_FORMATS
from gkt_desktop.formats.people_table import is_people_table
from gkt_desktop.model.cohort import Cohort
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.source import Source
from gkt_desktop.report.groups import measures as report
from gkt_desktop.report.settings_record import recorded

if TYPE_CHECKING:
    from pandas import DataFrame


def measure(
    cohort_or_file: Paths | InMemory | Cohort,
    window: Window | Sequence[Window] = P300_WINDOW,
    *,
    channels: str | Iterable[str] | None = None,
    polarity: str = "positive",
    protocol: ProtocolLike | None = None,
    probe: Label | None = None,
    irrelevant: Label | Iterable[Label] | None = None,
    target: Label | None = None,
    search: bool = False,
    events: Paths | None = None,
    options: Mapping[str, Any] | None = None,
    edits: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
    on_progress: Callable[[float, str], None] | None = None,
) -> "DataFrame":
    """Amplitudes, latencies and their measurement errors: a row for each test, item, channel and window.

    `cohort_or_file` is a cohort, or anything that `load_trials` takes, whose trials these are. `window` is (from, to)
    in ms, or several of them. `channels` are Fz, Cz and Pz by default, or "all". The table's `attrs` hold the
    `settings`, the `methods` sentences, the `warnings`, and the tests that were `unreadable`.
    """
    from pandas import DataFrame

    if jobs is not None and (not isinstance(jobs, int) or jobs < 1):
        raise InputError(f"jobs must be a whole number from 1, not {jobs!r}.")
    measuring = measuring_of(window, polarity)
    request = Request(protocol, _text(probe), _texts(irrelevant), _text(target), search, channels=_texts(channels))
    subject = subject_of(cohort_or_file, request, events, options, edits)
    workers, progress = (
        Workers(jobs, scheduler=scheduler, cache=cache),
        Progress(on_progress) if on_progress else SILENT,
    )
    survey, _ = measure_subject(subject, request, measuring, workers, progress)
    table = report.measures_table(survey)
    frame = DataFrame(table.rows, columns=list(table.headings))
    frame.attrs = about_measures(survey)
    return frame


def measuring_of(windows: Any, polarity: str) -> Measuring:
    """From one window, or several."""
    if isinstance(windows, str) or not isinstance(windows, Iterable):
        raise InputError(f"Give a window as (from, to) in ms, such as (300, 600), not {windows!r}.")
    given = list(windows)
    several = [given] if given and isinstance(given[0], Real) else given
    return Measuring.checked({"windows_ms": several, "polarity": polarity}, "The window or polarity")


def subject_of(
    given: Any, request: Request, events: Paths | None, options: Any, edits: Mapping[str, Any] | None = None
) -> Cohort | Source | Inputs:
    path = given[0] if isinstance(given, list | tuple) and len(given) == 1 else given
    if not isinstance(given, Cohort) and not (isinstance(path, str | os.PathLike) and _is_cohort(Path(path))):
        return _source(given, events, options, edits)
    if request.probe or request.irrelevant or request.target or request.search or events or options or edits:
        raise InputError("A cohort gives each test's roles and events, and takes no import choices. Leave those out.")
    return given if isinstance(given, Cohort) else read_cohort(Path(path))


def measure_subject(
    subject: Cohort | Source | Inputs,
    request: Request,
    measuring: Measuring,
    workers: Workers,
    progress: Progress,
) -> tuple[Survey, Iterable[Path]]:
    """With the files that were read."""
    if isinstance(subject, Cohort):
        survey = survey_cohort(subject, Wanted(_protocol(request), measuring), workers, progress)
        return report.measured(survey), subject.files
    recording, protocol = open_test(_opened(subject, progress.part(0, 0.2)), request)
    survey = survey_recording(recording, Wanted(protocol, measuring), progress.part(0.2, 1))
    return report.measured(survey), recording.files


def about_measures(survey: Survey) -> dict[str, Any]:
    return {
        "settings": recorded(report.measures_settings(survey), survey.simulated),
        "methods": report.measures_sentences(survey),
        "warnings": list(map(str, survey.warnings)),
        "unreadable": report.unreadable_tests(survey),
    }


def _is_cohort(path: Path) -> bool:
    # A few formats keep one recording as a folder.
    return path.suffix.lower() not in _FOLDER_FORMATS if path.is_dir() else is_people_table(path)
