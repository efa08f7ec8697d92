"""What EEGLAB and ERPLAB mark as bad, and keep in the data set all the same."""

from typing import Any

import numpy as np

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.findings import Finding

_TESTS = ("manual", "thresh", "const", "jp", "kurt", "freq")
_REJECTIONS = ("rejglobal", *(f"{prefix}rej{test}" for prefix in ("", "ica") for test in _TESTS))
# ERPLAB's upper eight flags are the user's own, and reject nothing.
_ARTEFACT_FLAGS = 0xFF


def marked_epochs(eeg: dict[str, Any], count: int, label_field: str, notes: list[Finding]) -> set[int]:
    """By their numbers from 0."""
    marked: set[int] = set()
    for name in _REJECTIONS:
        marks = np.nan_to_num(_numbers(_field(eeg, "reject", name)))
        if len(marks) == count:
            marked.update(np.flatnonzero(marks).tolist())
        elif marks.any():
            notes.append(Finding("marks.unfitting", field=f"EEG.reject.{name}", marks=len(marks), trials=count))
    flags, latencies = (_each(_field(eeg, "epoch", name), count) for name in ("eventflag", "eventlatency"))
    if label_field.casefold() != "flag" and len(flags) == len(latencies) == count:
        for number, (own, times_ms) in enumerate(zip(map(_numbers, flags), map(_numbers, latencies), strict=True)):
            if len(own) == len(times_ms) and _has_artefact(own[np.abs(times_ms) < 1e-3]):
                marked.add(number)
    return marked


def flagged_latencies(eeg: dict[str, Any], events: list[dict[str, Any]], is_cut: bool, label_field: str) -> list[float]:
    """Of the events that ERPLAB flags as artefacts, or has disabled."""
    is_erplab = bool(events) and ("bini" in events[0] or isinstance(eeg.get("EVENTLIST"), dict))
    if label_field.casefold() == "flag" or not (is_cut or is_erplab):
        return []
    listed = _numbers(_field(eeg, "EVENTLIST", "eventinfo", "flag"))
    latencies = []
    for event in events:
        items = [int(item) - 1 for item in _numbers(event.get("item")) if 1 <= item <= len(listed)]
        is_disabled = is_erplab and np.any(_numbers(event.get("enable")) <= 0)
        if is_disabled or _has_artefact(_numbers(event.get("flag"))) or _has_artefact(listed[items]):
            latencies += _numbers(event.get("latency")).tolist()
    return latencies


def invalid_epochs(events: list[dict[str, Any]], length: int) -> set[int]:
    """ERPLAB sets `enable` to -1 where the data are invalid. That spoils the epoch, wherever in it the event lies."""
    invalid = [event for event in events if np.any(_numbers(event.get("enable")) == -1)]
    return {int((at - 1) // length) for event in invalid for at in _numbers(event.get("latency")) if np.isfinite(at)}


def _has_artefact(flags: FloatArray) -> bool:
    return any(int(flag) & _ARTEFACT_FLAGS for flag in flags if flag > 0 and np.isfinite(flag))


def _field(struct: Any, *names: str) -> Any:
    for name in names:
        if isinstance(struct, list):
            struct = [_field(one, name) for one in struct]
        else:
            struct = struct.get(name) if isinstance(struct, dict) else None
    return struct


def _each(values: Any, count: int) -> list[Any]:
    """MATLAB's array of one struct arrives as that struct."""
    return [values] if count == 1 else list(values) if isinstance(values, list | np.ndarray) else []


def _numbers(value: Any) -> FloatArray:
    """Flat. A cell that holds no single number gives NaN, and so keeps its place."""
    if isinstance(value, list):
        return np.array([cell[0] if len(cell) == 1 else np.nan for cell in map(_numbers, value)], dtype=float)
    array = np.asarray(value)
    return array.astype(float).ravel() if array.dtype.kind in "biuf" else np.empty(0)
