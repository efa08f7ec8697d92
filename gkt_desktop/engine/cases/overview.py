"""A case's people by its questions, from what it records. Nothing is run again."""

from dataclasses import dataclass
from typing import Any

from gkt_desktop.model.case import Case, Examination
from gkt_desktop.model.findings import Finding, catalogue


@dataclass(frozen=True)
class Placing:
    """How the tested item of one question did."""

    rank: int
    items: int
    holm_p_value: float | None


@dataclass(frozen=True)
class Row:
    key: str
    standing: Finding
    verdict: str
    """Empty without a present one."""
    p_value: float | None
    placings: dict[str, Placing]
    """By the question's name."""


@dataclass(frozen=True)
class Overview:
    questions: tuple[str, ...]
    rows: tuple[Row, ...]
    """A person's examinations stand together."""


def overview(case: Case) -> Overview:
    bases = [*(test.basis for test in case.tests.values()), *(one.basis for one in case.examinations.values())]
    questions = dict.fromkeys(one.name for basis in bases for one in basis.questions if len(one.items) > 1)
    keys = sorted(case.examinations, key=lambda key: list(case.examinees).index(case.examinations[key].examinee))
    return Overview(tuple(questions), tuple(_row(key, case.examinations[key]) for key in keys))


def standing(examination: Examination) -> Finding:
    """Its verdict, or why it has none."""
    if examination.current:
        return verdict_word(examination.current.stated.verdict)
    if examination.declined:
        return Finding("standing.withdrew" if examination.declined.is_withdrawal else "standing.refused")
    if examination.analyses:
        return Finding("standing.changed", verdict=verdict_word(examination.analyses[-1].stated.verdict))
    if examination.basis.source:
        return Finding("standing.no_result")
    if examination.recording_began:
        return Finding("standing.unfinished")
    return Finding("standing.refused" if examination.answer("consent") == "no" else "standing.untested")


def verdict_word(verdict: str) -> Finding:
    code = f"verdict.{verdict}"
    return Finding(code) if code in catalogue() else Finding("word.quoted", text=verdict)


def _row(key: str, examination: Examination) -> Row:
    if (analysis := examination.current) is None:
        return Row(key, standing(examination), "", None, {})
    stated = analysis.stated
    questions = stated.to_dict().get("questions", ()) if stated.verdict != "invalid" else ()
    placings = {one["name"]: placing for one in questions if (placing := _placing(one))}
    return Row(key, standing(examination), stated.verdict, stated.p_value, placings)


def _placing(question: dict[str, Any]) -> Placing | None:
    ranks = {item["label"]: item["rank"] for item in question.get("items", ()) if item["rank"]}
    rank = ranks.get(question.get("tested_item"))
    return Placing(rank, len(ranks), question["holm_p_value"]) if rank else None
