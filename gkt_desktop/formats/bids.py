"""The sidecar files of a recording in a BIDS data set."""

import json
import re
from dataclasses import replace
from pathlib import Path

from gkt_desktop.formats import limits
from gkt_desktop.formats.channels import canonical_unit, make_channel, noted, type_named
from gkt_desktop.formats.errors import reading
from gkt_desktop.formats.tables import read_table
from gkt_desktop.formats.text import parse_number, read_text
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.recording import ChannelType, Recording
from gkt_desktop.model.sites import find_channel

_NAME = re.compile(r"(sub-.+)_(?:eeg|ieeg|meg)\.\w+")
# A sidecar may lie as far up as the data set's root: eeg, session, subject.
_LEVELS_UP = 3


def bids_events(path: Path) -> Path | None:
    return _sidecar(path, "events.tsv")


def with_bids_sidecars(recording: Recording, path: Path) -> Recording:
    """A sidecar that cannot be read is reported, and the recording opens without it."""
    for ending, apply in (("channels.tsv", _with_channels), ("eeg.json", _with_description)):
        if sidecar := _sidecar(path, ending):
            try:
                recording = replace(apply(recording, sidecar), files=(*recording.files, sidecar))
            except InputError as error:
                recording = noted(recording, [Finding("bids.sidecar_unusable", error=str(error))])
    return recording


def _sidecar(path: Path, ending: str) -> Path | None:
    """The nearest file whose name holds only entities that the recording's name holds too."""
    name = _NAME.fullmatch(path.name)
    if name is None:
        return None
    entities = set(name[1].split("_"))
    folders = path.absolute().parents
    in_data_set = folders[0].name in ("eeg", "ieeg", "meg")
    for folder in folders[: 1 + _LEVELS_UP * in_data_set]:
        with reading(folder):
            fitting = [file for file in folder.glob(f"*_{ending}") if set(file.name.split("_")[:-1]) <= entities]
        if fitting:
            return max(fitting, key=lambda file: len(file.name))
    return None


def _with_channels(recording: Recording, sidecar: Path) -> Recording:
    table = read_table(sidecar, ("name", "type", "units"))
    columns = (table.require("name"), table.find("type"), table.find("units"), table.find("status"))
    described = {name: rest for name, *rest in zip(*map(table.texts, columns), strict=True)}
    rows = {name: described.get(name) or _row_at(name, described, recording) for name in recording.channel_names}
    own_marks = [note.values["channels"] for note in recording.warnings if note.code == "reading.bad_channels"]
    channels, bad = [], []
    for channel in recording.channels:
        kind, unit, status = rows[channel.name] or ("", "", "")
        channel = make_channel(
            channel.name, channel.unit or canonical_unit(unit), type_named(kind) if kind else channel.type
        )
        if status.casefold() == "bad":
            bad.append(channel.name)
        if channel.name in bad or any(channel.name in marked for marked in own_marks):
            channel = replace(channel, type=ChannelType.OTHER)
        channels.append(channel)
    notes = [Finding("bids.channel_types", file=sidecar.name)]
    if bad:
        notes.append(Finding("bids.bad_channels", file=sidecar.name, channels=bad))
    return noted(replace(recording, channels=tuple(channels)), notes)


def _row_at(name: str, described: dict[str, list[str]], recording: Recording) -> list[str] | None:
    """The sidecar may spell a channel otherwise, as `Pz` for `EEG PZ-Ref`."""
    spare = [other for other in described if other not in recording.channel_names]
    place = find_channel(name, spare)
    return None if place is None else described[spare[place]]


def _with_description(recording: Recording, sidecar: Path) -> Recording:
    try:
        rate = parse_number(str(json.loads(read_text(sidecar, limits.MOST_SETTINGS_BYTES)).get("SamplingFrequency")))
    except (ValueError, AttributeError, RecursionError) as error:
        raise InputError(f"{sidecar.name} is not a JSON object.") from error
    if rate and abs(rate / recording.sfreq - 1) > 0.001:
        note = Finding("bids.other_rate", file=sidecar.name, stated_hz=rate, rate_hz=recording.sfreq)
        return noted(recording, [note])
    return recording
