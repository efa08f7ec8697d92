"""A result that gives no probe away. Every item goes unnamed, since the others would tell it by elimination."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from gkt_desktop.engine.knowledge.neutral import neutral
from gkt_desktop.model.decision import Decision
from gkt_desktop.model.evidence import QuestionEvidence
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import counted
from gkt_desktop.model.protocol import Question
from gkt_desktop.model.recorded import RecordedResult, as_written
from gkt_desktop.model.result import Result

Scrub = Callable[[str], Any]


def withheld(result: Result) -> Result:
    labels, protocol = neutral(result.protocol, " ")
    names = {old.name: new.name for old, new in zip(result.protocol.questions, protocol.questions, strict=True)}
    scrub = _scrubber(result.protocol.questions, names | labels)

    def question(one: QuestionEvidence, name: str) -> QuestionEvidence:
        items = tuple(replace(item, label=labels[item.label], text="") for item in one.items)
        return replace(one, name=name, items=items, tested_label=labels.get(one.tested_label or ""))

    questions = tuple(question(one, new.name) for one, new in zip(result.questions, protocol.questions, strict=True))
    opinions = tuple(
        replace(one, decision=one.decision and _decision(one.decision, scrub), cannot_run=scrub(one.cannot_run or ""))
        for one in result.opinions
    )
    return replace(
        result,
        protocol=protocol,
        decision=_decision(result.decision, scrub),
        evidence=replace(result.evidence, questions=questions, notes=tuple(map(scrub, result.evidence.notes))),
        gates=tuple(replace(gate, finding=scrub(gate.finding), advice=scrub(gate.advice)) for gate in result.gates),
        trials=replace(result.trials, rows=tuple(replace(row, label=labels[row.label]) for row in result.trials.rows)),
        opinions=opinions,
        recording_name=Finding("word.withheld"),
        warnings=withheld_notes(result.warnings),
    )


def withheld_record(stated: RecordedResult, questions: Sequence[Question]) -> RecordedResult:
    scrub = _scrubber(questions, {})
    return stated.changed(
        headline=scrub(stated.headline),
        reasons=tuple(map(scrub, stated.reasons)),
        gates=tuple(gate.changed(finding=scrub(gate.finding)) for gate in stated.gates),
        warnings=withheld_notes(stated.warnings),
        recording=Finding("word.withheld"),
    )


def withheld_notes(warnings: Sequence[str]) -> tuple[Finding, ...]:
    """They quote files, markers and items in too many ways for any to be safe."""
    return (
        as_written(f"Withheld: {counted(len(warnings), 'note')} on the recording or the analysis.") if warnings else ()
    )


def _decision(decision: Decision[Any], scrub: Scrub) -> Decision[Any]:
    return replace(decision, headline=scrub(decision.headline), reasons=tuple(map(scrub, decision.reasons)))


def _scrubber(questions: Sequence[Question], labels: dict[str, str]) -> Scrub:
    """Reasons and checks put every label and question in quotation marks."""
    known = [*(one.name for one in questions), *(item.label for one in questions for item in one.items)]
    quoted = re.compile('"(' + "|".join((*map(re.escape, sorted(known, key=len, reverse=True)), '[^"]*')) + ')"')

    def scrub(text: str) -> Any:
        words = quoted.sub(lambda found: f'"{labels.get(found[1], Finding("word.withheld"))}"', text)
        return text if words == text else as_written(words)[0]

    return scrub
