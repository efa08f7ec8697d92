"""What the results of all kinds of examination share."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from enum import StrEnum
from typing import Any, Generic, Literal, Self, TypeVar

from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import in_words
from gkt_desktop.model.recorded import RecordedResult, as_written
from gkt_desktop.version import __version__

RESULT_VERSION = 1


class AnyVerdict(StrEnum):
    @property
    def words(self) -> str:
        return in_words(self)


V = TypeVar("V", bound=AnyVerdict)


@dataclass(frozen=True)
class Decision(Generic[V]):
    verdict: V
    headline: Finding
    """One plain sentence."""
    reasons: tuple[Finding, ...] = ()
    advice: Finding | Literal[""] = ""


@dataclass(frozen=True, eq=False)
class AnyResult(ABC, Generic[V]):
    decision: Decision[V]
    _: KW_ONLY
    recording_name: str = ""
    simulated: bool = False
    warnings: tuple[Finding, ...] = ()
    recorded: Mapping[str, Any] | None = None
    """What a case holds of it, where this is a rerun."""

    @property
    def verdict(self) -> V:
        return self.decision.verdict

    @abstractmethod
    def figures(self) -> dict[str, Any]:
        """The kind's own part of `to_dict`, with `method`, `method_revision`, `p_value` and `effect`."""

    def as_recorded(self, recorded: RecordedResult) -> Self:
        """A rerun's pictures, with the words and figures of then."""
        headline, advice, *reasons = as_written(recorded.headline, recorded.advice, *recorded.reasons)
        decision, values = Decision(self.verdict, headline, tuple(reasons), advice), self.to_dict() | recorded.to_dict()
        return replace(self, decision=decision, warnings=as_written(*recorded.warnings), recorded=values)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        if self.recorded:
            return dict(self.recorded)
        decision = self.decision
        found = (decision.headline, *decision.reasons, decision.advice, *self.warnings)
        return {
            "version": RESULT_VERSION,
            "software": __version__,
            "recording": self.recording_name,
            "simulated": self.simulated,
            "verdict": self.verdict.value,
            "headline": decision.headline,
            "reasons": list(decision.reasons),
            "advice": decision.advice,
            **self.figures(),
            "warnings": list(self.warnings),
            "findings": [one.to_dict() for one in found if one],
        }
