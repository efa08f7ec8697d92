"""Chooses the channels to analyse."""

from collections.abc import Sequence
from functools import cache
from math import dist
from typing import TYPE_CHECKING

import numpy as np

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import listed
from gkt_desktop.model.recording import ChannelType, Recording
from gkt_desktop.model.sites import MIDLINE, rough_place, site_of

if TYPE_CHECKING:
    from mne.channels import DigMontage

MOST_UNPLACED_CHANNELS = 8
# Beside named sites, so few channels without one are spare inputs and sensors. More are a cap with its own numbers.
_MOST_SPARE_INPUTS = 16
_NEIGHBOUR_M = 0.08
# Mirror-image sites are equally near to the midline, give or take the template head's asymmetry.
_TIE_M = 0.007


def propose_channels(recording: Recording) -> tuple[tuple[int, ...], Finding | None]:
    """Fz, Cz and Pz, or else the nearest EEG channels with a sentence that says so."""
    eeg = _eeg_channels(recording)
    by_site: dict[str, int] = {}
    for index in eeg:
        if site := site_of(recording.channels[index].name):
            by_site.setdefault(site, index)
    absent = [site for site in MIDLINE if site not in by_site]
    if not absent:
        return tuple(by_site[site] for site in MIDLINE), None

    placed = [site for site in by_site if site in site_positions()]
    if placed:
        chosen = [by_site[site] for site in _nearest_sites(placed)]
    elif len(eeg) <= MOST_UNPLACED_CHANNELS:
        chosen = eeg
    else:
        raise InputError(
            f"{recording.name} has no Fz, Cz or Pz, and its channel names do not say where the electrodes sat. "
            "Choose those nearest the midline in the Data panel's Channels table (--channel): "
            f"{listed(recording.channel_names)}."
        )
    names = [recording.channels[index].name for index in chosen]
    return tuple(chosen), Finding("preparation.stand_ins", absent=absent, channels=names)


def propose_cap(recording: Recording) -> tuple[tuple[int, ...], Finding | None]:
    """Every channel that is an electrode on the head, and a sentence on those that may not be."""
    eeg, names = _eeg_channels(recording), recording.channel_names
    unnamed = [index for index in eeg if not site_of(names[index])]
    if len(unnamed) == len(eeg) or len(unnamed) > _MOST_SPARE_INPUTS:
        return tuple(eeg), Finding("preparation.unknown_sites", channels=len(unnamed))
    note = Finding("preparation.spare_inputs", channels=[names[index] for index in unnamed]) if unnamed else None
    return tuple(index for index in eeg if index not in unnamed), note


def nearest_the_crown(recording: Recording, channels: Sequence[int], count: int) -> tuple[int, ...]:
    places = {index: rough_place(recording.channels[index].name) or (1, 1) for index in channels}
    return tuple(sorted(sorted(channels, key=lambda index: dist(places[index], (0, -0.2)))[:count]))


def stand_ins(names: Sequence[str]) -> dict[str, str]:
    """For each of Fz, Cz and Pz the nearest of these channels; by their order where no site is known."""
    by_site = {site: name for name in reversed(names) if (site := site_of(name))}
    if all(site in by_site for site in MIDLINE):
        return {site: by_site[site] for site in MIDLINE}
    placed = [site for site in by_site if site in site_positions()]
    if not placed:
        return dict(zip(MIDLINE, (names[0], names[len(names) // 2], names[-1]), strict=True))
    return {site: by_site[min(placed, key=lambda other: _distance(site, other))] for site in MIDLINE}


def _eeg_channels(recording: Recording) -> list[int]:
    # Without the cap, nothing says which electrodes lie at the eyes, and a blink could be scored.
    if question := next((note for note in recording.warnings if note.code == "cap.unconfirmed"), None):
        raise InputError(question)
    if not (eeg := recording.channels_of(ChannelType.EEG)):
        raise InputError(
            f"{recording.name} has no usable EEG channel. Its channels are {listed(recording.channel_names)}: "
            "choose those that hold EEG in the Data panel's Channels table (--channel)."
        )
    return list(eeg)


def _nearest_sites(placed: Sequence[str]) -> list[str]:
    # Where some electrode is near the midline, distant ones would add more noise than P300.
    any_near = any(_distance(site, other) <= _NEIGHBOUR_M for site in MIDLINE for other in placed)
    chosen: list[str] = []
    for site in MIDLINE:
        least = min(_distance(site, other) for other in placed)
        if least <= _NEIGHBOUR_M or not any_near:
            chosen += [other for other in placed if _distance(site, other) <= least + _TIE_M and other not in chosen]
    if not any_near and len(placed) <= MOST_UNPLACED_CHANNELS:
        chosen += [other for other in placed if other not in chosen]
    return chosen


def _distance(site: str, other: str) -> float:
    return float(np.linalg.norm(site_positions()[site] - site_positions()[other]))


@cache
def site_positions() -> dict[str, FloatArray]:
    """Each standard site's place on a template head, in metres."""
    return dict(standard_montage().get_positions()["ch_pos"])


def standard_montage() -> "DigMontage":
    from mne.channels import get_builtin_montages, make_standard_montage

    # MNE 1.13 renamed this montage.
    name = "colin27_1005" if "colin27_1005" in get_builtin_montages() else "standard_1005"
    return make_standard_montage(name)
