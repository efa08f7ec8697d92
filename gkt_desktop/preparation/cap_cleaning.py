"""Filters every EEG channel over its own sound stretches, so that one's faults do not spread to the others."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy.ndimage import binary_dilation

from gkt_desktop.model.arrays import BoolArray, FloatArray, IntArray
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import ChannelType, Recording
from gkt_desktop.model.settings import PreparationSettings
from gkt_desktop.model.sites import MIDLINE, row_of
from gkt_desktop.model.watch import EYE_ROW
from gkt_desktop.preparation.broken import MARGIN_BLOCKS, find_faults
from gkt_desktop.preparation.channels import nearest_the_crown, propose_cap
from gkt_desktop.preparation.cleaning import (
    Cleaned,
    dead_channels,
    filtered,
    is_average,
    reference_channels,
    remember,
    sound_spans,
)
from gkt_desktop.preparation.cutting import Cuts, cut, room_for
from gkt_desktop.preparation.electrodes import most_mended

# Up to here a trial is the very one that the papers' methods get.
_MOST_FILTERED_EXACTLY = 12


@dataclass(frozen=True, eq=False)
class CleanedCap:
    channels: tuple[str, ...]
    """The analysed ones, and then those that only watch the eyes."""
    analysed: int
    eog: tuple[int, ...]
    groups: tuple[Cleaned, ...]
    """Channels that are sound at the same times."""
    is_large: bool
    warnings: tuple[Finding, ...]

    @cached_property
    def eyes(self) -> tuple[int, ...]:
        forehead = (row for row, name in enumerate(self.channels) if row_of(name) == EYE_ROW)
        return tuple(dict.fromkeys((*self.eog, *forehead)))

    def cut(self, cuts: Cuts, offsets: IntArray, rows: Sequence[int] | None = None) -> tuple[FloatArray, BoolArray]:
        """trials × channels × samples, and whether each trial is whole at each channel."""
        names = self.channels if rows is None else [self.channels[row] for row in rows]
        data = room_for(len(cuts.rows), len(names), len(offsets), np.float32 if self.is_large else np.float64)
        whole = np.zeros(data.shape[:2], dtype=bool)
        for group in self.groups:
            own = (*group.channels, *group.eog_channels)
            if places := [place for place, name in enumerate(names) if name in own]:
                chosen = [own.index(names[place]) for place in places]
                # Slices spare a copy of every trial, where one group holds all the channels.
                into, out_of = (slice(None), slice(None)) if tuple(names) == own else (places, chosen)
                for trial, samples in cut(group, cuts.shown_s, offsets, cuts.rate_hz):
                    data[trial, into], whole[trial, into] = samples[out_of], True
        return data, whole


def clean_cap(
    recording: Recording,
    settings: PreparationSettings,
    onsets_s: FloatArray,
    seed: int,
    most_channels: int,
    progress: Progress,
) -> CleanedCap:
    analysed, notes = _analysed_channels(recording, settings, most_channels)
    eeg, reference = recording.channels_of(ChannelType.EEG), reference_channels(recording, settings)
    forehead = tuple(one for one in eeg if row_of(recording.channel_names[one]) == EYE_ROW and one not in analysed)
    eog = tuple(index for index in recording.channels_of(ChannelType.EOG) if index not in analysed)
    helpers = (*reference, *(eeg if settings.eye_correction == "ica" else ()))
    wanted = tuple(dict.fromkeys([*analysed, *forehead, *eog, *helpers]))
    is_large = len(wanted) > _MOST_FILTERED_EXACTLY
    find = partial(find_faults, recording, wanted, progress.part(0, 0.3))
    faults = remember(recording, (wanted, recording.breaks), find, "cap faults" if is_large else "")
    dead, left_out = dead_channels(recording, faults, wanted, len(analysed), reference, onsets_s)
    analysed, forehead, eog, reference, helpers = (
        tuple(index for index in group if index not in dead) for group in (analysed, forehead, eog, reference, helpers)
    )

    broken = dict(zip(wanted, faults.broken, strict=True))
    members = [*analysed, *forehead, *eog]
    # A correction or an average reference mixes all channels into each.
    is_mixed = settings.eye_correction != "none" or is_average(settings)
    plans = []
    for group, is_broken in _groups(members, analysed, helpers, broken, is_mixed):
        electrodes, eyes = (tuple(one for one in group if (one in eog) == is_eog) for is_eog in (False, True))
        used = tuple(dict.fromkeys([*electrodes, *eyes, *helpers]))
        plans.append((used, electrodes, eyes, reference, sound_spans(recording, is_broken, faults.block)))

    groups = filtered(recording, tuple(plans), settings, seed, progress.part(0.3, 1), is_large)
    names = tuple(recording.channel_names[index] for index in (*analysed, *forehead))
    watched = tuple(name for group in groups for name in group.eog_channels)
    eog_rows = tuple(range(len(names), len(names) + len(watched)))
    warnings = (*notes, *left_out, *groups[0].warnings)
    return CleanedCap((*names, *watched), len(analysed), eog_rows, groups, is_large, warnings)


def _analysed_channels(
    recording: Recording, settings: PreparationSettings, most: int
) -> tuple[tuple[int, ...], list[Finding]]:
    if settings.channels:
        return tuple(dict.fromkeys(map(recording.channel_index, settings.channels))), []
    channels, note = propose_cap(recording)
    if len(channels) <= max(len(MIDLINE), most):
        return channels, [note] if note else []
    kept = nearest_the_crown(recording, channels, max(len(MIDLINE), most))
    return kept, [Finding("preparation.thinned", kept=len(kept), channels=len(channels))]


def _groups(
    members: Sequence[int],
    analysed: Sequence[int],
    helpers: Sequence[int],
    broken: dict[int, BoolArray],
    is_mixed: bool,
) -> list[tuple[list[int], BoolArray]]:
    """The channels that share their broken blocks, with those blocks."""
    if is_mixed:
        return [(list(members), np.any([broken[index] for index in (*members, *helpers)], axis=0))]
    beyond_mending = np.sum([broken[index] for index in analysed], axis=0) > most_mended(len(analysed))
    common = np.any([beyond_mending, *(broken[index] for index in helpers)], axis=0)
    # One knock breaks each channel for a slightly different time. Its margin is left out for all of them anyway.
    covered = binary_dilation(common, iterations=MARGIN_BLOCKS)
    groups: dict[bytes, tuple[list[int], BoolArray]] = {}
    for index in members:
        own = common | (broken[index] & ~covered)
        groups.setdefault(own.tobytes(), ([], own))[0].append(index)
    return list(groups.values())
