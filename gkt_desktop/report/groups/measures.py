"""The long table of ERP measures, with its settings and its sentences for a paper."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from gkt_desktop.engine.groups.measures import ERRORS, MEASURES, RESAMPLES, Measuring, samples_in
from gkt_desktop.engine.groups.summary import Summary
from gkt_desktop.engine.groups.survey import Survey
from gkt_desktop.formats.atomic import check_outputs, write_text
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import counted, listed
from gkt_desktop.report.methods_text import software_sentence
from gkt_desktop.report.preparation_text import preparation_sentences
from gkt_desktop.report.settings_record import of_inputs, recorded
from gkt_desktop.report.tables import Table, check_table_path, write_tables

_HEADINGS = (
    "person", "test", "question", "item", "role", "channel", "window_start_ms", "window_stop_ms",
    "trials", "trials_rejected", *MEASURES, "peak_at_edge", *ERRORS,
)  # fmt: skip
MOST_CHANNELS_NAMED = 32
_METHODS_SUFFIX = ".methods.txt"
_LATENCY = MEASURES.index("peak_latency_ms")


def measurable(survey: Survey) -> Survey:
    """With each test whose trials do not hold every window as unreadable. If none does, that is refused."""
    tests = tuple(replace(test, problem=test.problem or _obstacle(test, survey)) for test in survey.tests)
    if all(test.problem for test in tests):
        raise InputError(_obstacle(survey.readable[0], survey))
    return replace(survey, tests=tests)


def measures_table(survey: Survey) -> Table:
    """Of a `measurable` survey: a row for each test, item, channel and window."""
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


def check_measures_path(path: Path | None, inputs: Iterable[Path | None]) -> None:
    if path:
        check_table_path(path)
        check_outputs(inputs, path, path.with_suffix(_METHODS_SUFFIX))


def write_measures(survey: Survey, path: Path) -> None:
    """With the methods paragraph and the warnings beside it."""
    write_measures_table(survey, path)
    write_methods(path.with_suffix(_METHODS_SUFFIX), [measures_paragraph(survey)], survey.warnings)


def write_measures_table(survey: Survey, path: Path) -> None:
    write_tables(path, measures_table(survey), settings=recorded(measures_settings(survey), survey.simulated))


def write_methods(path: Path, paragraphs: Iterable[str], warnings: Iterable[str]) -> None:
    write_text(path, "\n\n".join([*paragraphs, *(f"Warning: {warning}" for warning in warnings)]) + "\n")


def about_measures(survey: Survey) -> dict[str, Any]:
    return {
        "settings": recorded(measures_settings(survey), survey.simulated),
        "methods": measures_paragraph(survey),
        "warnings": list(map(str, survey.warnings)),
        "unreadable": unreadable_tests(survey),
    }


def survey_settings(survey: Survey) -> dict[str, Any]:
    protocol, of_recording = survey.wanted.protocol, of_inputs(survey.inputs) if survey.inputs else {}
    return {
        "source": survey.name,
        **{name: one for name, one in of_recording.items() if name in ("files", "import_options", "edits")},
        "tests_unreadable": [test.number for test in survey.unreadable],
        "questions": [question.model_dump(mode="json") for question in protocol.questions],
        "preparation": protocol.preparation.model_dump(mode="json"),
        "revision": protocol.method_revision,
        "seed": protocol.seed,
    }


def measures_settings(survey: Survey) -> dict[str, Any]:
    return {
        **survey_settings(survey),
        "channels": list(dict.fromkeys(name for test in survey.readable for name in test.channels)),
        **_measuring(survey).model_dump(mode="json"),
        "resamples": RESAMPLES,
    }


def measures_paragraph(survey: Survey) -> str:
    return methods_paragraph(survey, survey.readable, measures_sentences(survey))


def methods_paragraph(survey: Survey, tests: Sequence[Summary], analysis: str) -> str:
    """For a paper: whose tests these are and how their trials were prepared, then the `analysis`."""
    people, simulated = len({test.person for test in tests}), [test.simulated for test in tests]
    kept, lost = (sum(getattr(item, side) for one in tests for item in one.items) for side in ("kept", "rejected"))
    spans = {(test.times_s[0], test.times_s[-1]) for test in tests}
    sentences = [
        f"{'The' if all(simulated) else 'Some of the'} data were simulated." if any(simulated) else "",
        f"The analysis took {counted(len(tests), 'Guilty Knowledge Test')} of {people:,} "
        f"{'person' if people == 1 else 'people'}"
        + (f", and left out {others:,}." if (others := len(survey.tests) - len(tests)) else "."),
        *preparation_sentences(
            survey.wanted.protocol.preparation,
            [test.sampling for test in tests if test.sampling],
            tests[0].times_s if len(spans) == 1 else None,
            [warning for test in tests for warning in test.warnings],
        ),
        "Some files held shorter epochs." if len(spans) > 1 else "",
        f"That rejected {lost:,} of {counted(kept + lost, 'epoch')}"
        + ", summed over the tests" * (len(tests) > 1)
        + ".",
        analysis,
        software_sentence(),
    ]
    return " ".join(filter(None, sentences))


def measures_sentences(survey: Survey) -> str:
    settings, sign = measures_settings(survey), _measuring(survey).polarity
    windows = [f"{start:g} to {stop:g} ms" for start, stop in settings["windows_ms"]]
    text = (
        "Each item's kept trials were averaged, and the average was measured at "
        f"{listed(settings['channels'], most=MOST_CHANNELS_NAMED)} from {listed(windows, most=len(windows))}, both "
        f"ends included. The measures were the mean amplitude, the amplitude and latency of the most {sign} sample, "
        f"the peak-to-peak amplitude (largest less smallest sample), and the latency that halves the {sign} area."
    )
    if any(not test.are_averages for test in survey.readable):
        text += (
            " The standardised measurement error (Luck et al., 2021) was the standard error over trials for the mean "
            f"amplitude, and for the others the standard deviation of {RESAMPLES:,} bootstrapped averages "
            f"(seed {settings['seed']})."
        )
    return text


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
            samples_in(window, test.times_s, test.sfreq)
    except InputError as error:
        return str(error)
    return None


def _rows(test: Summary, survey: Survey) -> Iterator[tuple[object, ...]]:
    assert test.measures is not None
    windows = _measuring(survey).windows_ms
    edges = [(1000 * test.times_s[samples_in(one, test.times_s, test.sfreq)])[[0, -1]].tolist() for one in windows]
    for item, by_channel in zip(test.items, test.measures.tolist(), strict=True):
        about = (test.person, test.number, item.question, item.label, item.role.value)
        for channel, by_window in zip(test.channels, by_channel, strict=True):
            for window, ends, found in zip(windows, edges, by_window, strict=True):
                values, errors = found[: len(MEASURES)], found[len(MEASURES) :]
                at_edge = values[_LATENCY] in ends if item.kept else None
                values[_LATENCY] = round(values[_LATENCY], 6)
                yield (*about, channel, *window, item.kept, item.rejected, *values, at_edge, *errors)
