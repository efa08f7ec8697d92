"""Channels that bear a cap's own numbers. They get their sites once the user has confirmed the cap."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gkt_desktop.formats.caps import (
    BIOSEMI,
    CAPS,
    EGI,
    PINS_PER_BANK,
    VERTEX,
    Cap,
    chosen_cap,
    sites_of,
)
from gkt_desktop.formats.channels import noted, with_names, with_types
from gkt_desktop.formats.signal_kinds import sound_electrodes
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import listed
from gkt_desktop.model.recording import ChannelType, Recording
from gkt_desktop.model.sites import row_of, site_of

_LABEL = re.compile(r"(?:eeg[\s._:-]*|1-)?([a-h])0*([1-9]\d{0,2})(?:[\s_:(-].*)?", re.IGNORECASE)
_PLAIN_NUMBER = re.compile(r"(?:eeg|ch|chan|channel)?[\s._-]*0*([1-9]\d{0,2})", re.IGNORECASE)
_VERTEX_NAMES = ("vref", "vertex reference", "cz")
# So few are scored as they are, like any channels without a site.
_MOST_WITHOUT_A_CAP = 8


@dataclass(frozen=True)
class Numbering:
    maker: str
    labels: dict[str, str]
    """From a channel's name to the maker's label."""

    @property
    def likeliest(self) -> Cap | None:
        """The smallest cap that has all the labels."""
        return next((cap for cap in self.caps if set(self.labels.values()) <= {*cap.labels, _vertex_label(cap)}), None)

    @property
    def caps(self) -> list[Cap]:
        return [cap for cap in CAPS if cap.maker == self.maker]


def numbering_of(names: Sequence[str]) -> Numbering | None:
    """`A1`, `C3` and `F4` are sites or pins; the other names tell which."""
    found = {name: (match[1].upper(), int(match[2])) for name in names if (match := _LABEL.fullmatch(name))}
    scalp = {site for name in names if name not in found and row_of(name) not in ("A", "M") and (site := site_of(name))}
    sensors = {name: f"E{number}" for name, (bank, number) in found.items() if bank == "E"}
    pins = {name: (bank, number) for name, (bank, number) in found.items() if number <= PINS_PER_BANK}
    sure = {bank for bank, number in pins.values() if bank not in "ACEF" or number > {"A": 2, "E": 99}.get(bank, 10)}
    if len(sensors) > _MOST_WITHOUT_A_CAP and not sure:
        return Numbering(EGI, sensors) if scalp <= {VERTEX} else None
    if not scalp and {bank for bank, _ in pins.values()} == {"A"}:
        sure = {"A"}
    all_are_pins = not scalp and 2 * sum(bank in sure for bank, _ in pins.values()) > len(pins)
    labels = {name: f"{bank}{number}" for name, (bank, number) in pins.items() if bank in sure or all_are_pins}
    # Beside sites, a few such names are a board's analogue inputs, and its A1 and A2 are ears.
    return Numbering(BIOSEMI, labels) if sure and len(labels) > (_MOST_WITHOUT_A_CAP if scalp else 1) else None


def electrode_names(recording: Recording) -> list[str]:
    """With those that the file marks as bad."""
    return [one.name for one in recording.channels if one.type in (ChannelType.EEG, ChannelType.EOG, ChannelType.OTHER)]


def labels_on(cap: Cap, names: Sequence[str]) -> dict[str, str]:
    """From name to label. Channels that are merely counted are taken to be in the cap's order."""
    if numbering := numbering_of(names):
        return numbering.labels if numbering.maker == cap.maker else {}
    if cap.maker == EGI and (few := {n: f"E{m[2]}" for n in names if (m := _LABEL.fullmatch(n)) and m[1] in "Ee"}):
        return few
    numbers = {name: int(match[1]) for name in names if (match := _PLAIN_NUMBER.fullmatch(name))}
    labels = [*cap.labels, *[_vertex_label(cap)] * (cap.maker == EGI)]
    is_whole = sorted(numbers.values()) in (list(range(1, cap.size + 1)), list(range(1, len(labels) + 1)))
    return {name: labels[number - 1] for name, number in numbers.items()} if is_whole else {}


