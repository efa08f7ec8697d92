"""From a recording to its sound stretches, filtered and corrected. Nothing here sees an item or a role."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from threading import Lock
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import listed
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import ChannelType, Recording, Signal
from gkt_desktop.model.settings import PreparationSettings
from gkt_desktop.preparation import eyes
from gkt_desktop.preparation.broken import find_faults, sound_stretches
from gkt_desktop.preparation.channels import propose_channels
from gkt_desktop.preparation.filtering import Stretch, filter_stretch

T = TypeVar("T")

_SHORTEST_STRETCH_S = 0.1
_REMEMBERED_PER_SIGNAL = 4
_remembered: WeakKeyDictionary[Signal, dict[Hashable, Any]] = WeakKeyDictionary()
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
    reference = _reference_channels(recording, settings)
    eog = tuple(index for index in recording.channels_of(ChannelType.EOG) if index not in analysed)
    for_ica = recording.channels_of(ChannelType.EEG) if settings.eye_correction == "ica" else ()
    wanted = tuple(dict.fromkeys([*analysed, *eog, *reference, *for_ica]))

    faults = _remember(
        recording, (wanted, recording.breaks), lambda: find_faults(recording, wanted, progress.part(0, 0.3))
    )
    blocks = np.clip((onsets_s * recording.sfreq / faults.block).astype(np.intp), 0, faults.flat.shape[1] - 1)
    sound_share = 1 - faults.broken[:, blocks].mean(axis=1)
    best = sound_share[: len(analysed)].max()
    dead = {wanted[row]: faults.main_fault(int(row)) for row in np.flatnonzero(sound_share <= best / 2)}
    states = [Finding("channel.dead", channel=recording.channels[index].name, state=dead[index]) for index in dead]
    if best == 0:
        raise InputError(
            f"{recording.name} has no usable channel: while the items were shown, {listed(states)}. "
            "Check the file's unit, or choose other channels with --channel or in the Data panel."
        )
    if reference and all(index in dead for index in reference):
        raise InputError(f"The new reference cannot be used: {listed(states)}. Choose other reference channels.")

    analysed, eog, reference, used = (
        tuple(index for index in group if index not in dead) for group in (analysed, eog, reference, wanted)
    )
    broken = np.asarray(faults.broken[[wanted.index(index) for index in used]].any(axis=0))
    spans = tuple(
        (start, stop)
        for start, stop in sound_stretches(recording, broken, faults.block)
        if stop - start >= _SHORTEST_STRETCH_S * recording.sfreq
    )
    cleaned = _remember(
        recording,
        (recording.channels, used, spans, settings, seed),
        lambda: _filter_and_correct(
            recording, used, analysed, eog, reference, spans, settings, seed, progress.part(0.3, 1)
        ),
    )
    left_out = Finding("preparation.dead_channels", channels=states) if dead else None
    return replace(cleaned, warnings=(*filter(None, (proposal, left_out)), *cleaned.warnings))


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
) -> Cleaned:
    stretches = [
        filter_stretch(recording, used, *span, settings, progress) for span in progress.over(spans, "Filtering")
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


def _reference_channels(recording: Recording, settings: PreparationSettings) -> tuple[int, ...]:
    if [name.casefold() for name in settings.reference] == ["average"]:
        return recording.channels_of(ChannelType.EEG)
    return tuple(recording.channel_index(name) for name in settings.reference)


def _remember(recording: Recording, key: Hashable, compute: Callable[[], T]) -> T:
    """Keeps the last few results while the signal lives, so that new roles or markers need no new filtering."""
    with _remembering:
        results = _remembered.setdefault(recording.signal, {})
        value: T | None = results.pop(key, None)
    if value is None:
        value = compute()
    with _remembering:
        results[key] = value
        if len(results) > _REMEMBERED_PER_SIGNAL:
            del results[next(iter(results))]
    return value
