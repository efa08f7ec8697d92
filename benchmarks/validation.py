"""Every method on the real cohorts: writes resources/validation.json and the tables of docs/validation.md.

    python -m benchmarks.validation DATA [--only METHOD]...

With --only, the other methods' outcomes are those that this command last measured on this computer.
"""

import argparse
import re
import time
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

from gkt_desktop.bundled import manual_page, resource
from gkt_desktop.engine.cohort.evaluation import evaluate
from gkt_desktop.engine.cohort.figures import compare
from gkt_desktop.engine.cohort.outcome import Outcome
from gkt_desktop.engine.cohort.published import PUBLISHED, Judged, measure
from gkt_desktop.engine.cohort.rows import Plan
from gkt_desktop.engine.cohort.workers import Workers
from gkt_desktop.folders import user_folder
from gkt_desktop.formats.cohort_table import read_cohort
from gkt_desktop.formats.model_file import write_validation
from gkt_desktop.methods import METHOD_IDS, get_method
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.rates import MeasuredRates, Validation
from gkt_desktop.model.revisions import revision_or_newest, revisions_of
from gkt_desktop.model.stored import Stored
from gkt_desktop.report.cohort_tables import FIGURE_NAMES, NONE, RATE_HEADINGS, percent, rate_cells, signed
from gkt_desktop.version import __version__

DEFAULT = Protocol().method
FAIR, UNFAIR = "speller", "speller, unfair"
TABLES = {"number-test": "number-test/cohort.csv", "oddball": "oddball/cohort.csv", FAIR: "speller/cohort.csv"}
TABLES |= {UNFAIR: "speller/unfair.csv", "number-averages": "number-averages/cohort.csv"}
COHORTS = ("number-test", "oddball", FAIR, UNFAIR)
AVERAGES = "number-averages"


class Kept(Stored):
    rates: MeasuredRates
    outcomes: list[Outcome]


@dataclass(frozen=True)
class Run:
    cohort: str
    rates: MeasuredRates
    judged: Judged

    @property
    def name(self) -> str:
        revision = "" if self.is_newest else f", revision {self.rates.method_revision}"
        return f"`{self.rates.method}`{revision}" + (", trained" if self.rates.trained else "")

    @property
    def is_newest(self) -> bool:
        return self.rates.method_revision == revisions_of(self.rates.method)[-1]


def run(data: Path, name: str, method_id: str, revision: int, train: bool, reuse: bool, jobs: int | None) -> Run:
    cohort = replace(read_cohort(data / TABLES[name]), name=name)
    path = user_folder("cache") / "validation" / f"{name}-{method_id}-{revision}{'-trained' * train}.json"
    if not (reuse and path.exists()):
        started = time.perf_counter()
        plan = Plan((method_id,), Protocol(method=method_id, method_revision=revision), train=train)
        evaluation = evaluate(cohort, plan, Workers(jobs))
        figures = evaluation.methods[method_id]
        unexpected = [test.problem for test in evaluation.unreadable]
        unexpected += [one.cannot_run for _, one in figures.judged if one.cannot_run]
        if unexpected:
            raise SystemExit(f"{method_id} on {name}: {unexpected[0]}")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(
            Kept(rates=figures.rates, outcomes=[one for _, one in figures.judged]).model_dump_json(), "utf-8"
        )
        outcome = figures.rates.cannot_run or rate_cells(figures.rates)
        print(f"{path.stem}, {time.perf_counter() - started:.0f} s: {outcome}", flush=True)
    kept = Kept.model_validate_json(path.read_bytes())
    return Run(
        name, kept.rates.changed(unfair_items=name == UNFAIR), list(zip(cohort.rows, kept.outcomes, strict=False))
    )


