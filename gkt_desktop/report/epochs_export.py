"""Kept trials as MNE epochs, with every channel and a true account of what was done to them."""

import json
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gkt_desktop.formats.atomic import replacing
from gkt_desktop.formats.channels import microvolts_per
from gkt_desktop.formats.sensor_names import type_by_name
from gkt_desktop.formats.signals import scaled
from gkt_desktop.inference.wording import SIMULATED_NOTICE
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import Channel, ChannelType, Recording
from gkt_desktop.model.sites import site_of
from gkt_desktop.model.trials import Trials
from gkt_desktop.preparation.channels import standard_montage
from gkt_desktop.preparation.cutting import baseline_of
from gkt_desktop.preparation.filtering import band_of
from gkt_desktop.preparation.other_channels import FILTERED, at_every_channel
from gkt_desktop.report.preparation_text import preparation_sentences
from gkt_desktop.report.settings_record import recorded

if TYPE_CHECKING:
    from mne import EpochsArray, Info
    from pandas import DataFrame

_MARKED_BAD = ("reading.bad_channels", "bids.bad_channels")
_REREFERENCED = ("given", "chosen", "as_declared", "average", "given_average")


def write_epochs(
    trials: Trials, recording: Recording, protocol: Protocol, path: Path, progress: Progress = SILENT
) -> None:
    epochs = as_epochs(trials, recording, protocol, progress)
    with replacing(path) as partial:
        epochs.save(partial, fmt="double", overwrite=True, verbose="error")


def as_epochs(trials: Trials, recording: Recording, protocol: Protocol, progress: Progress = SILENT) -> "EpochsArray":
    """In volts. Events are named `role/item`, and the metadata give each trial's number."""
    from mne import EpochsArray

    kept = trials.only_kept()
    if not len(kept):
        raise InputError("Every trial was rejected, so there are no epochs to write. Loosen the rejection limit.")
    typed, marked = _with_true_types(recording, kept)
    data, bad = at_every_channel(kept, typed, protocol, marked, progress)
    data *= np.array([[1e-6 if one.unit in ("µV", "µS") and _kind(one) != "misc" else 1.0] for one in typed.channels])
    info = _info(typed, kept, protocol, bad)
    # MNE stores all event names as one text, divided by semicolons.
    names = [f"{row.role}/{row.label}".replace(";", ",") for row in kept.rows]
    codes = {name: code for code, name in enumerate(dict.fromkeys(names), start=1)}
    samples = np.round([row.onset_s * trials.sfreq for row in kept.rows]).astype(int)
    # No two epochs may share a sample, which two markers a millisecond apart could.
    order = np.arange(len(kept))
    samples = np.maximum.accumulate(samples - order) + order
    events = np.column_stack([samples, np.zeros_like(samples), [codes[name] for name in names]])
    epochs = EpochsArray(data, info, events, trials.times_s[0], codes, metadata=_metadata(trials), verbose="error")
    # MNE's interval includes both its ends. Giving it above would subtract it from the unfiltered channels too.
    baseline_s = epochs.times[baseline_of(protocol.preparation, trials.times_s)]
    epochs.baseline = (float(baseline_s[0]), float(baseline_s[-1])) if len(baseline_s) else None
    return epochs


def _with_true_types(recording: Recording, trials: Trials) -> tuple[Recording, set[int]]:
    """An electrode that is marked as bad was typed as "other" on opening, so that no analysis takes it."""
    named = {
        name for one in _findings(recording.warnings) if one.code in _MARKED_BAD for name in one.values["channels"]
    }
    channels, factors, bad = [], [], set()
    for index, channel in enumerate(recording.channels):
        factor, is_analysed = microvolts_per(channel.unit), channel.name in trials.channels
        is_marked = channel.name in named or (factor and site_of(channel.name))
        if channel.type is ChannelType.OTHER and is_marked and not is_analysed:
            bad.add(index)
            channel = replace(channel, type=type_by_name(channel.name) or ChannelType.EEG) if factor else channel
        is_scaled = factor and channel.type in FILTERED and not is_analysed
        channels.append(replace(channel, unit="µV") if is_scaled else channel)
        factors.append(factor if factor and is_scaled else 1.0)
    return replace(recording, channels=tuple(channels), signal=scaled(recording.signal, factors)), bad


