"""Whether a rerun gave the recorded result."""

import json
import platform
from collections.abc import Iterator
from typing import Any

from gkt_desktop.engine.cohort.cache import digest, software_version
from gkt_desktop.engine.kinds import Kind
from gkt_desktop.model.recorded import RecordedResult

_TOLERANCE = 1e-4
# Rounding can move a shuffle or two across the statistic.
SHARE_TOLERANCE = 3e-4


def this_build() -> str:
    return digest(software_version(), platform.system(), platform.machine())[:16]


def differences(kind: Kind[Any, Any], recorded: RecordedResult, found: RecordedResult) -> dict[str, str]:
    """Each place that differs by more than rounding, with both values. What only one release reports is passed over."""
    return dict(_differences(kind.findings(recorded), kind.findings(found), ""))


def _differences(recorded: Any, found: Any, place: str) -> Iterator[tuple[str, str]]:
    if isinstance(recorded, dict) and isinstance(found, dict):
        for name in (name for name in recorded if name in found):
            yield from _differences(recorded[name], found[name], f"{place}.{name}".lstrip("."))
    elif isinstance(recorded, list) and isinstance(found, list) and len(recorded) == len(found):
        for position, pair in enumerate(zip(recorded, found, strict=True), 1):
            yield from _differences(*pair, f"{place}.{position}")
    elif isinstance(recorded, float) and isinstance(found, int | float):
        allowed = SHARE_TOLERANCE if place.endswith(("p_value", "share")) else _TOLERANCE * max(1, abs(recorded))
        if not abs(recorded - found) <= allowed:
            yield place, f"{place} was {recorded:.6g} and is now {found:.6g}"
    elif recorded != found:
        yield place, f"{place} was {json.dumps(recorded)[:60]} and is now {json.dumps(found)[:60]}"
