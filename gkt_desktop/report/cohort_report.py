"""The PDF of a cohort's evaluation."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from gkt_desktop.engine.cohort.figures import Evaluation, MethodFigures
from gkt_desktop.inference.wording import SIMULATED_NOTICE
from gkt_desktop.model import chart
from gkt_desktop.model.protocol import Role
from gkt_desktop.report import blocks, cohort_tables
from gkt_desktop.report.annex import settings_table
from gkt_desktop.report.blocks import Block, Document
from gkt_desktop.report.cohort_roc import roc_figure
from gkt_desktop.report.cohort_settings import method_settings
from gkt_desktop.report.cohort_tables import Listing
from gkt_desktop.report.drawing import TEXT_WIDTH_MM, svg
from gkt_desktop.report.figures.picture import picture_of
from gkt_desktop.report.figures.style import FigureStyle
from gkt_desktop.report.palette import ROLE_LINES, SERIES, role_colour
from gkt_desktop.report.redone.exhibits import PaperTable
from gkt_desktop.report.redone.papers import exhibits_of
from gkt_desktop.report.typeset import write_pdf

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_REMARKS = 40
_MOST_ROWS_KEPT_TOGETHER = 12


def write_cohort_report(evaluation: Evaluation, path: Path) -> None:
    cohort = evaluation.description
    notice = SIMULATED_NOTICE if cohort.simulated else ""
    write_pdf(Document("Methods compared on a cohort", list(_blocks(evaluation)), cohort.words, notice=notice), path)


def _blocks(evaluation: Evaluation) -> Iterator[Block]:
    cohort, methods = evaluation.description, cohort_tables.running(evaluation)
    yield blocks.facts(
        [
            ("Tests", f"{cohort.knowing:,} knowing and {cohort.unknowing:,} unknowing"),
            ("People", f"{cohort.people:,}"),
            ("Training", cohort_tables.training_note(evaluation)),
        ]
    )
    yield blocks.note(cohort_tables.CAVEAT)
    yield from _listing(cohort_tables.summary(evaluation), "1.1 1 1 1 0.6 1 1", stacked=True)
    if remarks := cohort_tables.remarks(evaluation, _MOST_REMARKS):
        yield blocks.heading("Left out or assumed")
        yield blocks.bullets(remarks)
    for exhibit in filter(None, (*exhibits_of(evaluation), roc_figure(evaluation))):
        yield from _listing(exhibit.listing) if isinstance(exhibit, PaperTable) else [_figure(exhibit)]
    yield from _listing(cohort_tables.verdicts(evaluation))
    yield from _listing(cohort_tables.ratios(evaluation))
    for name, one in methods:
        if one.tippett:
            yield blocks.figure(svg(partial(_draw_tippett, name, one), 55), f"Tippett plot. {cohort_tables.TIPPETT}")
    yield from _listing(cohort_tables.cautions(evaluation))
    yield from _listing(cohort_tables.own_rules(evaluation), "1 0.7 0.4 1 1 1")
    yield from _listing(cohort_tables.beside_published(evaluation), "1 2.6 0.8 0.7 0.8", stacked=True)
    yield from _listing(cohort_tables.comparisons(evaluation, only_first=len(methods) > 3), "1.5 0.8 1.3 0.5 1")
    yield from _listing(cohort_tables.by_channel(evaluation), "1.1 0.6 1 1 1 1 1", stacked=True)
    if any(one.by_trials for _, one in methods):
        caption = "How often the probe scores best in a knowing test, by the number of trials."
        yield blocks.figure(svg(partial(_draw_by_trials, methods), 60), caption)
    yield from _listing(cohort_tables.by_trials(evaluation), "1.1 0.6 1 1 1 1 1", stacked=True)
    yield from _listing(cohort_tables.correct_trials(evaluation))
    yield from _settings(evaluation)


def _listing(listing: Listing, columns: str = "", stacked: bool = False) -> Iterator[Block]:
    if listing.rows:
        table = blocks.table(listing.headings, listing.stacked if stacked else listing.rows, columns, small=True)
        note = [blocks.paragraph(blocks.muted(listing.note), small=True)] if listing.note else []
        parts = [blocks.heading(listing.title), table, *note]
        yield from [blocks.together(*parts)] if len(listing.rows) <= _MOST_ROWS_KEPT_TOGETHER else parts


def _figure(figure: chart.Figure) -> Block:
    picture = picture_of(figure, "svg", FigureStyle(width_mm=TEXT_WIDTH_MM, font_size_pt=6.5))
    return blocks.figure(picture, f"{figure.title}. {figure.caption}")


def _draw_by_trials(methods: list[tuple[str, MethodFigures]], figure: "Figure") -> None:
    axes = figure.subplots()
    for place, (name, one) in enumerate(methods):
        style = {"color": SERIES[place % len(SERIES)], "linestyle": "--" if place >= len(SERIES) else "-"}
        points = {count: part.rates.top_item.value for count, part in one.by_trials.items() if part.rates.top_item}
        axes.plot(list(points), list(points.values()), marker="o", markersize=2.5, label=name, **style)
    axes.set(xlabel="Trials per item", ylabel="Top item", ylim=(-0.03, 1.03))
    figure.legend(loc="outside right center")


def _draw_tippett(name: str, method: MethodFigures, figure: "Figure") -> None:
    axes = figure.subplots()
    axes.axvline(1, color="#b8bec8", linewidth=0.6, linestyle=":")
    for knowing, curve in method.tippett.items():
        role, label = (Role.PROBE, "Knowing") if knowing else (Role.IRRELEVANT, "Unknowing")
        axes.semilogx(*curve, color=role_colour(role), linestyle=ROLE_LINES[role], label=label)
    ticks = cohort_tables.ratio_ticks(method)
    axes.set_xticks(list(ticks), list(ticks.values()))
    axes.minorticks_off()
    axes.set(xlabel="Likelihood ratio", ylabel="Share of tests with at least that", title=name)
    figure.legend(loc="outside right center")


def _settings(evaluation: Evaluation) -> Iterator[Block]:
    protocol = evaluation.plan.protocol
    groups = [("Preparation", protocol.preparation), ("Checks", protocol.gates), ("Verdict rule", protocol.rule)]
    for one, ending in ((evaluation, ""), (evaluation.paper_preset, ", paper preset")):
        if one:
            groups += [
                (f"Method {name}{ending}", method_settings(one.plan, name)) for name, _ in cohort_tables.running(one)
            ]
    yield blocks.heading("Settings")
    yield blocks.paragraph(f"A value in bold is not the default. The random seed is {protocol.seed}.", small=True)
    yield from (settings_table(title, settings) for title, settings in groups)
