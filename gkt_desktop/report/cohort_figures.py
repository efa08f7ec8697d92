"""A cohort's curves, a panel for each method: on a small cohort they share stretches, and would hide each other."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from gkt_desktop.engine.cohort.figures import Evaluation
from gkt_desktop.model.chart import Chart, Curve, Figure
from gkt_desktop.model.protocol import Role
from gkt_desktop.report.cohort_settings import settings_of
from gkt_desktop.report.cohort_tables import TIPPETT, ratio_ticks, running

_MOST_COLUMNS = 4
_SHARES = (-0.03, 1.03)
_of_shares = partial(Chart, y_range=_SHARES, x_guides=(), y_guides=())


def roc_figure(evaluation: Evaluation) -> Figure | None:
    chance = Curve("Chance", "faint", np.array([0.0, 1.0]), np.array([0.0, 1.0]), "dashed", is_data=False)
    charts = [
        _of_shares(
            f"{name}\nAUC {one.rates.auc.as_number()}",
            "False alarms",
            "Hits",
            (chance, Curve("ROC", "accent", *roc, series=name)),
            x_range=_SHARES,
            square=True,
        )
        for name, one in running(evaluation)
        if one.rates.auc and (roc := one.roc)
    ]
    return _in_panels(evaluation, "roc", "ROC", "Hits against false alarms as the limit on p is moved.", charts)


def tippett_figure(evaluation: Evaluation) -> Figure | None:
    sides = {True: ("Knowing", Role.PROBE), False: ("Unknowing", Role.IRRELEVANT)}
    charts = [
        _of_shares(
            name,
            "Likelihood ratio",
            "Tests with at least that",
            tuple(Curve(*sides[knowing], *curve) for knowing, curve in one.tippett.items()),
            x_guides=(1.0,),
            x_range=(1 / reach, reach),
            x_ticks=tuple(sorted(ratio_ticks(one).items())),
            log_x=True,
        )
        for name, one in running(evaluation)
        if one.tippett
        for reach in [1.2 * max(2, *(max(ratios[-1], 1 / ratios[0]) for ratios, _ in one.tippett.values()))]
    ]
    return _in_panels(evaluation, "tippett", "Tippett plot", TIPPETT, charts, most_columns=2)


def by_trials_figure(evaluation: Evaluation) -> Figure | None:
    charts = []
    for name, one in running(evaluation):
        if points := [
            (count, part.rates.top_item.value) for count, part in one.by_trials.items() if part.rates.top_item
        ]:
            counts, shares = np.array(points).T
            curve = Curve("", "accent", counts, shares, "joined dots", series=name)
            charts.append(_of_shares(name, "Trials per item", "Top item", (curve,)))
    caption = "The share of knowing tests in which the probe scores best, on each item's first trials."
    return _in_panels(evaluation, "by-trials", "Top item by number of trials", caption, charts)


def _in_panels(
    evaluation: Evaluation,
    name: str,
    title: str,
    caption: str,
    charts: Sequence[Chart],
    most_columns: int = _MOST_COLUMNS,
) -> Figure | None:
    if not charts:
        return None
    columns = math.ceil(len(charts) / math.ceil(len(charts) / most_columns))
    grid = tuple(tuple(charts[first : first + columns]) for first in range(0, len(charts), columns))
    heights = (min(0.42, 1.15 / columns),) * len(grid)
    return Figure(name, title, caption, grid, heights, settings_of(evaluation), evaluation.description.simulated)
