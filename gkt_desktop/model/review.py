"""Blind reviews of the artefacts, and a second person's sign-off."""

from typing import Literal

from gkt_desktop.model.stored import Record


class BlindReview(Record):
    """The trials were looked through without their items, roles, times or scores."""

    time: str
    trials: int
    """Those that the automatic limits had kept."""
    marked_onsets_s: tuple[float, ...] = ()


class SecondReview(Record):
    """A second person's blind review of one analysis. It changes no verdict."""

    reviewer: str
    analysis: int
    """Its number, from 1."""
    blind: BlindReview
    verdict: str
    """With the reviewer's marks in place of the examiner's."""
    p_value: float | None = None
    build: str = ""


class SignedResult(Record):
    examination: str
    analysis: int
    verdict: str
    p_value: float | None = None
    own_verdict: str = ""
    """That of the reviewer's blind review. Empty if they made none."""


class Statement(Record):
    """What a reviewer signs."""

    case: str
    seal: str
    """The hash of the last entry before the sign-off, which stands for the case's whole history."""
    reviewer: str
    time: str
    software: str
    status: str
    """What verifying the case gave."""
    results: tuple[SignedResult, ...]
    conclusion: Literal["agrees", "disagrees"]
    remarks: str = ""


class SignOff(Record):
    statement: Statement
    public_key: str
    signature: str
    """Ed25519. Both are in hexadecimal."""
