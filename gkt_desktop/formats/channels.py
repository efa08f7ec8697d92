"""What a channel measures and in which unit, from the little that files say."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from gkt_desktop.formats.sensor_names import type_by_name
from gkt_desktop.formats.signals import excerpts, scaled
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.recording import Channel, ChannelType, Recording
from gkt_desktop.model.sites import site_of

IN_MICROVOLTS = (ChannelType.EEG, ChannelType.EOG)
_MICROVOLTS_PER_UNIT = {"µV": 1.0, "mV": 1e3, "V": 1e6, "nV": 1e-3}
_PLAUSIBLE_SD_UV = (0.05, 20_000)

_UNIT_SPELLINGS = {
    "µV": r"(?:.{1,2}(?<![mnk])|micro ?)v(?:olts?)?",
    "mV": r"(?:m|milli ?)v(?:olts?)?",
    "nV": r"(?:n|nano ?)v(?:olts?)?",
    "V": r"v(?:olts?)?",
    "µS": r"(?:u|μ|micro ?)(?:s|siemens|mhos?)",
    "": r"n/?a|none|unknown|\?*|-+",
}
_TYPE_WORDS = {
    **{channel_type.value: channel_type for channel_type in ChannelType},
    **dict.fromkeys(("veog", "heog"), ChannelType.EOG),
    **dict.fromkeys(("trig", "trigger", "marker", "markers"), ChannelType.TRIGGER),
    "eda": ChannelType.SKIN,
    "ekg": ChannelType.ECG,
}


def canonical_unit(unit: str) -> str:
    """Any stray character before `V` is a micro sign in some code page."""
    folded = unit.strip().casefold()
    return next((name for name, form in _UNIT_SPELLINGS.items() if re.fullmatch(form, folded)), unit.strip())


def microvolts_per(unit: str) -> float | None:
    return _MICROVOLTS_PER_UNIT.get(unit)


def type_named(word: str) -> ChannelType:
    """The type that MNE, BIDS or a stream's description means by `word`."""
    return _TYPE_WORDS.get(word.strip().casefold(), ChannelType.OTHER)


def make_channel(name: str, unit: str = "", declared: ChannelType = ChannelType.EEG) -> Channel:
    """Programs type whatever they do not know as EEG or as other, so there the name and the unit decide."""
    name, unit = name.strip(), canonical_unit(unit)
    if declared not in (ChannelType.EEG, ChannelType.OTHER) or site_of(name):
        is_foreign = declared is ChannelType.EEG and unit in ("µS", "S", "%")
        return Channel(name, ChannelType.OTHER if is_foreign else declared, unit)
    named = type_by_name(name)
    if named is None and unit == "µS":
        named = ChannelType.SKIN
    is_voltage = not unit or microvolts_per(unit) is not None
    return Channel(name, named or (declared if is_voltage else ChannelType.OTHER), unit)


def with_unique_names(recording: Recording) -> Recording:
    names: dict[str, None] = {}
    repeated = []
    for number, channel in enumerate(recording.channels, 1):
        name = stem = " ".join(channel.name.split()) or f"Channel {number}"
        copy = 1
        while name in names:
            copy += 1
            name = f"{stem} ({copy})"
        names[name] = None
        repeated += [name] * (copy > 1)
    channels = tuple(replace(channel, name=name) for channel, name in zip(recording.channels, names, strict=True))
    notes = [Finding("reading.repeated_names", channels=repeated)] if repeated else []
    return noted(replace(recording, channels=channels), notes)


def noted(recording: Recording, notes: Iterable[Finding]) -> Recording:
    return replace(recording, warnings=tuple(dict.fromkeys((*recording.warnings, *notes))))


def with_names(recording: Recording, names: Mapping[str, str]) -> Recording:
    """`names` go from old to new. The old ones still find their channels."""
    names = {old: new for old, new in names.items() if old != new}
    channels = tuple(replace(channel, name=names.get(channel.name, channel.name)) for channel in recording.channels)
    aliases = names | {alias: names.get(name, name) for alias, name in recording.aliases.items()}
    return replace(recording, channels=channels, aliases=aliases)


def with_types(recording: Recording, types: Mapping[str, ChannelType]) -> Recording:
    channels = tuple(replace(channel, type=types.get(channel.name, channel.type)) for channel in recording.channels)
    return replace(recording, channels=channels)


def in_microvolts(recording: Recording, stated_unit: str = "") -> Recording:
    """Scales EEG and EOG. `stated_unit` is the user's, and overrides the file's."""
    electrodes = [index for index, channel in enumerate(recording.channels) if channel.type in IN_MICROVOLTS]
    units = {index: stated_unit or recording.channels[index].unit for index in electrodes}
    notes = []
    if unknown := [index for index in electrodes if microvolts_per(units[index]) is None]:
        spread = _typical_sd(recording, unknown)
        guess = "V" if 0 < spread < 1e-3 else "mV" if 0 < spread < 0.15 else "µV"
        units |= dict.fromkeys(unknown, guess)
        names, is_all = [recording.channels[index].name for index in unknown], unknown == electrodes
        notes.append(
            Finding("reading.eeg_unit_guessed" if is_all else "reading.unit_guessed", channels=names, unit=guess)
        )
    factors = [1.0] * len(recording.channels)
    channels = list(recording.channels)
    for index, unit in units.items():
        factors[index] = _MICROVOLTS_PER_UNIT[unit]
        channels[index] = replace(channels[index], unit="µV")
    recording = replace(recording, channels=tuple(channels), signal=scaled(recording.signal, factors))
    spread = _typical_sd(recording, electrodes)
    if spread and not _PLAUSIBLE_SD_UV[0] <= spread <= _PLAUSIBLE_SD_UV[1]:
        notes.append(Finding("reading.implausible_size", sd_uv=spread))
    return noted(recording, notes)


def _typical_sd(recording: Recording, channels: Sequence[int]) -> float:
    """The median over a few seconds and channels, leaving out flat and broken ones; 0 if there are no others."""
    if not channels:
        return 0.0
    length = min(max(round(recording.sfreq), 16), 2048)
    with np.errstate(all="ignore"):
        # From the first sample, or rounding would give a flat stretch with a large offset some spread.
        parts = excerpts(recording.signal, channels[:32], length, 5)
        spreads = np.array([(part - part[:, :1]).std(axis=1) for part in parts])
    usable = spreads[np.isfinite(spreads) & (spreads > 0)]
    return float(np.median(usable)) if usable.size else 0.0
