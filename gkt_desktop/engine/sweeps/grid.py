"""A grid of settings: from the names and values that a user gives to a protocol for each point."""

import difflib
import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any

import numpy as np
from pydantic_core import PydanticSerializationError, to_jsonable_python

from gkt_desktop.methods import method_under
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.sites import MIDLINE, site_of

MOST_POINTS = 200
WINDOW, CHANNELS = "window", "channels"
_SPELLINGS = {"dimension": "dim", "channel": CHANNELS}
_METHOD = "method"
_PARTS = ("preparation", "rule", "gates")
_WINDOW_ENDS = (("start_ms", "stop_ms"), ("peak_start_ms", "peak_stop_ms"))
_WORDS = {"auto": None, "on": True, "off": False}

Path = tuple[str, ...]
"""From a part of the protocol, or "method", down to one setting."""


@dataclass(frozen=True)
class Point:
    values: dict[str, Any]
    protocol: Protocol

    @property
    def words(self) -> str:
        return ", ".join(f"{name} {value_text(value)}" for name, value in self.values.items())


@dataclass(frozen=True)
class Grid:
    values: dict[str, list[Any]]
    points: tuple[Point, ...]
    """The first setting changes fastest."""
    unchanged: int | None
    """The point whose settings are those that would be used anyway."""


def grid_of(protocol: Protocol, vary: Mapping[str, Any]) -> Grid:
    """For the protocol's own method. Every point is checked now, before any work."""
    if not vary:
        raise InputError("No setting is varied. Name one with its values, such as clusters with 4, 6 and 8.")
    paths = {name: _paths_of(name, protocol) for name in vary}
    if len(every := [path for own in paths.values() for path in own]) > len(set(every)):
        raise InputError(f"{listed(vary)} name one setting twice. Give all its values together.")
    values = {name: _values(name, given) for name, given in vary.items()}
    if (count := prod(map(len, values.values()))) > MOST_POINTS:
        raise InputError(f"The grid has {count:,} points, past the limit of {MOST_POINTS}. Give fewer values.")
    base, points = _with_channels_for(protocol, paths, values), []
    for chosen in product(*reversed(values.values())):
        point = Point(dict(zip(values, reversed(chosen), strict=True)), base)
        try:
            points.append(Point(point.values, _applied(base, paths, point.values)))
        except InputError as error:
            raise InputError(f"With {point.words}: {error}") from None
    usual = _settings(protocol)
    unchanged = next((place for place, point in enumerate(points) if _settings(point.protocol) == usual), None)
    return Grid(values, tuple(points), unchanged)


def setting_names(protocol: Protocol) -> dict[str, str]:
    """Each setting that can be varied, by its shortest name, with its present value as it would be typed."""
    settings, names = _settings(protocol), {}
    for name in (CHANNELS, WINDOW):
        with suppress(InputError):
            found = [_at(settings, path) for path in _paths_of(name, protocol)]
            names[name] = value_text(found if name == WINDOW else found[0])
    for path in _leaves(settings):
        name = path[-1] if _paths_of(path[-1], protocol) == [path] else ".".join(path)
        names.setdefault(name, value_text(_at(settings, path)))
    return names


def parse_values(text: str) -> list[Any]:
    """`4,6,8`, or `2:20:2` with both ends; `300..600` is one window, and `Fz+Cz` one set of channels."""
    return [value for part in text.replace("−", "-").split(",") if part.strip() for value in _parsed(part.strip())]


def value_text(value: Any) -> str:
    if isinstance(value, list):
        is_span = len(value) == 2 and all(isinstance(one, int | float) for one in value)
        return (".." if is_span else "+").join(map(value_text, value)) or "auto"
    if value is None or isinstance(value, bool):
        return {None: "auto", True: "on", False: "off"}[value]
    return f"{value:g}" if isinstance(value, float) else str(value) or "auto"


def _parsed(text: str) -> Sequence[Any]:
    if ":" in text:
        return _range(text)
    for joint in ("+", ".."):
        if joint in text.lstrip("+") and isinstance(_plain(text), str):
            return [[one for part in text.split(joint) for one in _parsed(part.strip())]]
    return [_plain(text)]


def _plain(text: str) -> Any:
    for convert in (int, float, json.loads):
        with suppress(ValueError):
            return convert(text)
    return _WORDS.get(text.casefold(), text)


def _range(text: str) -> list[float]:
    numbers = [_plain(part.strip()) for part in text.split(":")]
    if len(numbers) <= 3 and all(type(one) in (int, float) and np.isfinite(one) for one in numbers):
        start, stop, step = (*numbers, 1)[:3]
        if step > 0 and 0 <= (steps := (stop - start) / step) < MOST_POINTS:
            return [round(start + place * step, 10) for place in range(int(steps + 1e-9) + 1)]
    raise InputError(f'"{text[:40]}" is no range of at most {MOST_POINTS} values. Write FROM:TO:STEP, as in 2:20:2.')


