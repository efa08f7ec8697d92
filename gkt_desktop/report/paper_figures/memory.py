"""The memory analysis' figures: Talebi's Figs 2, 4 and 5, and the measures' time courses."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gkt_desktop.engine.exploring.trial_images import extent_of
from gkt_desktop.engine.memory import IllustratedComparison
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.chart import Chart, Curve, Figure, Image, Range
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed
from gkt_desktop.model.memory import REGION_NAMES, Band, Comparison
from gkt_desktop.recurrence.plot import recurrence_plot, separations
from gkt_desktop.recurrence.settings import RecurrenceSettings
from gkt_desktop.report.memory_tables import comparison_settings
from gkt_desktop.report.palette import SERIES

_TIME = "Time (ms)"
_EFFECTS_MS = (300, 800)


def memory_figures(comparison: IllustratedComparison, numbers: Sequence[int] = ()) -> list[Figure]:
    """`numbers` are of trials, from 1 over both conditions. A condition without one has its median trial."""
    return [_region_averages(comparison), _single_trials(comparison, numbers), _time_courses(comparison)]


def _region_averages(comparison: IllustratedComparison) -> Figure:
    times_ms, regions = comparison.average_times_ms, comparison.averages
    limits = _range([edge for pair in regions for band in pair for edge in (band.low, band.high)])
    # Round numbers would leave the start of the baseline unnamed.
    ticks = tuple((float(at_ms), str(at_ms).replace("-", "−")) for at_ms in range(-100, 1000, 200))
    frame: dict[str, Any] = {"x_range": (min(-100, times_ms[0]), times_ms[-1]), "y_range": limits, "x_ticks": ticks}
    charts = [
        Chart(name, _TIME, "Amplitude (µV)", _conditions(comparison, times_ms, pair), **frame)
        for name, pair in zip(REGION_NAMES, regions, strict=True)
    ]
    electrodes = "; ".join(
        f"{name.lower()}: {', '.join(own)}" for name, own in zip(REGION_NAMES, comparison.regions, strict=True)
    )
    caption = (
        f"After Talebi and Nasrabadi, Fig. 2. The mean of each region's electrodes ({electrodes}). {_bands(comparison)}"
    )
    return _figure(comparison, "talebi-region-erps", "The ERP of each region", caption, charts, 0.3)


def _single_trials(comparison: IllustratedComparison, numbers: Sequence[int]) -> Figure:
    trials, share = comparison.single_trials, comparison.settings.radius_share
    chosen = _chosen(comparison, numbers)
    limits, edges = _range([trials.data_uv[place] for place in chosen]), extent_of(trials.times_ms)
    waves, plots = [], []
    for condition, place in zip(comparison.conditions, chosen, strict=True):
        states = trials.data_uv[place].T
        curves = tuple(
            Curve(electrode, tone, trials.times_ms, values, "thin")
            for electrode, tone, values in zip(trials.electrodes, SERIES, states.T, strict=False)
        )
        title = f"{condition}: trial {trials.numbers[place]}"
        waves.append(Chart(title, _TIME, "Amplitude (µV)", curves, x_range=edges, y_range=limits))
        plot = recurrence_plot(states, RecurrenceSettings(), share * float(np.sqrt(separations(states, states).max())))
        plots.append(Chart("", _TIME, _TIME, (), image=Image(plot.astype(float), edges, edges), square=True))
    rule = "its condition's kept trial with the median amplitude at the two posterior electrodes, 300–800 ms"
    picked = [f"trial {number}" for number in dict.fromkeys(numbers)]
    how = (
        f"The user chose {listed(picked)}" + (f"; the other is {rule}" * (len(picked) == 1))
        if picked
        else f"Each is {rule}"
    )
    whose = f" of {comparison.people[0]}" if comparison.people else ""
    caption = (
        f"After Talebi and Nasrabadi, Figs 4 and 5. Trials{whose} at the first quadruple. States recur within "
        f"{share:.0%} of the whole trial's largest distance. {how}."
    )
    figure = _figure(
        comparison, "talebi-single-trials", "A single trial of each condition", caption, [*waves, *plots], 0
    )
    shown = {"trials_shown": [trials.numbers[place] for place in chosen], "chosen_by_user": list(numbers)}
    return replace(figure, row_heights=(0.24, 0.6), settings={**figure.settings, **shown})


def _chosen(comparison: IllustratedComparison, numbers: Sequence[int]) -> list[int]:
    trials, chosen = comparison.single_trials, dict[bool, int]()
    for number in numbers:
        if number not in trials.numbers:
            kept = listed(map(str, trials.numbers))
            raise InputError(f"There is no kept trial {number}. Choose among {kept} (--trial).")
        place = trials.numbers.index(number)
        if chosen.setdefault(bool(trials.is_first[place]), place) != place:
            raise InputError(f"Trial {number} is a second of its condition. Choose at most one of each (--trial).")
    is_late = (_EFFECTS_MS[0] <= trials.times_ms) & (trials.times_ms <= _EFFECTS_MS[1])
    order = np.argsort(trials.data_uv[:, 2:, is_late].mean(axis=(1, 2)), kind="stable")
    ranked = {side: order[trials.is_first[order] == side] for side in (True, False)}
    return [chosen.get(side, int(own[(len(own) - 1) // 2])) for side, own in ranked.items()]


def _time_courses(comparison: Comparison) -> Figure:
    label = f"Time of the window's {comparison.settings.stamp} (ms)"
    charts = [
        Chart(
            "",
            label,
            one.measure,
            _conditions(comparison, comparison.times_ms, one.bands),
            marked=one.spans_ms,
            y_guides=(),
        )
        for one in comparison.courses
    ]
    caption = f"{_bands(comparison)} A bar marks where they differ, corrected for the search over time."
    return _figure(comparison, "memory-time-courses", "Recurrence measures over time", caption, charts, 0.19)


def _conditions(comparison: Comparison, times_ms: FloatArray, bands: tuple[Band, Band]) -> tuple[Curve, ...]:
    return tuple(
        Curve(name, tone, times_ms, band.mean, "dashed" if side else "thick", band.low, band.high)
        for side, (name, tone, band) in enumerate(zip(comparison.conditions, SERIES, bands, strict=False))
    )


def _bands(comparison: Comparison) -> str:
    over = f"{len(comparison.people)} people" if comparison.people else "trials"
    return f"Bands are 95% confidence intervals over {over}."


def _range(parts: Sequence[FloatArray]) -> Range:
    low, high = min(float(part.min()) for part in parts), max(float(part.max()) for part in parts)
    return low - 0.05 * (high - low), high + 0.05 * (high - low)


def _figure(
    comparison: Comparison, name: str, title: str, caption: str, charts: Sequence[Chart], height: float
) -> Figure:
    """In two columns."""
    grid = tuple(zip(charts[::2], charts[1::2], strict=True))
    return Figure(
        name, title, caption, grid, (height,) * len(grid), comparison_settings(comparison), comparison.simulated
    )
