"""A result as a case holds it, for any kind of examination."""

from typing import Any

from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import format_p, in_words
from gkt_desktop.model.stored import Record


class RecordedGate(Record):
    name: str
    status: str
    finding: str = ""
    advice: str = ""


class RecordedResult(Record):
    """It needs neither the recording nor the method, so it can be shown where no rerun can be."""

    verdict: str
    method: str = ""
    p_value: float | None = None
    effect: float | None = None
    headline: str = ""
    reasons: tuple[str, ...] = ()
    advice: str = ""
    gates: tuple[RecordedGate, ...] = ()
    warnings: tuple[str, ...] = ()
    recording: str = ""
    simulated: bool = False

    @property
    def words(self) -> str:
        return in_words(self.verdict)

    @property
    def summary(self) -> str:
        """As in `not recognised (p = 0.59)`."""
        return self.words.lower() + ("" if self.p_value is None else f" ({format_p(self.p_value)})")

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_unset=True)

    def figures(self, *further: str) -> dict[str, Any]:
        """Those that it has of the figures that every kind gives, and of the `further` ones."""
        names = ("verdict", "method", "method_revision", "p_value", "effect", *further)
        return {name: value for name, value in self.to_dict().items() if name in names}


def as_written(*texts: str) -> tuple[Finding, ...]:
    return tuple(Finding("case.recorded", text=text) for text in texts)
