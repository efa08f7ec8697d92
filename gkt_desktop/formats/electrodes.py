"""From the channels as a file names them to electrodes: which hold EEG, where they sat, and against what."""

import re

import numpy as np

from gkt_desktop.formats.caps import BIOSEMI, EGI, VERTEX, chosen_cap
from gkt_desktop.formats.channels import noted, with_types
from gkt_desktop.formats.numbered import electrode_names, labels_on, numbering_of, with_cap
from gkt_desktop.formats.reference import is_from_biosemi, with_reference
from gkt_desktop.formats.sensor_names import type_by_name
from gkt_desktop.formats.signal_kinds import with_signals_judged
from gkt_desktop.formats.signals import excerpts
from gkt_desktop.formats.site_names import with_site_names
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.recording import ChannelType, Recording
from gkt_desktop.model.sites import find_channel, site_of
from gkt_desktop.model.source import ImportOptions

_SLEEP_EYES = re.compile(r"(?:eeg )?e[12]\s*[-:/]\s*[am][12]", re.IGNORECASE)
_UNFILTERED_OFFSET_UV = 1000


def with_electrodes(recording: Recording, options: ImportOptions) -> Recording:
    """For joined runs, so that all of them are treated alike. Only a new reference changes any sample."""
    names = electrode_names(recording)
    cap = chosen_cap(options.cap)
    numbering = numbering_of(names)
    maker = cap.maker if cap else numbering.maker if numbering else ""
    labels = labels_on(cap, names) if cap else numbering.labels if numbering else {}
    numbered = [index for index, name in enumerate(recording.channel_names) if name in labels]

    recording = with_site_names(_with_eyes_named(with_cap(recording, options.cap), numbered))
    # A few names like A3 may be any board's inputs.
    trusted = numbered if cap or len(numbered) >= 16 else []
    eeg = recording.channels_of(ChannelType.EEG)
    unknown = [index for index in eeg if index not in trusted and not site_of(recording.channel_names[index])]
    recording = with_signals_judged(recording, unknown)

    lacks_one = recording.wanted_reference is not None or any(map(is_from_biosemi, recording.files))
    lacks_one = lacks_one or (maker == BIOSEMI and _is_raw(recording, trusted))
    vertex = find_channel(VERTEX, recording.channel_names) if maker == EGI else None
    if cap and maker == EGI and not options.reference:
        recording = noted(recording, [Finding("reference.vertex")])
    # Without a cap all channels are scored alike, and a P300 alike at all of them is just what their average removes.
    on_cap = {recording.channel_names[index] for index in numbered if cap or not options.cap.strip()}
    return with_reference(recording, options.reference, lacks_one, on_cap, vertex)


def _with_eyes_named(recording: Recording, numbered: list[int]) -> Recording:
    """Says so where the name is less plain than EOG."""
    eeg = [recording.channel_names[index] for index in recording.channels_of(ChannelType.EEG) if index not in numbered]
    # Sleep laboratories call the eyes E1 and E2.
    recording = with_types(recording, dict.fromkeys(filter(_SLEEP_EYES.fullmatch, eeg), ChannelType.EOG))
    eyes = [recording.channel_names[index] for index in recording.channels_of(ChannelType.EOG) if index not in numbered]
    guessed = [name for name in eyes if "eog" not in name.casefold() and (name in eeg or type_by_name(name))]
    return noted(recording, [Finding("channels.eyes_by_name", channels=guessed)] if guessed else [])


def _is_raw(recording: Recording, pins: list[int]) -> bool:
    """BioSemi's signal in another format, such as XDF. While it has its offsets, nobody has worked on it."""
    if not pins:
        return False
    return bool(np.median(np.abs(np.hstack(excerpts(recording.signal, pins, 4, 4)))) > _UNFILTERED_OFFSET_UV)
