"""From each test's outcome to a cohort's figures, with intervals over people."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from gkt_desktop.engine.cohort.counting import Accuracies, with_rates
from gkt_desktop.engine.cohort.outcome import WHOLE, Variant
from gkt_desktop.engine.cohort.published import PUBLISHED, Judged, Published, measure
from gkt_desktop.engine.cohort.recordings import describe
from gkt_desktop.engine.cohort.rows import Examined, Plan
from gkt_desktop.formats.paper_folder import flaws_among
from gkt_desktop.inference import intervals, likelihood
from gkt_desktop.methods import own_methods
from gkt_desktop.methods.base import Method
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.cohort import Cohort
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import counted, listed
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol, Role
from gkt_desktop.model.rates import CohortDescription, Estimate, MeasuredRates, Validation
from gkt_desktop.model.sites import site_of
from gkt_desktop.version import __version__

P_OF_INVALID = 0.5
_FEW_PEOPLE = 10


@dataclass(frozen=True, eq=False)
class Figures:
    """One method on one form of the tests. A test that it could not run on counts as invalid."""

    judged: Judged
    rates: MeasuredRates
    published_call: Accuracies

    def verdicts(self, knowing: bool) -> dict[Verdict, int]:
        counts = Counter(outcome.verdict for row, outcome in self.judged if row.knowing == knowing)
        return {verdict: counts[verdict] for verdict in Verdict}

    @property
    def roc(self) -> tuple[FloatArray, FloatArray] | None:
        """The shares of unknowing and of knowing tests at or below each p."""
        return intervals.roc_curve(_scores(self.judged), _knowing(self.judged)) if self.rates.auc else None

    @property
    def tippett(self) -> dict[bool, tuple[FloatArray, FloatArray]]:
        """For knowing and for unknowing tests: each likelihood ratio, and the share of tests with at least that."""
        if self.rates.cllr is None:
            return {}
        ratios, knowing = _ratios(self.judged), _knowing(self.judged)
        return {side: likelihood.tippett_curve(ratios[knowing == side]) for side in (True, False)}

    @property
    def cautions(self) -> Counter[tuple[str, bool]]:
        """How often each check gave one, in knowing and in unknowing tests."""
        return Counter((name, row.knowing) for row, outcome in self.judged for name in outcome.cautions)


@dataclass(frozen=True, eq=False)
class MethodFigures(Figures):
    title: str
    learns_from_truth: bool
    """Whether it sets knowing against unknowing people's probes, and not one person's targets against the rest."""
    by_channel: dict[str, Figures]
    by_trials: dict[int, Figures]
    beside_published: tuple[tuple[Published, Accuracies], ...]

    @property
    def correct_trials(self) -> dict[str, float]:
        """Each person's share of probe trials classed in line with the truth, knowing and unknowing weighted alike."""
        shares: dict[str, dict[bool, list[float]]] = defaultdict(lambda: defaultdict(list))
        for row, outcome in self.judged:
            if (share := outcome.correct_trials(row.knowing)) is not None:
                shares[row.person][row.knowing].append(share)
        return {person: float(np.mean([np.mean(one) for one in sides.values()])) for person, sides in shares.items()}

    @property
    def contrasted(self) -> Judged:
        """The tests whose t values set trials with a P300 against trials without."""
        return [
            (row, one)
            for row, one in self.judged
            if one.t_values and (self.learns_from_truth or row.knowing or Role.TARGET in one.kept)
        ]

    @property
    def features(self) -> dict[str, tuple[float, float]]:
        """Each feature's mean t over the tests, and the share of them in which it was selected."""
        values: dict[str, list[tuple[float, bool]]] = defaultdict(list)
        for _, outcome in self.contrasted:
            for name, t_value in outcome.t_values.items():
                values[name].append((t_value, name in outcome.selected))
        return {name: tuple(np.mean(pairs, axis=0).tolist()) for name, pairs in values.items()}


@dataclass(frozen=True)
class Paired:
    """The first method's figure minus the second's, on the same tests."""

    first: str
    second: str
    figure: str
    difference: Estimate
    p_value: float | None

    @property
    def higher(self) -> str | None:
        """The method whose figure is higher beyond the interval."""
        low, high = self.difference.low, self.difference.high
        return None if low is None or high is None else self.first if low > 0 else self.second if high < 0 else None


@dataclass(frozen=True, eq=False)
class Evaluation:
    description: CohortDescription
    plan: Plan
    tests: Sequence[Examined]
    """Those that could be read, in the order of each method's `judged`."""
    unreadable: Sequence[Examined]
    methods: dict[str, MethodFigures]
    comparisons: tuple[Paired, ...]
    warnings: tuple[str, ...]
    paper: str | None = None
    """The one that it was made to redo."""
    paper_preset: "Evaluation | None" = None
    """The same tests under the methods' `paper` presets."""

    def as_validation(self) -> Validation:
        """A given model is left out: its figures here are not those of the method as such."""
        own = (one.rates for name, one in self.methods.items() if not self.plan.model_for(name))
        return Validation(software=__version__, rates=tuple(own))


