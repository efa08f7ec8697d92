"""A sweep as a curve, a table, sentences and JSON."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from gkt_desktop.engine.sweeps.grid import value_text
from gkt_desktop.engine.sweeps.running import FEWEST_PEOPLE_TO_CHOOSE, GOALS, Sweep
from gkt_desktop.model.chart import Chart, Curve, CurveStyle, Figure
from gkt_desktop.model.labels import counted, format_p, in_words, listed
from gkt_desktop.model.rates import Estimate
from gkt_desktop.report.cohort_tables import FIGURE_NAMES, NONE, Listing
from gkt_desktop.report.figures.folder import write_figures
from gkt_desktop.report.figures.style import FigureStyle
from gkt_desktop.report.methods_text import evaluation_paragraph, write_paragraph
from gkt_desktop.report.palette import SERIES
from gkt_desktop.report.settings_record import recorded
from gkt_desktop.report.tables import Table, write_tables

SWEEP_VERSION = 1
_SIDE_BY_SIDE = 0.35


def curve(sweep: Sweep) -> Figure:
    """The first setting runs across, and each value of the others has a line."""
    (name, values), goal = next(iter(sweep.grid.values.items())), GOALS[sweep.goal]
    is_numeric = all(type(value) in (int, float) for value in values)
    across = np.array(values if is_numeric else range(len(values)), dtype=float)
    lines: dict[str, list[int]] = defaultdict(list)
    for place, one in enumerate(sweep.points):
        others = (f"{key} {value_text(value)}" for key, value in one.point.values.items() if key != name)
        lines[", ".join(others)].append(place)
    order, gap = np.argsort(across), float(np.diff(np.sort(across)).min()) if len(across) > 1 else 1.0

    def chart(y_label: str, estimates: list[Estimate | None], guide: float | None) -> Chart:
        curves = []
        for number, (line, places) in enumerate(lines.items()):
            ends = [_numbers(estimates[places[at]]) for at in order]
            y, low, high = np.array(ends, dtype=float).T
            shift = _SIDE_BY_SIDE * gap * (number - (len(lines) - 1) / 2) / len(lines)
            tone = SERIES[number % len(SERIES)]
            style: CurveStyle = "joined dots" if is_numeric else "dots"
            curves.append(Curve(line, tone, across[order], y, style, low, high, series=line or y_label, nudge=shift))
        columns = () if is_numeric else tuple(map(value_text, values))
        guides = () if guide is None else (guide,)
        return Chart("", in_words(name), y_label, tuple(curves), columns=columns, x_guides=(), y_guides=guides)

    differences = [
        Estimate(value=0) if at == sweep.reference else one.difference for at, one in enumerate(sweep.points)
    ]
    reference = sweep.points[sweep.reference].point.words
    panels = (
        chart(goal, [one.figures.get(sweep.goal) for one in sweep.points], 0.5 if sweep.goal == "auc" else None),
        chart("Difference from the reference", differences, 0.0),
    )
    caption = (
        f"Left: each point, with its 95% interval over people. Right: its difference from the reference ({reference}) "
        "on the same tests, with the paired interval. None is corrected for the number of points."
    )
    title = f"{goal} of {sweep.method} by {listed(sweep.grid.values)}"
    return Figure("sweep", title, caption, (panels,), (0.38,), settings_of(sweep), sweep.description.simulated)


def listing(sweep: Sweep) -> Listing:
    rows = []
    for place, one in enumerate(sweep.points):
        difference = "Reference" if place == sweep.reference else _signed(one.difference, sweep.goal)
        p_value = NONE if one.p_value is None else format_p(one.p_value).removeprefix("p ").removeprefix("= ")
        figures = (_worded(one.figures.get(name), name) for name in (sweep.goal, "false_alarms"))
        rows.append((*map(value_text, one.point.values.values()), *figures, difference, p_value))
    goal = GOALS[sweep.goal]
    headings = (*map(in_words, sweep.grid.values), goal, FIGURE_NAMES["false_alarms"], "Difference", "p")
    note = f"In brackets: 95% intervals over people. The difference is in {goal}, on the same tests."
    return Listing("Each point", note, headings, rows)


def conclusion(sweep: Sweep) -> str:
    """A best point is never named without the figure that was not chosen on its own data."""
    best, goal, nested = sweep.points[sweep.best], GOALS[sweep.goal], sweep.nested
    if nested is None or nested.estimate is None:
        return (
            f"No point is named best: an honest figure for it needs two points that run, and at least "
            f"{FEWEST_PEOPLE_TO_CHOOSE} people, with knowing and unknowing tests among the others of each."
        )
    each = "group of people" if sweep.trained else "person"
    return (
        f"Best on everybody: {best.point.words} ({goal} {_worded(best.figures[sweep.goal], sweep.goal, False)}), "
        f"which that choice flatters. With the point chosen for each {each} on the others alone, the figure to "
        f"quote is {_worded(nested.estimate, sweep.goal)}, which differs from that of the reference "
        f"({sweep.points[sweep.reference].point.words}) by {_signed(nested.difference, sweep.goal)}. "
        f"The best point was chosen {nested.chosen[sweep.best]} of {counted(nested.chosen.total(), 'time')}."
    )


def methods_paragraph(sweep: Sweep) -> str:
    """The reference point's, and then the grid."""
    return f"{evaluation_paragraph(sweep.at_reference)} {_grid_sentences(sweep)}"


