"""The certificate of a sign-off, for its reviewer to keep or lodge."""

from gkt_desktop.engine.cases.overview import verdict_word
from gkt_desktop.engine.cases.signatures import signatures as signatures_of
from gkt_desktop.model.audit import shown_time
from gkt_desktop.model.case import CaseView
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import counted, format_p
from gkt_desktop.report import court_parts
from gkt_desktop.report.blocks import (
    Cell,
    Document,
    bullets,
    facts,
    heading,
    note,
    paragraph,
    signatures,
    styled,
    table,
)
from gkt_desktop.report.case_parts import CAUTION
from gkt_desktop.report.language import Language

_VERIFIED = {
    "holds": "The case was intact, and every analysis gave its result again.",
    "not_repeatable": "The case was intact, but not all of it could be repeated on the reviewer's computer.",
}
_PROVES = (
    "It proves that whoever held this key signed this statement, and that the case's history up to the seal is the one "
    "that they signed.",
    "It does not prove who held the key, nor the time, which is their computer's. Ask the reviewer for the "
    "fingerprint, and compare it.",
    "It does not prove that a result is right, or that the reviewer looked with care.",
)


def certificate(view: CaseView) -> Document:
    """Of the latest sign-off."""
    if not (signed := signatures_of(view.case, view.trail)):
        raise InputError("Nobody has signed off this case yet. A reviewer does that under Review in the Case panel.")
    last, say = signed[-1], Language()
    if fault := last.fault or next(iter(view.faults), ""):
        raise InputError(f"The sign-off cannot be certified. {fault}")
    statement = last.statement
    rows: list[list[Cell]] = [
        [
            one.examination,
            say.of(court_parts.person(view.case, one.examination)),
            str(one.analysis),
            verdict_word(one.verdict),
            format_p(one.p_value, with_name=False),
            verdict_word(one.own_verdict) if one.own_verdict else "none made",
        ]
        for one in statement.results
    ]
    about: court_parts.Rows = [
        ("Reviewer", statement.reviewer),
        ("Signed", f"{shown_time(statement.time)}, with GKT Desktop {statement.software}"),
        ("Verification", _VERIFIED.get(statement.status, statement.status)),
        ("Conclusion", styled(f"The reviewer {statement.conclusion}.", bold=True)),
        ("Remarks", view.typed(statement.remarks)),
    ]
    signature = last.sign_off.signature
    proof: court_parts.Rows = [
        ("Key's fingerprint", styled(last.fingerprint, mono=True)),
        ("Public key", styled(last.sign_off.public_key, mono=True)),
        ("Seal", styled(statement.seal, mono=True)),
        ("Signature", [styled(signature[:64], mono=True), "\n", styled(signature[64:], mono=True)]),
    ]
    check = f"gkt verify CASE --seal {statement.seal[:16]} --signer {last.fingerprint.replace(' ', '')}"
    since = f"{counted(last.changes_since, 'change')} followed this sign-off. It does not cover what was changed."
    blocks = [
        facts(about),
        *([note(since, CAUTION)] if last.changes_since else []),
        table(("No.", "Person", "Analysis", "Result", "p", "By the reviewer's blind review"), rows, "l 2 r 1.2 r 1.6"),
        heading("The signature (Ed25519)"),
        facts(proof),
        paragraph(["To check it against the case file: ", "\n", styled(check, mono=True)]),
        bullets(_PROVES),
        signatures([("Independent reviewer", statement.reviewer)]),
    ]
    notice = court_parts.notice_of(view.case, *(one.examination for one in statement.results))
    return court_parts.framed(Document("Certificate of review", blocks, notice=notice), view, "review")
