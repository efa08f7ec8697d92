"""The memory analysis' tables, as the terminal, the window, the report and spreadsheets all show them."""

from pathlib import Path
from typing import Any

from gkt_desktop.model.labels import format_p
from gkt_desktop.model.memory import (
    DISCOVERY_RATE,
    MEASURES,
    RAW_EEG,
    REGION_NAMES,
    SHAPE_FEATURES,
    Cell,
    Comparison,
    Course,
)
from gkt_desktop.preparation.conditions import LOW_PASS_HZ, TRIAL_MS
from gkt_desktop.report.settings_record import recorded
from gkt_desktop.report.tables import Table, write_tables

GRID_ROWS = (*MEASURES, RAW_EEG)
DIFFERENCE_HEADINGS = ("Window", "Channel", "Difference (µV)", "t", "p")
EFFECT_HEADINGS = ("Measure", "Differs (ms)", "Latency (ms)", "p")
GRID_NOTE = (
    "A star marks a cell that passes the false discovery rate of 5%, over the 80 recurrence features or the 10 of the "
    "raw EEG. A dash marks a feature that does not vary."
)
DIMENSION_NOTE = "That is enough if by then false neighbours are few and the correlation dimension levels off."
DIFFERENCE_NOTE = "The first condition minus the second, before any filter or new reference; two-sided and uncorrected."


def cell_text(cell: Cell, corrected: bool = False) -> str:
    if cell.t is None:
        return "–"
    value = cell.q_value if corrected else cell.p_value
    figure = "<.001" if value < 0.001 else f"{value:.3f}".removeprefix("0")
    return figure + "*" * (cell.q_value <= DISCOVERY_RATE)


def grid(comparison: Comparison) -> list[list[Cell]]:
    return [[comparison.cell(measure, feature) for feature in SHAPE_FEATURES] for measure in GRID_ROWS]


def difference_rows(comparison: Comparison) -> list[tuple[str, ...]]:
    return [
        (
            f"{one.component}, {one.start_ms:g}–{one.stop_ms:g} ms",
            one.channel,
            f"{one.difference_uv:+.2f}".replace("-", "−"),
            "–" if one.t is None else f"{one.t:.2f}".replace("-", "−"),
            format_p(one.p_value, with_name=False),
        )
        for one in comparison.differences
    ]


def effect_rows(comparison: Comparison) -> list[tuple[str, ...]]:
    def row(course: Course) -> tuple[str, ...]:
        spans = ", ".join(f"{start:.0f} to {stop:.0f}" for start, stop in course.spans_ms)
        latency = "–" if course.latency_ms is None else f"{course.latency_ms:.0f}"
        return course.measure, spans or "–", latency, format_p(course.p_value, with_name=False)

    return [row(course) for course in comparison.courses]


def write_comparison(comparison: Comparison, path: Path) -> None:
    """The table of tests. A workbook also gets the time courses, and the values behind every cell."""
    settings = recorded(comparison_settings(comparison), comparison.simulated)
    write_tables(path, _tests(comparison), courses_table(comparison), _values(comparison), settings=settings)


def comparison_settings(comparison: Comparison) -> dict[str, Any]:
    return {
        "recording": comparison.name,
        "people": comparison.people,
        "conditions": comparison.conditions,
        "memory": comparison.settings,
        "regions": dict(zip(REGION_NAMES, comparison.regions, strict=True)),
        "preparation": {"low_pass_hz": LOW_PASS_HZ, "rate_hz": comparison.sfreq, "trial_ms": TRIAL_MS},
    }


def courses_table(comparison: Comparison) -> Table:
    rows = (
        (course.measure, condition, *figures, comparison.simulated)
        for course in comparison.courses
        for condition, band in zip(comparison.conditions, course.bands, strict=True)
        for figures in zip(comparison.times_ms, band.mean, band.low, band.high, strict=True)
    )
    return Table("Time courses", ("measure", "condition", "time_ms", "mean", "low", "high", "simulated"), rows)


def _tests(comparison: Comparison) -> Table:
    headings = ("measure", "feature", "first", "second", "mean_first", "mean_second", "t", "p_value", "q_value")
    rows = [
        (
            *(cell.measure, cell.feature, *comparison.conditions),
            *(values.mean() for values in cell.values),
            *(cell.t, cell.p_value, cell.q_value, comparison.simulated),
        )
        for cell in (*comparison.table, *comparison.raw_table)
    ]
    return Table("Tests", (*headings, "simulated"), rows)


def _values(comparison: Comparison) -> Table:
    cells = (*comparison.table, *comparison.raw_table)
    rows = (
        (condition, comparison.people[unit] if comparison.people else unit + 1, *(c.values[side][unit] for c in cells))
        for side, condition in enumerate(comparison.conditions)
        for unit in range(len(cells[0].values[side]))
    )
    unit = "person" if comparison.people else "trial"
    return Table("Values", ("condition", unit, *(f"{cell.measure}_{cell.feature}" for cell in cells)), rows)
