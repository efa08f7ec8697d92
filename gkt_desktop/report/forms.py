"""The consent form, and the report of a refusal or a withdrawal."""

from dataclasses import replace

from gkt_desktop.engine.cases.deviations import deviations
from gkt_desktop.model.audit import shown_time
from gkt_desktop.model.case import GKT, CaseView
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import capitalised
from gkt_desktop.report import court_parts
from gkt_desktop.report.blocks import MUTED, Document, banner, bullets, facts, heading, paragraph, signatures
from gkt_desktop.report.language import Language
from gkt_desktop.report.short import deviation_points

_MOST_LETTERS = 200
_BLANK = "_" * 21


def consent_form(view: CaseView, language: str) -> Document:
    """The examinee reads it, so it says nothing of the incident."""
    view, say = replace(view, withholds=True), Language(language, _MOST_LETTERS)
    examination, is_gkt = view.examination, view.examination.kind == GKT
    sections = {
        "what": ("eeg",) if is_gkt else ("screening",),
        "shows": ("recognition",) if is_gkt else ("arousal",),
        "risks": ("flashing",) if is_gkt else (),
        "rights": ("voluntary", "counsel"),
        "data": ("kept",),
    }
    examinee, details = view.case.examinee_of(view.key), view.case.details
    born = examinee.born and Finding("word.born", date=examinee.born)
    about: court_parts.Rows = [
        (
            say("label.examinee"),
            say.listed(list(filter(None, (examinee.name, born, examinee.reference))), False) or _BLANK,
        ),
        (say("label.examiner"), say.of(details.examiner) or _BLANK),
        (say("label.requested_by"), say.of(details.requested_by)),
    ]
    blocks = [facts(about)]
    for title, texts in sections.items():
        blocks += (
            [heading(say(f"consent.{title}")), paragraph(" ".join(say(f"consent.{one}") for one in texts))]
            if texts
            else []
        )
    ticks = ("understood", *(["no_epilepsy"] if is_gkt else []), "agree", "refuse")
    blocks += [heading(say("consent.statement")), *(paragraph(say(f"consent.{one}")) for one in ticks)]
    present = {"interpreter": examination.interpreter, "counsel": examination.counsel}
    for signers in ({"examinee": examinee.name, "examiner": details.examiner}, present):
        blocks.append(signatures((say(f"label.{role}"), say.of(name)) for role, name in signers.items()))
    document = Document(say("consent.title" if is_gkt else "consent.screening_title"), blocks, most_pages=1)
    return say.document(replace(court_parts.framed(document, view, ""), report_id=""))


def declined_report(view: CaseView, language: str) -> Document:
    """The examinee signs it, so it gives no result, and not even the case's title."""
    if not view.examination.has_declined:
        raise InputError(f"Examination {view.key} records no refusal or withdrawal. Choose another report.")
    say, examination, declined = Language(language), view.examination, view.examination.declined
    is_withdrawal = bool(declined and declined.is_withdrawal)
    sentences = [say("declined.recorded_on", time=shown_time(declined.time))] if declined else []
    if is_withdrawal:
        sentences.append(say("declined.analysed" if examination.analyses else "declined.unanalysed"))
    sentences += [say("declined.words", text=view.typed(declined.words))] if declined and declined.words else []
    wanted = ("altered", "looked", "started_despite", "record_changed")
    found = [one for one in deviations(view) if one.finding.code.partition(".")[2] in wanted]
    signers = {"examiner": view.case.details.examiner, "examinee": view.case.examinee_of(view.key).name}
    blocks = [
        facts([*court_parts.who(view, say), court_parts.dated(view, say)]),
        banner(
            capitalised(say("standing.withdrew" if is_withdrawal else "standing.refused")),
            say("declined.withdrew" if is_withdrawal else "declined.refused"),
            MUTED,
        ),
        *map(paragraph, sentences),
        heading(say("declined.meaning")),
        paragraph(say("declined.nothing")),
        *([heading(say("short.deviations")), bullets(deviation_points(found, say))] if found else []),
        signatures((say(f"label.{role}"), say.of(name)) for role, name in signers.items()),
        paragraph(say("summary.seal", seal=court_parts.seal(view)), small=True),
    ]
    title = say("declined.withdrawal_title" if is_withdrawal else "declined.refusal_title")
    document = Document(title, blocks, notice=court_parts.notice_of(view.case, view.key))
    return say.document(court_parts.framed(document, replace(view, withholds=True), f"{view.key}r"))
