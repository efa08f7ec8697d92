"""The long table of ERP measures, with its settings and its sentences for a paper."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from gkt_desktop.engine.groups.measures import ERRORS, MEASURES, RESAMPLES, Measuring, samples_in
from gkt_desktop.engine.groups.summary import Summary
from gkt_desktop.engine.groups.survey import Survey
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed
from gkt_desktop.report.settings_record import recorded
from gkt_desktop.report.tables import Table, write_tables

_HEADINGS = (
    "person", "test", "question", "item", "role", "channel", "window_start_ms", "window_stop_ms",
    "trials", "trials_rejected", *MEASURES, "peak_at_edge", *ERRORS,
)  # fmt: skip
_LATENCY = MEASURES.index("peak_latency_ms")


def measured(survey: Survey) -> Survey:
    """With each test whose trials do not hold every window as unreadable. If none does, that is refused."""
    tests = tuple(replace(test, problem=test.problem or _obstacle(test, survey)) for test in survey.tests)
    if all(test.problem for test in tests):
        raise InputError(_obstacle(survey.readable[0], survey))
    return replace(survey, tests=tests)


def measures_table(survey: Survey) -> Table:
    """Of a `measured` survey: a row for each test, item, channel and window."""
    return with_cohort_columns("Measures", _HEADINGS, survey.readable, lambda test: _rows(test, survey))


def with_cohort_columns(
    name: str,
    headings: Sequence[str],
    tests: Sequence[Summary],
    rows_of: Callable[[Summary], Iterable[Sequence[object]]],
) -> Table:
    """Each test's rows, followed by its truth, the cohort's other columns, and whether it is simulated."""
    extra = list(dict.fromkeys(column for test in tests if test.row for column in test.row.extra))
    taken = [*headings, "truth"]
    for column in extra:
        while column in taken or column == "simulated":
            column = f"cohort_{column}"
        taken.append(column)

    def rows() -> Iterator[tuple[object, ...]]:
        for test in tests:
            about = (test.row.truth, *map(test.row.extra.get, extra)) if test.row else (None,)
            yield from ((*row, *about, test.simulated) for row in rows_of(test))

    return Table(name, (*taken, "simulated"), rows())


def write_measures(survey: Survey, path: Path) -> None:
    write_tables(path, measures_table(survey), settings=recorded(measures_settings(survey), survey.simulated))


def survey_settings(survey: Survey) -> dict[str, Any]:
    protocol = survey.wanted.protocol
    return {
        "source": survey.name,
        "tests_unreadable": [test.number for test in survey.unreadable],
        "questions": [question.model_dump(mode="json") for question in protocol.questions],
        "preparation": protocol.preparation.model_dump(mode="json"),
        "revision": protocol.method_revision,
        "seed": protocol.seed,
    }


def measures_settings(survey: Survey) -> dict[str, Any]:
    """As plain data."""
    return {
        **survey_settings(survey),
        "channels": list(dict.fromkeys(name for test in survey.readable for name in test.channels)),
        **_measuring(survey).model_dump(mode="json"),
        "resamples": RESAMPLES,
    }


def measures_sentences(survey: Survey) -> str:
    """For a paper's methods, after those on the preparation of trials."""
    settings, sign = measures_settings(survey), _measuring(survey).polarity
    windows = listed(f"{start:g} to {stop:g} ms" for start, stop in settings["windows_ms"])
    text = (
        f"Each item's kept trials were averaged, and the average was measured at {listed(settings['channels'])} from "
        f"{windows}, both ends included. The measures were the mean amplitude, the amplitude and latency of the most "
        f"{sign} sample, the peak-to-peak amplitude (largest less smallest sample), and the latency that halves the "
        f"{sign} area."
    )
    if any(not test.are_averages for test in survey.readable):
        text += (
            " The standardised measurement error (Luck et al., 2021) was the standard error over trials for the mean "
            f"amplitude, and for the others the standard deviation of {RESAMPLES:,} bootstrapped averages "
            f"(seed {settings['seed']})."
        )
    return text + " The data were simulated." * survey.simulated


def records(table: Table) -> list[dict[str, object]]:
    """For JSON, which has no NaN."""
    return [
        {
            heading: None if isinstance(cell, float) and not math.isfinite(cell) else cell
            for heading, cell in zip(table.headings, row, strict=True)
        }
        for row in table.rows
    ]


def unreadable_tests(survey: Survey) -> list[dict[str, object]]:
    return [{"test": test.number, "person": test.person, "problem": test.problem} for test in survey.unreadable]


def _measuring(survey: Survey) -> Measuring:
    assert survey.wanted.measuring
    return survey.wanted.measuring


def _obstacle(test: Summary, survey: Survey) -> str | None:
    try:
        for window in _measuring(survey).windows_ms:
            samples_in(window, test.times_s, survey.sfreq)
    except InputError as error:
        return str(error)
    return None


def _rows(test: Summary, survey: Survey) -> Iterator[tuple[object, ...]]:
    assert test.measures is not None
    windows = _measuring(survey).windows_ms
    edges = [(1000 * test.times_s[samples_in(one, test.times_s, survey.sfreq)])[[0, -1]].tolist() for one in windows]
    for item, by_channel in zip(test.items, test.measures.tolist(), strict=True):
        about = (test.person, test.number, item.question, item.label, item.role.value)
        for channel, by_window in zip(test.channels, by_channel, strict=True):
            for window, ends, found in zip(windows, edges, by_window, strict=True):
                values, errors = found[: len(MEASURES)], found[len(MEASURES) :]
                at_edge = values[_LATENCY] in ends if item.kept else None
                values[_LATENCY] = round(values[_LATENCY], 6)
                yield (*about, channel, *window, item.kept, item.rejected, *values, at_edge, *errors)
