"""The PDF of a cohort's evaluation."""

from collections.abc import Iterator
from pathlib import Path

from gkt_desktop.engine.cohort.figures import Evaluation
from gkt_desktop.inference.wording import SIMULATED_NOTICE
from gkt_desktop.model.chart import Figure
from gkt_desktop.report import blocks, cohort_tables
from gkt_desktop.report.annex import settings_table
from gkt_desktop.report.blocks import Block, Document
from gkt_desktop.report.cohort_figures import by_trials_figure, roc_figure, tippett_figure
from gkt_desktop.report.cohort_settings import method_settings
from gkt_desktop.report.cohort_tables import Listing
from gkt_desktop.report.drawing import TEXT_WIDTH_MM
from gkt_desktop.report.figures.picture import picture_of
from gkt_desktop.report.figures.style import FigureStyle
from gkt_desktop.report.redone.exhibits import PaperTable
from gkt_desktop.report.redone.papers import exhibits_of
from gkt_desktop.report.typeset import write_pdf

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
    for exhibit in exhibits_of(evaluation):
        yield from _listing(exhibit.listing) if isinstance(exhibit, PaperTable) else _figure(exhibit)
    yield from _figure(roc_figure(evaluation))
    yield from _listing(cohort_tables.verdicts(evaluation))
    yield from _listing(cohort_tables.ratios(evaluation))
    yield from _figure(tippett_figure(evaluation))
    yield from _listing(cohort_tables.cautions(evaluation))
    yield from _listing(cohort_tables.own_rules(evaluation), "1 0.7 0.4 1 1 1")
    yield from _listing(cohort_tables.beside_published(evaluation), "1 2.6 0.8 0.7 0.8", stacked=True)
    yield from _listing(cohort_tables.comparisons(evaluation, only_first=len(methods) > 3), "1.5 0.8 1.3 0.5 1")
    yield from _listing(cohort_tables.by_channel(evaluation), "1.1 0.6 1 1 1 1 1", stacked=True)
    yield from _figure(by_trials_figure(evaluation))
    yield from _listing(cohort_tables.by_trials(evaluation), "1.1 0.6 1 1 1 1 1", stacked=True)
    yield from _listing(cohort_tables.correct_trials(evaluation))
    yield from _settings(evaluation)


def _listing(listing: Listing, columns: str = "", stacked: bool = False) -> Iterator[Block]:
    if listing.rows:
        table = blocks.table(listing.headings, listing.stacked if stacked else listing.rows, columns, small=True)
        note = [blocks.paragraph(blocks.muted(listing.note), small=True)] if listing.note else []
        parts = [blocks.heading(listing.title), table, *note]
        yield from [blocks.together(*parts)] if len(listing.rows) <= _MOST_ROWS_KEPT_TOGETHER else parts


def _figure(figure: Figure | None) -> Iterator[Block]:
    if figure:
        picture = picture_of(figure, "svg", FigureStyle(width_mm=TEXT_WIDTH_MM, font_size_pt=6.5))
        yield blocks.figure(picture, f"{figure.title}. {figure.caption}")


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
