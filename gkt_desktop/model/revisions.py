"""Revisions: all that can change a result, frozen under a number in resources/revisions/."""

import json
from dataclasses import dataclass
from functools import cache
from typing import Any, NotRequired, TypedDict

from gkt_desktop.bundled import resource

FIRST = 1
"""That of a stored analysis or model which names none."""


@dataclass(frozen=True)
class Procedure:
    """What a revision fixes and no protocol can change. The defaults are the first revision's."""

    counts_once: bool = False
    """Doubled markers and copied trials are left out."""
    watches: bool = False
    """Every method's trials come with what the checks on the evidence look at."""
    near_trials: int = 0
    """In a free order, labels are shuffled only among about so many successive trials. 0 is among all."""
    added_z: float = 0.0
    """Added to the rule's allowance for item differences."""
    spread_per_target: float = 0.0
    """The least spread between fair items, as a share of the examinee's target effect."""
    one_standout_test: bool = False
    """Only the question with the most striking irrelevant item is shuffled for it."""


class FrozenMethod(TypedDict):
    module: str
    settings: dict[str, Any]
    presets: dict[str, dict[str, Any]]


class Revision(TypedDict):
    checks: list[str]
    """The gates that are checked, by name."""
    protocol: dict[str, dict[str, Any]]
    """The defaults of the preparation, the gates and the rule."""
    procedure: NotRequired[dict[str, Any]]
    methods: dict[str, FrozenMethod]


@cache
def revisions() -> dict[int, Revision]:
    """The oldest first."""
    return dict(
        sorted((int(path.stem), json.loads(path.read_bytes())) for path in resource("revisions").glob("*.json"))
    )


def revision_or_newest(number: int | None) -> Revision:
    return revisions().get(number or 0) or revisions()[max(revisions())]


def revisions_of(method_id: str) -> list[int]:
    return [number for number, revision in revisions().items() if method_id in revision["methods"]]
