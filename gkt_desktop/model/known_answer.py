"""What a known-answer test found: whether a number that the examinee chose and counted drew a P300."""

from enum import StrEnum

from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import format_p
from gkt_desktop.model.stored import Record


class P300(StrEnum):
    SHOWN = "shown"
    NOT_SHOWN = "not_shown"
    NOT_JUDGED = "not_judged"

    @property
    def words(self) -> Finding:
        return Finding(f"known_outcome.{self}")


class KnownAnswerResult(Record):
    """The words are those of the release that judged it."""

    p300: P300
    finding: str
    remedy: str = ""
    p_value: float | None = None
    trials: int = 0
    kept: int | None = None
    """None where nothing was analysed."""
    release: str = ""
    build: str = ""

    @property
    def figures(self) -> str:
        chance = [] if self.p_value is None else [format_p(self.p_value)]
        return ", ".join(chance + ([] if self.kept is None else [f"{self.kept} of {self.trials} trials kept"]))

    @property
    def summary(self) -> str:
        return f"{self.p300.words} ({self.figures})" if self.figures else self.p300.words
