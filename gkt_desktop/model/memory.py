"""The old/new memory analysis: its settings and its result. It compares two conditions and gives no verdict."""

from dataclasses import asdict, dataclass
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.stored import Stored
from gkt_desktop.version import __version__

REGION_NAMES = ("Left anterior", "Right anterior", "Left posterior", "Right posterior")
MEASURES = ("RR", "DET", "L", "Lmax", "ENTR", "LAM", "TT", "Vmax")
RAW_EEG = "EEG"
SHAPE_FEATURES = {
    "AMP": "the largest value",
    "LAR": "the latency of the largest value, divided by that value",
    "NAR": "the sum of the negative values",
    "TAR": "the sum of all values",
    "AASS": "the mean absolute slope",
    "PP": "the largest minus the smallest value",
    "PPS": "the slope from the smallest to the largest value",
    "ZCD": "zero crossings per second between the largest and the smallest value",
    "SSA": "the number of changes in the slope's sign",
    "MEAN": "the mean from 300 to 500 ms",
}
COMPONENTS_MS = {"FN400": (300.0, 500.0), "LPC": (500.0, 800.0)}
DISCOVERY_RATE = 0.05
AMPLE_WINDOW_SAMPLES = 25

Region = tuple[str, ...]
Regions = tuple[Region, Region, Region, Region]


class MemorySettings(Stored):
    version: Literal[1] = 1
    regions: Regions | None = None
    """Each region's electrodes, in the order of `REGION_NAMES`. The first of each make the first quadruple."""
    window_ms: float = Field(200.0, ge=40, le=600, title="Window (ms)")
    radius_share: float = Field(0.1, ge=0.01, le=1, title="Radius, as a share of the largest distance")
    shortest_line: int = Field(4, ge=1, le=100, title="Shortest line (samples)")
    theiler: int = Field(2, ge=0, le=100, title="Theiler window (samples)")
    stamp: Literal["centre", "start"] = Field(
        "centre", title="A window's time", description="The paper plots each window at its start."
    )
    alternative: Literal["greater", "two-sided"] = Field(
        "greater", title="Test", description="Greater asks only whether old exceeds new, as the paper does."
    )
    average_reference: bool = Field(True, title="Average reference")
    reject_uv: float = Field(150.0, gt=0, le=1e6, title="Largest EEG range (µV)")
    seed: int = Field(0, ge=0, lt=2**31, title="Seed")

    @model_validator(mode="after")
    def _regions_are_filled(self) -> Self:
        if self.regions is not None and not all(self.regions):
            raise ValueError("Each of the four regions needs at least one electrode")
        return self


@dataclass(frozen=True, eq=False)
class Band:
    """A mean over time with its 95% confidence interval."""

    mean: FloatArray
    low: FloatArray
    high: FloatArray


@dataclass(frozen=True, eq=False)
class Course:
    """One measure over time in both conditions. `p_value` is the largest difference's, corrected for the search."""

    measure: str
    bands: tuple[Band, Band]
    latency_ms: float | None
    """The middle of the spans around the largest difference, if there are any."""
    p_value: float
    spans_ms: tuple[tuple[float, float], ...]
    """Where the conditions differ at p ≤ 0.05, after the same correction."""


@dataclass(frozen=True, eq=False)
class Cell:
    """One feature of one measure. `t` is None, and p is 1, where the feature does not vary."""

    measure: str
    feature: str
    values: tuple[FloatArray, FloatArray]
    """Per condition: one for each trial or, in a cohort, for each person."""
    t: float | None
    p_value: float
    q_value: float

    def to_dict(self) -> dict[str, Any]:
        return {
            "measure": self.measure,
            "feature": self.feature,
            "means": [float(values.mean()) for values in self.values],
            "t": self.t,
            "p_value": self.p_value,
            "q_value": self.q_value,
        }


@dataclass(frozen=True)
class Difference:
    """The first condition's mean voltage less the second's, with a two-sided test."""

    channel: str
    component: str
    start_ms: float
    stop_ms: float
    difference_uv: float
    t: float | None
    p_value: float


