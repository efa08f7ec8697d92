"""The four regions of the scalp whose electrodes make up a state of the memory analysis."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import listed
from gkt_desktop.model.memory import REGION_NAMES, Regions
from gkt_desktop.model.recording import ChannelType, Recording
from gkt_desktop.model.sites import site_of
from gkt_desktop.preparation.channels import site_positions

MOST_PER_REGION = 7
_CENTRES = ("F3", "F4", "P3", "P4")
# On the head map, whose rim is 1: how far from its centre a region reaches, and the strip left free between regions.
_REACH = 0.39
_FREE_STRIP = 0.07
_SUPERIOR = 0.9


def eeg_names(recording: Recording) -> tuple[str, ...]:
    return tuple(recording.channel_names[index] for index in recording.channels_of(ChannelType.EEG))


def head_places(names: Sequence[str]) -> dict[str, tuple[float, float]]:
    """Where those with a known site lie, seen from above: Cz at (0, 0), T8 at (1, 0), Fpz at (0, 1)."""
    return {name: _from_above(site) for name in names if (site := site_of(name)) and site in site_positions()}


@cache
def _from_above(site: str) -> tuple[float, float]:
    positions = site_positions()
    row = site.rstrip("0123456789")
    if row != site and (number := int(site[len(row) :])) % 2 == 0 and f"{row}{number - 1}" in positions:
        # The template head is a little lopsided, and mirror-image sites must pair up.
        x, y = _from_above(f"{row}{number - 1}")
        return -x, y
    left, right, front, back, top = (positions[name] for name in ("T7", "T8", "Fpz", "Oz", "Cz"))
    centre = (left + right) / 2
    x, y, z = np.linalg.solve(
        np.array([(right - left) / 2, (front - back) / 2, top - centre]).T, positions[site] - centre
    )
    stretch = np.arctan2(np.hypot(x, y), z) / (np.pi / 2) / max(np.hypot(x, y), 1e-9)
    return float(x * stretch), float(y * stretch)


def propose_regions(names: Sequence[str]) -> Regions | None:
    """Up to seven electrodes around each of F3, F4, P3 and P4, nearest first. None if one is without any."""
    places, centres = head_places(names), head_places(_CENTRES)
    regions = []
    for centre in centres.values():
        quarter = {name: place for name, place in places.items() if (np.sign(centre) * place).min() > _FREE_STRIP}
        if not quarter:
            return None
        distances = {name: math.dist(place, centre) for name, place in quarter.items()}
        nearest = sorted(quarter, key=distances.__getitem__)
        close = [name for name in nearest if distances[name] <= _REACH and np.hypot(*quarter[name]) < _SUPERIOR]
        regions.append((close or nearest[:1])[:MOST_PER_REGION])
    return equally_long(regions)


def regions_for(recording: Recording, named: Regions | None) -> tuple[Regions, list[Finding]]:
    """The regions in the recording's own spelling and equally long, with what was left out to make them so."""
    if named is None:
        if (proposed := propose_regions(eeg_names(recording))) is None:
            raise InputError(
                f"The analysis needs an electrode in each quarter of the head, such as {listed(_CENTRES)}, and "
                f"{recording.name} has {listed(recording.channel_names)}. Name the four regions' electrodes with "
                "--region, or in the Memory panel."
            )
        return proposed, []
    spelt = [[recording.channel_names[recording.channel_index(name)] for name in region] for region in named]
    everyone = [name for region in spelt for name in region]
    if twice := [name for name in dict.fromkeys(everyone) if everyone.count(name) > 1]:
        raise InputError(f"{listed(twice)} cannot be in the regions twice. Give each electrode one place.")
    regions = equally_long(spelt)
    spare = [name for region in spelt for name in region[len(regions[0]) :]]
    return regions, [Finding("preparation.spare_electrodes", channels=spare)] if spare else []


def equally_long(regions: Sequence[Sequence[str]]) -> Regions:
    if len(regions) != len(REGION_NAMES):
        raise InputError(f"Give four regions, in this order: {listed(name.lower() for name in REGION_NAMES)}.")
    first, second, third, fourth = (tuple(region[: min(map(len, regions))]) for region in regions)
    return first, second, third, fourth