def summarise(
    cohort: Cohort, plan: Plan, examined: Sequence[Examined], trained: Collection[str], progress: Progress
) -> Evaluation:
    tests = [test for test in examined if test.problem is None]
    description = describe(cohort.name, tests)
    methods = {}
    for method_id in progress.over(plan.methods, "Working out the figures"):
        blank = MeasuredRates(
            method=method_id,
            method_revision=plan.revision_of(method_id),
            cohort=description,
            trained=method_id in trained or plan.model_for(method_id) is not None,
            settings_changed=_settings_changed(plan, method_id),
        )
        methods[method_id] = _method_figures(tests, blank, plan.method(method_id))
    own = [name for name in plan.methods if name in own_methods(plan.protocol)]
    research = [Finding("method.cohort_research_only", classifiers=own)] if own else []
    warnings = tuple(dict.fromkeys((*research, *cohort.warnings, *_warnings(tests, methods))))
    unreadable = [test for test in examined if test.problem]
    return Evaluation(description, plan, tests, unreadable, methods, _comparisons(methods), warnings)


def _method_figures(tests: Sequence[Examined], blank: MeasuredRates, method: Method[Any]) -> MethodFigures:
    about = method.title, method.needs_model
    outcomes = [test.outcomes[blank.method] for test in tests]
    reasons = Counter(one[WHOLE].cannot_run for one in outcomes if one[WHOLE].cannot_run)
    if reasons and not any(one[WHOLE].probe_rank for one in outcomes):
        reason = reasons.most_common(1)[0][0]
        return MethodFigures((), blank.changed(cannot_run=reason), Accuracies(), *about, {}, {}, ())

    def figures(variant: Variant) -> Figures:
        # A test with fewer trials than the count is used whole; one without the channel is left out.
        judged = [
            (test.row, one.get(variant, one[WHOLE]))
            for test, one in zip(tests, outcomes, strict=True)
            if variant.channel is None or variant in one
        ]
        return Figures(judged, _rates(judged, blank), measure(judged))

    whole, variants = figures(WHOLE), dict.fromkeys(variant for one in outcomes for variant in one)
    by_channel = {variant.channel: figures(variant) for variant in variants if variant.channel}
    by_trials = {count: figures(Variant(trials=count)) for count in sorted({one.trials or 0 for one in variants} - {0})}
    at_site = {site_of(name): one for name, one in by_channel.items()}
    beside = tuple(
        (paper, measure(where.judged, paper.rule))
        for paper in PUBLISHED.get(blank.method, ())
        if (where := whole if paper.is_default else at_site.get(paper.channel))
    )
    return MethodFigures(whole.judged, whole.rates, whole.published_call, *about, by_channel, by_trials, beside)


def _rates(judged: Judged, blank: MeasuredRates) -> MeasuredRates:
    people, knowing = _people(judged), _knowing(judged)

    if any(one.likelihood_ratio for _, one in judged):
        misleading = intervals.share(likelihood.is_misleading(_ratios(judged), knowing), people)
        blank = blank.changed(cllr=likelihood.cllr(_ratios(judged), knowing), misleading=misleading)
    rates = with_rates(blank, [row for row, _ in judged], [one.verdict for _, one in judged], _scores(judged))
    undecided = {} if _can_decide(judged) else dict.fromkeys(("hits", "misses", "false_alarms", "auc"))
    return rates.changed(**undecided, top_item=intervals.share(_is_top(judged)[knowing], people[knowing]))


def compare(first: str, one: Judged, second: str, other: Judged) -> list[Paired]:
    """Two methods' outcomes on the same tests, figure by figure."""
    theirs = _statistics(other)
    return [
        Paired(first, second, figure, *difference)
        for figure, statistic in _statistics(one).items()
        if figure in theirs
        and (difference := intervals.paired(statistic, theirs[figure], _people(one), tests_behind(one, figure)))
    ]


def _comparisons(methods: dict[str, MethodFigures]) -> tuple[Paired, ...]:
    ran = [(name, figures.judged) for name, figures in methods.items() if figures.judged]
    return tuple(paired for one, other in combinations(ran, 2) for paired in compare(*one, *other))


def _statistics(judged: Judged) -> dict[str, intervals.Statistic]:
    scores, knowing, recognised, top = (
        _scores(judged),
        _knowing(judged),
        _is(judged, Verdict.RECOGNISED),
        _is_top(judged),
    )
    deciding: dict[str, intervals.Statistic] = {
        "auc": lambda chosen: intervals.area_under_curve(scores[chosen], knowing[chosen]),
        "hits": lambda chosen: intervals.mean_of(recognised[chosen & knowing]),
        "false_alarms": lambda chosen: intervals.mean_of(recognised[chosen & ~knowing]),
    }
    ranking = {"top_item_accuracy": lambda chosen: intervals.mean_of(top[chosen & knowing])}
    return {**deciding, **ranking} if _can_decide(judged) else {**ranking}


