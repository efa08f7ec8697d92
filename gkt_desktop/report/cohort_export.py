"""A cohort's figures as numbers: JSON, and tables for a spreadsheet."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from gkt_desktop.engine.cohort.counting import Accuracies
from gkt_desktop.engine.cohort.figures import Evaluation, Figures, MethodFigures
from gkt_desktop.engine.cohort.published import has_rule_for_people
from gkt_desktop.model.chart import Figure
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.rates import Estimate, Share
from gkt_desktop.report.cohort_figures import by_trials_figure, roc_figure, tippett_figure
from gkt_desktop.report.cohort_settings import settings_of
from gkt_desktop.report.cohort_tables import running
from gkt_desktop.report.figures import folder as figure_folder
from gkt_desktop.report.figures.data import figure_table
from gkt_desktop.report.figures.style import FigureStyle
from gkt_desktop.report.methods_text import evaluation_paragraph, write_paragraph
from gkt_desktop.report.redone.exhibits import PaperTable
from gkt_desktop.report.redone.papers import exhibits_of
from gkt_desktop.report.tables import Table, write_tables
from gkt_desktop.version import __version__

EVALUATION_VERSION = 1
_TEST_COLUMNS = (
    "person",
    "recording",
    "events",
    "probe",
    "truth",
    "simulated",
    "method",
    "verdict",
    "p_value",
    "effect",
)
_TEST_COLUMNS_LATER = ("probe_rank", "probe_trials", "published_call", "published_share", "correct_trials", "problem")
_TEST_COLUMNS_LAST = ("likelihood_ratio", "cautions")


def as_dict(evaluation: Evaluation) -> dict[str, Any]:
    """What `gkt evaluate --json` prints."""
    preset, exhibits = evaluation.paper_preset, exhibits_of(evaluation)
    return {
        "version": EVALUATION_VERSION,
        "software": __version__,
        "cohort": evaluation.description.model_dump(),
        "methods": {name: _method(one) for name, one in evaluation.methods.items()},
        "comparisons": [
            {
                "first": one.first,
                "second": one.second,
                "figure": one.figure,
                "difference": one.difference.value,
                "interval": _interval(one.difference),
                "p_value": one.p_value,
            }
            for one in evaluation.comparisons
        ],
        "unreadable": [
            {"person": test.row.person, "recording": _names(test.row.recordings), "problem": test.problem}
            for test in evaluation.unreadable
        ],
        "warnings": list(evaluation.warnings),
        "paper": evaluation.paper,
        "paper_preset": preset and {name: _method(one) for name, one in preset.methods.items()},
        "paper_tables": {one.name: one.records for one in exhibits if isinstance(one, PaperTable)},
        "paper_figures": {one.name: _points(one) for one in exhibits if isinstance(one, Figure)},
        "settings": settings_of(evaluation),
    }


def write_tests(evaluation: Evaluation, path: Path) -> None:
    """A row for each test and method. A workbook also gets the figures."""
    write_tables(path, tests_table(evaluation), _figures(evaluation), settings=settings_of(evaluation))


def write_figures(evaluation: Evaluation, path: Path) -> None:
    """A row for each figure, with its interval."""
    write_tables(path, _figures(evaluation), settings=settings_of(evaluation))


def write_methods(evaluation: Evaluation, path: Path) -> None:
    """The methods paragraph, and a second one for a run under the `paper` presets."""
    text = evaluation_paragraph(evaluation)
    if (preset := evaluation.paper_preset) and running(preset):
        text += f'\n\nThe analysis was repeated under the "paper" presets, as follows. {evaluation_paragraph(preset)}'
    write_paragraph(text, path)


def write_everything(evaluation: Evaluation, folder: Path, style: FigureStyle, progress: Progress = SILENT) -> None:
    """Every figure with its data, and every table, each with the settings; and the methods paragraph."""
    figure_folder.write_figures(figures_of(evaluation), folder, style, progress)
    write_beside_figures(evaluation, folder)


def figures_of(evaluation: Evaluation) -> list[Figure]:
    curves = (figure(evaluation) for figure in (roc_figure, tippett_figure, by_trials_figure))
    return [one for one in (*curves, *exhibits_of(evaluation)) if isinstance(one, Figure)]


def write_beside_figures(evaluation: Evaluation, folder: Path) -> None:
    exhibits, simulated = exhibits_of(evaluation), evaluation.description.simulated
    tables = {"each-test": tests_table(evaluation), "error-rates": _figures(evaluation)}
    if preset := evaluation.paper_preset:
        tables |= {"each-test-paper-preset": tests_table(preset), "error-rates-paper-preset": _figures(preset)}
    tables |= {one.name: one.table(simulated) for one in exhibits if isinstance(one, PaperTable)}
    settings = settings_of(evaluation)
    for name, table in tables.items():
        write_tables(folder / f"{name}.csv", table, settings=settings)
    write_methods(evaluation, folder / "methods.txt")


def _points(figure: Figure) -> list[dict[str, object]]:
    table = figure_table(figure)
    rows = (dict(zip(table.headings, row, strict=True)) for row in table.rows)
    return [{key: np.asarray(row[key]).item() for key in ("title", "series", "x", "y")} for row in rows]


def _method(method: MethodFigures) -> dict[str, Any]:
    roc = method.roc
    return {
        **_part(method),
        "cannot_run": method.rates.cannot_run,
        "trained": method.rates.trained,
        "call_is_by_our_rule": not has_rule_for_people(method.rates.method),
        "method_revision": method.rates.method_revision,
        "cllr": method.rates.cllr,
        "tippett": {
            "knowing" if side else "unknowing": {"ratios": ratios.tolist(), "shares": shares.tolist()}
            for side, (ratios, shares) in method.tippett.items()
        }
        or None,
        "cautions": {
            "knowing" if side else "unknowing": {
                name: count for (name, knowing), count in method.cautions.items() if knowing == side
            }
            for side in (True, False)
        },
        "roc": roc and {"false_alarms": roc[0].tolist(), "hits": roc[1].tolist()},
        "correct_trials": method.correct_trials,
        "by_channel": {name: _part(part) for name, part in method.by_channel.items()},
        "by_trials": {str(count): _part(part) for count, part in method.by_trials.items()},
        "papers": [
            {
                "source": paper.source,
                "condition": paper.condition,
                "published": {name: getattr(paper, name) for name in _accuracies(here)},
                "measured": _values(_accuracies(here)),
            }
            for paper, here in method.beside_published
        ],
    }


def _part(part: Figures) -> dict[str, Any]:
    return {
        **_values(_estimates(part)),
        "knowing": {verdict.value: count for verdict, count in part.verdicts(True).items()},
        "unknowing": {verdict.value: count for verdict, count in part.verdicts(False).items()},
        "published_call": _values(_accuracies(part.published_call)),
        "intervals": {name: _interval(one) for name, one in _all_estimates(part).items()},
    }


def _estimates(part: Figures) -> dict[str, Estimate | None]:
    rates = part.rates
    shares = {name: getattr(rates, name) for name in ("hits", "misses", "false_alarms", "inconclusive", "invalid")}
    return {"auc": rates.auc, "top_item_accuracy": rates.top_item, **shares, "misleading": rates.misleading}


def _accuracies(found: Accuracies) -> dict[str, Estimate | None]:
    return {"accuracy": found.accuracy, "sensitivity": found.sensitivity, "specificity": found.specificity}


def _all_estimates(part: Figures) -> dict[str, Estimate | None]:
    return _estimates(part) | {f"published_{name}": one for name, one in _accuracies(part.published_call).items()}


def _values(estimates: dict[str, Estimate | None]) -> dict[str, float | None]:
    return {name: estimate.value if estimate else None for name, estimate in estimates.items()}


def _interval(estimate: Estimate | None) -> list[float | None] | None:
    return [estimate.low, estimate.high] if estimate and estimate.low is not None else None


def _names(paths: tuple[Path, ...]) -> str:
    return "|".join(path.name for path in paths)


def tests_table(evaluation: Evaluation) -> Table:
    everyone = (*evaluation.tests, *evaluation.unreadable)
    extra = list(dict.fromkeys(name for test in everyone for name in test.row.extra))
    own = (*_TEST_COLUMNS, *_TEST_COLUMNS_LATER, *(f"{role}_detected" for role in Role), *_TEST_COLUMNS_LAST)

    def rows() -> Iterator[list[object]]:
        for place, test in enumerate(everyone):
            row = test.row
            start = [row.person, _names(row.recordings), _names(row.events), row.probe, row.truth, test.simulated]
            for name, method in evaluation.methods.items():
                cells: dict[str, object] = {"method": name, "problem": test.problem or method.rates.cannot_run}
                if not cells["problem"]:
                    one = method.judged[place][1]
                    cells |= one.model_dump(mode="json", include=set(own)) | {
                        "published_call": one.call and one.call.value,
                        "published_share": one.share,
                        "correct_trials": one.correct_trials(row.knowing),
                        "problem": one.cannot_run,
                        "cautions": "|".join(one.cautions),
                        **{f"{role}_detected": share for role, share in one.detected.items()},
                    }
                yield [*start, *map(cells.get, own[len(start) :]), *map(row.extra.get, extra)]

    return Table("Tests", [*own, *(f"cohort_{name}" if name in own else name for name in extra)], rows())


def _figures(evaluation: Evaluation) -> Table:
    def rows() -> Iterator[list[object]]:
        for name, method in evaluation.methods.items():
            parts: list[tuple[str | None, int | None, Figures]] = [(None, None, method)]
            parts += [(channel, None, part) for channel, part in method.by_channel.items()]
            parts += [(None, count, part) for count, part in method.by_trials.items()]
            for channel, count, part in parts:
                for figure, one in _all_estimates(part).items():
                    if one:
                        tally = (one.count, one.total) if isinstance(one, Share) else (None, None)
                        yield [name, channel, count, figure, one.value, one.low, one.high, *tally, simulated]
            if method.rates.cllr is not None:
                yield [name, None, None, "cllr", method.rates.cllr, None, None, None, None, simulated]
        for pair in evaluation.comparisons:
            one = pair.difference
            yield [
                f"{pair.first} minus {pair.second}",
                None,
                None,
                pair.figure,
                one.value,
                one.low,
                one.high,
                None,
                None,
                simulated,
            ]

    simulated = evaluation.description.simulated
    headings = ("method", "channel", "trials", "figure", "value", "low", "high", "count", "total", "simulated")
    return Table("Figures", headings, rows())
