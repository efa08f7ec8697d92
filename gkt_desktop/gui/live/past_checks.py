"""The checks of set-ups that were made on this computer, and the delays that they measured."""

from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any

from gkt_desktop.acquisition.sources.base import Stream
from gkt_desktop.gui.preferences import preferences, remember_for_panel
from gkt_desktop.model.setup_check import SetupCheck
from gkt_desktop.model.stream_setup import StreamSetup

COUNTS_FOR = timedelta(hours=24)
_CHECKS, _EARLIER_DELAYS = "record.checks", "record.delays_ms"
_MOST_KEPT = 20
_MEASURED_UNDER = {"device", "unit", "scale", "counter", "stamps", "markers_by_sample"}


def past_checks(stream: Stream, display: str) -> list[SetupCheck]:
    """The oldest first. The amplifier's own delay is part of what they measure, so they belong to the pair."""
    checks = []
    for stored in _stored().get(_key(stream, display), ()):
        with suppress(ValueError):
            checks.append(SetupCheck.model_validate(stored))
    return checks


def remember_check(stream: Stream, display: str, check: SetupCheck) -> None:
    """The last that measured a delay stays, however many follow it."""
    checks = [*past_checks(stream, display), check]
    needed = [last_with(checks, name) for name in ("display_delay_ms", "sound_delay_ms")]
    kept = [one for age, one in enumerate(reversed(checks)) if age < _MOST_KEPT or one in needed][::-1]
    remember_for_panel(_CHECKS, _stored() | {_key(stream, display): [one.model_dump(mode="json") for one in kept]})


def recent(checks: list[SetupCheck]) -> list[SetupCheck]:
    return [one for one in checks if abs(datetime.now(UTC) - datetime.fromisoformat(one.time)) < COUNTS_FOR]


def last_with(checks: list[SetupCheck], delay: str) -> SetupCheck | None:
    return next((one for one in reversed(checks) if getattr(one, delay) is not None), None)


def earlier_delay_ms(stream: Stream, display: str) -> float | None:
    """From a release that had no check, and that measured against the middle stamps."""
    delays = preferences().panels.get(_EARLIER_DELAYS)
    delay = delays.get(f"{display}|{stream.name}") if isinstance(delays, dict) else None
    return float(delay) if isinstance(delay, int | float) else None


def _stored() -> dict[str, Any]:
    stored = preferences().panels.get(_CHECKS)
    return {key: one for key, one in stored.items() if isinstance(one, list)} if isinstance(stored, dict) else {}


def _key(stream: Stream, display: str) -> str:
    setup = stream.sender.setup if stream.sender else StreamSetup()
    corrections = setup.model_dump_json(include=_MEASURED_UNDER, exclude_defaults=True)
    return f"{'other software' if stream.has_markers else display}|{stream.name}|{stream.sfreq:g}|{corrections}"
