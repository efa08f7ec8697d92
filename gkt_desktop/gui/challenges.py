"""What the examiner is asked before a change goes into a case: its reason, and whether a doubtful entry is meant."""

from datetime import date

from PySide6.QtWidgets import QWidget

from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.given_test import LOCKED, is_locked
from gkt_desktop.engine.cases.record_changes import IDENTITY, fields_needing_a_reason
from gkt_desktop.gui.widgets import ask
from gkt_desktop.model.case import Case, CaseView
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding

REASON = "Reason for the change"
SETTINGS, EDITS = "the roles, method or settings", "the trials or channels"
_UNCHANGED = "Nothing was changed: after the lock, a change needs a reason."


class Challenges:
    def __init__(self, window: QWidget) -> None:
        self._window = window
        self._given: dict[str, str] = {}

    def forget(self) -> None:
        """A reason serves the changes of one kind, until the next verdict or examination."""
        self._given.clear()

    def reason(self, what: str) -> str:
        """Raises `InputError` if none is given."""
        if what not in self._given:
            prompt = f"The test is locked. Why do you change {what}?\nThe report's first page will print your reason."
            if not (typed := (ask.line(self._window, REASON, prompt) or "").strip()):
                raise InputError(_UNCHANGED)
            self._given[what] = typed
        return self._given[what]

    def about_change(self, place: Place, what: str) -> str:
        """Of what the result depends on. Empty before the lock; `InputError` where the change cannot be made."""
        if place.file.read_only or place.file.disposable:
            return ""
        place.file.require_unfrozen()
        examination = place.examination
        follows_test = what == SETTINGS and is_locked(place.file.case, examination.kind)
        if follows_test and examination.is_vacant:
            raise InputError(LOCKED)
        return self.reason(what) if examination.lock or follows_test else ""

    def about_entry(self, place: Place, after: Case) -> str | None:
        """The reason, which is empty where none is needed; or None if the examiner takes the entry back."""
        from gkt_desktop.engine.cases.deviations import doubts

        before = place.file.case
        known, now = (list(doubts(CaseView(case, place.key, ()), date.today())) for case in (before, after))
        if new := [one for one in now if one not in known]:
            text = f"{' '.join(new)}\n\nIf you keep this, the report's first page will point it out."
            if not ask.confirm(self._window, "Please check this", text, "Keep it"):
                return None
        return "; ".join(map(self.reason, dict.fromkeys(map(_subject, fields_needing_a_reason(before, after)))))


def _subject(field: str) -> str:
    if field in IDENTITY:
        return "who the examinee is"
    if field in ("source", "kept", "leaked"):
        return "the notes on secrecy"
    words = Finding(f"field.{field}")
    return words[:1].lower() + words[1:]
