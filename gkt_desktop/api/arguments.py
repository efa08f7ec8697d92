"""A script's arguments, checked and brought to one form. Each refusal names the argument and what it takes."""

import os
from collections.abc import Callable, Iterable, Mapping
from math import isfinite
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Literal, TypeVar

import numpy as np

from gkt_desktop.formats.settings_file import read_settings
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.stored import Stored

S = TypeVar("S", bound=Stored)
PathLike = str | os.PathLike[str]
Label = str | int
Labels = Label | Iterable[Label] | None
OnProgress = Callable[[float, str], None] | None
Edges = tuple[float | None, float | None]
Baseline = Edges | Literal["protocol"] | None
Rate = float | Literal["own"] | None


def refusal(name: str, value: object, wanted: str) -> InputError:
    is_short = isinstance(value, str | Real | tuple | None) and len(repr(value)) <= 60
    return InputError(f"{name} cannot be {repr(value) if is_short else f'this {type(value).__name__}'}. Give {wanted}.")


def is_path(value: object) -> bool:
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    return isinstance(text, str) and bool(text) and "\0" not in text


def path_of(name: str, value: Any, wanted: str = "a file's path") -> Path:
    if not is_path(value):
        raise refusal(name, value, wanted)
    return Path(value)


def optional_path(name: str, value: object) -> Path | None:
    return None if value is None else path_of(name, value)


def is_several(value: object) -> bool:
    is_scalar_array = isinstance(value, np.ndarray) and value.ndim == 0
    return isinstance(value, Iterable) and not (isinstance(value, str | bytes) or is_scalar_array)


def label_of(name: str, value: object) -> str | None:
    if value is not None and (isinstance(value, bool) or not isinstance(value, str | Real)):
        raise refusal(name, value, "a name or a number")
    return None if value is None else str(value)


def labels_of(name: str, value: Any) -> tuple[str, ...]:
    given = () if value is None else list(value) if is_several(value) else [value]
    if any(isinstance(one, bool) or not isinstance(one, str | Real) for one in given):
        raise refusal(name, value, "a name or a number, or a list of them")
    return tuple(map(str, given))


def text_of(name: str, value: object) -> str | None:
    if not isinstance(value, str | None):
        # Never the value itself, which may be a passphrase.
        raise InputError(f"{name} cannot be this {type(value).__name__}. Give text.")
    return value


def flag_of(name: str, value: object) -> bool:
    if not isinstance(value, Integral | np.bool_ | None) or value not in (None, 0, 1):
        raise refusal(name, value, "True or False")
    return bool(value)


def count_of(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise refusal(name, value, f"a whole number from {least}")
    return int(value)


def optional_count(name: str, value: object, least: int) -> int | None:
    return None if value is None else count_of(name, value, least)


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and isfinite(value)


def pair_of(name: str, value: Any, wanted: str, open_ends: bool = False) -> tuple[Any, Any]:
    ends = list(value) if isinstance(value, tuple | list | np.ndarray) and is_several(value) else []
    if len(ends) != 2 or not all(is_number(end) or (open_ends and end is None) for end in ends):
        raise refusal(name, value, wanted)
    first, second = (None if end is None else float(end) for end in ends)
    return first, second


def values_of(name: str, value: object, model: type[S]) -> S:
    """A dictionary of the model's fields."""
    if not isinstance(value, Mapping | model | None):
        raise refusal(name, value, "a dictionary")
    return model.checked(dict(value) if isinstance(value, Mapping) else value or {}, f"The {name}")


def settings_of(value: Any, model: type[S], noun: str) -> S:
    if value is None or isinstance(value, Mapping | model):
        return values_of("settings", value, model)
    return read_settings(path_of("settings", value, "a TOML file's path, or a dictionary"), model, noun)


def progress_of(on_progress: Any) -> Progress:
    if on_progress is None:
        return SILENT
    from inspect import signature

    try:
        signature(on_progress).bind(0.0, "")
    except TypeError:
        raise refusal("on_progress", on_progress, "a function of the share done and the step's name") from None
    except ValueError:
        pass  # Some built-in functions do not tell their arguments.
    return Progress(on_progress)


def preparation_of(filter: object, band_hz: object, baseline_ms: object, rate_hz: object) -> dict[str, Any]:
    """The protocol's preparation settings that these keywords change."""
    changes: dict[str, Any] = {}
    if filter is not None:
        changes |= dict.fromkeys(("high_pass", "low_pass"), flag_of("filter", filter))
    if band_hz is not None:
        if changes and not changes["low_pass"]:
            raise InputError("filter=False leaves no use for band_hz. Give only one of the two.")
        edges = pair_of("band_hz", band_hz, "two edges in Hz, such as (0.1, 30); None leaves one open", True)
        for side, edge_hz in zip(("high_pass", "low_pass"), edges, strict=True):
            changes |= {side: False} if not edge_hz else {side: True, f"{side}_hz": edge_hz}
    if baseline_ms is None:
        changes["baseline"] = False
    elif not (isinstance(baseline_ms, str) and baseline_ms == "protocol"):
        wanted = "two times in ms, such as (-100, 0) or (None, 0), or None for no baseline"
        start_ms, stop_ms = pair_of("baseline_ms", baseline_ms, wanted, True)
        changes |= {"baseline": True, "baseline_start_ms": start_ms, "baseline_stop_ms": stop_ms}
    if isinstance(rate_hz, str) and rate_hz == "own":
        changes["own_rate"] = True
    elif rate_hz is not None:
        if not is_number(rate_hz):
            raise refusal("rate_hz", rate_hz, 'a rate in Hz, or "own" for that of the recording')
        changes |= {"own_rate": False, "rate_hz": rate_hz}
    return changes
