"""What a check of the set-up measured, as a case keeps it."""

from enum import StrEnum

from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import capitalised
from gkt_desktop.model.stored import Record


class Aspect(StrEnum):
    RATE = "rate"
    LOSSES = "losses"
    BURSTS = "bursts"
    CLOCK = "clock"
    SCALE = "scale"
    DISPLAY = "display"
    SOUND = "sound"


class Standing(StrEnum):
    PASSED = "passed"
    ADVICE = "advice"
    """Good enough, with something that could be bettered."""
    NOT_MEASURED = "not_measured"
    FAILED = "failed"


class Measured(Record):
    """The words are those of the release that measured it."""

    aspect: Aspect
    standing: Standing
    finding: str
    remedy: str = ""

    @property
    def name(self) -> Finding:
        """For use inside a sentence."""
        return Finding(f"aspect.{self.aspect}")

    @property
    def title(self) -> str:
        return capitalised(self.name)


class SetupCheck(Record):
    time: str
    release: str
    source: str
    device: str = ""
    """Its title in the table of devices, if it is there."""
    display: str = ""
    """The examinee's screen. Empty where other software showed the flashes."""
    simulated: bool = False
    duration_s: float
    measures: tuple[Measured, ...]
    display_delay_ms: float | None = None
    sound_delay_ms: float | None = None
    timing_error_ms: float | None = None
    """How far a marker may lie from the truth once the delay is corrected. Without flashes, by the stamps alone."""

    def having(self, standing: Standing) -> list[Measured]:
        return [one for one in self.measures if one.standing is standing]

    @property
    def has_passed(self) -> bool:
        """In all that was measured."""
        return not self.having(Standing.FAILED)


class SetupRecord(Record):
    """What was known of the set-up when a test began, or was taken up."""

    time: str
    is_taken_up: bool = False
    checks: tuple[SetupCheck, ...] = ()
    """The oldest first. Empty says that none was made."""

    @property
    def last(self) -> SetupCheck | None:
        """The one that counts."""
        return self.checks[-1] if self.checks else None
