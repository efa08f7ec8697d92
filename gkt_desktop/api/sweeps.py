"""A grid of settings on a cohort, for scripts."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from gkt_desktop.api import arguments as given
from gkt_desktop.api.arguments import Baseline, Edges, Labels, OnProgress, PathLike, Rate
from gkt_desktop.api.choices import MethodLike, method_of
from gkt_desktop.api.cohorts import CohortLike, cohort_of, files_read, folds_of, request_of, trained_of, workers_of
from gkt_desktop.engine.cohort.rows import Plan
from gkt_desktop.engine.knowledge.request import ProtocolLike, protocol_asked
from gkt_desktop.engine.sweeps import running
from gkt_desktop.formats.atomic import check_outputs
from gkt_desktop.report import sweeps as report
from gkt_desktop.report.tables import check_table_path

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """How one method did at each point of a grid."""

    found: running.Sweep

    @property
    def conclusion(self) -> str:
        """The best point, with the figure to quote for it."""
        return report.conclusion(self.found)

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.found.warnings

    def to_dict(self) -> dict[str, Any]:
        """What `gkt sweep --json` prints."""
        return report.as_dict(self.found)

    def to_dataframe(self) -> "DataFrame":
        """A row for each point and figure, with its interval."""
        from pandas import DataFrame

        simulated = self.found.description.simulated
        return DataFrame(
            {**one.point.values, "figure": name, **estimate.model_dump(), "simulated": simulated}
            for one in self.found.points
            for name, estimate in (one.figures | {f"{self.found.goal}_difference": one.difference}).items()
            if estimate
        )

    def methods_paragraph(self) -> str:
        """For a paper: what was done, from the settings."""
        return report.methods_paragraph(self.found)

    def __repr__(self) -> str:
        return f"<Sweep of {self.found.method} on {self.found.description.words}>"


def sweep(
    cohort: CohortLike,
    vary: Mapping[str, Any],
    method: MethodLike | None = None,
    goal: str = "auc",
    *,
    protocol: ProtocolLike | None = None,
    channels: Labels = None,
    filter: bool | None = None,
    band_hz: Edges | None = None,
    baseline_ms: Baseline = "protocol",
    rate_hz: Rate = None,
    trained: bool | None = None,
    folds: int | None = None,
    out: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
    on_progress: OnProgress = None,
) -> Sweep:
    """One method over a grid of settings, with paired intervals and nested selection, as `gkt sweep` runs it.

    `vary` gives each setting's values, as in `{"clusters": [4, 6, 8]}`. `out` writes the figures as a table.
    """
    if not isinstance(vary, Mapping):
        raise given.refusal("vary", vary, 'a dictionary of settings and their values, such as {"clusters": [4, 6]}')
    progress, workers, goal = given.progress_of(on_progress), workers_of(jobs, scheduler, cache), str(goal)
    request = request_of(protocol, channels, given.preparation_of(filter, band_hz, baseline_ms, rate_hz))
    name, classifiers = method_of(method)
    settings = protocol_asked(replace(request, classifiers=classifiers))
    plan = Plan((settings.method if name is None else name,), settings, None, trained_of(trained), folds_of(folds))
    table, people = given.optional_path("out", out), cohort_of(cohort)
    check_table_path(table)
    check_outputs(files_read(people, cohort, protocol), table)
    found = running.sweep(people, plan, vary, goal, workers, progress)
    if table:
        report.write_sweep(found, table)
    return Sweep(found)
