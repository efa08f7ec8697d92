"""The pages of an evaluation's figures. Each is built card by card, when it is first shown."""

from collections.abc import Callable, Iterator

from PySide6.QtWidgets import QWidget

from gkt_desktop.engine.cohort.figures import Evaluation, MethodFigures
from gkt_desktop.engine.cohort.published import has_rule_for_people
from gkt_desktop.formats.paper_folder import notes_among
from gkt_desktop.gui.cohort.charts import BarPlot, DetectionPlot, FeatureBars
from gkt_desktop.gui.cohort.listing import listing_card
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.model.chart import Figure
from gkt_desktop.model.cohort import CohortRow
from gkt_desktop.report import cohort_tables as tables
from gkt_desktop.report.cohort_figures import by_trials_figure, roc_figure, tippett_figure
from gkt_desktop.report.redone.exhibits import PaperTable
from gkt_desktop.report.redone.papers import exhibits_of

OpenRow = Callable[[CohortRow], object]
Parts = Iterator[QWidget | Figure]
_MOST_REMARKS = 12


def error_rates(evaluation: Evaluation, open_row: OpenRow) -> Parts:
    if tables.running(evaluation):
        card = listing_card(tables.summary(evaluation), stacked=True)
        card.body.addWidget(paragraph(f"{tables.training_note(evaluation)} {tables.CAVEAT}".strip(), "caption"))
        yield card
    if remarks := tables.remarks(evaluation, _MOST_REMARKS):
        yield Card("Left out or assumed", *map(paragraph, remarks))
    if roc := roc_figure(evaluation):
        yield roc
    yield from _cards(tables.verdicts(evaluation), tables.ratios(evaluation))
    if tippett := tippett_figure(evaluation):
        yield tippett
    yield from _cards(tables.cautions(evaluation))


def papers(evaluation: Evaluation, open_row: OpenRow) -> Parts:
    if notes := [*notes_among(evaluation.warnings), *(tables.obstacles(evaluation) if evaluation.paper else ())]:
        yield Card("Left out or assumed", *map(paragraph, notes[:_MOST_REMARKS]))
    for exhibit in exhibits_of(evaluation):
        yield listing_card(exhibit.listing) if isinstance(exhibit, PaperTable) else exhibit
    nothing = "None of these methods has a paper's figure that could be measured here. Try “Redo a paper”."
    listings = tables.own_rules(evaluation), tables.beside_published(evaluation)
    yield from _cards(*listings, otherwise="" if evaluation.paper else nothing)


def comparisons(evaluation: Evaluation, open_row: OpenRow) -> Parts:
    return _cards(tables.comparisons(evaluation), otherwise="Evaluate two or more methods to compare them.")


def breakdowns(evaluation: Evaluation, open_row: OpenRow) -> Parts:
    if figure := by_trials_figure(evaluation):
        yield figure
    nothing = "Tick “Each channel alone” or “With fewer trials”, and evaluate again."
    yield from _cards(tables.by_trials(evaluation), tables.by_channel(evaluation), stacked=True, otherwise=nothing)


def single_trials(evaluation: Evaluation, open_row: OpenRow) -> Parts:
    methods = [(name, one) for name, one in tables.running(evaluation) if one.correct_trials or one.features]
    if not methods:
        yield paragraph("None of these methods classifies single trials. Tick one that does, such as frp-knn.", "muted")
    for name, method in methods:
        yield label(f"{method.title} ({name})", "heading", wrap=True)
        if method.correct_trials:
            yield _correct_trials(method, open_row)
            yield _detection(method, open_row)
        if method.features:
            yield _features(method)


PAGES: dict[str, Callable[[Evaluation, OpenRow], Parts]] = {
    "Error rates": error_rates,
    "Comparisons": comparisons,
    "Papers": papers,
    "Channels and trials": breakdowns,
    "Single trials": single_trials,
}


def _features(method: MethodFigures) -> Card:
    features, bars = method.features, FeatureBars()
    t_values, selected = zip(*features.values(), strict=True)
    notes = [f", selected in {share:.0%} of the tests" if any(selected) else "" for share in selected]
    bars.show_features(list(features), t_values, [share >= 0.5 for share in selected] if any(selected) else (), notes)
    contrast = (
        "Knowing against unknowing probe trials"
        if method.learns_from_truth
        else "Targets, or else known probes, against the rest"
    )
    hint = f"{contrast}: the mean t over the tests." + " Selected means in half of them or more." * any(selected)
    return Card("Features", bars, hint=hint)


def _correct_trials(method: MethodFigures, open_row: OpenRow) -> Card:
    shares, plot = method.correct_trials, BarPlot("Each person's correct trials", "Correct")
    first_tests = {test.person: test for test, _ in reversed(method.judged)}
    plot.set_things(list(shares), [f"{person}: {share:.0%}" for person, share in shares.items()])
    plot.as_shares()
    plot.draw(list(shares.values()), ["accent"] * len(shares), [0.5], [("╌╌", "muted", "Chance")])
    plot.picked.connect(lambda place: open_row(first_tests[list(shares)[place]]))
    hint = "Probe trials classed in line with the truth. A click opens that person's first recording."
    return Card("Each person's correct trials", plot, hint=hint)


def _detection(method: MethodFigures, open_row: OpenRow) -> Card:
    rated = sorted(
        (pair for pair in method.judged if pair[1].detected), key=lambda pair: (pair[0].person, not pair[0].knowing)
    )
    plot = DetectionPlot()
    tips = [
        f"{test.person}, {test.truth}: " + ", ".join(f"{role} {share:.0%}" for role, share in one.detected.items())
        for test, one in rated
    ]
    plot.set_things([test.person for test, _ in rated], tips)
    plot.draw(
        [one.detected for _, one in rated], [one.threshold for _, one in rated], [test.knowing for test, _ in rated]
    )
    plot.picked.connect(lambda place: open_row(rated[place][0]))
    whose = "The paper's" if has_rule_for_people(method.rates.method) else "Our"
    hint = f"{whose} rule calls a test recognised where the probe lies above the threshold. A click opens that test."
    return Card("Detection rates", plot, hint=hint)


def _cards(*listings: tables.Listing, stacked: bool = False, otherwise: str = "") -> Parts:
    yield from (listing_card(listing, stacked) for listing in listings if listing.rows)
    if otherwise and not any(listing.rows for listing in listings):
        yield paragraph(otherwise, "muted")
