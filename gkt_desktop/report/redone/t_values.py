"""Bars of t values, darker where they are significant."""

import numpy as np

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.chart import Curve, Range

_SIGNIFICANT_P = 0.05


def t_bars(places: FloatArray, t_values: FloatArray, p_values: FloatArray, width: float = 0.8) -> tuple[Curve, ...]:
    significant = p_values < _SIGNIFICANT_P
    kinds = ((f"p < {_SIGNIFICANT_P}", "accent", significant), ("Not significant", "faint", ~significant))
    return tuple(
        Curve(name, tone, places[chosen], t_values[chosen], "bars", width=width)
        for name, tone, chosen in kinds
        if chosen.any()
    )


def shared_range(t_values: FloatArray) -> Range:
    """For all panels, so that their bars can be compared."""
    return 1.1 * float(np.min(t_values, initial=-1)), 1.1 * float(np.max(t_values, initial=1))
