"""Whose rule made a method's call."""

from dataclasses import dataclass

from gkt_desktop.model.evidence import PublishedCall


@dataclass(frozen=True, eq=False)
class OwnCall(PublishedCall):
    """By a rule of this program's, where the method's paper has none for a person."""


def by_whose_rule(call: PublishedCall) -> str:
    return "By our own rule" if isinstance(call, OwnCall) else "By its paper's own rule"
