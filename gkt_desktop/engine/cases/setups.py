"""The checks of the set-up with which an examination was recorded."""

from collections.abc import Iterator, Sequence

from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.model.audit import SET_UP, now, shown_time
from gkt_desktop.model.case import Examination
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.setup_check import SetupCheck, SetupRecord, Standing

DELAY_TOLERANCE_MS = 5.0


def record_setup(place: Place, checks: Sequence[SetupCheck], is_simulated: bool, is_taken_up: bool = False) -> None:
    """That none was made goes on record too, but not for the simulator, which has nothing to check."""
    if is_simulated and not checks:
        return
    record = SetupRecord(time=now(), is_taken_up=is_taken_up, checks=tuple(checks))
    standing = "none was made" if record.last is None else "passed" if record.last.has_passed else "failed"
    place.change(SET_UP, f"Check of the set-up: {standing}", setups=(*place.examination.setups, record))


def distinct_setups(examination: Examination) -> list[SetupRecord]:
    """Without those that only repeat the one before, as when a test goes on with the same connection."""
    setups = examination.setups
    return [one for place, one in enumerate(setups) if not place or one.checks != setups[place - 1].checks]


def standing_of(setup: SetupRecord) -> Finding:
    """In one sentence."""
    if (check := setup.last) is None:
        return Finding("set_up.unchecked_later" if setup.is_taken_up else "set_up.unchecked")
    time = shown_time(check.time)
    if failed := check.having(Standing.FAILED):
        return Finding("set_up.failed", time=time, aspects=[one.name for one in failed])
    if unmeasured := check.having(Standing.NOT_MEASURED):
        return Finding("set_up.partly", time=time, aspects=[one.name for one in unmeasured])
    return Finding("set_up.passed", time=time)


def delay_in_use_ms(examination: Examination) -> float | None:
    """None for a kind of examination that corrects no delay."""
    preparation = (examination.basis.plan or {}).get("preparation")
    delay_ms = preparation.get("display_delay_ms") if isinstance(preparation, dict) else None
    return float(delay_ms) if isinstance(delay_ms, int | float) else None


def setup_deviations(examination: Examination) -> Iterator[Finding]:
    checks = [one.last for one in distinct_setups(examination) if one.last]
    for check in checks:
        if failed := [one.name for one in check.having(Standing.FAILED)]:
            yield Finding("deviation.setup_failed", time=shown_time(check.time), aspects=failed)
    if (used_ms := delay_in_use_ms(examination)) is None or _is_timed_by_flashes(examination):
        return
    items = [item for question in examination.basis.questions for item in question.items]
    # The one setting holds the sounds' delay where there is nothing to see.
    is_heard = bool(items) and all(item.is_only_sound for item in items)
    for measured_ms in dict.fromkeys(check.sound_delay_ms if is_heard else check.display_delay_ms for check in checks):
        if measured_ms is not None and round(abs(used_ms - measured_ms), 1) > DELAY_TOLERANCE_MS:
            yield Finding("deviation.other_delay", used=round(used_ms, 1), measured=round(measured_ms, 1))


def _is_timed_by_flashes(examination: Examination) -> bool:
    """Then each marker lies on its own flash, and the delay is out already."""
    return bool(examination.basis.source and examination.basis.source.options.get("photodiode"))
