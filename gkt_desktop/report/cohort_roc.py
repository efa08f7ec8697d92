"""A cohort's ROC curves."""

import math

import numpy as np

from gkt_desktop.engine.cohort.figures import Evaluation
from gkt_desktop.model.chart import Chart, Curve, Figure
from gkt_desktop.report.cohort_settings import settings_of
from gkt_desktop.report.cohort_tables import running

_MOST_COLUMNS = 4
_SHARES = (-0.03, 1.03)


def roc_figure(evaluation: Evaluation) -> Figure | None:
    """A panel for each method: on a small cohort the curves share whole stretches, and one would hide another."""
    chance = Curve("Chance", "faint", np.array([0.0, 1.0]), np.array([0.0, 1.0]), "dashed")
    charts = [
        Chart(
            f"{name}\nAUC {one.rates.auc.as_number()}",
            "False alarms",
            "Hits",
            (chance, Curve("ROC", "accent", *roc)),
            x_range=_SHARES,
            y_range=_SHARES,
            x_guides=(),
            y_guides=(),
            square=True,
        )
        for name, one in running(evaluation)
        if one.rates.auc and (roc := one.roc)
    ]
    if not charts:
        return None
    columns = math.ceil(len(charts) / math.ceil(len(charts) / _MOST_COLUMNS))
    grid = tuple(tuple(charts[first : first + columns]) for first in range(0, len(charts), columns))
    caption = "Hits against false alarms as the limit on p is moved."
    heights = (min(0.42, 1.15 / columns),) * len(grid)
    return Figure("roc", "ROC", caption, grid, heights, settings_of(evaluation), evaluation.description.simulated)
