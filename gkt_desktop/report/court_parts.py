"""What the short report, the summary and the forms share. All of it is in the reader's language."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime

from gkt_desktop.engine.cases.overview import verdict_word
from gkt_desktop.engine.cases.signatures import signatures
from gkt_desktop.inference.wording import SIMULATED_NOTICE
from gkt_desktop.model.audit import seal_of, sealed, shown_time
from gkt_desktop.model.case import PARTS, Case, CaseView
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import inline
from gkt_desktop.report.blocks import Cell, Document
from gkt_desktop.report.language import Language, Verbatim, day

Rows = list[tuple[str, Cell]]


def framed(document: Document, view: CaseView, name: str) -> Document:
    """On the case's letterhead, dated and numbered by its seal. `name` tells one of its papers from another."""
    details, letterhead, last = view.case.details, view.case.letterhead, sealed(view.trail)[-1]
    with suppress(ValueError):
        document = replace(document, timestamp=int(datetime.fromisoformat(last.time).timestamp()))
    return replace(
        document,
        subtitle=" · ".join(map(inline, filter(None, (details.reference, "" if view.withholds else details.title)))),
        report_id=f"{last.hash[:16]}/{name}{'w' * view.withholds}",
        laboratory=letterhead.laboratory,
        logo=view.images.get(letterhead.logo.path) if letterhead.logo else None,
        paper=letterhead.paper,
    )


def notice_of(case: Case, *keys: str) -> str:
    return SIMULATED_NOTICE if any(case.examinations[key].is_simulated for key in keys) else ""


def person(case: Case, key: str) -> Finding | str:
    examinee = case.examinee_of(key)
    name = examinee.name.strip() or Finding("word.unnamed", number=int(case.examinations[key].examinee))
    return (
        Finding("word.with_part", name=name, part=Finding(f"word.{examinee.part}")) if examinee.part in PARTS else name
    )


def who(view: CaseView, say: Language) -> Rows:
    examination, details, examinee = view.examination, view.case.details, view.case.examinee_of(view.key)
    born = examinee.born and Finding("word.born", date=examinee.born)
    rows: dict[str, list[object]] = {
        "requested_by": [details.requested_by],
        "examinee": [person(view.case, view.key), born, examinee.reference],
        "examined": [day(examination.day), examination.place] if examination.day else [],
        "examiner": [details.examiner or Finding("word.unrecorded"), details.qualifications],
        "interpreter": [examination.interpreter],
        "counsel": [examination.counsel],
    }
    return [(say(f"label.{name}"), say.listed(list(filter(None, parts)), False)) for name, parts in rows.items()]


def matter(view: CaseView, say: Language) -> Rows:
    details = view.case.details
    texts = {"incident": details.incident, "purpose": details.purpose}
    return [(say(f"label.{name}"), say.of(view.typed(text))) for name, text in texts.items()]


def dated(view: CaseView, say: Language) -> tuple[str, Cell]:
    return say("label.date"), say.of(day(sealed(view.trail)[-1].time[:10]))


def seal(view: CaseView) -> Verbatim:
    return Verbatim(seal_of(view.trail)[:32])


def review(view: CaseView, say: Language, key: str = "") -> list[str]:
    """A paragraph for each genuine sign-off: of one examination or, without a `key`, of the case."""
    lines = []
    for signed in (one for one in signatures(view.case, view.trail, key) if not one.fault):
        statement = signed.statement
        result = next((one for one in statement.results if one.examination == key), None)
        if key and (result is None or result.analysis != len(view.examination.analyses)):
            continue
        code = "short.signed" if statement.status == "holds" else "short.signed_unrepeated"
        parts = [
            say(
                code,
                name=statement.reviewer,
                time=shown_time(statement.time),
                key=Verbatim(signed.fingerprint.replace(" ", "\u00a0")),
            )
        ]
        parts.append(say(f"short.{statement.conclusion}"))
        if result:
            own = result.own_verdict
            parts.append(say("short.own_review", verdict=verdict_word(own)) if own else say("short.no_own_review"))
        parts += [say("short.since", count=signed.changes_since)] if signed.changes_since else []
        lines.append(" ".join(parts))
    return lines or [say("short.unsigned")]
