"""Gates, reasons, rejections and warnings as data. Their words stand in resources/findings/."""

import math
import tomllib
from collections.abc import Mapping
from datetime import date
from functools import cache
from string import Formatter
from typing import Any, Self

from gkt_desktop.bundled import resource
from gkt_desktop.model.labels import counted, format_p, listed

SINGULAR = "_one"
"""Ends the key of a wording for a `count` of 1."""


class Finding(str):
    """A code with values. It reads as its sentence wherever text is wanted; code looks at `code` alone."""

    code: str
    values: Mapping[str, Any]

    def __new__(cls, code: str, /, **values: Any) -> Self:
        is_one = values.get("count") == 1 and code + SINGULAR in catalogue()
        finding = super().__new__(cls, _Wording().format(catalogue()[code + SINGULAR * is_one], **values))
        finding.code, finding.values = code, values
        return finding

    def __getnewargs_ex__(self) -> tuple[tuple[str], Mapping[str, Any]]:
        return (self.code,), self.values

    @property
    def topic(self) -> str:
        return self.code.partition(".")[0]

    def to_dict(self) -> dict[str, Any]:
        return {"code": self.code, "values": {name: _plain(value) for name, value in self.values.items()}}


@cache
def catalogue() -> dict[str, str]:
    """Each code's wording. A code is `table.key`."""
    files = [tomllib.loads(path.read_text(encoding="utf-8")) for path in resource("findings").glob("*.toml")]
    return {f"{topic}.{key}": text for file in files for topic, texts in file.items() for key, text in texts.items()}


class _Wording(Formatter):
    """Beside Python's formats: `{n:#trial}` counts, `{p:p}` is a p-value, and `and`, `or` and `quoted` list.

    `{names:join, }` puts what follows `join` between them. `{finding:untitled}` leaves off a start like "Markers: ".
    """

    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec.startswith("#"):
            return counted(value, format_spec[1:])
        if format_spec.startswith("join"):
            return format_spec[4:].join(part if isinstance(part, str) else f"{part:,}" for part in value)
        if format_spec == "untitled":
            return str(value).partition(": ")[2]
        if format_spec in ("and", "or", "quoted"):
            return listed(map(str, value), "or" if format_spec == "or" else "and", quoted=format_spec == "quoted")
        return format_p(value) if format_spec == "p" else format(value, format_spec)


def _plain(value: Any) -> Any:
    if isinstance(value, Finding):
        return value.to_dict()
    if isinstance(value, list | tuple):
        return [_plain(part) for part in value]
    if isinstance(value, date):
        return value.isoformat()
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
