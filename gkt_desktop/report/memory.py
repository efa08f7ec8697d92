"""The report of a memory analysis."""

from typing import TYPE_CHECKING

import numpy as np

from gkt_desktop.inference.wording import SIMULATED_NOTICE
from gkt_desktop.model.audit import digest
from gkt_desktop.model.labels import capitalised
from gkt_desktop.model.memory import COMPONENTS_MS, DISCOVERY_RATE, REGION_NAMES, SHAPE_FEATURES, Comparison
from gkt_desktop.preparation.regions import head_places
from gkt_desktop.report import memory_tables as tables
from gkt_desktop.report.annex import settings_table
from gkt_desktop.report.blocks import (
    MUTED,
    Block,
    Cell,
    Document,
    bullets,
    facts,
    figure,
    heading,
    note,
    paragraph,
    styled,
    table,
    together,
)
from gkt_desktop.report.drawing import svg
from gkt_desktop.report.palette import P300_BAND, SERIES

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_METHOD = (
    "A state is one simultaneous sample from each of four regions of the scalp. Recurrence plots of those states are "
    "measured in a sliding window, and ten features of each measure's time course are compared between the conditions "
    "(Talebi and Nasrabadi). This is a research analysis: it gives no verdict on any person."
)


def memory_report(comparison: Comparison) -> Document:
    first, second = comparison.conditions
    about = [
        ("Cohort" if comparison.people else "Recording", comparison.name),
        ("Conditions", f"{first} against {second}"),
        ("Tests", comparison.basis),
        ("Window", f"{comparison.window_samples} samples at {comparison.sfreq:g} Hz"),
    ]
    bands = (
        "Means with 95% confidence bands. Shaded: the FN400 and LPC windows. A black bar marks the times at which the "
        "conditions differ, corrected for the search over time."
    )
    blocks = [
        facts(about),
        note(comparison.headline),
        paragraph(_METHOD),
        *([heading("Warnings"), bullets(comparison.warnings)] if comparison.warnings else []),
        together(heading("Features of the time courses"), *_grid(comparison, corrected=False)),
        together(heading("After correction"), *_grid(comparison, corrected=True)),
        together(heading("Time courses"), figure(svg(lambda drawn: _draw_courses(drawn, comparison), 135), bands)),
        together(
            heading("When the conditions differ"),
            table(tables.EFFECT_HEADINGS, tables.effect_rows(comparison), "1 2 1 1"),
        ),
        *_differences(comparison),
        together(
            heading("Regions and dimension"),
            figure(
                svg(lambda drawn: _draw_embedding(drawn, comparison), 55),
                f"The analysis uses four electrodes (dashed). {tables.DIMENSION_NOTE}",
            ),
            facts(zip(REGION_NAMES, map(", ".join, comparison.regions), strict=True)),
        ),
        together(
            heading("The ten features"),
            facts((name, capitalised(text)) for name, text in SHAPE_FEATURES.items()),
        ),
        together(heading("Settings"), settings_table("Memory analysis", comparison.settings)),
    ]
    notice = SIMULATED_NOTICE if comparison.simulated else ""
    return Document(
        "Memory analysis of two conditions", blocks, report_id=digest(comparison.to_dict())[:16], notice=notice
    )


def _grid(comparison: Comparison, corrected: bool) -> list[Block]:
    rows: list[list[Cell]] = [
        [cells[0].measure, *(styled(tables.cell_text(c, corrected), bold=c.q_value <= DISCOVERY_RATE) for c in cells)]
        for cells in tables.grid(comparison)
    ]
    caption = "q-values, by Benjamini and Hochberg's method." if corrected else f"p-values. {tables.GRID_NOTE}"
    return [table(["Measure", *SHAPE_FEATURES], rows, small=True), paragraph(caption, small=True)]


def _differences(comparison: Comparison) -> list[Block]:
    listing = table(tables.DIFFERENCE_HEADINGS, tables.difference_rows(comparison), "1 1 r r r")
    whole = together(heading("Mean voltage"), listing, paragraph(tables.DIFFERENCE_NOTE, small=True))
    return [whole] if comparison.differences else []


def _draw_courses(drawn: "Figure", comparison: Comparison) -> None:
    panels, times_ms = drawn.subplots(4, 2, sharex=True), comparison.times_ms
    for axes, course in zip(panels.ravel(), comparison.courses, strict=True):
        for (name, window_ms), alpha in zip(COMPONENTS_MS.items(), (0.2, 0.09), strict=True):
            axes.axvspan(*window_ms, color=P300_BAND, alpha=alpha, linewidth=0)
            if axes in panels[0]:
                axes.text(
                    np.mean(window_ms), 1.03, name, ha="center", color=MUTED, transform=axes.get_xaxis_transform()
                )
        for band, colour, style in zip(course.bands, SERIES, ("-", "--"), strict=False):
            axes.fill_between(times_ms, band.low, band.high, color=colour, alpha=0.2, linewidth=0)
            axes.plot(times_ms, band.mean, style, color=colour)
        lines = axes.lines[:2]
        for span_ms in course.spans_ms:
            axes.plot(span_ms, [0.02, 0.02], color="black", linewidth=2, transform=axes.get_xaxis_transform())
        axes.set(ylabel=course.measure, xlim=(times_ms[0], times_ms[-1]))
    for axes in panels[-1]:
        axes.set_xlabel(f"Time of the window's {comparison.settings.stamp} (ms)")
    drawn.legend(lines, [f" {name[:40]}" for name in comparison.conditions], loc="outside upper center", ncols=2)
    drawn.align_ylabels()


def _draw_embedding(drawn: "Figure", comparison: Comparison) -> None:
    head, left, right = drawn.subplots(1, 3)
    _draw_head(head, comparison)
    dimensions = comparison.dimensions
    for axes, curve, name in (
        (left, 100 * dimensions.false_neighbours, "False neighbours (%)"),
        (right, dimensions.correlation_dimension, "Correlation dimension"),
    ):
        axes.plot(np.arange(1, len(curve) + 1), curve, "o-", color=SERIES[0], markersize=3)
        axes.axvline(len(REGION_NAMES), color=MUTED, linestyle="--", linewidth=0.6)
        axes.set(xlabel="Electrodes in a state", ylabel=name, xticks=range(1, len(curve) + 1), ylim=(0, None))


def _draw_head(axes: "Axes", comparison: Comparison) -> None:
    turn = np.linspace(0, 2 * np.pi, 100)
    axes.plot(
        1.12 * np.cos(turn), 1.12 * np.sin(turn), [-0.12, 0, 0.12], [1.115, 1.27, 1.115], color=MUTED, linewidth=0.6
    )
    colours = {name: colour for region, colour in zip(comparison.regions, SERIES, strict=False) for name in region}
    for name, place in head_places(comparison.electrodes).items():
        axes.plot(*place, "o", color=colours.get(name, "#c9cdd4"), markersize=5 if name in colours else 2.5)
    axes.set_aspect("equal")
    axes.set_axis_off()
