"""What stands in the way of a test, and an examinee who refuses or withdraws."""

from collections.abc import Sequence

from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.given_test import is_locked, kind_of_test, without_secrecy
from gkt_desktop.engine.cases.history import same_person
from gkt_desktop.model.audit import Moment, now
from gkt_desktop.model.case import Case
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.interview import Declined
from gkt_desktop.model.protocol import Protocol


def obstacles(case: Case, key: str, protocol: Protocol | None) -> list[Finding]:
    """Those for which no reason is on record yet. Without the `protocol` of a test, those to showing anything."""
    examination = case.examinations[key]
    sittings = [case.examinations[other] for other in (key, *same_person(case, key))]
    stands = {
        "no_consent": not examination.answer("consent"),
        "consent_denied": examination.answer("consent") == "no",
        "epilepsy": any(one.answer("photosensitivity") == "yes" for one in sittings),
    }
    if protocol and not examination.lock:
        stands["no_secrecy"] = bool(without_secrecy(case, protocol.questions, key))
        stands["unapproved"] = not is_locked(case, kind_of_test(protocol))
    found = (Finding(f"obstacle.{name}") for name, holds in stands.items() if holds)
    return [one for one in found if one.code not in examination.started_despite]


def start_despite(place: Place, found: Sequence[Finding], reason: str) -> None:
    if not reason.strip():
        raise InputError(
            f"The test was not started. {' '.join(found)} Settle that in the Case panel, or give a reason."
        )
    reasons = place.examination.started_despite | {one.code: reason.strip() for one in found}
    place.change("details", f"Gave a reason to start despite this: {' '.join(found)}", started_despite=reasons)


def require_clearance(place: Place, protocol: Protocol | None) -> None:
    require_not_declined(place)
    if found := obstacles(place.file.case, place.key, protocol):
        raise InputError(f"The test cannot start. {' '.join(found)} Settle that in the Case panel, or give a reason.")


def require_not_declined(place: Place) -> None:
    if declined := place.examination.declined:
        raise InputError(
            f"The examinee {'withdrew from' if declined.is_withdrawal else 'refused'} examination {place.key}, so "
            "nothing more is recorded or analysed in it. If they consent anew, add a further examination."
        )


def decline(place: Place, words: str = "") -> None:
    """Final. What was recorded until then stays in the case."""
    require_not_declined(place)
    declined = Declined(time=now(), is_withdrawal=place.examination.has_begun, words=words.strip())
    summary = "The examinee withdrew" if declined.is_withdrawal else "The examinee refused the test"
    place.change(Moment.DECLINED, summary, declined=declined)
