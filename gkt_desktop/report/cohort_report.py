"""The PDF of a cohort's evaluation."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from gkt_desktop.engine.cohort.figures import Evaluation, MethodFigures
from gkt_desktop.inference.wording import SIMULATED_NOTICE
from gkt_desktop.methods import get_method
from gkt_desktop.model.protocol import Role
from gkt_desktop.report import blocks, cohort_tables
from gkt_desktop.report.annex import settings_table
from gkt_desktop.report.blocks import Block, Document
from gkt_desktop.report.cohort_tables import Listing
from gkt_desktop.report.drawing import svg
from gkt_desktop.report.palette import ROLE_LINES, SERIES, role_colour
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
    if any(one.roc or one.by_trials for _, one in methods):
        caption = "Hits against false alarms as the limit on p is moved. The diagonal is chance."
        yield blocks.figure(svg(lambda figure: _draw(figure, methods), 75), caption)
    yield from _listing(cohort_tables.verdicts(evaluation))
    yield from _listing(cohort_tables.ratios(evaluation))
    for name, one in methods:
        if one.tippett:
            yield blocks.figure(svg(partial(_draw_tippett, name, one), 55), f"Tippett plot. {cohort_tables.TIPPETT}")
    yield from _listing(cohort_tables.cautions(evaluation))
    yield from _listing(cohort_tables.own_rules(evaluation), "1 0.5 1 1 1")
    yield from _listing(cohort_tables.beside_published(evaluation), "1 2.6 0.8 0.7 0.8", stacked=True)
    yield from _listing(cohort_tables.comparisons(evaluation, only_first=len(methods) > 3), "1.5 0.8 1.3 0.5 1")
    yield from _listing(cohort_tables.by_channel(evaluation), "1.1 0.6 1 1 1 1 1", stacked=True)
    yield from _listing(cohort_tables.by_trials(evaluation), "1.1 0.6 1 1 1 1 1", stacked=True)
    yield from _listing(cohort_tables.correct_trials(evaluation))
    yield from _settings(evaluation)


def _listing(listing: Listing, columns: str = "", stacked: bool = False) -> Iterator[Block]:
    if listing.rows:
        table = blocks.table(listing.headings, listing.stacked if stacked else listing.rows, columns, small=True)
        note = [blocks.paragraph(blocks.muted(listing.note), small=True)] if listing.note else []
        parts = [blocks.heading(listing.title), table, *note]
        yield from [blocks.together(*parts)] if len(listing.rows) <= _MOST_ROWS_KEPT_TOGETHER else parts


def _draw(figure: "Figure", methods: list[tuple[str, MethodFigures]]) -> None:
    shortened = any(one.by_trials for _, one in methods)
    roc, *others = figure.subplots(1, 1 + shortened, squeeze=False)[0]
    roc.plot([0, 1], [0, 1], color="#b8bec8", linewidth=0.6, linestyle=":")
    roc.set(xlabel="False alarms", ylabel="Hits", aspect="equal", title="ROC")
    for place, (name, one) in enumerate(methods):
        style = {"color": SERIES[place % len(SERIES)], "linestyle": "--" if place >= len(SERIES) else "-"}
        roc.plot(*(one.roc or ([], [])), label=name, **style)
        for axes in others:
            points = {count: part.rates.top_item.value for count, part in one.by_trials.items() if part.rates.top_item}
            axes.plot(list(points), list(points.values()), marker="o", markersize=2.5, **style)
            axes.set(xlabel="Trials per item", ylabel="Top item", ylim=(-0.03, 1.03), title="By number of trials")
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
    for name, _ in cohort_tables.running(evaluation):
        model = evaluation.plan.model_for(name)
        used = protocol.changed(method_settings={name: model.settings}) if model else protocol
        groups.append((f"Method {name}", get_method(name, evaluation.plan.revision_of(name)).settings_from(used)))
    yield blocks.heading("Settings")
    yield blocks.paragraph(f"A value in bold is not the default. The random seed is {protocol.seed}.", small=True)
    yield from (settings_table(title, settings) for title, settings in groups)
