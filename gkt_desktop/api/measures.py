"""ERP measures of a cohort or of one examinee, for scripts."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gkt_desktop.api import arguments as given
from gkt_desktop.api.arguments import Baseline, Edges, Label, Labels, OnProgress, PathLike, Rate
from gkt_desktop.api.cohorts import cohort_of, request_of, workers_of
from gkt_desktop.api.sources import Data, Events, Given
from gkt_desktop.engine.cohort.workers import Workers
from gkt_desktop.engine.groups.measures import P300_WINDOW, Measuring, Window
from gkt_desktop.engine.groups.summary import Wanted
from gkt_desktop.engine.groups.survey import Survey, survey_cohort, survey_recording
from gkt_desktop.engine.knowledge.request import ProtocolLike, Request, protocol_asked, requested
from gkt_desktop.formats.cohort_folder import TABLE_NAME
from gkt_desktop.formats.opening import FOLDER_FORMATS
from gkt_desktop.formats.people_table import is_people_table
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.source import Edits, ImportOptions
from gkt_desktop.report.groups import measures as report

if TYPE_CHECKING:
    from pandas import DataFrame

_WINDOWS = "two times in ms, such as (300, 600), or a list of such pairs"


def measure(
    path: "Data | DataFrame",
    window: Window | Sequence[Window] = P300_WINDOW,
    *,
    polarity: str = "positive",
    probe: Label | None = None,
    irrelevant: Labels = None,
    target: Label | None = None,
    search: bool = False,
    events: Events = None,
    protocol: ProtocolLike | None = None,
    channels: Labels = None,
    filter: bool | None = None,
    band_hz: Edges | None = None,
    baseline_ms: Baseline = "protocol",
    rate_hz: Rate = None,
    options: Mapping[str, Any] | None = None,
    edits: Mapping[str, Any] | None = None,
    out: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
    on_progress: OnProgress = None,
) -> "DataFrame":
    """Amplitudes, latencies and their measurement errors: a row for each test, item, channel and window.

    `path` is a cohort, or anything that `load_trials` takes, whose trials these are. `window` is (from, to) in ms, or
    several of them. `channels` are Fz, Cz and Pz by default, or "all". The table's `attrs` hold the `settings`, the
    `methods` paragraph, the `warnings`, and the tests that were `unreadable`. `out` also writes it.
    """
    from pandas import DataFrame

    progress, workers = given.progress_of(on_progress), workers_of(jobs, scheduler, cache)
    request = replace(
        request_of(protocol, channels, given.preparation_of(filter, band_hz, baseline_ms, rate_hz)),
        probe=given.label_of("probe", probe),
        irrelevant=given.labels_of("irrelevant", irrelevant),
        target=given.label_of("target", target),
        search=given.flag_of("search", search),
    )
    measuring, file = measuring_of(window, polarity), given.optional_path("out", out)
    survey = measured(path, request, measuring, events, options, edits, file, workers, progress)
    table = report.measures_table(survey)
    frame = DataFrame(table.rows, columns=list(table.headings))
    frame.attrs = report.about_measures(survey)
    return frame


def measuring_of(window: Any, polarity: object) -> Measuring:
    """From one window, or several."""
    if not given.is_several(window) or not (parts := list(window)):
        raise given.refusal("window", window, _WINDOWS)
    windows = [given.pair_of("window", one, _WINDOWS) for one in (parts if given.is_several(parts[0]) else [window])]
    return Measuring.checked({"windows_ms": windows, "polarity": polarity}, "The choice of measures")


def measured(
    path: Any,
    request: Request,
    measuring: Measuring,
    events: object,
    options: object,
    edits: object,
    out: Path | None,
    workers: Workers,
    progress: Progress,
) -> Survey:
    """Of a cohort or of one examinee, and written to `out`."""
    pandas = sys.modules.get("pandas")
    is_frame = bool(pandas and isinstance(path, pandas.DataFrame))
    source = Given.of("DataFrame" if is_frame else path, events, options, edits)
    if source.case():
        raise InputError("A case is measured in the window, which notes the export: choose Export ▸ ERP measures.")
    read = [*source.files, *([request.protocol] if isinstance(request.protocol, Path) else [])]
    report.check_measures_path(out, read)
    if is_frame or (len(source.runs) == 1 and _is_cohort(source.runs[0])):
        has_roles = request.probe or request.irrelevant or request.target or request.search
        if has_roles or source.events or (source.options, source.edits) != (ImportOptions(), Edits()):
            raise InputError(
                "A cohort gives each test's roles and events, and takes no import choices. Leave them out."
            )
        cohort = cohort_of(path if is_frame else source.runs[0])
        report.check_measures_path(out, [*cohort.files, source.runs[0] / TABLE_NAME])
        survey = survey_cohort(cohort, Wanted(protocol_asked(request), measuring), workers, progress)
    else:
        inputs = requested(source.opened(progress.part(0, 0.2)), request)
        report.check_measures_path(out, inputs.to_analyse().files)
        survey = survey_recording(inputs, measuring, progress.part(0.2, 1))
    survey = report.measurable(survey)
    if out:
        report.write_measures(survey, out)
    return survey


def _is_cohort(run: object) -> bool:
    if not isinstance(run, Path):
        return False
    # A few formats keep one recording as a folder.
    return run.suffix.lower() not in FOLDER_FORMATS if run.is_dir() else is_people_table(run)
