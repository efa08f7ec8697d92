"""The memory analysis, for scripts."""

from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from gkt_desktop.api import arguments as given
from gkt_desktop.api.arguments import Labels, OnProgress, PathLike
from gkt_desktop.api.sources import Data, Events, Given
from gkt_desktop.engine import memory
from gkt_desktop.formats.atomic import check_outputs
from gkt_desktop.formats.opening import open_recording
from gkt_desktop.formats.people_table import is_people_table, read_people
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed
from gkt_desktop.model.memory import REGION_NAMES, Comparison, MemorySettings
from gkt_desktop.report.memory_tables import write_comparison
from gkt_desktop.report.tables import check_table_path


def compare(
    path: Data,
    conditions: Labels = None,
    events: Events = None,
    *,
    regions: Iterable[Labels] | None = None,
    two_sided: bool = False,
    settings: PathLike | Mapping[str, Any] | None = None,
    options: Mapping[str, Any] | None = None,
    report: PathLike | None = None,
    out: PathLike | None = None,
    on_progress: OnProgress = None,
) -> Comparison:
    """Two conditions, old first and then new, by recurrence measures over time, as `gkt compare` tests them.

    `path` is one person's recording, in any form that `load_trials` takes, or a cohort's table.
    """
    progress, source = given.progress_of(on_progress), Given.of(path, events, options)
    labels, chosen = given.labels_of("conditions", conditions), _settings(settings, regions, two_sided)
    pdf, table = given.optional_path("report", report), given.optional_path("out", out)
    check_table_path(table)
    check_outputs(source.files, table, report=pdf)
    if source.runs and isinstance(first := source.runs[0], Path) and is_people_table(first):
        if len(source.runs) > 1 or source.events:
            raise InputError("A cohort's table lists its own recordings and events. Give the table alone.")
        name, sources = read_people(first, source.options)
        check_outputs([file for one in sources.values() for file in (*one.paths, *one.events)], table)
        people = {person: partial(open_recording, one) for person, one in sources.items()}
        comparison = memory.compare_cohort(name, people, labels, chosen, progress)
    else:
        recording = source.opened(progress.part(0, 0.1)).to_analyse()
        comparison = memory.compare(recording, labels, chosen, progress.part(0.1, 1))
    if pdf:
        from gkt_desktop.report.memory import memory_report
        from gkt_desktop.report.typeset import write_pdf

        write_pdf(memory_report(comparison), pdf)
    if table:
        write_comparison(comparison, table)
    return comparison


def _settings(settings: object, regions: Any, two_sided: object) -> MemorySettings:
    chosen = given.settings_of(settings, MemorySettings, "file of memory settings")
    if regions is not None:
        named = [given.labels_of("A region", one) for one in regions] if given.is_several(regions) else []
        if len(named) != len(REGION_NAMES):
            order = listed(name.lower() for name in REGION_NAMES)
            raise given.refusal("regions", regions, f"four lists of electrodes: {order}")
        chosen = chosen.changed(regions=named)
    return chosen.changed(alternative="two-sided") if given.flag_of("two_sided", two_sided) else chosen
