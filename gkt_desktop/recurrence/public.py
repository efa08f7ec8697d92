"""The three functions that scripts rely on. The first call of each after an install compiles its kernels."""

from collections.abc import Callable, Sequence
from functools import lru_cache, wraps
from typing import Any, ParamSpec, TypeVar

from numpy.typing import ArrayLike

from gkt_desktop.model.errors import BadValue
from gkt_desktop.recurrence.embedding import Embedding
from gkt_desktop.recurrence.settings import FUZZY_SETTINGS, Norm, RecurrenceSettings, StopRule, checked_number
from gkt_desktop.recurrence.trial import checked_series, embedding_of, rqa_of_states, states_of, texture_of

P = ParamSpec("P")
T = TypeVar("T")

_DEFAULT = RecurrenceSettings()
_PLOT_OPTIONS = ("neighbour_share", "norm", "min_diagonal", "min_vertical", "theiler")


def _refusing(function: Callable[P, T]) -> Callable[P, T]:
    """Its ValueError is an InputError too."""

    @wraps(function)
    def refusing(*arguments: P.args, **keywords: P.kwargs) -> T:
        try:
            return function(*arguments, **keywords)
        except ValueError as error:
            raise BadValue(str(error)) from None

    return refusing


@_refusing
def choose_embedding(x: ArrayLike, *, dim: int | None = None, delay: int | None = None) -> Embedding:
    """Choose the delay (first minimum of mutual information) and the dimension (false nearest neighbours).

    Give ``dim`` or ``delay`` to fix it and choose only the other. A constant series gets 1 and 1.

    Raises:
        ValueError: x is not a finite, one-dimensional series of 2 to 20,000 samples.
    """
    return embedding_of(checked_series(x), _settings(("dim", "delay"), dim, delay), compiled=True)


@_refusing
def rqa(
    x: ArrayLike,
    dim: int,
    delay: int,
    radius: float | None = None,
    *,
    neighbour_share: float = _DEFAULT.neighbour_share,
    norm: Norm = _DEFAULT.norm,
    min_diagonal: int = _DEFAULT.min_diagonal,
    min_vertical: int = _DEFAULT.min_vertical,
    theiler: int = _DEFAULT.theiler,
) -> dict[str, float]:
    """Return RR, DET, L, Lmax, ENTR, LAM, TT, Vmax, T1, T2, RPDE, clustering and transitivity.

    States recur when closer than ``radius``, in the unit of x. With no radius, each state's neighbours are the nearest
    ``neighbour_share`` of all states. ``RecurrenceSettings`` describes the options.

    Raises:
        ValueError: x is not a finite, one-dimensional series with at least two states, or an option is out of range.
    """
    settings = _settings(_PLOT_OPTIONS, neighbour_share, norm, min_diagonal, min_vertical, theiler)
    states = states_of(checked_series(x), _embedding(dim, delay))
    return rqa_of_states(states, settings, None if radius is None else checked_number("radius", radius), compiled=True)


@_refusing
def frp_texture(
    x: ArrayLike,
    dim: int,
    delay: int,
    *,
    clusters: int = _DEFAULT.clusters,
    fuzzifier: float = _DEFAULT.fuzzifier,
    stop_on: StopRule = _DEFAULT.stop_on,
    tolerance: float = _DEFAULT.tolerance,
    max_rounds: int = _DEFAULT.max_rounds,
    grey_levels: int = _DEFAULT.grey_levels,
    offsets: Sequence[tuple[int, int]] = _DEFAULT.offsets,
    extra_texture: bool = _DEFAULT.extra_texture,
) -> dict[str, float]:
    """Return the energy, contrast, correlation and entropy of the fuzzy recurrence plot.

    ``extra_texture`` adds homogeneity and dissimilarity. An offset other than (0, 1) gives names such as
    ``contrast_0_2``. ``RecurrenceSettings`` describes the options.

    Raises:
        ValueError: x is not a finite, one-dimensional series with at least two states, or an option is out of range.
    """
    settings = _settings(
        FUZZY_SETTINGS, clusters, fuzzifier, stop_on, tolerance, max_rounds, grey_levels, offsets, extra_texture
    )
    return texture_of(checked_series(x), _embedding(dim, delay), settings, compiled=True)


def _embedding(dim: int, delay: int) -> Embedding:
    return Embedding(checked_number("dim", dim), checked_number("delay", delay))


def _settings(names: tuple[str, ...], *values: Any) -> RecurrenceSettings:
    """Checking the options costs a fair part of a short trial's time, so do it once for each set."""
    try:
        return _remembered(names, *values)
    except TypeError:  # a list cannot be a cache's key
        return _remembered.__wrapped__(names, *values)


@lru_cache(maxsize=256, typed=True)
def _remembered(names: tuple[str, ...], *values: Any) -> RecurrenceSettings:
    return RecurrenceSettings(**dict(zip(names, values, strict=True)))
