"""Tables 1 to 3 and Fig. 5 of Razavi et al. 2022."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gkt_desktop.engine.cohort.figures import Evaluation, Figures, MethodFigures
from gkt_desktop.engine.cohort.published import PUBLISHED, measure
from gkt_desktop.engine.papers.redoing import KNN_METHODS
from gkt_desktop.model.chart import Chart, Curve, Figure, Note
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.labels import listed
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.sites import site_of
from gkt_desktop.report.cohort_settings import method_settings, settings_of
from gkt_desktop.report.cohort_tables import running
from gkt_desktop.report.redone.exhibits import ACCURACIES, Cell, Exhibit, PaperTable, accuracy_cells, share

_FEATURES = {"rqa-knn": ("RQA", 13), "frp-knn": ("FRP", 4)}
_BARS = {"frp-knn": ("FRP", "accent", -0.2), "rqa-knn": ("RP", "faint", 0.2)}
_PUBLISHED = "Published"
_MOST_PEOPLE_IN_HALF = 20


@dataclass(frozen=True)
class _Run:
    """One of the two methods under one set of settings."""

    method_id: str
    settings: str
    whole: MethodFigures

    @property
    def channel(self) -> str:
        """As the features name it, since another channel may have stood in for the one that was asked for."""
        return listed(dict.fromkeys(name.rpartition(" at ")[2] for name in self.whole.features))

    @property
    def by_site(self) -> dict[str, Figures]:
        parts: dict[str, Figures] = {self.channel: self.whole, **self.whole.by_channel}
        return {site_of(name) or name: part for name, part in parts.items()}


def exhibits(evaluation: Evaluation) -> Iterator[Exhibit]:
    runs = [run for one in (evaluation.paper_preset, evaluation) if one for run in _runs(one)]
    if not runs:
        return
    for number, method_id in enumerate(KNN_METHODS, 1):
        if own := [run for run in runs if run.method_id == method_id]:
            yield _by_channel(number, method_id, own)
    if figure := _correct_trials(evaluation, runs):
        yield figure
    yield _feature_counts(evaluation, runs)
    if (default := evaluation.methods.get(Protocol().method)) and default.judged:
        yield _our_default(default)


def _runs(evaluation: Evaluation) -> Iterator[_Run]:
    for method_id, figures in running(evaluation):
        if method_id in KNN_METHODS and figures.features:
            used, method = method_settings(evaluation.plan, method_id), evaluation.plan.method(method_id)
            known = {
                method.settings_from(Protocol(method_settings={method_id: given})): name
                for name, given in (("Paper preset", {"preset": "paper"}), ("Our settings", {}))
            }
            yield _Run(method_id, known.get(used, "Your settings"), figures)


def _by_channel(number: int, method_id: str, runs: list[_Run]) -> PaperTable:
    published = {paper.channel: paper for paper in PUBLISHED[method_id]}
    rows: list[tuple[Cell, ...]] = []
    for site in dict.fromkeys(["Pz", "Cz", "Fz", *(site for run in runs for site in run.by_site)]):
        if site in published:
            rows.append((site, _PUBLISHED, 30, *accuracy_cells(published[site])))
        calls = [(run.settings, run.by_site[site].published_call) for run in runs if site in run.by_site]
        rows += [(site, settings, call.tests, *accuracy_cells(call)) for settings, call in calls]
    note = (
        "A test is called recognised if more than half of its probe trials are classed as target-like, a limit that "
        "the paper leaves open. Invalid tests get no call. The paper preset keeps RR, votes by plain majority and "
        "keeps the recording's rate; our settings weight the classes equally."
    )
    title = f"Razavi, Table {number}: {_FEATURES[method_id][0]} features ({method_id})"
    return PaperTable(f"razavi-table-{number}", title, note, ("Channel", "Settings", "Tests", *ACCURACIES), rows)


def _feature_counts(evaluation: Evaluation, runs: list[_Run]) -> PaperTable:
    def measured(method_id: str, settings: str, channel: str | None, figures: MethodFigures) -> tuple[Cell, ...]:
        features = max(len(one.selected or one.t_values) for _, one in figures.judged)
        return method_id, settings, channel, features, figures.published_call.accuracy

    rows: list[tuple[Cell, ...]] = []
    for method_id, (_, features) in _FEATURES.items():
        best = PUBLISHED[method_id][0]
        rows.append((method_id, _PUBLISHED, best.channel, features, share(best.accuracy)))
        rows += [
            measured(method_id, run.settings, run.channel, run.whole) for run in runs if run.method_id == method_id
        ]
    rows += [
        measured(method_id, "Your settings" if one.rates.settings_changed else "Our settings", None, one)
        for method_id, one in running(evaluation)
        if method_id not in KNN_METHODS and one.features
    ]
    note = (
        "At the channel fixed beforehand, not the one that did best here. Where features are selected: the most used."
    )
    headings = ("Method", "Settings", "Channel", "Features", "Accuracy")
    return PaperTable("razavi-table-3", "Razavi, Table 3: features and accuracy", note, headings, rows)


def _our_default(figures: MethodFigures) -> PaperTable:
    verdicts = measure([(row, one.model_copy(update={"call": one.verdict})) for row, one in figures.judged])
    undecided = sum(one.verdict in (Verdict.INCONCLUSIVE, Verdict.INVALID) for _, one in figures.judged)
    note = (
        "By its verdicts. Unlike the paper's rule, it may leave a test undecided, as inconclusive or invalid, and that "
        "counts as wrong here."
    )
    row = (figures.rates.method, verdicts.tests, undecided, *accuracy_cells(verdicts))
    headings = ("Method", "Tests", "Undecided", *ACCURACIES)
    return PaperTable("razavi-our-default", "Our default method on the same people", note, headings, [row])


def _correct_trials(evaluation: Evaluation, runs: list[_Run]) -> Figure | None:
    grid: list[tuple[Chart | None, ...]] = []
    for settings in dict.fromkeys(run.settings for run in runs):
        alike = [run for run in runs if run.settings == settings]
        charts = [chart for knowing in (True, False) if (chart := _people(alike, knowing))]
        fit_beside = all(len(chart.columns) <= _MOST_PEOPLE_IN_HALF for chart in charts)
        grid += [tuple(charts)] if fit_beside and charts else [(chart,) for chart in charts]
    if not grid:
        return None
    caption = (
        "Each person's share of probe trials classed in line with the truth: as target-like for the knowing, and not "
        "for the unknowing. The line is one half. Published at Cz: FRP was right about 14 of 15 knowing and 13 of 15 "
        "unknowing people, RP about 12 and 11. The paper's shares for each person are not held here."
    )
    title, simulated = "Razavi, Fig. 5: each person's correct trials", evaluation.description.simulated
    return Figure("razavi-fig-5", title, caption, tuple(grid), (0.36,) * len(grid), settings_of(evaluation), simulated)


def _people(runs: list[_Run], knowing: bool) -> Chart | None:
    sites = {run.method_id: "Cz" if "Cz" in run.by_site else next(iter(run.by_site)) for run in runs}
    shares: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        for row, outcome in run.by_site[sites[run.method_id]].judged:
            if row.knowing == knowing and (correct := outcome.correct_trials(knowing)) is not None:
                shares[row.person][run.method_id].append(100 * correct)
    bars = [
        Curve(name, tone, places + shift, np.array(list(heights.values())), "bars", width=0.4)
        for method_id, (name, tone, shift) in _BARS.items()
        if (heights := {at: np.mean(one[method_id]) for at, one in enumerate(shares.values()) if method_id in one})
        for places in [np.array(list(heights), dtype=float)]
    ]
    if not bars:
        return None
    side, at = "Knowing" if knowing else "Unknowing", listed(dict.fromkeys(sites.values()))
    title = f"{side}, at {at}, {runs[0].settings.lower()}"
    # A bar of no height would look like a missing one.
    zeros = tuple(Note("0", x, 0, anchor=(0.5, 1)) for bar in bars for x in bar.x[bar.y == 0].tolist())
    return Chart(
        title,
        "",
        "Correct trials (%)",
        tuple(bars),
        columns=tuple(shares),
        y_range=(0, 102),
        y_guides=(50,),
        notes=zeros,
    )
