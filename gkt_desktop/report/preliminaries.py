"""What came before a test: the check of the set-up, and any known-answer test. Nothing, where neither is on record."""

from gkt_desktop.engine.cases.known_answers import attempts_before, telling_attempts
from gkt_desktop.engine.cases.setups import delay_in_use_ms, distinct_setups, standing_of
from gkt_desktop.model.audit import shown_time
from gkt_desktop.model.case import CaseView, KnownAnswerTest
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.known_answer import P300
from gkt_desktop.model.labels import capitalised, in_words, inline, listed
from gkt_desktop.model.setup_check import SetupCheck, SetupRecord, Standing
from gkt_desktop.report.blocks import Block, Cell, facts, heading, muted, paragraph, styled, table, together
from gkt_desktop.report.case_parts import CAUTION
from gkt_desktop.report.court_parts import Rows
from gkt_desktop.report.language import Language

_NOT_MEASURED = muted("Not measured")


def in_one_line(view: CaseView, say: Language) -> Rows:
    """For the short report's facts. With nothing on record no word is asked for, which a catalogue might lack."""
    sentences = [say.of(standing_of(one)) for one in distinct_setups(view.examination)]
    if attempts := telling_attempts(view.case, view.key):
        *earlier, last = (one.stated.p300.words for one in attempts)
        sentences.append(say("set_up.known_answer", result=last))
        sentences += [say("set_up.earlier_attempts", count=len(earlier), results=earlier)] if earlier else []
    return [(say("label.set_up"), " ".join(dict.fromkeys(sentences)))] if sentences else []


def preliminaries(view: CaseView) -> list[Block]:
    setups = [_setup(view, one) for one in distinct_setups(view.examination)]
    attempts = attempts_before(view.case, view.key)
    return [*setups, *(_known_answers(view, attempts) if attempts else [])]


def _setup(view: CaseView, setup: SetupRecord) -> Block:
    when = f", when the test was taken up on {shown_time(setup.time)}" if setup.is_taken_up else ""
    title = heading(f"Check of the set-up{when}")
    if (check := setup.last) is None:
        return together(title, paragraph(Finding("known_report.unchecked")))

    def words(text: str) -> str:
        # A replayed file's name can tell a probe.
        return text.replace(check.source, view.typed(check.source)) if check.source else text

    used_ms = delay_in_use_ms(view.examination)
    delay: list[str | Block] = [_NOT_MEASURED if check.display_delay_ms is None else _measured(check.display_delay_ms)]
    delay += [] if used_ms is None else [f"; the analysis used {used_ms:.1f} ms"]
    about: list[tuple[str, Cell]] = [
        ("Checked", f"{shown_time(check.time)}, for {check.duration_s:.0f} s, by release {check.release}"),
        ("Source", _source(view, check.source, check.simulated)),
        ("Device", check.device),
        ("Display", view.typed(check.display)),
        ("Display delay", delay),
        ("Sound delay", "" if check.sound_delay_ms is None else _measured(check.sound_delay_ms)),
        ("Timing error", "" if check.timing_error_ms is None else f"{check.timing_error_ms:.1f} ms"),
        ("Earlier checks", "\n".join(map(_earlier, setup.checks[:-1]))),
    ]
    rows: list[list[Cell]] = [
        [
            one.title,
            _marked(in_words(one.standing), one.standing is Standing.FAILED),
            words(one.finding),
            words(one.remedy),
        ]
        for one in check.measures
    ]
    return together(title, facts(about), table(("Aspect", "Standing", "Finding", "Remedy"), rows, "l l 1 1", True))


def _earlier(check: SetupCheck) -> str:
    failed = [one.name for one in check.having(Standing.FAILED)]
    return f"{shown_time(check.time)}: {f'failed in {listed(failed)}' if failed else 'passed'}"


def _known_answers(view: CaseView, attempts: list[KnownAnswerTest]) -> list[Block]:
    rows: list[list[Cell]] = []
    for attempt in attempts:
        result = attempt.stated
        outcome = _marked(capitalised(result.p300.words), result.p300 is P300.NOT_SHOWN)
        notes = [_source(view, attempt.source, attempt.simulated)]
        notes += [] if attempt.is_of(view.case.examinee_of(view.key).name) else [f"Given to {inline(attempt.examinee)}"]
        rows.append(
            [
                [shown_time(attempt.time), "\n", muted("\n".join(notes))],
                # The numbers avoid the test's items, and so hint at them.
                view.typed(attempt.chosen),
                [outcome, "\n", muted(result.figures)] if result.figures else outcome,
                result.finding,
                result.remedy,
            ]
        )
    headings = ("Time and source", "Number", "Outcome", "Finding", "Remedy")
    about = paragraph(Finding("known_report.about"))
    return [together(heading("Known-answer test"), about, table(headings, rows, "1.1 l 1 1.2 1.4", small=True))]


def _source(view: CaseView, name: str, is_simulated: bool) -> str:
    shown = inline(view.typed(name))
    return f"{shown} (simulated)" if is_simulated and "simulated" not in shown.casefold() else shown


def _measured(delay_ms: float) -> str:
    return f"{delay_ms:.1f} ms measured"


def _marked(text: str, is_grave: bool) -> Block:
    return styled(text, is_grave, CAUTION if is_grave else None)
