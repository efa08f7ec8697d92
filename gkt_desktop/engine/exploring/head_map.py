"""A map of the scalp from one value per electrode."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.sites import RIM, rough_place

FEWEST_SITES = 6
"""Between fewer, nothing is filled in: each is a spot."""
_PIXELS = 121
# A map says nothing about scalp farther than this from every electrode, in head radii.
_REACH, _SPOT = 0.8, 0.17
_RIM_MARGIN = 1.08
_EQUATOR = 0.85


def head_outline() -> FloatArray:
    """(x, y) × points: the outline, then the nose."""
    angles = np.linspace(0, 2 * np.pi, 91)
    nose = [[np.nan, -0.14, 0, 0.14], [np.nan, 0.99, 1.14, 0.99]]
    return np.hstack([[np.cos(angles), np.sin(angles)], nose])


@dataclass(frozen=True, eq=False)
class HeadMap:
    """Seen from above, with the nose up. The head's outline, a little outside Fpz and T8, has radius 1."""

    channels: tuple[str, ...]
    places: FloatArray
    """channels × (x, y)"""
    radius: float
    """Of the map; more than 1 where electrodes sit low on the head."""
    weights: FloatArray
    """pixels × channels: each electrode's share in each pixel, NaN off the map"""

    @classmethod
    def of(cls, placed: Mapping[str, tuple[float, float]]) -> "HeadMap":
        """From distinct places, with T8 at (1, 0)."""
        places = _EQUATOR * np.array(list(placed.values()))
        radius = max(1.0, _RIM_MARGIN * float(np.hypot(*places.T).max()))
        return cls(tuple(placed), places, radius, _weights(places, radius))

    @classmethod
    def of_sites(cls, names: Sequence[str]) -> "HeadMap | None":
        """Of two channels at one site, the first is taken. None if no name is a site."""
        by_place = {place: name for name in reversed(names) if (place := rough_place(name))}
        return cls.of({name: (x / RIM, y / RIM) for (x, y), name in by_place.items()}) if by_place else None

    def map_of(self, values: FloatArray) -> FloatArray:
        """x × y, from one value per channel."""
        return (self.weights @ values).reshape(_PIXELS, _PIXELS)


def _weights(places: FloatArray, radius: float) -> FloatArray:
    steps = np.linspace(-radius, radius, _PIXELS)
    pixels = np.stack(np.meshgrid(steps, steps, indexing="ij"), axis=2).reshape(-1, 2)
    distances = np.linalg.norm(pixels[:, None] - places, axis=2)
    if len(places) < FEWEST_SITES:
        weights, reach = np.eye(len(places))[distances.argmin(axis=1)], _SPOT
    else:
        from scipy.interpolate import RBFInterpolator

        # A linear kernel hardly overshoots, and needs no more of the electrodes than that they are apart.
        weights, reach = RBFInterpolator(places, np.eye(len(places)), kernel="linear")(pixels), _REACH
    weights[(np.hypot(*pixels.T) > radius) | (distances.min(axis=1) > reach)] = np.nan
    return weights
