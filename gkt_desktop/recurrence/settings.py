"""Every choice that shapes a recurrence plot, a fuzzy recurrence plot or their features."""

from collections.abc import Hashable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal, get_args

EmbeddingScope = Literal["trial", "examinee"]
Norm = Literal["euclidean", "manhattan", "maximum"]
RadiusUnit = Literal["signal", "sd"]
StopRule = Literal["objective", "memberships"]

MAX_SAMPLES = 20_000
MAX_OFFSETS = 16

# The lowest and highest value of each numeric setting, both allowed. The window's controls take their ranges from here.
WHOLE_RANGES = {
    "delay": (1, MAX_SAMPLES),
    "dim": (1, 64),
    "min_diagonal": (1, MAX_SAMPLES),
    "min_vertical": (1, MAX_SAMPLES),
    "theiler": (0, MAX_SAMPLES),
    "clusters": (2, 64),
    "max_rounds": (1, 10_000),
    "grey_levels": (2, 256),
}
REAL_RANGES = {
    "neighbour_share": (0.001, 1.0),
    "radius": (1e-100, 1e100),
    "fuzzifier": (1.05, 10.0),
    "tolerance": (1e-12, 0.1),
}
CHOICES = {
    "embedding_per": get_args(EmbeddingScope),
    "radius_unit": get_args(RadiusUnit),
    "norm": get_args(Norm),
    "stop_on": get_args(StopRule),
}
_RANGES = WHOLE_RANGES | REAL_RANGES
_OPTIONAL = ("delay", "dim", "radius")
PLOT_SETTINGS = ("neighbour_share", "radius", "radius_unit", "norm", "min_diagonal", "min_vertical", "theiler")
FUZZY_SETTINGS = (
    "clusters", "fuzzifier", "stop_on", "tolerance", "max_rounds", "grey_levels", "offsets", "extra_texture",
)  # fmt: skip


@dataclass(frozen=True)
class RecurrenceSettings:
    """How a trial becomes images and features. A value out of range raises ValueError.

    Attributes:
        delay: Samples between a state's coordinates. None takes the first minimum of the mutual information.
        dim: Coordinates of a state. None chooses by false nearest neighbours.
        embedding_per: Choose those two for each trial, or take one pair for all of an examinee's trials of a channel.
        neighbour_share: The share of states that count as each state's neighbours, where there is no radius.
        radius: A fixed distance below which states recur, in place of the share.
        radius_unit: The radius is in the signal's own unit, or in standard deviations of the trial.
        norm: The distance of the recurrence plot. Embedding and clustering are always Euclidean.
        min_diagonal, min_vertical: The points from which a line counts as long.
        theiler: Diagonals nearer than this to the main one are left out of DET, L, Lmax and ENTR.
        clusters, fuzzifier: Of fuzzy c-means.
        stop_on: Stop c-means on the relative change of its objective, or on the largest change of a membership.
        tolerance, max_rounds: The change below which c-means stops, and the round after which it stops regardless.
        grey_levels: Of the image whose texture is measured.
        offsets: Steps (in i, in j) between the two pixels of a pair. Each gives its own set of texture features.
        extra_texture: Add homogeneity and dissimilarity.
    """

    # Read by pydantic when this is a field of a stored model: a misspelt setting is refused, not dropped.
    __pydantic_config__ = {"extra": "forbid"}  # noqa: RUF012

    delay: int | None = None
    dim: int | None = None
    embedding_per: EmbeddingScope = "trial"
    neighbour_share: float = 0.1
    radius: float | None = None
    radius_unit: RadiusUnit = "signal"
    norm: Norm = "euclidean"
    min_diagonal: int = 2
    min_vertical: int = 2
    theiler: int = 1
    clusters: int = 10
    fuzzifier: float = 2.0
    stop_on: StopRule = "objective"
    tolerance: float = 1e-5
    max_rounds: int = 100
    grey_levels: int = 8
    offsets: tuple[tuple[int, int], ...] = ((0, 1),)
    extra_texture: bool = False

    def __post_init__(self) -> None:
        for name in _RANGES:
            if getattr(self, name) is not None or name not in _OPTIONAL:
                object.__setattr__(self, name, checked_number(name, getattr(self, name)))
        for name, choices in CHOICES.items():
            if getattr(self, name) not in choices:
                raise ValueError(f"{name} must be one of {', '.join(choices)}, not {getattr(self, name)!r}.")
        if not (isinstance(self.extra_texture, Hashable) and self.extra_texture in (None, True, False)):
            raise ValueError("extra_texture must be True or False.")
        object.__setattr__(self, "offsets", _checked_offsets(self.offsets))

    def for_plot(self) -> "RecurrenceSettings":
        """Keep what shapes the recurrence plot of given states and its measures; put the rest back to its default."""
        return RecurrenceSettings(**{name: getattr(self, name) for name in PLOT_SETTINGS})

    def for_fuzzy_plot(self) -> "RecurrenceSettings":
        """Keep what shapes the fuzzy recurrence plot of given states and its texture."""
        return RecurrenceSettings(**{name: getattr(self, name) for name in FUZZY_SETTINGS})


def checked_number(name: str, value: Any) -> Any:
    """Return a numeric setting as a built-in number, which keeps it storable and the kernels at one signature."""
    (lowest, highest), whole = _RANGES[name], name in WHOLE_RANGES
    if not _is_number(value, whole) or not lowest <= value <= highest:
        kind = "a whole number" if whole else "a number"
        raise ValueError(f"{name} must be {kind} from {lowest:g} to {highest:g}, not {value!r}.")
    return int(value) if whole else float(value)


def _is_number(value: object, whole: bool) -> bool:
    return isinstance(value, (int, Integral) if whole else (float, Real)) and not isinstance(value, bool)


def _checked_offsets(offsets: tuple[tuple[int, int], ...]) -> tuple[tuple[int, int], ...]:
    problem = (
        f"offsets must be 1 to {MAX_OFFSETS} different pairs of whole numbers other than (0, 0), "
        f"such as ((0, 1), (1, 1)), not {offsets!r}."
    )
    try:
        pairs = tuple((step_i, step_j) for step_i, step_j in offsets)
    except (TypeError, ValueError):
        raise ValueError(problem) from None
    if not all(_is_number(step, whole=True) for pair in pairs for step in pair):
        raise ValueError(problem)
    if not 1 <= len(pairs) <= MAX_OFFSETS or len(set(pairs)) < len(pairs) or (0, 0) in pairs:
        raise ValueError(problem)
    return tuple((int(step_i), int(step_j)) for step_i, step_j in pairs)
