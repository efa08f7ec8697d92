"""A screening test: its questions' roles, its settings, and what each question drew from the finger sensors."""

from dataclasses import dataclass
from enum import StrEnum
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.screening_features import CARDIOTACH_WINDOW_S
from gkt_desktop.model.stored import Stored

SCREENING = "screening"
QUESTION_ORDER = (
    "I1", "SR", "C1", "R1", "C2", "R2", "I2", "C3", "R1", "C1", "R2",
    "I1", "C2", "R1", "C3", "R2", "I2", "C1", "R1", "C2", "R2", "C3",
)  # fmt: skip
QUESTION_INTERVAL_S = 25.0
SCORED_UNTIL_S = 20.0
MOST_QUESTIONS_ASKED = 2000
NO_CHANNEL = "none"

LineLength = Literal["differences", "sum"]


class QuestionRole(StrEnum):
    RELEVANT = "relevant"
    COMPARISON = "comparison"
    IRRELEVANT = "irrelevant"
    UNSCORED = "unscored"


class ScreeningSettings(Stored):
    method: ClassVar[str] = SCREENING
    version: Literal[1] = 1
    roles: dict[str, QuestionRole] = Field(default_factory=dict)
    """By label. A label that is not listed gets the role that its name suggests."""
    texts: dict[str, str] = Field(default_factory=dict)
    """Each question's wording by its label, for the report."""
    skin_channel: str = ""
    """Empty takes the recording's own; "none" does without."""
    pulse_channel: str = ""
    line_length: LineLength = "differences"
    alpha: float = Field(0.05, gt=0, le=0.1)
    clearing_p: float = Field(0.2, ge=0.1, lt=1)
    most_dropped: float = Field(0.35, ge=0, le=1)
    shuffles: int = Field(10_000, ge=100, le=1_000_000)
    seed: int = Field(0, ge=0, lt=2**31)
    method_revision: Literal[1] = 1


@dataclass(frozen=True)
class Fault:
    """A stretch of one sensor that cannot be scored. `reason` is a clause, as in "the pulse signal jumps"."""

    start_s: float
    stop_s: float
    reason: Finding


@dataclass(frozen=True, eq=False)
class Skin:
    """Smoothed skin conductance, less its median, in interquartile ranges. NaN where it is faulty."""

    channel: str
    unit: str
    level: FloatArray
    slope: FloatArray
    median: float
    spread: float
    """One interquartile range, in `unit`."""
    faults: tuple[Fault, ...]


@dataclass(frozen=True, eq=False)
class Pulse:
    """The photoplethysmogram, less its median, in interquartile ranges. NaN where it is faulty."""

    channel: str
    volume: FloatArray
    """The slow part."""
    wave: FloatArray
    """The beats, standing on the line through their troughs."""
    cardiotach: FloatArray
    """Minus the time between troughs, in seconds."""
    cardiotach_slope: FloatArray
    beats_s: FloatArray
    faults: tuple[Fault, ...]


@dataclass(frozen=True, eq=False)
class Trace:
    """One line of the chart."""

    name: str
    values: FloatArray
    window_s: tuple[float, float] = (0.5, SCORED_UNTIL_S)
    """The stretch after a question from which its features come."""
    has_beats: bool = False

    @property
    def usual_range(self) -> tuple[float, float]:
        """Axis limits that an artefact cannot stretch until it flattens every other response."""
        values = self.values[np.isfinite(self.values)]
        if not len(values):
            return 0.0, 1.0
        least, low, high, most = np.percentile(values, [0, 5, 95, 100])
        least, most = max(least, low - 1.5 * (high - low)), min(most, high + 1.5 * (high - low))
        margin = 0.06 * (most - least) or 0.5
        return float(least - margin), float(most + margin)


@dataclass(frozen=True, eq=False)
class FingerSignals:
    """Both sensors on one clock, from the recording's first sample. Either may be absent."""

    sfreq: float
    n_samples: int
    skin: Skin | None
    pulse: Pulse | None
    warnings: tuple[Finding, ...] = ()

    @property
    def duration_s(self) -> float:
        return self.n_samples / self.sfreq

    @property
    def faults(self) -> tuple[Fault, ...]:
        return tuple(fault for sensor in (self.skin, self.pulse) if sensor for fault in sensor.faults)

    @property
    def traces(self) -> list[Trace]:
        skin, pulse, traces = self.skin, self.pulse, []
        if skin:
            traces.append(Trace(f"Skin ({skin.unit})" if skin.unit else "Skin", skin.median + skin.spread * skin.level))
        if pulse:
            traces.append(Trace("Pulse", pulse.volume + pulse.wave, has_beats=True))
            traces.append(Trace("Heart (/min)", -60 / pulse.cardiotach, CARDIOTACH_WINDOW_S))
        return traces

    def window(self, onset_s: float, start_s: float, stop_s: float) -> slice:
        """Both ends included."""
        onset = round(onset_s * self.sfreq)
        return slice(onset + round(start_s * self.sfreq), onset + round(stop_s * self.sfreq) + 1)


@dataclass(frozen=True, eq=False)
class AskedQuestion:
    """One asking of a question. One that was dropped, or is not scored, has no figures."""

    label: str
    role: QuestionRole
    onset_s: float
    dropped: Finding | None = None
    features: FloatArray | None = None
    """The 28 features; NaN for those of an absent sensor."""
    skin_response: float | None = None
    """The largest rise from 1 to 6 s, in the channel's unit."""
    arousal: float | None = None
    """In SD among the questions that were compared."""
