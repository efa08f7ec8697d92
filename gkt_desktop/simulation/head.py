"""Simulated electrodes: where they sit, what each picks up, and how their noise is shared."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.sites import rough_place, site_of

# Name: place from left to right and from back to front, then how strongly it picks up the P300, alpha and blinks.
SITES = {
    "Fz": (0.0, 0.45, 0.55, 0.4, 0.45),
    "Cz": (0.0, 0.0, 0.85, 0.65, 0.2),
    "Pz": (0.0, -0.45, 1.0, 1.0, 0.1),
    "F3": (-0.35, 0.5, 0.45, 0.35, 0.42),
    "F4": (0.35, 0.5, 0.45, 0.35, 0.42),
    "P3": (-0.35, -0.5, 0.85, 1.0, 0.09),
    "P4": (0.35, -0.5, 0.85, 1.0, 0.09),
    "Oz": (0.0, -0.9, 0.5, 1.3, 0.04),
    "EOG": (0.3, 1.1, 0.1, 0.1, 1.5),
}
_TEN_TWENTY = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2"
_THIRTY_TWO = f"{_TEN_TWENTY} AF3 AF4 FC5 FC1 FC2 FC6 CP5 CP1 CP2 CP6 PO3 PO4 Oz"
_SIXTY_FOUR = (
    f"{_THIRTY_TWO} Fpz AF7 AFz AF8 F5 F1 F2 F6 FT7 FC3 FCz FC4 FT8 C5 C1 C2 C6 TP7 CP3 CPz CP4 TP8 P9 P5 P1 P2 P6 P10 "
    "PO7 POz PO8 Iz"
)
CAPS = {
    19: tuple(_TEN_TWENTY.split()),
    32: tuple(_THIRTY_TWO.split()),
    64: tuple(_SIXTY_FOUR.split()),
    # As on a geodesic net, whose numbers name no sites.
    128: (*(f"E{number}" for number in range(1, 128)), "Cz"),
}
# Sources of background EEG: how far each kind spreads, in head radii, and its share of the variance.
_SOURCES = ((1.6, 0.45), (0.75, 0.35), (0.35, 0.17))
_ELECTRODE_SHARE = 0.03


@dataclass(frozen=True, eq=False)
class Head:
    """Each array has a value per channel."""

    channels: tuple[str, ...]
    p300: FloatArray
    alpha: FloatArray
    blink: FloatArray
    mixing: FloatArray
    """channels × channels: makes background EEG out of independent noises."""


def head_of(channels: Sequence[str], rng: np.random.Generator) -> Head:
    """A few usual sites are the same for everybody. On a cap, each person's P300 and electrodes are their own."""
    if set(channels) <= SITES.keys():
        table = np.array([SITES[name] for name in channels])
        nearness = np.exp(-_distances(table[:, :2], table[:, :2]) / 1.3)
        return Head(tuple(channels), table[:, 2], table[:, 3], table[:, 4], np.linalg.cholesky(nearness))

    places = np.array([_place_of(name) for name in channels])

    def around(centre: FloatArray, width: float) -> FloatArray:
        return np.asarray(np.exp(-0.5 * (_distances(places, centre[None])[:, 0] / width) ** 2))

    p300 = around(rng.normal((0, -0.3), 0.1), rng.uniform(0.6, 0.8))
    blink = 1.2 * np.exp(-np.maximum(_distances(places, np.array([[0, 1.0]]))[:, 0] - 0.2, 0) / 0.45)
    shared = sum(share * np.exp(-0.5 * (_distances(places, places) / width) ** 2) for width, share in _SOURCES)
    # Contacts differ, and muscles lie under the rim.
    own = _ELECTRODE_SHARE * rng.lognormal(0, 0.8, len(places)) * (1 + 2 * (np.hypot(*places.T) > 0.8))
    gains = rng.lognormal(0, 0.05, len(places))
    mixing = gains[:, None] * np.linalg.cholesky(shared + np.diag(own))
    return Head(tuple(channels), gains * p300, 0.3 + around(np.array([0, -0.85]), 0.5), blink, mixing)


def has_place(name: str) -> bool:
    return name in SITES or name in CAPS[128] or site_of(name) is not None


def _place_of(name: str) -> tuple[float, float]:
    if name == "EOG":
        return SITES[name][:2]
    if place := rough_place(name):
        return place
    number = int(name[1:])
    radius, angle = np.sqrt(number / 127), number * np.pi * (3 - np.sqrt(5))
    return float(radius * np.sin(angle)), float(radius * np.cos(angle))


def _distances(places: FloatArray, others: FloatArray) -> FloatArray:
    return np.asarray(np.linalg.norm(places[:, None] - others, axis=2))
