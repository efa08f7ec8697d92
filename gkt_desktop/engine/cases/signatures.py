"""Whether each sign-off of a case is genuine, and whether it still covers the case."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from gkt_desktop.formats.reviewer_key import fingerprint, is_signed
from gkt_desktop.model.audit import Entry
from gkt_desktop.model.case import Case
from gkt_desktop.model.review import SignOff, Statement

SIGN_OFF = "sign-off"
# These leave what was reviewed as it was.
_HARMLESS = ("review", SIGN_OFF, "finalise", "reopen", "register")


@dataclass(frozen=True)
class Signature:
    sign_off: SignOff
    fault: str
    """Why it does not hold, if it does not."""
    changes_since: int

    @property
    def statement(self) -> Statement:
        return self.sign_off.statement

    @property
    def fingerprint(self) -> str:
        return fingerprint(self.sign_off.public_key)


def signed_bytes(statement: Statement) -> bytes:
    """As it was written. The first line keeps the signature from serving any other purpose."""
    written = json.dumps(statement.model_dump(mode="json", exclude_unset=True), sort_keys=True, separators=(",", ":"))
    return f"gkt-sign-off-1\n{written}".encode("ascii")


def signatures(case: Case, trail: Sequence[Entry], key: str = "") -> list[Signature]:
    """With a `key`, changes to the other examinations do not count."""
    found = []
    for one in case.sign_offs:
        later = next((trail[place:] for place, entry in enumerate(trail) if entry.previous == one.statement.seal), ())
        changes = [entry for entry in later if entry.changes and entry.action not in _HARMLESS]
        own = [entry for entry in changes if not key or entry.examination in ("", key)]
        found.append(Signature(one, _fault(case, one, later), len(own)))
    return found


def _fault(case: Case, sign_off: SignOff, later: Sequence[Entry]) -> str:
    if not is_signed(signed_bytes(sign_off.statement), sign_off.signature, sign_off.public_key):
        return "The signature does not fit its statement and key."
    if sign_off.statement.case != case.id or not later or later[0].action != SIGN_OFF:
        return "It was given for another case, or another history of this one."
    return ""
