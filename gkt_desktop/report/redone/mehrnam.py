"""Fig. 4 and Table 2 of Mehrnam et al."""

from collections.abc import Iterator

import numpy as np

from gkt_desktop.engine.cohort.figures import Evaluation, Figures, MethodFigures
from gkt_desktop.engine.cohort.published import PUBLISHED, Rule, measure
from gkt_desktop.engine.papers.feature_tests import FeatureTests, knowing_against_unknowing
from gkt_desktop.model.chart import Chart, Figure
from gkt_desktop.model.sites import site_of
from gkt_desktop.report.cohort_settings import settings_of
from gkt_desktop.report.redone.exhibits import Cell, Exhibit, PaperTable, share
from gkt_desktop.report.redone.t_values import shared_range, t_bars

_METHOD = "rqa-lda"
_RULES: tuple[Rule, ...] = ("fixed threshold", "adaptive threshold")
_PUBLISHED_FEATURES = 23


def exhibits(evaluation: Evaluation) -> Iterator[Exhibit]:
    if (method := evaluation.methods.get(_METHOD)) and method.judged:
        if tests := knowing_against_unknowing(method.judged):
            yield _t_values(evaluation, tests)
        yield _accuracies(method)


def _t_values(evaluation: Evaluation, tests: dict[str, FeatureTests]) -> Figure:
    def panel(channel: str, over: str, found: FeatureTests) -> Chart:
        chosen = np.array([name.rpartition(" ")[0] == channel for name in found.names])
        names = tuple(name.rpartition(" ")[2] for name in np.array(found.names)[chosen])
        bars = t_bars(np.arange(len(names), dtype=float), found.t_values[chosen], found.p_values[chosen])
        return Chart(f"{channel}, over {over}", "", "t", bars, columns=names, y_range=shared_range(found.t_values))

    channels = dict.fromkeys(name.rpartition(" ")[0] for name in tests["trials"].names)
    grid = tuple(tuple(panel(channel, *pair) for pair in tests.items()) for channel in channels)
    caption = (
        "Each feature of the probe trials, knowing against unknowing. The test over trials is the paper's; one "
        "person's trials are not independent, so its p is too small. The test over people is on each person's mean, "
        "and needs two on each side. Neither is corrected for the number of features."
    )
    title, simulated = "Mehrnam, Fig. 4: each feature's t value", evaluation.description.simulated
    # The last row also holds the features' names.
    heights = (*[0.23] * (len(grid) - 1), 0.31)
    return Figure("mehrnam-fig-4", title, caption, grid, heights, settings_of(evaluation), simulated)


def _accuracies(method: MethodFigures) -> PaperTable:
    published = {(paper.channel, paper.rule): paper.accuracy for paper in PUBLISHED[_METHOD]}
    parts: dict[str | None, Figures] = {site_of(name) or name: part for name, part in method.by_channel.items()}
    parts[None] = method
    rows: list[tuple[Cell, ...]] = []
    for site in (*dict.fromkeys(["Pz", "Cz", "Fz", *filter(None, parts)]), None):
        if (site, _RULES[0]) in published:
            shares = (share(published[site, rule]) for rule in _RULES)
            rows.append((site or "All", "Published", 49, *shares, None if site else _PUBLISHED_FEATURES))
        if part := parts.get(site):
            fixed, adaptive = (measure(part.judged, rule) for rule in _RULES)
            counts = [len(one.selected) for _, one in part.judged if one.selected]
            features = float(np.mean(counts)) if counts else None
            rows.append((site or "All", "Measured", fixed.tests, fixed.accuracy, adaptive.accuracy, features))
    note = (
        "Accuracy among valid tests. The adaptive threshold needs targets. Features are selected anew without each "
        "fold's people, so their number is a mean over the tests."
    )
    headings = ("Channel", "Source", "Tests", "Fixed threshold", "Adaptive threshold", "Features selected")
    return PaperTable("mehrnam-table-2", f"Mehrnam, Table 2: accuracy by channel ({_METHOD})", note, headings, rows)