def markdown(headings: tuple[str, ...], rows: list[tuple[str, ...]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [headings, ("---",) * len(headings), *rows])


def own_rule(one: Run) -> str:
    found = measure(one.judged)
    shares = (found.accuracy, found.sensitivity, found.specificity)
    return " / ".join(f"{share.value:.0%}" if share else NONE for share in shares) if found.tests else NONE


def all_methods(runs: list[Run]) -> str:
    rows = [(one.cohort, one.name, *rate_cells(one.rates), own_rule(one)) for one in runs if one.judged]
    return markdown(("Cohort", "Method", *RATE_HEADINGS, "Paper's rule"), rows)


def the_default(runs: list[Run]) -> str:
    rows = []
    for one in (one for one in runs if one.rates.method == DEFAULT):
        rates = one.rates
        counts = (share.as_count() for share in (rates.hits, rates.false_alarms, rates.misses))
        ratios = (NONE, NONE) if rates.cllr is None else (f"{rates.cllr:.2f}", rates.misleading.as_count())
        rows.append((one.cohort, one.name, *counts, rates.auc.as_number(), *ratios))
    verdicts = ("Knowing, recognised", "Unknowing, recognised", "Knowing, cleared")
    return markdown(("Cohort", "Method", *verdicts, "AUC", "Cllr", "Misleading ratios"), rows)


def cautions(runs: list[Run]) -> str:
    defaults = [one for one in runs if one.rates.method == DEFAULT and not one.rates.trained]
    rows = [
        (
            f"`{check}`",
            *(
                " / ".join(
                    str(sum(check in outcome.cautions for row, outcome in one.judged if row.knowing == side))
                    for side in (True, False)
                )
                for one in defaults
            ),
        )
        for check in revision_or_newest(None)["checks"]
    ]
    names = (f"{one.cohort} ({one.rates.cohort.knowing} / {one.rates.cohort.unknowing})" for one in defaults)
    return markdown(("Check", *names), rows)


def against_default(runs: list[Run]) -> str:
    defaults = {one.cohort: one for one in runs if one.rates.method == DEFAULT and not one.rates.trained}
    rows, winners = [], []
    for one in runs:
        if one.judged and one.cohort != UNFAIR and one is not defaults[one.cohort]:
            pairs = compare("other", one.judged, "default", defaults[one.cohort].judged)
            rows.append((one.cohort, one.name, *(signed(pair.difference) for pair in pairs)))
            better = [
                pair for pair in pairs if pair.higher == ("default" if pair.figure == "false_alarms" else "other")
            ]
            winners += [f"{one.name} on {one.cohort} ({FIGURE_NAMES[pair.figure]})" for pair in better]
    verdict = f"Better than `{DEFAULT}` beyond the interval: {'; '.join(winners) or 'no method, on any figure'}."
    return f"{verdict}\n\n{markdown(('Cohort', 'Method', *FIGURE_NAMES.values()), rows)}"


def beside_published(runs: list[Run]) -> str:
    rows = []
    for one in runs:
        for paper in PUBLISHED.get(one.rates.method, ()):
            here = measure(one.judged, paper.rule)
            if (
                paper.is_default
                and one.cohort != UNFAIR
                and here.tests
                and one.rates.trained == get_method(one.rates.method).needs_model
            ):
                figure = "accuracy" if paper.accuracy else "sensitivity"
                published, measured = f"{getattr(paper, figure):.0%}", percent(getattr(here, figure))
                rows.append(
                    (one.name, f"{paper.condition}: {figure}", published, one.cohort, measured, str(here.tests))
                )
    return markdown(("Method", "Figure", "Published", "Cohort", "Measured", "Tests"), sorted(rows))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="The folder that holds the cohorts.")
    parser.add_argument("--only", action="append", choices=METHOD_IDS, metavar="METHOD")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()

    def measured(cohort: str, method_id: str, revision: int, train: bool) -> Run:
        reuse = options.only is not None and method_id not in options.only
        return run(options.data, cohort, method_id, revision, train, reuse, options.jobs)

    averages = [measured(AVERAGES, DEFAULT, revisions_of(DEFAULT)[-1], train) for train in (False, True)]
    runs = []
    for cohort, method_id in product(COHORTS, METHOD_IDS):
        if cohort == UNFAIR and not any(
            one.judged for one in runs if (one.cohort, one.rates.method) == (FAIR, method_id)
        ):
            continue
        newest, *earlier = reversed(revisions_of(method_id))
        method, on_speller = get_method(method_id), cohort in (FAIR, UNFAIR)
        runs.append(measured(cohort, method_id, newest, method.needs_model))
        # Training is the only way for a method that learns from targets to run where there are none.
        needs_training = not runs[-1].judged and not on_speller
        if (
            method.trainable
            and not method.needs_model
            and cohort != UNFAIR
            and (method_id == DEFAULT or needs_training)
        ):
            runs.append(measured(cohort, method_id, newest, True))
        # Cases and protocols that keep an earlier revision need its rates. The long cohorts measure only the default's.
        if method_id == DEFAULT or not on_speller:
            runs += [measured(cohort, method_id, revision, method.needs_model) for revision in earlier]
    write_validation(Validation(software=__version__, rates=[one.rates for one in runs]), resource("validation.json"))

    top_items = [(one.name, one.rates.top_item.as_count(), f"{one.rates.top_item.value:.1%}") for one in averages]
    present = [one for one in runs if one.is_newest]
    tables = {
        "p300": the_default(runs),
        "cautions": cautions(present),
        "methods": all_methods(present),
        "default": against_default(present),
        "published": beside_published(present),
        "averages": markdown(("Method", "Names the chosen digit", "Share"), top_items),
    }
    page = manual_page("validation.md")
    text = page.read_text(encoding="utf-8")
    for name, table in tables.items():
        start, end = f"<!-- {name} -->", f"<!-- /{name} -->"
        text = re.sub(f"{start}.*?{end}", f"{start}\n{table}\n{end}", text, flags=re.DOTALL)
    page.write_text(text, encoding="utf-8")
    print(f"Wrote {page} and {resource('validation.json')}")


if __name__ == "__main__":
    main()
