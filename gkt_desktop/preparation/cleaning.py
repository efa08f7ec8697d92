"""From a recording to its sound stretches, filtered and corrected. Nothing here sees an item or a role."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from threading import Lock
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import listed
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import ChannelType, Recording, Signal
from gkt_desktop.model.settings import PreparationSettings
from gkt_desktop.preparation import eyes
from gkt_desktop.preparation.broken import Faults, find_faults, sound_stretches
from gkt_desktop.preparation.channels import propose_channels
from gkt_desktop.preparation.filtering import Stretch, band_of, filter_stretch

T = TypeVar("T")
Channels = tuple[int, ...]
Plan = tuple[Channels, Channels, Channels, Channels, tuple[tuple[int, int], ...]]
"""The channels that are read, analysed, EOG and reference, and the spans of samples in which all are sound."""

_SHORTEST_STRETCH_S = 0.1
_REMEMBERED_PER_SIGNAL = 4
_remembered: WeakKeyDictionary[Signal, dict[str, dict[Hashable, Any]]] = WeakKeyDictionary()
_remembering = Lock()


@dataclass(frozen=True, eq=False)
class Cleaned:
    """The rows of each stretch are the analysed channels, then the EOG channels that trials are screened on."""

    stretches: tuple[Stretch, ...]
    channels: tuple[str, ...]
    eog_channels: tuple[str, ...]
    warnings: tuple[Finding, ...]


def clean(
    recording: Recording, settings: PreparationSettings, onsets_s: FloatArray, seed: int, progress: Progress
) -> Cleaned:
    """`onsets_s` says when the test ran: a channel is judged by how it did then."""
    analysed, proposal = _analysed_channels(recording, settings)
    reference = reference_channels(recording, settings)
    eog = tuple(index for index in recording.channels_of(ChannelType.EOG) if index not in analysed)
    for_ica = recording.channels_of(ChannelType.EEG) if settings.eye_correction == "ica" else ()
    wanted = tuple(dict.fromkeys([*analysed, *eog, *reference, *for_ica]))

    faults = remember(
        recording, (wanted, recording.breaks), lambda: find_faults(recording, wanted, progress.part(0, 0.3))
    )
    dead, left_out = dead_channels(recording, faults, wanted, len(analysed), reference, onsets_s)
    analysed, eog, reference, used = (
        tuple(index for index in group if index not in dead) for group in (analysed, eog, reference, wanted)
    )
    broken = np.asarray(faults.broken[[wanted.index(index) for index in used]].any(axis=0))
    spans = sound_spans(recording, broken, faults.block)
    [cleaned] = filtered(recording, ((used, analysed, eog, reference, spans),), settings, seed, progress.part(0.3, 1))
    return replace(cleaned, warnings=(*filter(None, [proposal]), *left_out, *cleaned.warnings))


def dead_channels(
    recording: Recording,
    faults: Faults,
    channels: Sequence[int],
    analysed: int,
    reference: Sequence[int],
    onsets_s: FloatArray,
) -> tuple[set[int], list[Finding]]:
    """Those that are broken for most of the test, and a note on them. The first so many `channels` are `analysed`."""
    blocks = np.clip((onsets_s * recording.sfreq / faults.block).astype(np.intp), 0, faults.flat.shape[1] - 1)
    sound_share = 1 - faults.broken[:, blocks].mean(axis=1)
    best = sound_share[:analysed].max()
    dead = {channels[int(row)]: faults.main_fault(int(row)) for row in np.flatnonzero(sound_share <= best / 2)}
    states = [Finding("channel.dead", channel=recording.channels[index].name, state=dead[index]) for index in dead]
    if best == 0:
        raise InputError(
            f"{recording.name} has no usable channel: while the items were shown, {listed(states)}. "
            "Check the file's unit, or choose other channels with --channel or in the Data panel."
        )
    if reference and all(index in dead for index in reference):
        raise InputError(f"The new reference cannot be used: {listed(states)}. Choose other reference channels.")
    return set(dead), [Finding("preparation.dead_channels", channels=states)] if dead else []


def sound_spans(recording: Recording, broken: BoolArray, block: int) -> tuple[tuple[int, int], ...]:
    stretches = sound_stretches(recording, broken, block)
    return tuple((start, stop) for start, stop in stretches if stop - start >= _SHORTEST_STRETCH_S * recording.sfreq)


def filtered(
    recording: Recording,
    plans: tuple[Plan, ...],
    settings: PreparationSettings,
    seed: int,
    progress: Progress,
    is_large: bool = False,
) -> tuple[Cleaned, ...]:
    """Remembered. Many channels are filtered in the quick way, and kept apart."""

    def compute() -> tuple[Cleaned, ...]:
        parts = (progress.part(done / len(plans), (done + 1) / len(plans)) for done in range(len(plans)))
        return tuple(
            _filter_and_correct(recording, *plan, settings, seed, part, is_large)
            for plan, part in zip(plans, parts, strict=True)
        )

    # Without the settings that only cut and reject, so that changing those needs no new filtering.
    key = (recording.channels, plans, band_of(settings, recording.sampling), settings.eye_correction, seed)
    return remember(recording, key, compute, "cap signal" if is_large else "")


def _filter_and_correct(
    recording: Recording,
    used: Sequence[int],
    analysed: Sequence[int],
    eog: Sequence[int],
    reference: Sequence[int],
    spans: Sequence[tuple[int, int]],
    settings: PreparationSettings,
    seed: int,
    progress: Progress,
    quick: bool,
) -> Cleaned:
    stretches = [
        filter_stretch(recording, used, *span, settings, progress, quick) for span in progress.over(spans, "Filtering")
    ]
    names = [recording.channels[index].name for index in used]
    eog_rows = [used.index(index) for index in eog]
    mixing, notes = np.eye(len(used)), []
    if settings.eye_correction != "none" and stretches:
        progress.report(1, "Removing eye movements")
        signal = np.concatenate([stretch.data_uv for stretch in stretches], axis=1)
        by_ica = settings.eye_correction == "ica"
        mixing, note = (
            eyes.ica(signal, names, eog_rows, seed, progress) if by_ica else eyes.regression(signal, eog_rows)
        )
        notes.append(note)
        # A corrected blink is no reason to lose the trial.
        eog_rows = []
    if reference:
        mixing[: len(analysed)] -= mixing[[used.index(index) for index in reference]].mean(axis=0)
    mixing = mixing[[*range(len(analysed)), *eog_rows]]
    if not np.array_equal(mixing, np.eye(len(used))):
        stretches = [replace(stretch, data_uv=mixing @ stretch.data_uv) for stretch in stretches]
    return Cleaned(tuple(stretches), tuple(names[: len(analysed)]), tuple(names[row] for row in eog_rows), tuple(notes))


def _analysed_channels(recording: Recording, settings: PreparationSettings) -> tuple[tuple[int, ...], Finding | None]:
    if settings.channels:
        return tuple(dict.fromkeys(recording.channel_index(name) for name in settings.channels)), None
    return propose_channels(recording)


def is_average(settings: PreparationSettings) -> bool:
    return [name.casefold() for name in settings.reference] == ["average"]


def reference_channels(recording: Recording, settings: PreparationSettings) -> tuple[int, ...]:
    if is_average(settings):
        return recording.channels_of(ChannelType.EEG)
    return tuple(recording.channel_index(name) for name in settings.reference)


def remember(recording: Recording, key: Hashable, compute: Callable[[], T], shelf: str = "") -> T:
    """Keeps the last few results while the signal lives, so that new roles or markers need no new filtering.

    A named `shelf` holds one large result, which no other pushes out.
    """
    with _remembering:
        results = _remembered.setdefault(recording.signal, {}).setdefault(shelf, {})
        value: T | None = results.pop(key, None)
        if shelf:
            results.clear()
    if value is None:
        value = compute()
    with _remembering:
        results[key] = value
        if len(results) > _REMEMBERED_PER_SIGNAL:
            del results[next(iter(results))]
    return value
