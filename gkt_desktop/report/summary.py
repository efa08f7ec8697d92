"""The summary of all a case's people."""

from dataclasses import replace

from gkt_desktop.engine.cases.deviations import deviations
from gkt_desktop.engine.cases.overview import Overview, Placing, overview
from gkt_desktop.model.audit import shown_time
from gkt_desktop.model.case import CaseView
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import capitalised, format_p
from gkt_desktop.report import court_parts
from gkt_desktop.report.blocks import (
    Block,
    Cell,
    Document,
    bullets,
    facts,
    heading,
    muted,
    paragraph,
    signatures,
    styled,
    table,
    together,
)
from gkt_desktop.report.case_parts import probes
from gkt_desktop.report.language import Language, Verbatim, day
from gkt_desktop.report.palette import verdict_colour
from gkt_desktop.report.short import deviation_points

_QUESTIONS_PER_TABLE = 5
_MOST_LETTERS = 600


def summary(view: CaseView, language: str) -> Document:
    case, say, found = view.case, Language(language, _MOST_LETTERS), overview(view.case)
    status = say("summary.finalised", time=shown_time(case.finalised)) if case.finalised else say("summary.open")
    about: court_parts.Rows = [
        (say("label.requested_by"), say.of(case.details.requested_by)),
        *court_parts.matter(view, say),
        (say("label.examiner"), say.of(case.details.examiner)),
        (say("summary.status"), status),
        court_parts.dated(view, say),
    ]
    results = sum(bool(row.verdict) for row in found.rows)
    blocks = [
        *([paragraph(say("page.withheld"), small=True)] if view.withholds else []),
        facts(about),
        heading(say("summary.people")),
        _people(view, found, say),
        *([paragraph(say("summary.several", count=results))] if results > 1 else []),
        *_questions(view, found, say),
        heading(say("short.limits")),
        bullets(say(f"short.{name}") for name in ("no_lie_test", "not_guilt", "not_innocence")),
        *([paragraph(say("declined.nothing"))] if any(one.declined for one in case.examinations.values()) else []),
        heading(say("short.deviations")),
        *(_deviations(view, found, say) or [paragraph(say("short.no_deviations"))]),
        heading(say("short.review")),
        *map(paragraph, court_parts.review(view, say)),
        together(
            signatures([(say("label.examiner"), say.of(case.details.examiner))]),
            paragraph(say("summary.seal", seal=court_parts.seal(view)), small=True),
        ),
    ]
    document = Document(say("summary.title"), blocks, notice=court_parts.notice_of(case, *case.examinations))
    return say.document(court_parts.framed(document, view, "all"))


def _people(view: CaseView, found: Overview, say: Language) -> Block:
    rows: list[list[Cell]] = []
    for row in found.rows:
        examination, colour = (
            view.case.examinations[row.key],
            verdict_colour(row.verdict) if row.verdict in list(Verdict) else None,
        )
        result = styled(capitalised(say.of(row.standing)), bool(row.verdict), colour)
        person, when = court_parts.person(view.case, row.key), day(examination.day)
        rows.append([say.figure(row.key), say.of(person), say.of(when), result, _p(row.p_value, say)])
    headings = [*(say(f"summary.{name}") for name in ("examination", "person", "date", "result")), "p"]
    return table(headings, rows, "l 2 1.4 1.4 r")


def _p(p_value: float | None, say: Language) -> str:
    return say.of(Verbatim(say.figure(format_p(p_value, with_name=False))))


def _questions(view: CaseView, found: Overview, say: Language) -> list[Block]:
    def cell(placing: Placing | None) -> Cell:
        if placing is None:
            return "–"
        return [say("word.share", part=placing.rank, whole=placing.items), "\n", muted(_p(placing.holm_p_value, say))]

    if not (tested := [row for row in found.rows if row.placings]):
        return []
    bases = [*(one.basis for one in view.case.examinations.values()), *(one.basis for one in view.case.tests.values())]
    blocks = [heading(say("summary.questions"))]
    numbered = list(enumerate(found.questions, 1))
    for start in range(0, len(numbered), _QUESTIONS_PER_TABLE):
        part = numbered[start : start + _QUESTIONS_PER_TABLE]
        names = [say("summary.question", number=n) if view.withholds else say.of(name) for n, name in part]
        # One name can stand for several probes, if the test was amended.
        asked = [
            {one.probe.name: one for basis in bases for one in basis.questions if one.name == name and one.probe}
            for _, name in part
        ]
        rows: list[list[Cell]] = [["", say("label.probes"), *(probes(list(one.values()), view, say) for one in asked)]]
        rows += [
            [
                say.figure(row.key),
                say.of(court_parts.person(view.case, row.key)),
                *(cell(row.placings.get(name)) for _, name in part),
            ]
            for row in tested
        ]
        blocks.append(
            table([say("summary.examination"), say("summary.person"), *names], rows, "l 1.6" + " 1" * len(part))
        )
    return [*blocks, paragraph(say("summary.legend"), small=True)]


def _deviations(view: CaseView, found: Overview, say: Language) -> list[Block]:
    blocks = []
    for row in found.rows:
        own = replace(view, key=row.key)
        if own.examination.lock and (points := deviation_points(deviations(own), say)):
            title = Finding("summary.of", examination=row.key, name=court_parts.person(view.case, row.key))
            blocks += [heading(say.of(title), 3), bullets(points, small=True)]
    return blocks