def with_cap(recording: Recording, chosen: str) -> Recording:
    numbering = numbering_of(electrode_names(recording))
    if cap := chosen_cap(chosen):
        return _on_cap(recording, cap, numbering)
    # The simulator numbers its largest cap in an order of its own.
    if numbering is None or recording.simulated:
        return recording
    names, notes = list(numbering.labels), []
    if pins := _apart_from_sites(numbering.labels):
        notes.append(Finding("cap.pins", channels=list(pins), example=next(iter(pins.values()))))
    eeg = {recording.channel_names[index] for index in recording.channels_of(ChannelType.EEG)}
    is_placed = any(row_of(name) not in ("", "A", "M") and site_of(name) != VERTEX for name in eeg - set(names))
    if not chosen and not is_placed and len(eeg & set(names)) > _MOST_WITHOUT_A_CAP:
        cap = numbering.likeliest or numbering.caps[-1]
        notes.insert(0, Finding("cap.unconfirmed", first=names[0], last=names[-1], cap=cap.id))
    return noted(with_names(recording, pins), notes)


def _on_cap(recording: Recording, cap: Cap, numbering: Numbering | None) -> Recording:
    labels = labels_on(cap, electrode_names(recording))
    _check_fit(recording, cap, labels, numbering)
    sites = sites_of(cap) | {_vertex_label(cap): VERTEX}
    if cap.maker == EGI:
        labels = labels | {n: _vertex_label(cap) for n in recording.channel_names if n.casefold() in _VERTEX_NAMES}
    taken, names = {site_of(name) for name in recording.channel_names if name not in labels}, {}
    for name, label in labels.items():
        if label in sites and sites[label] not in taken:
            names[name] = sites[label]
            taken.add(sites[label])
    eeg = [one.name for one in recording.channels if one.type is ChannelType.EEG and one.name in labels]
    unused = {*cap.face} | ({*labels.values()} - {*cap.labels, _vertex_label(cap)})
    eyes, aside = ([name for name in eeg if labels[name] in group] for group in (cap.eyes, unused))
    examples = [f"{name} is {site}" for name, site in names.items() if site in ("Fz", "Cz", "Pz")]
    notes = [Finding("cap.mapped", cap=cap.title, named=len(names), held=len(labels), examples=examples or ["none"])]
    notes += [Finding("cap.eyes", channels=eyes)] if eyes else []
    notes += [Finding("cap.off_the_scalp", channels=aside)] if aside else []
    recording = with_types(recording, dict.fromkeys(eyes, ChannelType.EOG) | dict.fromkeys(aside, ChannelType.OTHER))
    return noted(with_names(recording, _apart_from_sites(labels) | names), notes)


def _check_fit(recording: Recording, cap: Cap, labels: dict[str, str], numbering: Numbering | None) -> None:
    held, likeliest = set(labels.values()), numbering and numbering.likeliest
    beyond = [
        index for index, name in enumerate(recording.channel_names) if labels.get(name, "") in held - {*cap.labels}
    ]
    is_smaller = likeliest and likeliest.size < cap.size and held >= set(likeliest.labels)
    # An amplifier also stores the inputs into which nothing was plugged.
    is_larger = len(beyond) > _MOST_WITHOUT_A_CAP and np.mean(sound_electrodes(recording, beyond)) > 0.5
    if held & set(cap.labels) and not is_smaller and not is_larger:
        return
    fix = f"They fit {likeliest.id}: choose that" if likeliest else "Choose another cap, or leave it out"
    raise InputError(
        f"The channels of {recording.name} ({listed(recording.channel_names)}) are not those of the {cap.title} cap, "
        f"{cap.labels[0]} to {cap.labels[-1]}. {fix} (--cap)."
    )


def _apart_from_sites(labels: dict[str, str]) -> dict[str, str]:
    """New names for the pins that would be read as sites."""
    risky = {name: label for name, label in labels.items() if site_of(name) or site_of(label)}
    return {name: f"Pin {label if list(risky.values()).count(label) == 1 else name}" for name, label in risky.items()}


def _vertex_label(cap: Cap) -> str:
    """Of EGI's reference sensor, which follows the last."""
    return f"E{cap.size + 1}" if cap.maker == EGI else VERTEX
