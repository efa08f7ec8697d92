"""TOML files that hold a `Stored` model and that people edit by hand."""

import re
import tomllib
from enum import Enum
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args, get_origin

import tomli_w
from pydantic import BaseModel

from gkt_desktop.formats import limits
from gkt_desktop.formats.atomic import write_text
from gkt_desktop.formats.dialect import column_key
from gkt_desktop.formats.text import parse_number, read_text
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.stored import Stored

S = TypeVar("S", bound=Stored)

# What word processors and other locales make of a value, and how to undo it.
_REPAIRS = (
    (r"[“”„]", '"'),
    ("[\u00a0\u202f]", " "),
    (r"(?m)^([^=\n]+=\s*-?\d+),(\d+\s*(?:#.*)?)$", r"\1.\2"),
    (r"(?mi)^([^=\n]+=\s*)true\s*$", r"\1true"),
    (r"(?mi)^([^=\n]+=\s*)false\s*$", r"\1false"),
    (r"\A(?:[^=\[\n]*\n)+", ""),
)


def read_settings(path: Path, model: type[S], noun: str) -> S:
    return parse_settings(read_text(path, limits.MOST_SETTINGS_BYTES), model, f"The {noun} {path.name}")


def parse_settings(text: str, model: type[S], what: str) -> S:
    """`what` names the text in an error, as in "The protocol test.toml"."""
    values = _parsed(text, what)
    if not values:
        raise InputError(f"{what} holds no settings. Check that it is the right file.")
    _check_nesting(values, what)
    values = _normalised(values, model, what)
    newest = model.model_fields["version"].default
    if isinstance(version := values.get("version"), int | float) and version > newest:
        raise InputError(
            f"{what} has version {version}, and this program reads up to version {newest}. "
            "Update GKT Desktop to open it."
        )
    return model.checked(values, what)


def settings_text(settings: Stored) -> str:
    return tomli_w.dumps(_without_none(settings.model_dump(mode="json", exclude_none=True)))


def write_settings(settings: Stored, path: Path) -> None:
    write_text(path, settings_text(settings))


def _without_none(values: dict[str, Any]) -> dict[str, Any]:
    """TOML has no such value, and a method's settings are a plain table that pydantic leaves as it is."""
    return {key: _without_none(one) if isinstance(one, dict) else one for key, one in values.items() if one is not None}


def _parsed(text: str, what: str) -> dict[str, Any]:
    """A repair is tried only on text that is not valid as it stands."""
    faults = []
    for pattern, replacement in (("^\ufeff", ""), *_REPAIRS):
        text = re.sub(pattern, replacement, text)
        try:
            return tomllib.loads(text)
        except ValueError as error:
            faults.append(error)
        except RecursionError:
            raise _too_deep(what) from None
    raise InputError(f"{what} is not valid TOML: {faults[-2]}. Correct that line.")


def _too_deep(what: str) -> InputError:
    return InputError(f"{what} is nested deeper than the limit of {limits.MOST_NESTING} levels. Check the file.")


def _check_nesting(value: Any, what: str, depth: int = 0) -> None:
    if depth > limits.MOST_NESTING:
        raise _too_deep(what)
    for inner in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        _check_nesting(inner, what, depth + 1)


def _normalised(value: Any, expected: Any, what: str) -> Any:
    """Names and fixed choices in any letter case, and numbers with a decimal comma. Users' own text is left alone."""
    origin, inner = get_origin(expected), get_args(expected)
    if origin is Literal:
        return next((choice for choice in inner if str(choice).casefold() == str(value).strip().casefold()), value)
    if origin is tuple:
        entries = value if isinstance(value, list) else [value]
        return [_normalised(entry, inner[0], what) for entry in entries]
    if type(None) in inner:
        return _normalised(value, inner[0], what)
    if origin is not None or not isinstance(expected, type):
        return value
    if issubclass(expected, BaseModel) and isinstance(value, dict):
        fields = {name: field.annotation for name, field in expected.model_fields.items()}
        named = {column_key(key): entry for key, entry in value.items()}
        if len(named) < len(value):
            raise InputError(f"{what} gives a setting twice, in different spellings. Remove one.")
        return {key: _normalised(entry, fields.get(key), what) for key, entry in named.items()}
    if isinstance(value, str) and issubclass(expected, Enum):
        return value.strip().casefold()
    if isinstance(value, str) and expected is float and (number := parse_number(value)) is not None:
        return number
    return value