@dataclass(frozen=True, eq=False)
class Dimensions:
    """Element k of each curve belongs to states of k + 1 electrodes. NaN where it cannot be estimated."""

    false_neighbours: FloatArray
    correlation_dimension: FloatArray


@dataclass(frozen=True, eq=False)
class Comparison:
    name: str
    conditions: tuple[str, str]
    people: tuple[str, ...]
    """Empty for one recording, whose trials are tested."""
    trials: tuple[int, int]
    """Kept, per condition."""
    rejected: int
    settings: MemorySettings
    regions: Regions
    """As used: equally long."""
    electrodes: tuple[str, ...]
    """Every EEG channel of the (first) recording."""
    sfreq: float
    window_samples: int
    times_ms: FloatArray
    courses: tuple[Course, ...]
    table: tuple[Cell, ...]
    raw_table: tuple[Cell, ...]
    differences: tuple[Difference, ...]
    dimensions: Dimensions
    simulated: bool = False
    warnings: tuple[str, ...] = ()

    def cell(self, measure: str, feature: str) -> Cell:
        return next(one for one in (*self.table, *self.raw_table) if (one.measure, one.feature) == (measure, feature))

    @property
    def headline(self) -> str:
        found, raw = (sum(cell.q_value <= DISCOVERY_RATE for cell in cells) for cells in (self.table, self.raw_table))
        first, second = (f'"{label}"' for label in self.conditions)
        how = f"are greater for {first} than for {second}"
        if self.settings.alternative == "two-sided":
            how = f"differ between {first} and {second}"
        return (
            f"{found} of {len(self.table)} recurrence features and {raw} of {len(self.raw_table)} raw EEG features "
            f"{how}, at a false discovery rate of {DISCOVERY_RATE:.0%}."
        )

    @property
    def short_window(self) -> str | None:
        """The warning for a rate too low for the window."""
        if self.window_samples >= AMPLE_WINDOW_SAMPLES:
            return None
        return (
            f"At {self.sfreq:g} Hz a {self.settings.window_ms:g} ms window holds only {self.window_samples} samples, "
            f"against the paper's 50. Lines of {self.settings.shortest_line} points are rare in so few, so most "
            "measures say little."
        )

    @property
    def basis(self) -> str:
        trials = " and ".join(f'{n:,} "{label}"' for n, label in zip(self.trials, self.conditions, strict=True))
        test = f"Paired t-tests over the means of {len(self.people)} people" if self.people else "Welch's t-tests"
        sides = "one-sided" if self.settings.alternative == "greater" else "two-sided"
        return f"{test}, {sides}, from {trials} trials; {self.rejected:,} were rejected."

    def to_dict(self) -> dict[str, Any]:
        """What `gkt compare --json` prints."""
        return {
            "version": 1,
            "software": __version__,
            "recording": self.name,
            "simulated": self.simulated,
            "conditions": list(self.conditions),
            "people": list(self.people),
            "trials": list(self.trials),
            "rejected": self.rejected,
            "headline": self.headline,
            "settings": self.settings.model_dump(mode="json"),
            "quadruples": [list(quadruple) for quadruple in zip(*self.regions, strict=True)],
            "sfreq": self.sfreq,
            "window_samples": self.window_samples,
            "table": [cell.to_dict() for cell in self.table],
            "raw_table": [cell.to_dict() for cell in self.raw_table],
            "effects": [
                {
                    "measure": c.measure,
                    "latency_ms": c.latency_ms,
                    "p_value": c.p_value,
                    "spans_ms": [*map(list, c.spans_ms)],
                }
                for c in self.courses
            ],
            "differences": [asdict(difference) for difference in self.differences],
            "false_neighbours": _listed(self.dimensions.false_neighbours),
            "correlation_dimension": _listed(self.dimensions.correlation_dimension),
            "warnings": list(self.warnings),
        }


def _listed(curve: FloatArray) -> list[float | None]:
    return [value if value == value else None for value in curve.tolist()]