def figure_statistics(judged: Judged) -> dict[str, intervals.Statistic]:
    """With the accuracy of the paper's rule, among the tests that got a call."""
    called = _counted_in(judged, "accuracy")
    right = np.array(
        [one.call is (Verdict.RECOGNISED if row.knowing else Verdict.NOT_RECOGNISED) for row, one in judged]
    )
    accuracy = {"accuracy": lambda chosen: intervals.mean_of(right[chosen & called])} if called.any() else {}
    return {**_statistics(judged), **accuracy}


def figure_estimates(judged: Judged) -> dict[str, Estimate | None]:
    """Each interval rests only on the tests that its figure counts."""

    def estimate(statistic: intervals.Statistic, counted: BoolArray) -> Estimate | None:
        def among_counted(chosen: BoolArray) -> float | None:
            taken = counted.copy()
            taken[counted] = chosen
            return statistic(taken)

        return intervals.bounded(among_counted, _people(judged)[counted])

    return {name: estimate(one, _counted_in(judged, name)) for name, one in figure_statistics(judged).items()}


def tests_behind(judged: Judged, figure: str) -> int:
    return int(_counted_in(judged, figure).sum())


def _counted_in(judged: Judged, figure: str) -> BoolArray:
    knowing, called = _knowing(judged), np.array([one.call is not None for _, one in judged], dtype=bool)
    parts = {"hits": knowing, "top_item_accuracy": knowing, "false_alarms": ~knowing, "accuracy": called}
    return parts.get(figure, np.ones_like(knowing))


def _can_decide(judged: Judged) -> bool:
    """Averages are only ranked: to count them as missed would wrong the method."""
    is_ranked_only = [one.verdict is Verdict.INCONCLUSIVE and one.p_value is None for _, one in judged]
    return not any(is_ranked_only) or any(one.p_value is not None for _, one in judged)


def _people(judged: Judged) -> np.ndarray:
    return np.array([row.person for row, _ in judged])


def _knowing(judged: Judged) -> BoolArray:
    return np.array([row.knowing for row, _ in judged], dtype=bool)


def _scores(judged: Judged) -> FloatArray:
    return -np.array([P_OF_INVALID if one.p_value is None else one.p_value for _, one in judged])


def _ratios(judged: Judged) -> FloatArray:
    """A test that gives none says nothing either way."""
    return np.array([one.likelihood_ratio or 1.0 for _, one in judged])


def _is(judged: Judged, verdict: Verdict) -> BoolArray:
    return np.array([one.verdict is verdict for _, one in judged], dtype=bool)


def _is_top(judged: Judged) -> BoolArray:
    return np.array([one.probe_rank == 1 for _, one in judged], dtype=bool)


def _settings_changed(plan: Plan, method_id: str) -> bool:
    revision, protocol = plan.revision_of(method_id), plan.protocol
    method, usual = plan.method(method_id), Protocol(method=method_id, method_revision=revision)
    if method.settings_from(protocol) != method.settings_from(usual):
        return True
    return (protocol.preparation, protocol.gates, protocol.rule) != (usual.preparation, usual.gates, usual.rule)


def _warnings(tests: Sequence[Examined], methods: dict[str, MethodFigures]) -> list[str]:
    people_by_warning: dict[str, dict[str, None]] = defaultdict(dict)
    people_by_content: dict[str, dict[str, None]] = defaultdict(dict)
    for test in tests:
        people_by_content[test.content][test.row.person] = None
        for warning in test.warnings:
            people_by_warning[warning][test.row.person] = None
    # A file that was left out names its person itself.
    flaws = flaws_among(people_by_warning)
    warnings = [*flaws, *(f"{listed(people)}: {one}" for one, people in people_by_warning.items() if one not in flaws)]
    if shared := [people for people in people_by_content.values() if len(people) > 1]:
        warnings.append(
            f"{counted(len(shared), 'recording')} listed under several people, such as {listed(shared[0])}. "
            "That narrows the intervals and lets a model see whom it judges. Give one person one name."
        )
    for method_id, figures in methods.items():
        if failed := [(row, one) for row, one in figures.judged if one.cannot_run]:
            warnings.append(
                f"{method_id} could not run on {counted(len(failed), 'test')}, counted as invalid. "
                f"The first, of {failed[0][0].person}: {failed[0][1].cannot_run}"
            )
    if (people := len({test.row.person for test in tests})) < _FEW_PEOPLE:
        warnings.append(
            f"With only {people} people, the intervals are wide and themselves uncertain."
            if people > 1
            else "One person gives no intervals, and says little about anybody else."
        )
    return warnings