def _grid_sentences(sweep: Sweep) -> str:
    varied = [f"{name} ({', '.join(map(value_text, values))})" for name, values in sweep.grid.values.items()]
    text = (
        f"We varied {listed(varied)} over {counted(len(sweep.points), 'point')}, and compared each with "
        f"{sweep.points[sweep.reference].point.words} in {GOALS[sweep.goal]} on the same tests, by a jackknife over "
        "people, without correction for the number of points."
    )
    if sweep.nested is None:
        return text
    how = (
        f"each of {sweep.nested.chosen.total()} groups of people was judged at the point that did best on the others, "
        "whose tests were scored by models that had seen neither them nor that group"
        if sweep.trained
        else "each person was judged at the point that did best on all the others"
    )
    return f"{text} Selection was nested: {how}."


def settings_of(sweep: Sweep) -> dict[str, Any]:
    return {
        "cohort": sweep.description.name,
        "method": sweep.method,
        "varied": {name: list(map(value_text, values)) for name, values in sweep.grid.values.items()},
        "goal": sweep.goal,
        "trained": sweep.trained,
        "folds": sweep.at_reference.plan.folds,
        "reference": sweep.points[sweep.reference].point.words,
        "protocol": sweep.points[sweep.reference].protocol,
    }


def as_dict(sweep: Sweep) -> dict[str, Any]:
    """What `gkt sweep --json` prints."""
    nested = sweep.nested
    return {
        "version": SWEEP_VERSION,
        "cohort": sweep.description.model_dump(),
        "method": sweep.method,
        "goal": sweep.goal,
        "points": [
            {
                "values": one.point.values,
                "figures": {name: _plain(estimate) for name, estimate in one.figures.items()},
                "difference": _plain(one.difference),
                "p_value": one.p_value,
                "cannot_run": one.cannot_run,
            }
            for one in sweep.points
        ],
        "reference": sweep.reference,
        "best": nested and sweep.best,
        "nested": nested
        and {
            "figure": _plain(nested.estimate),
            "difference": _plain(nested.difference),
            "p_value": nested.p_value,
            "chosen": [nested.chosen[place] for place in range(len(sweep.points))],
        },
        "warnings": list(sweep.warnings),
        "settings": recorded(settings_of(sweep), sweep.description.simulated),
    }


def write_sweep(sweep: Sweep, path: Path) -> None:
    """A row for each point and figure. A workbook also gets each test's outcome at each point."""
    names, simulated = list(sweep.grid.values), sweep.description.simulated
    headings = ("point", *names, "figure", "value", "low", "high", "p_value", "simulated")
    tests = (
        (place, *map(value_text, one.point.values.values()), row.person, row.truth, own.verdict.value, own.p_value)
        for place, one in enumerate(sweep.points, 1)
        for row, own in one.judged
    )
    write_tables(
        path,
        Table("Sweep", headings, ((*row, simulated) for row in _rows(sweep))),
        Table("Tests", ("point", *names, "person", "truth", "verdict", "p_value"), tests),
        settings=recorded(settings_of(sweep), simulated),
    )


def export_sweep(sweep: Sweep, folder: Path, style: FigureStyle) -> None:
    write_figures([curve(sweep)], folder, style)
    write_beside_curve(sweep, folder)


def write_beside_curve(sweep: Sweep, folder: Path) -> None:
    write_sweep(sweep, folder / "sweep-points.csv")
    write_paragraph(methods_paragraph(sweep), folder / "sweep-methods.txt")


def _rows(sweep: Sweep) -> Iterator[tuple[object, ...]]:
    difference = f"{sweep.goal}_difference"
    for place, one in enumerate(sweep.points, 1):
        start = (
            place,
            *(value if type(value) in (int, float) else value_text(value) for value in one.point.values.values()),
        )
        yield from ((*start, name, *_numbers(estimate), None) for name, estimate in one.figures.items() if estimate)
        if one.difference:
            yield *start, difference, *_numbers(one.difference), one.p_value
    if nested := sweep.nested:
        start = ("nested", *(None for _ in sweep.grid.values))
        yield *start, sweep.goal, *_numbers(nested.estimate), None
        yield *start, difference, *_numbers(nested.difference), nested.p_value


def _numbers(estimate: Estimate | None) -> tuple[float | None, ...]:
    return (estimate.value, estimate.low, estimate.high) if estimate else (None, None, None)


def _plain(estimate: Estimate | None) -> dict[str, float | None] | None:
    return estimate.model_dump() if estimate else None


def _worded(estimate: Estimate | None, figure: str, with_interval: bool = True) -> str:
    if estimate is None:
        return NONE
    shown = estimate if with_interval else Estimate(value=estimate.value)
    return shown.as_number() if figure == "auc" else shown.as_percent()


def _signed(difference: Estimate | None, figure: str) -> str:
    if difference is None:
        return NONE
    value, low, high = (
        None if one is None else f"{one:+z.2f}" if figure == "auc" else f"{100 * one:+z.0f}"
        for one in _numbers(difference)
    )
    return (f"{value}{'' if figure == 'auc' else ' points'}" + (f" ({low} to {high})" if low else "")).replace("-", "−")
