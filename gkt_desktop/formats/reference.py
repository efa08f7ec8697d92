"""Giving the EEG a new reference, as it is read."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from gkt_desktop.formats.channels import microvolts_per, noted
from gkt_desktop.formats.errors import reading
from gkt_desktop.formats.signal_kinds import sound_electrodes
from gkt_desktop.formats.signals import chunks, clipped
from gkt_desktop.model.arrays import BoolArray, FloatArray, true_runs
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.recording import ChannelType, Recording, Signal
from gkt_desktop.model.sites import rough_place, site_of

AVERAGE, NO_REFERENCE = "average", "none"
# Left and right, the best first: the further from the crown, the more of a P300 they leave.
_PAIRS = (
    (r"m1|lm|l\w*[ _-]?mast\w*|mast\w*[ _-]?l(?:eft)?", r"m2|rm|r\w*[ _-]?mast\w*|mast\w*[ _-]?r(?:ight)?"),
    (r"a1|lpa|l(?:eft)?[ _-]?ear\w*", r"a2|rpa|r(?:ight)?[ _-]?ear\w*"),
    ("tp9", "tp10"),
    ("p9", "p10"),
    ("t7|t3", "t8|t4"),
)
_FEWEST_SITES_AVERAGED, _FEWEST_PINS_AVERAGED = 16, 28
_STUCK_S = 0.05
_EXTERNAL = re.compile(r"exg? ?\d", re.IGNORECASE)
_ON_THE_SKIN = (ChannelType.EOG, ChannelType.ECG, ChannelType.EMG)


@dataclass(frozen=True, eq=False)
class Rereferenced:
    source: Signal
    reference: tuple[int, ...]
    """The channels whose mean is taken off."""
    reference_factors: FloatArray
    """Bring each of those to µV."""
    factors: FloatArray
    """For each channel, its unit per µV; 0 for one that stays as it is."""
    stuck_samples: int
    """A channel that holds its value so long stays as it is there. It would else look sound."""
    old_reference: int | None = None
    """This channel is flat by rights."""

    @property
    def n_samples(self) -> int:
        return self.source.n_samples

    def read(self, channels: Sequence[int], start: int, stop: int) -> FloatArray:
        if not self.factors[list(channels)].any():
            return self.source.read(channels, start, stop)
        start, stop = clipped(start, stop, self.n_samples)
        needed = {channel: row for row, channel in enumerate(dict.fromkeys((*channels, *self.reference)))}
        samples = np.empty((len(channels), stop - start))
        for first, last in chunks(start, stop, len(needed)):
            origin = max(first - self.stuck_samples, 0)
            block = self.source.read(list(needed), origin, min(last + self.stuck_samples, self.n_samples))
            within, common = slice(first - origin, last - origin), np.zeros(last - first)
            with np.errstate(invalid="ignore", over="ignore"):
                for channel, factor in zip(self.reference, self.reference_factors, strict=True):
                    common += block[needed[channel], within] * (factor / len(self.reference))
                for row, channel in enumerate(channels):
                    own, into = block[needed[channel]], samples[row, first - start : last - start]
                    into[:] = own[within]
                    if self.factors[channel]:
                        is_free = channel == self.old_reference or ~_stuck(own, self.stuck_samples)[within]
                        np.subtract(into, self.factors[channel] * common, out=into, where=is_free)
        return samples


def is_from_biosemi(path: Path) -> bool:
    """Other makers write BDF too, with a reference. BioSemi's header names its electrodes and its status channel."""
    if not path.is_file():
        return False
    with reading(path), path.open("rb") as file:
        start = file.read(256)
        if not start.startswith(b"\xffBIOSEMI") or not start[252:].strip().isdigit():
            return False
        header = file.read(256 * int(start[252:])).lower()
    # An export keeps the status channel's unit, but is BDF+.
    signs = (b"active electrode", b"and status", *[b"boolean"] * (start[192:196] != b"BDF+"))
    return b"status" in header and any(sign in header for sign in signs)


