"""A cohort's figures as tables of words, which the terminal, the window and the PDF all show."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from gkt_desktop.engine.cohort.counting import Accuracies
from gkt_desktop.engine.cohort.figures import Evaluation, Figures, MethodFigures
from gkt_desktop.engine.cohort.published import has_rule_for_people
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.labels import counted, in_words, listed
from gkt_desktop.model.rates import WIDEST_INTERVAL, Estimate, MeasuredRates, Share

NONE = "–"
CAVEAT = (
    "These figures hold for people, items and equipment like this cohort's, and flatter any method or setting that was "
    "chosen after seeing it."
)
FIGURE_NAMES = {"auc": "AUC", "hits": "Hits", "false_alarms": "False alarms", "top_item_accuracy": "Top item"}
TIPPETT = (
    "For each likelihood ratio, the share of tests that got at least that. Good ratios keep the knowing tests to the "
    "right of 1, and the unknowing ones to the left."
)
RATE_HEADINGS = ("Hits", "False alarms", "Inconclusive", "Invalid", "AUC", "Top item")


@dataclass(frozen=True)
class Listing:
    title: str
    note: str
    headings: tuple[str, ...]
    rows: Sequence[tuple[str, ...]]

    @property
    def stacked(self) -> list[tuple[str, ...]]:
        """The rows with each interval under its figure, for where width is short."""
        return [tuple(cell.replace(" (", "\n(") for cell in row) for row in self.rows]


def summary(evaluation: Evaluation, narrow: bool = False) -> Listing:
    """`narrow` leaves the undecided tests to the table of verdicts."""
    note = (
        "Hits and false alarms are the knowing and the unknowing tests called “recognised”. AUC ranks the tests by p. "
        "Top item: the probe scored best in a knowing test. In brackets: 95% intervals over people, where there "
        "are enough of them for one to say anything."
    )
    rows = [(name, *rate_cells(one.rates)) for name, one in running(evaluation)]
    headings, *rows = (row[:3] + row[5:] if narrow else row for row in [("Method", *RATE_HEADINGS), *rows])
    return Listing("Error rates", note, headings, rows)


def verdicts(evaluation: Evaluation) -> Listing:
    rows = [
        (name, "Knowing" if knowing else "Unknowing", *map(str, counts.values()))
        for name, one in running(evaluation)
        for knowing in (True, False)
        if sum((counts := one.verdicts(knowing)).values())
    ]
    return Listing("Verdicts", "", ("Method", "Truth", *(verdict.words for verdict in Verdict)), rows)


def ratios(evaluation: Evaluation) -> Listing:
    note = (
        "Cllr is the cost of the likelihood ratios: 0 if they were perfect, 1 if they said nothing. A misleading ratio "
        "is above 1 for an unknowing test, or below 1 for a knowing one."
    )
    if any(not evaluation.plan.model_for(name) for name, one in running(evaluation) if one.tippett):
        note += " No model or calibration behind a test's ratio had seen its person."
    rows = [
        (name, f"{one.rates.cllr:.2f}", _count(one.rates.misleading))
        for name, one in running(evaluation)
        if one.rates.cllr is not None
    ]
    return Listing("Likelihood ratios", note, ("Method", "Cllr", "Misleading"), rows)


def ratio_ticks(method: MethodFigures) -> dict[float, str]:
    """For the axis of a Tippett plot."""
    reach = max(max(ratios[-1], 1 / ratios[0]) for ratios, _ in method.tippett.values())
    steps = [step for step in (3, 10, 30, 100, 300, 1000) if step <= 1.2 * reach] or [2]
    return {**{1 / step: f"1/{step}" for step in steps}, 1: "1", **{step: str(step) for step in steps}}


def cautions(evaluation: Evaluation) -> Listing:
    rows = [
        (name, in_words(check), *(str(one.cautions[check, knowing]) for knowing in (True, False)))
        for name, one in running(evaluation)[:1]
        for check in sorted({check for check, _ in one.cautions})
    ]
    note = "The tests in which each check gave a caution."
    return Listing("Cautions", note, ("Method", "Check", "Knowing", "Unknowing"), rows)


def own_rules(evaluation: Evaluation) -> Listing:
    called = {name: one.published_call for name, one in running(evaluation) if one.published_call.tests}
    rows = [
        (name, "Its paper's" if has_rule_for_people(name) else "Ours", str(call.tests), *_accuracy_cells(call))
        for name, call in called.items()
    ]
    note = f"Such a call never decides a verdict here, and invalid tests get none.{_our_rule(called)}"
    headings = ("Method", "Rule", "Tests", "Accuracy", "Sensitivity", "Specificity")
    return Listing("Each method's own call", note, headings, rows)


def beside_published(evaluation: Evaluation) -> Listing:
    """Empty where a paper is redone, whose own tables say the same."""
    rows = [
        (name, f"{paper.condition} ({paper.source})", figure, f"{published:.0%}", percent(measured))
        for name, one in running(evaluation)
        for paper, here in (() if evaluation.paper else one.beside_published)
        for figure, published, measured in (
            ("Accuracy", paper.accuracy, here.accuracy),
            ("Sensitivity", paper.sensitivity, here.sensitivity),
            ("Specificity", paper.specificity, here.specificity),
        )
        if published is not None
    ]
    note = "Each paper's figure comes from its own people and equipment. Measured is with this evaluation's settings."
    return Listing("Published and measured", note, ("Method", "Condition", "Figure", "Published", "Measured"), rows)


def comparisons(evaluation: Evaluation, only_first: bool = False) -> Listing:
    """`only_first` keeps the comparisons with the first method."""
    note = (
        "The first method minus the second, on the same tests. The intervals are not corrected for the number of "
        "comparisons: about one in twenty excludes zero by chance."
    )
    rows = [
        (
            f"{one.first} − {one.second}",
            FIGURE_NAMES[one.figure],
            signed(one.difference),
            NONE if one.p_value is None else f"{one.p_value:.3f}" if one.p_value >= 0.001 else "< 0.001",
            one.higher or "Neither",
        )
        for one in evaluation.comparisons
        if not only_first or one.first == evaluation.comparisons[0].first
    ]
    return Listing("Paired comparisons", note, ("Methods", "Figure", "Difference", "p", "Clearly higher"), rows)


def by_channel(evaluation: Evaluation) -> Listing:
    parts = ((name, channel, part) for name, one in running(evaluation) for channel, part in one.by_channel.items())
    return _breakdown("By channel", "Each channel alone, on the same kept trials.", "Channel", parts)


def by_trials(evaluation: Evaluation) -> Listing:
    parts = (
        (name, str(count), part)
        for name, one in running(evaluation)
        if one.by_trials
        for count, part in (*one.by_trials.items(), ("All", one))
    )
    note = "Each item's first kept trials, up to this many. A test that has fewer is used whole."
    return _breakdown("By number of trials", note, "Trials", parts)


def correct_trials(evaluation: Evaluation) -> Listing:
    shares = {name: found for name, one in running(evaluation) if (found := one.correct_trials)}
    people = dict.fromkeys(test.row.person for test in evaluation.tests) if shares else {}
    rows = [
        (person, *(f"{one[person]:.0%}" if person in one else NONE for one in shares.values())) for person in people
    ]
    note = (
        "Probe trials classed in line with the truth. With knowing and unknowing tests weighted alike, chance is 50%."
    )
    return Listing("Each person's correct trials", note, ("Person", *shares), rows)


def obstacles(evaluation: Evaluation) -> list[str]:
    """Methods that cannot run, and tests that cannot be read."""
    lines = [f"{name} cannot run. {why}" for name, one in evaluation.methods.items() if (why := one.rates.cannot_run)]
    problems = Counter((test.row.person, test.problem) for test in evaluation.unreadable)
    return lines + [
        f"Left out, {counted(count, 'test')} of {person}: {why}" for (person, why), count in problems.items()
    ]


def remarks(evaluation: Evaluation, most: int) -> list[str]:
    """The obstacles and warnings, cut short where there are many."""
    lines = [*obstacles(evaluation), *evaluation.warnings]
    return lines if len(lines) <= most else [*lines[: most - 1], f"And {len(lines) - most + 1:,} more."]


def training_note(evaluation: Evaluation) -> str:
    plan = evaluation.plan
    trained = [
        name
        for name, one in evaluation.methods.items()
        if one.judged and one.rates.trained and not plan.model_for(name)
    ]
    how = f"in {plan.folds} folds of people" if plan.folds else "leaving one person out at a time"
    notes = [f"Trained on the other people, {how}: {listed(trained)}."] if trained else []
    if plan.model:
        cohort = f", trained on {plan.model.cohort.words}" if plan.model.cohort else ""
        notes.append(f"{plan.model.method} used the given model{cohort}.")
    return " ".join(notes)


def running(evaluation: Evaluation) -> list[tuple[str, MethodFigures]]:
    return [(name, one) for name, one in evaluation.methods.items() if one.judged]


def rate_cells(rates: MeasuredRates) -> tuple[str, ...]:
    return (
        _count(rates.hits),
        _count(rates.false_alarms),
        _count(rates.inconclusive),
        str(rates.invalid.count) if rates.invalid else NONE,
        rates.auc.as_number() if rates.auc else NONE,
        _count(rates.top_item),
    )


def percent(estimate: Estimate | None) -> str:
    return estimate.as_percent() if estimate else NONE


def _breakdown(title: str, note: str, heading: str, parts: Iterable[tuple[str, str, Figures]]) -> Listing:
    rows = []
    for name, level, part in parts:
        hits, false_alarms, _, _, auc, top_item = rate_cells(part.rates)
        rows.append((name, level, hits, false_alarms, auc, top_item, percent(part.published_call.accuracy)))
    headings = ("Method", heading, "Hits", "False alarms", "AUC", "Top item", "Call's accuracy")
    return Listing(title, note + _our_rule(row[0] for row in rows), headings, rows)


def _our_rule(methods: Iterable[str]) -> str:
    ours = [name for name in dict.fromkeys(methods) if not has_rule_for_people(name)]
    if not ours:
        return ""
    return (
        f" The paper behind {listed(ours)} classifies single trials only: to call a test recognised when more than "
        "half of its probe trials are target-like is our rule."
    )


def _accuracy_cells(accuracies: Accuracies) -> tuple[str, ...]:
    return percent(accuracies.accuracy), percent(accuracies.sensitivity), percent(accuracies.specificity)


def _count(share: Share | None) -> str:
    return share.as_count() if share else NONE


def signed(estimate: Estimate) -> str:
    low, high, interval = estimate.low, estimate.high, ""
    # A difference of two shares has twice their range.
    if low is not None and high is not None and high - low <= 2 * WIDEST_INTERVAL:
        interval = f" ({low:+.2f} to {high:+.2f})"
    return f"{estimate.value:+.2f}{interval}".replace("-", "−")
