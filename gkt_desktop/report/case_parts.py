"""The parts of a full report's first page, for any kind of examination. Each also serves without a case."""

from collections.abc import Sequence

from gkt_desktop.engine.cases.deviations import Deviation, by_hand, omissions, was_looked_at
from gkt_desktop.engine.examining import Outcome
from gkt_desktop.model.case import GKT, CaseView
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import counted, inline
from gkt_desktop.model.protocol import Question
from gkt_desktop.report.blocks import Block, Cell, bullets, heading, muted, note, paragraph, picture, styled
from gkt_desktop.report.court_parts import person
from gkt_desktop.report.language import Language
from gkt_desktop.report.palette import gate_colour

CAUTION = gate_colour("caution")
UNRECORDED = muted("Not recorded")
_MOST_PROBES_NAMED = 5
_MOST_LETTERS = 40
_FIT_A_PAGE = 12
_MOST_LETTERS_QUOTED = 300


def identity(case: CaseView | None) -> list[tuple[str, Cell]]:
    if case is None:
        return []
    examination = case.examination
    return [
        ("Examinee", Language().of(person(case.case, case.key))),
        ("Examiner", case.case.details.examiner or UNRECORDED),
        ("Examined", ", ".join(map(inline, filter(None, (examination.date, examination.place))))),
    ]


def probes(questions: Sequence[Question], case: CaseView | None, say: Language | None = None) -> Cell:
    """As they were shown: a picture by itself."""
    say, found = say or Language(), [question.probe for question in questions if question.probe]
    if found and case and case.withholds:
        return say("word.withheld")
    if len(found) > _MOST_PROBES_NAMED:
        return say("short.probes_listed", count=len(found))
    cell: list[str | Block] = []
    for probe in found:
        name = probe.name[:_MOST_LETTERS] + "…" * (len(probe.name) > _MOST_LETTERS)
        image = case and probe.picture and case.image_of(probe.picture)
        shown: list[str | Block] = [picture(image, 7), " "] if image else []
        cell += [say("page.comma"), *shown, say("word.quoted", text=name)]
    return cell[1:]


def outside_a_case(outcome: Outcome, tried: Sequence[str]) -> list[Deviation]:
    """What can be known without one. `tried` are the verdicts that were shown for this recording."""
    found = [Deviation(Finding("deviation.looked", count=1), voids_rates=True)] if was_looked_at(outcome.stated) else []
    if len(tries := list(dict.fromkeys((*tried, outcome.attempt)))) > 1:
        found.append(Deviation(Finding("case.tried", tries=tries), voids_rates=True))
    edits = by_hand(outcome.inputs.edits) if outcome.inputs.kind.id == GKT else ()
    return [*found, *map(Deviation, (*edits, *omissions(outcome.stated)))]


def alerts(found: Sequence[Deviation]) -> list[Block]:
    say = Language(most_letters=_MOST_LETTERS_QUOTED)
    points: list[Cell] = []
    firsts = {one.kind: one for one in reversed(found)}
    # Where they would overrun the page, it is the repeats that do.
    for one in found if len(found) <= _FIT_A_PAGE else sorted(found, key=lambda one: firsts[one.kind] is not one):
        words = say.of(one.finding) if one.finding.topic != "case" else one.finding
        points.append([styled(words, bold=one.voids_rates), muted(one.detail and f" ({one.detail})")])
    return [note([styled("Deviations", bold=True), bullets(points, small=True)], CAUTION)] if points else []


def reasons_and_limits(
    reasons: Sequence[str],
    warnings: Sequence[str],
    limits: Sequence[str],
    rates: Sequence[str],
    ratio: Sequence[str] = (),
) -> list[Block]:
    pointer = f"See also {counted(len(warnings), 'point')} under “Deviations and assumptions”." if warnings else ""
    return [
        heading("Why this result"),
        bullets(filter(None, (*reasons, pointer))),
        *([heading("The weight of the evidence"), paragraph(" ".join(ratio))] if ratio else []),
        heading("What the result does not mean"),
        bullets(limits),
        heading("How often the method is wrong"),
        # Small, so that the rates of three cohorts and their caveat stay on the first page.
        bullets(rates, small=True),
    ]