def with_reference(
    recording: Recording, chosen: Sequence[str], lacks_one: bool, on_cap: Collection[str], vertex: int | None
) -> Recording:
    """`on_cap` names the electrodes that have a number and no site. `vertex` is the old reference's channel."""
    words = [word.strip().casefold() for word in chosen]
    if len(words) > 1 and {AVERAGE, NO_REFERENCE} & set(words):
        raise InputError(f'Give either channels, "{AVERAGE}" or "{NO_REFERENCE}" as the reference (--reference).')
    eeg, names = recording.channels_of(ChannelType.EEG), recording.channel_names
    if words == [NO_REFERENCE] or not (words or (lacks_one and eeg)):
        return noted(recording, [Finding("reference.declined")] if lacks_one and eeg else [])
    scalp = [index for index in eeg if site_of(names[index]) or names[index] in on_cap] or list(eeg)
    if words == [AVERAGE]:
        reference, notes = _average(recording, scalp)
    elif words:
        reference, notes = _named(recording, chosen, vertex)
    else:
        reference, notes = _automatic(recording, scalp, on_cap)
    if not reference:
        return noted(recording, notes)
    factors = np.zeros(len(names))
    for index, channel in enumerate(recording.channels):
        # Other makers' eye and heart channels are often bipolar, and hold no reference to take off.
        is_external = lacks_one and (channel.type in _ON_THE_SKIN or _EXTERNAL.fullmatch(channel.name))
        is_electrode = channel.type is ChannelType.EEG or site_of(channel.name) or channel.name in on_cap
        if (is_external or is_electrode) and channel.type is not ChannelType.TRIGGER:
            factors[index] = 1 / (microvolts_per(channel.unit) or np.inf)
    to_uv = np.array([microvolts_per(recording.channels[index].unit) for index in reference], dtype=float)
    stuck = max(8, round(_STUCK_S * recording.sfreq))
    signal = Rereferenced(recording.signal, tuple(reference), to_uv, factors, stuck, vertex)
    return noted(replace(recording, signal=signal), notes)


def _automatic(recording: Recording, scalp: list[int], on_cap: Collection[str]) -> tuple[list[int], list[Finding]]:
    names, eeg = recording.channel_names, recording.channels_of(ChannelType.EEG)
    sound = _sound(recording, eeg)
    wanted = recording.wanted_reference or ()
    named = [index for index, one in enumerate(recording.channels) if one.name in wanted and microvolts_per(one.unit)]
    if 0 < len(named) == len(wanted) and {*named} < {*_sound(recording, sorted({*eeg, *named}))}:
        return named, [Finding("reference.as_declared", channels=wanted)]
    for pair in _PAIRS:
        sides = [
            [i for i in sound if re.fullmatch(side, site_of(names[i]) or names[i], re.IGNORECASE)] for side in pair
        ]
        if all(sides) and len(sound) > 2:
            reference = [side[0] for side in sides]
            return reference, [Finding("reference.given", channels=[names[index] for index in reference])]
    scalp = [index for index in scalp if index in sound]
    if _covers_the_head([names[index] for index in scalp if site_of(names[index]) or names[index] in on_cap]):
        return scalp, [Finding("reference.given_average", channels=len(scalp))]
    return [], [Finding("reference.lacking")]


def _average(recording: Recording, scalp: list[int]) -> tuple[list[int], list[Finding]]:
    sound = _sound(recording, scalp)
    if len(sound) < 2:
        raise InputError(
            f"An average reference needs two or more sound EEG channels, and {recording.name} has {len(sound)}. "
            "Name a channel instead, or leave the reference out (--reference)."
        )
    names = recording.channel_names
    notes = [Finding("reference.average", channels=len(sound))]
    if len(sound) < len(scalp):
        notes.append(Finding("reference.left_out", channels=[names[index] for index in scalp if index not in sound]))
    if not _covers_the_head([names[index] for index in sound if site_of(names[index])]):
        notes.append(Finding("reference.narrow_average"))
    return sound, notes


def _named(recording: Recording, chosen: Sequence[str], vertex: int | None) -> tuple[list[int], list[Finding]]:
    reference = list(dict.fromkeys(map(recording.channel_index, chosen)))
    for channel in (recording.channels[index] for index in reference):
        if microvolts_per(channel.unit) is None or channel.type is ChannelType.TRIGGER:
            raise InputError(f'"{channel.name}" holds no voltage, so it is no reference. Name another (--reference).')
    names = [recording.channel_names[index] for index in reference]
    notes = [Finding("reference.chosen", channels=names)]
    sound = [vertex, *_sound(recording, list(dict.fromkeys((*reference, *recording.channels_of(ChannelType.EEG)))))]
    if poor := [name for name, index in zip(names, reference, strict=True) if index not in sound]:
        notes.append(Finding("reference.poor", channels=poor))
    return reference, notes


def _sound(recording: Recording, channels: Sequence[int]) -> list[int]:
    sound = sound_electrodes(recording, channels) if channels else []
    return [index for index, is_sound in zip(channels, sound, strict=True) if is_sound]


def _covers_the_head(names: Sequence[str]) -> bool:
    places = np.array([place for name in names if (place := rough_place(name))]).reshape(-1, 2)
    if len(places) < len(names) / 4 or not len(places):
        return len(names) >= _FEWEST_PINS_AVERAGED
    return len(names) >= _FEWEST_SITES_AVERAGED and bool(
        np.all((places.min(axis=0) < -0.4) & (places.max(axis=0) > 0.4))
    )


def _stuck(samples: FloatArray, least: int) -> BoolArray:
    """Whether each sample is one of `least` or more equal ones in a row."""
    same = samples[1:] == samples[:-1]
    edges = true_runs(same)
    stuck = np.zeros(len(samples), dtype=bool)
    for first, last in edges[edges[:, 1] - edges[:, 0] >= least - 1]:
        stuck[first : last + 1] = True
    return stuck
