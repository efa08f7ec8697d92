"""Every method on the real cohorts: writes resources/validation.json and the tables of docs/validation.md.

    python -m benchmarks.validation DATA [--only METHOD]...

With --only, the other methods' outcomes are those that this command last measured on this computer.
"""

import argparse
import re
import time
from dataclasses import dataclass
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
from gkt_desktop.model.stored import Stored
from gkt_desktop.report.cohort_tables import FIGURE_NAMES, NONE, RATE_HEADINGS, percent, rate_cells, signed
from gkt_desktop.version import __version__

DEFAULT = Protocol().method
COHORTS = ("number-test", "oddball")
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
        return f"`{self.rates.method}`" + (", trained" if self.rates.trained else "")


def run(data: Path, name: str, method_id: str, train: bool, reuse: bool, jobs: int | None) -> Run:
    cohort = read_cohort(data / name / "cohort.csv")
    path = user_folder("cache") / "validation" / f"{name}-{method_id}{'-trained' * train}.json"
    if not (reuse and path.exists()):
        started = time.perf_counter()
        evaluation = evaluate(cohort, Plan((method_id,), train=train), Workers(jobs))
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
    return Run(name, kept.rates, list(zip(cohort.rows, kept.outcomes, strict=False)))


def markdown(headings: tuple[str, ...], rows: list[tuple[str, ...]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [headings, ("---",) * len(headings), *rows])


def own_rule(one: Run) -> str:
    found = measure(one.judged)
    shares = (found.accuracy, found.sensitivity, found.specificity)
    return " / ".join(f"{share.value:.0%}" if share else NONE for share in shares) if found.tests else NONE


def all_methods(runs: list[Run]) -> str:
    rows = [
        (one.cohort, one.name, *rate_cells(one.rates), own_rule(one))
        if one.judged
        else (one.cohort, one.name, "cannot run", *[""] * len(RATE_HEADINGS))
        for one in runs
    ]
    return markdown(("Cohort", "Method", *RATE_HEADINGS, "Paper's rule"), rows)


def against_default(runs: list[Run]) -> str:
    defaults = {one.cohort: one for one in runs if one.rates.method == DEFAULT and not one.rates.trained}
    rows, winners = [], []
    for one in runs:
        if one.judged and one is not defaults[one.cohort]:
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
            if paper.is_default and here.tests and one.rates.trained == get_method(one.rates.method).needs_model:
                figure = "accuracy" if paper.accuracy else "sensitivity"
                published, measured = f"{getattr(paper, figure):.0%}", percent(getattr(here, figure))
                rows.append(
                    (one.name, f"{paper.condition}: {figure}", published, one.cohort, measured, str(here.tests))
                )
    return markdown(("Method", "Figure", "Published", "Cohort", "Measured", "Tests"), sorted(rows))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="The folder that holds number-test, oddball and number-averages.")
    parser.add_argument("--only", action="append", choices=METHOD_IDS, metavar="METHOD")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()

    def measured(cohort: str, method_id: str, train: bool) -> Run:
        reuse = options.only is not None and method_id not in options.only
        return run(options.data, cohort, method_id, train, reuse, options.jobs)

    averages = [measured(AVERAGES, DEFAULT, train) for train in (False, True)]
    runs = []
    for cohort in COHORTS:
        for method in map(get_method, METHOD_IDS):
            runs.append(measured(cohort, method.id, method.needs_model))
            # Training is the only way for a method that learns from targets to run where there are none.
            if method.trainable and not method.needs_model and (method.id == DEFAULT or not runs[-1].judged):
                runs.append(measured(cohort, method.id, True))
    write_validation(Validation(software=__version__, rates=[one.rates for one in runs]), resource("validation.json"))

    top_items = [(one.name, one.rates.top_item.as_count(), f"{one.rates.top_item.value:.1%}") for one in averages]
    tables = {
        "methods": all_methods(runs),
        "default": against_default(runs),
        "published": beside_published(runs),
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
