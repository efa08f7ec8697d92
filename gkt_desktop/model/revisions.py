"""Revisions: all that can change a result, frozen under a number in resources/revisions/."""

import json
from functools import cache
from typing import Any, TypedDict

from gkt_desktop.bundled import resource

FIRST = 1
"""That of a stored analysis or model which names none."""


class FrozenMethod(TypedDict):
    module: str
    settings: dict[str, Any]
    presets: dict[str, dict[str, Any]]


class Revision(TypedDict):
    checks: list[str]
    """The gates that are checked, by name."""
    protocol: dict[str, dict[str, Any]]
    """The defaults of the preparation, the gates and the rule."""
    methods: dict[str, FrozenMethod]


@cache
def revisions() -> dict[int, Revision]:
    """The oldest first."""
    return dict(
        sorted((int(path.stem), json.loads(path.read_bytes())) for path in resource("revisions").glob("*.json"))
    )


def revisions_of(method_id: str) -> list[int]:
    return [number for number, revision in revisions().items() if method_id in revision["methods"]]