def _values(name: str, given: Any) -> list[Any]:
    try:
        many = parse_values(given) if isinstance(given, str) else given
        if len(many) > MOST_POINTS:
            raise InputError(f"{name} has {len(many):,} values, past the limit of {MOST_POINTS}. Give fewer.")
        values = to_jsonable_python(list(many), fallback=lambda value: value.tolist())
    except (TypeError, AttributeError, PydanticSerializationError):
        raise InputError(f"The values of {name} must be a list of numbers or words, such as [4, 6, 8].") from None
    if not values:
        raise InputError(f"{name} has no values. Give some, such as 4,6,8.")
    return [value for place, value in enumerate(values) if value not in values[:place]]


def _settings(protocol: Protocol) -> dict[str, Any]:
    """The method's own come first, since they override the others."""
    own = method_under(protocol).settings_from(protocol).model_dump(mode="json")
    parts = {part: dict(to_jsonable_python(dict(getattr(protocol, part)))) for part in _PARTS}
    return {_METHOD: own, **parts, "seed": protocol.seed}


def _leaves(settings: Mapping[str, Any]) -> Iterator[Path]:
    for name, value in settings.items():
        yield from ((name, *rest) for rest in _leaves(value)) if isinstance(value, Mapping) else [(name,)]


def _at(settings: Any, path: Path) -> Any:
    return _at(settings[path[0]], path[1:]) if path else settings


def _paths_of(name: str, protocol: Protocol) -> list[Path]:
    leaves, key = list(_leaves(_settings(protocol))), str(name).strip().casefold().replace("-", "_")
    key = _SPELLINGS.get(key, key)
    if key == WINDOW:
        for ends in _WINDOW_ENDS:
            if set(paths := [(_METHOD, end) for end in ends]) <= set(leaves):
                return list(paths)
        raise InputError(f"{protocol.method} has no window of its own. Vary another setting.")
    if key == CHANNELS and (_METHOD, "channel") in leaves:
        return [(_METHOD, "channel")]
    wanted = tuple(key.split("."))
    if found := [path for path in leaves if path[-len(wanted) :] == wanted]:
        return found[:1]
    known = list(dict.fromkeys([WINDOW, *(path[-1] for path in leaves)]))
    choices = difflib.get_close_matches(key, known) or [path[-1] for path in leaves if path[0] == _METHOD]
    raise InputError(f'{protocol.method} has no setting "{name}". Choose one such as {listed(choices, "or")}.')


def _with_channels_for(
    protocol: Protocol, paths: Mapping[str, list[Path]], values: Mapping[str, list[Any]]
) -> Protocol:
    """A method can choose only among the prepared channels. These are the same at every point, as are the trials."""
    wanted = [
        str(channel)
        for name, (path, *_) in paths.items()
        if path in ((_METHOD, "channel"), (_METHOD, CHANNELS))
        for value in values[name]
        for channel in _as_list(value)
    ]
    prepared = protocol.preparation.channels
    if not wanted or (not prepared and (method_under(protocol).uses_cap or set(map(site_of, wanted)) <= set(MIDLINE))):
        return protocol
    return protocol.changed(
        preparation=protocol.preparation.changed(channels=list(dict.fromkeys([*prepared, *wanted])))
    )


def _applied(protocol: Protocol, paths: Mapping[str, list[Path]], values: Mapping[str, Any]) -> Protocol:
    present = _settings(protocol)
    changes: dict[str, Any] = {part: present[part] for part in _PARTS}
    changes[_METHOD] = protocol.method_settings.get(protocol.method, {})
    for name, value in values.items():
        if len(paths[name]) > 1 and not (isinstance(value, list) and len(value) == len(paths[name])):
            raise InputError("A window needs its start and its end in ms, as in 300..600.")
        for path, one in zip(paths[name], value if len(paths[name]) > 1 else [value], strict=True):
            changes = _with(changes, path, _as_setting(one, path[-1], _at(present, path)))
    own = changes.pop(_METHOD)
    changed = protocol.changed(**changes, method_settings={**protocol.method_settings, protocol.method: own})
    method_under(changed).settings_from(changed)
    return changed


def _as_setting(value: Any, name: str, present: Any) -> Any:
    """What "auto" and "none" mean depends on the kind of setting, and one thing may stand for a list of one."""
    if name in (CHANNELS, "reference", "distances"):
        return [str(part) for part in _as_list(value)]
    if isinstance(present, str):
        return "" if value is None else value
    if name == "offsets" and not any(isinstance(one, list) for one in _as_list(value)):
        return [value]
    return None if value == "none" else value


def _with(settings: Mapping[str, Any], path: Path, value: Any) -> dict[str, Any]:
    return {**settings, path[0]: _with(settings.get(path[0], {}), path[1:], value) if path[1:] else value}


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]