def _findings(values: Any) -> Iterator[Finding]:
    """With those that stand inside others."""
    for one in values:
        if isinstance(one, Finding):
            yield one
            yield from _findings(one.values.values())
        elif isinstance(one, list | tuple):
            yield from _findings(one)


def _kind(channel: Channel) -> str:
    """MNE's type. It has none for a pulse, and takes its unit from the type."""
    if channel.type in FILTERED:
        return str(channel.type) if channel.unit == "µV" else "misc"
    if channel.type is ChannelType.SKIN:
        return "gsr" if channel.unit == "µS" else "misc"
    return str(channel.type) if channel.type in (ChannelType.TRIGGER, ChannelType.BREATH) else "misc"


def _info(recording: Recording, trials: Trials, protocol: Protocol, bad: set[int]) -> "Info":
    from mne import create_info
    from mne.io.constants import FIFF

    settings, earlier, names = protocol.preparation, recording.earlier, recording.channel_names
    band = band_of(settings, recording.sampling)
    left_out = {one.values["channel"] for one in _findings(trials.warnings) if one.code == "channel.dead"}
    info = create_info(list(names), trials.sfreq, list(map(_kind, recording.channels)))
    info["bads"] = [name for index, name in enumerate(names) if index in bad or name in left_out]
    about = {
        "notice": SIMULATED_NOTICE if recording.simulated else "",
        "recording": recording.name,
        "methods": " ".join(preparation_sentences(settings, [recording.sampling], trials.times_s, recording.warnings)),
        "analysed_channels": trials.channels,
        "applied": asdict(band) | {"baseline_ms": settings.baseline_ms},
        "protocol": protocol.model_dump(mode="json") | {"preparation": dict(settings)},
        "warnings": [*recording.warnings, *trials.warnings],
    }
    info["description"] = json.dumps(recorded(about, recording.simulated))
    on_import = any(one.code == f"reference.{how}" for one in recording.warnings for how in _REREFERENCED)
    # MNE lets only its own filters and references set these.
    with info._unlock():
        info["highpass"] = max(band.high_pass_hz or 0.0, earlier.high_pass_hz or 0.0)
        edges_hz = (band.low_pass_hz, earlier.low_pass_hz, min(trials.sfreq, recording.sfreq) / 2)
        info["lowpass"] = min(filter(None, edges_hz))
        if settings.reference or on_import or earlier.is_rereferenced:
            info["custom_ref_applied"] = FIFF.FIFFV_MNE_CUSTOM_REF_ON
    _place_electrodes(info, recording)
    return info


def _place_electrodes(info: "Info", recording: Recording) -> None:
    """Where the file placed them or else, by their names, at the standard sites."""
    from mne.channels import make_dig_montage

    eeg = [name for name, kind in zip(info.ch_names, info.get_channel_types(), strict=True) if kind == "eeg"]
    measured = {recording.aliases.get(name, name): xyz for name, xyz in recording.positions_m.items()}
    standard = standard_montage().get_positions()
    sites = {name: standard["ch_pos"][site] for name in eeg if (site := site_of(name)) in standard["ch_pos"]}
    if (own := {name: measured[name] for name in eeg if name in measured}) and own.keys() >= sites.keys():
        montage = make_dig_montage(own, coord_frame="head")
    elif sites:
        montage = make_dig_montage(**standard | {"ch_pos": sites})
    else:
        return
    info.set_montage(montage, on_missing="ignore", verbose="error")


def _metadata(trials: Trials) -> "DataFrame":
    from pandas import DataFrame

    has_answers = any(row.correct is not None for row in trials.rows)
    return DataFrame(
        {
            "trial": number,
            "onset_s": row.onset_s,
            "question": row.question + 1,
            "item": row.label,
            "role": row.role.value,
            "response_time_s": row.response_time_s,
            **({"correct": row.correct} if has_answers else {}),
        }
        for number, row in enumerate(trials.rows, 1)
        if row.rejection is None
    )
