"""Fig. 7 and Tables 1 to 3 of Abootalebi et al. 2004."""

from collections.abc import Iterator

import numpy as np

from gkt_desktop.engine.cohort.figures import Evaluation, MethodFigures
from gkt_desktop.engine.cohort.published import PUBLISHED, of_single_trials
from gkt_desktop.engine.papers.feature_tests import FeatureTests, mean_over_people
from gkt_desktop.engine.papers.redoing import WAVELET_METHODS
from gkt_desktop.methods.wavelet import BANDS, coefficient_of
from gkt_desktop.model.chart import Chart, Figure
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.rates import Estimate
from gkt_desktop.report.cohort_settings import settings_of
from gkt_desktop.report.redone.exhibits import Cell, Exhibit, PaperTable, accuracy_cells, share
from gkt_desktop.report.redone.t_values import shared_range, t_bars

_PUBLISHED_IN_TRAINING = {"wavelet-swlda": 0.75, "wavelet-modular": 0.76}
_MOST_COEFFICIENTS_SHOWN = 12


def exhibits(evaluation: Evaluation) -> Iterator[Exhibit]:
    methods = {name: one for name in WAVELET_METHODS if (one := evaluation.methods.get(name)) and one.judged}
    if tests := next(filter(None, (mean_over_people(one.contrasted) for one in methods.values())), None):
        yield _t_values(evaluation, tests)
    if (stepwise := methods.get(WAVELET_METHODS[0])) and (selected := _selected(stepwise)).rows:
        yield selected
    for number, name in enumerate(WAVELET_METHODS, 2):
        if name in methods and of_single_trials(methods[name].judged).tests:
            yield _confusion(number, methods[name])


def _t_values(evaluation: Evaluation, tests: FeatureTests) -> Figure:
    channels, bands, latencies_ms = map(np.array, zip(*map(coefficient_of, tests.names), strict=True))

    def panel(channel: str, band: str) -> Chart:
        chosen = (channels == channel) & (bands == band)
        bars = t_bars(latencies_ms[chosen], tests.t_values[chosen], tests.p_values[chosen], 800 / chosen.sum())
        reach = shared_range(tests.t_values)
        return Chart(
            f"{channel}, {band}", "Latency (ms)", "Mean t", bars, x_range=(0, 1000), y_range=reach, x_guides=()
        )

    grid = tuple(tuple(panel(channel, band) for band in BANDS.values()) for channel in dict.fromkeys(channels))
    caption = (
        "Each coefficient's t between a person's targets and their other trials, averaged over people. Without "
        "targets, a known probe stands in. The p is of that mean against zero, over people, and is not corrected for "
        "the number of coefficients."
    )
    title, simulated = "Abootalebi, Fig. 7: t values by channel and band", evaluation.description.simulated
    return Figure("abootalebi-fig-7", title, caption, grid, (0.23,) * len(grid), settings_of(evaluation), simulated)


def _selected(method: MethodFigures) -> PaperTable:
    ranked = sorted(method.features.items(), key=lambda pair: (-pair[1][1], -abs(pair[1][0])))
    rows = [(name, *coefficient_of(name), share(chosen), t_value) for name, (t_value, chosen) in ranked if chosen]
    note = "The share of the tests whose stepwise LDA selected each."
    if len(rows) > _MOST_COEFFICIENTS_SHOWN:
        note += f" These are the commonest of {len(rows)}; the export has them all."
    headings = ("Coefficient", "Channel", "Band", "Latency (ms)", "Selected in", "Mean t")
    title = "Abootalebi, Table 1: the selected coefficients"
    return PaperTable("abootalebi-table-1", title, note, headings, rows, _MOST_COEFFICIENTS_SHOWN)


def _confusion(number: int, method: MethodFigures) -> PaperTable:
    name = method.rates.method
    rated = [(one, role) for row, one in method.judged if (role := one.p300_role(row.knowing))]
    with_p300, without = sum(one.kept[role] for one, role in rated), sum(one.kept[Role.IRRELEVANT] for one, _ in rated)
    published = {
        "Training": (share(_PUBLISHED_IN_TRAINING[name]), None, None),
        "Test": accuracy_cells(PUBLISHED[name][0]),
    }
    rows: list[tuple[Cell, ...]] = []
    for part, (of_both, of_targets, of_others) in published.items():
        if (found := of_single_trials(method.judged, in_training=part == "Training")).tests:
            hit, passed = found.sensitivity, found.specificity
            rows += [
                (part, "P300", with_p300, hit, _rest(hit), hit, of_targets),
                (part, "No P300", without, _rest(passed), passed, passed, of_others),
                (part, "Both", with_p300 + without, None, None, found.accuracy, of_both),
            ]
    note = (
        "Means over the tests, with the two classes weighted alike. A P300 is a target's or, without targets, a known "
        "probe's. The paper split its trials 80 to 20. "
    ) + (
        "Here each person is classed by a model of other people, whose training trials are not kept."
        if method.rates.trained
        else "Here a classifier is each person's own: it classes the trials that trained it, and five folds in turn."
    )
    headings = ("Set", "Truth", "Trials", "Called P300", "Called none", "Correct", "Published")
    title = f"Abootalebi, Table {number}: confusion matrices ({name})"
    return PaperTable(f"abootalebi-table-{number}", title, note, headings, rows)


def _rest(part: Estimate | None) -> Estimate | None:
    if part is None or part.low is None or part.high is None:
        return part and share(1 - part.value)
    return Estimate(value=1 - part.value, low=1 - part.high, high=1 - part.low)
