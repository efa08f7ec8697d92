"""The short report: two pages that a judge can read. It is made from what the case records, and runs nothing."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from gkt_desktop.engine.cases.deviations import Deviation, deviations, was_looked_at
from gkt_desktop.engine.cases.history import timeline
from gkt_desktop.engine.cases.overview import verdict_word
from gkt_desktop.model.audit import Moment, shown_time
from gkt_desktop.model.case import GKT, Analysis, CaseView
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.findings import Finding, catalogue
from gkt_desktop.model.labels import format_p
from gkt_desktop.report import court_parts
from gkt_desktop.report.blocks import (
    MUTED,
    Block,
    Document,
    banner,
    bullets,
    facts,
    heading,
    paragraph,
    signatures,
    styled,
    together,
)
from gkt_desktop.report.case_parts import CAUTION, probes
from gkt_desktop.report.language import Language, Verbatim
from gkt_desktop.report.palette import verdict_colour
from gkt_desktop.report.preliminaries import in_one_line
from gkt_desktop.report.short_rates import quoted_rates, rate_blocks

MOST_PAGES = 2
_MOST_OF_A_KIND = 4
_SAID_ALREADY = ("recorder.gaps", "recorder.ended_early", "edits.changed")
# All users' text together, and the least and the most of any one.
_LETTERS, _FEWEST_LETTERS, _MOST_LETTERS = 4000, 50, 400
_WORKS = Verbatim(
    "Knappe et al. 2025, doi:10.1016/j.ijpsycho.2025.113236; Afzali et al. 2022, doi:10.1111/psyp.14110; "
    "Mouček et al. 2017, Sci Data 4:160121; Yanez-Suarez et al. 2011, P300-Speller Public-Domain Database."
)
_SCREENING_WORKS = Verbatim("Saidi, Mohammadian, Daneshkohan and Seyyedsalehi 2016.")


def short_report(view: CaseView, language: str) -> Document:
    if (analysis := view.examination.current) is None:
        raise InputError(f"Examination {view.key} has no result as it now stands. Analyse it first.")
    found, is_gkt = [*deviations(view), *map(Deviation, _lesser(view, analysis))], view.examination.kind == GKT
    say = Language(language, min(_MOST_LETTERS, max(_FEWEST_LETTERS, _LETTERS // (len(found) + 8))))
    reached = view.examination.basis.questions[: len(analysis.stated.to_dict().get("questions", ()))]
    tested = [(say("label.probes"), probes(reached, view, say)), *in_one_line(view, say)]
    limits = ("no_lie_test", "not_guilt", "not_innocence") if is_gkt else ("no_lie_test", "not_arousal")
    annex = say("short.annex", examination=view.key, seal=court_parts.seal(view))
    void = [paragraph(styled(say("short.void"), True, CAUTION))] if any(one.voids_rates for one in found) else []
    blocks = [
        *([paragraph(say("page.withheld"), small=True)] if view.withholds else []),
        facts([*court_parts.who(view, say), _consent(view, say), *court_parts.matter(view, say), *tested]),
        _result(view, analysis, say),
        heading(say("short.deviations")),
        bullets(deviation_points(found, say)) if found else paragraph(say("short.no_deviations")),
        heading(say("short.limits")),
        bullets(say(f"short.{name}") for name in limits),
        heading(say("short.what")),
        *(_what_was_done(view, analysis, say) if is_gkt else [paragraph(say("short.screening"))]),
        together(heading(say("short.errors")), *void, *_errors(analysis, say)),
        heading(say("short.review")),
        *map(paragraph, court_parts.review(view, say, view.key)[-2:]),
        together(
            heading(say("short.declaration")),
            paragraph(say("short.declared")),
            facts([court_parts.dated(view, say)]),
            signatures([(say("label.examiner"), say.of(view.case.details.examiner))]),
        ),
        paragraph([annex, "\n", say("short.references", works=_WORKS if is_gkt else _SCREENING_WORKS)], small=True),
    ]
    title, notice = (
        say("short.title" if is_gkt else "short.screening_title"),
        court_parts.notice_of(view.case, view.key),
    )
    document = Document(title, blocks, notice=notice, most_pages=MOST_PAGES)
    return say.document(court_parts.framed(document, view, f"{view.key}s"))


def deviation_points(found: Sequence[Deviation], say: Language) -> list[Any]:
    """Every kind is named. Of a kind that comes very often, the rest are counted."""
    totals, seen, points = Counter(one.kind for one in found), Counter[object](), []
    for one in sorted(found, key=lambda one: list(totals).index(one.kind)):
        seen[kind := one.kind] += 1
        if seen[kind] <= _MOST_OF_A_KIND or totals[kind] == _MOST_OF_A_KIND + 1:
            points.append(styled(say.of(one.finding), bold=one.voids_rates))
        elif seen[kind] == _MOST_OF_A_KIND + 1:
            points.append(styled(say("deviation.more", count=totals[kind] - _MOST_OF_A_KIND)))
    return points


def _lesser(view: CaseView, analysis: Analysis) -> list[Finding]:
    """What the full report gives in its own sections."""
    stated, found = analysis.stated, []
    unmet = (f"check_name.{gate.name}" for gate in stated.gates if gate.status in ("caution", "failed"))
    if checks := list(dict.fromkeys(Finding(code if code in catalogue() else "check_name.other") for code in unmet)):
        found.append(Finding("deviation.checks", checks=[Finding("word.quoted", text=one) for one in checks]))
    if pauses := sum(entry.action == Moment.PAUSE for entry in timeline(view.trail, view.key)):
        found.append(Finding("deviation.paused", count=pauses))
    coded = _coded(analysis)
    if gaps := coded.get("recorder.gaps"):
        found.append(Finding("deviation.gaps", count=gaps["count"]))
    if notes := len(stated.warnings) - was_looked_at(stated) - sum(code in coded for code in _SAID_ALREADY):
        found.append(Finding("deviation.notes", count=notes))
    return found


def _coded(analysis: Analysis) -> dict[str, dict[str, Any]]:
    """The values of its findings. A result of the first release has only their words."""
    return {one["code"]: one["values"] for one in analysis.stated.to_dict().get("findings", ())}


def _consent(view: CaseView, say: Language) -> tuple[str, str]:
    is_signed = any(one.is_consent and one.examination == view.key for one in view.case.attachments.values())
    state = "lacking" if view.examination.answer("consent") != "yes" else "signed" if is_signed else "given"
    return say("label.consent"), say(f"short.consent_{state}")


def _is_search(view: CaseView) -> bool:
    return view.examination.kind == GKT and not any(one.probe for one in view.examination.basis.questions)


def _result(view: CaseView, analysis: Analysis, say: Language) -> Block:
    verdict = analysis.stated.verdict
    code = "short.singled_out" if verdict == Verdict.RECOGNISED and _is_search(view) else f"short.{verdict}"
    colour = verdict_colour(verdict) if verdict in list(Verdict) else MUTED
    return banner(say("short.result", verdict=verdict_word(verdict)), say(code) if code in catalogue() else "", colour)


def _what_was_done(view: CaseView, analysis: Analysis, say: Language) -> list[Block]:
    examination, recorded = view.examination, analysis.stated.to_dict()
    questions, lock = recorded.get("questions", ()), examination.lock
    counts = {item["label"]: item for question in questions for item in question["items"]}.values()
    shown, kept = (sum(item[name] for item in counts) for name in ("trials", "kept"))
    if (approval := view.case.approval_of(view.key)) and approval.by:
        sentences = [say("short.approved", name=approval.by, time=shown_time(approval.time))]
    else:
        sentences = [say("short.locked_before" if lock and lock.basis.source is None else "short.locked_after")]
    sentences += [say("short.further")] if "reason.followed_up" in _coded(analysis) else []
    sentences.append(say("short.extent", count=len(questions), shown=shown, kept=kept))
    review = examination.blind_review
    sentences.append(say("short.blind", marked=len(review.marked_onsets_s)) if review else say("short.not_blind"))
    if (p_value := analysis.stated.p_value) is not None:
        sentences.append(say("short.chance", p=Verbatim(say.figure(format_p(p_value, with_name=False)))))
    if (ratio := recorded.get("likelihood_ratio")) and ratio != 1:
        times = float(f"{max(ratio, 1 / ratio):.2g}")
        sentences.append(say("short.ratio_knows" if ratio > 1 else "short.ratio_unknown", times=times))
    return [paragraph(say("short.search" if _is_search(view) else "short.with_probe")), paragraph(" ".join(sentences))]


def _errors(analysis: Analysis, say: Language) -> list[Block]:
    rule = (analysis.basis.plan or {}).get("rule")
    alpha = rule.get("alpha") if isinstance(rule, dict) else None
    promise = [paragraph(say("short.promise", times=100 * alpha))] if isinstance(alpha, float) else []
    return [*promise, *rate_blocks(quoted_rates(analysis), say)]
