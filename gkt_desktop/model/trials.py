"""Prepared trials."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from gkt_desktop.model.arrays import BoolArray, FloatArray, IntArray
from gkt_desktop.model.errors import CannotRun
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import listed
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.sampling import Sampling
from gkt_desktop.model.sites import MIDLINE, find_channel, site_of
from gkt_desktop.model.watch import Watch


@dataclass(frozen=True)
class Trial:
    """One showing of an item. `label` is the item's, as the protocol spells it; `question` indexes its questions."""

    onset_s: float
    label: str
    role: Role
    question: int = 0
    rejection: Finding | None = None
    response_time_s: float | None = None
    correct: bool | None = None
    trials_averaged: int = 1


@dataclass(frozen=True, eq=False)
class Waveforms:
    data_uv: FloatArray
    """trials × channels × samples"""
    times_s: FloatArray
    sfreq: float
    channels: tuple[str, ...]
    stand_ins: Mapping[str, str]
    """For each of Fz, Cz and Pz, the analysed channel at or nearest to it."""

    def __len__(self) -> int:
        return len(self.data_uv)

    def channel_index(self, name: str) -> int:
        """The analysed channel of that name or, for Fz, Cz and Pz, the one that stands in for it."""
        index = find_channel(name, self.channels)
        if index is None:
            index = find_channel(self.stand_ins.get(site_of(name) or "", name), self.channels)
        if index is None:
            raise CannotRun(
                f'"{name}" is not among the analysed channels ({listed(self.channels)}). Choose one of them.'
            )
        return index

    def window(self, start_ms: float, stop_ms: float) -> slice:
        """The samples from `start_ms` up to, but without, `stop_ms`; fewer where the trials are shorter."""
        start, stop = np.searchsorted(self.times_s, [start_ms / 1000 - 1e-9, stop_ms / 1000 - 1e-9])
        return slice(int(start), int(stop))


@dataclass(frozen=True, eq=False)
class BlindTrials(Waveforms):
    """The kept trials, in order of time, without their items: nothing computed from these can know the probe."""

    is_target: BoolArray
    are_averages: bool = False


@dataclass(frozen=True, eq=False)
class Trials(Waveforms):
    """Every trial, in order of time. Rejected ones stay in place; those without a sound signal hold zeros."""

    rows: tuple[Trial, ...]
    are_averages: bool = False
    warnings: tuple[Finding, ...] = field(default=())
    watch: Watch | None = None
    """For the checks on the evidence, under the revisions that have them."""
    order_is_known: bool = True
    """False for a file of cut trials that is sorted by item, so that its order says nothing of time."""
    sampling: Sampling | None = None
    """Of the recording that they were cut from."""

    @cached_property
    def kept(self) -> BoolArray:
        return np.array([row.rejection is None for row in self.rows], dtype=bool)

    @cached_property
    def labels(self) -> np.ndarray:
        return np.array([row.label for row in self.rows], dtype=object)

    @cached_property
    def questions(self) -> IntArray:
        return np.array([row.question for row in self.rows], dtype=np.intp)

    def has_role(self, role: Role) -> BoolArray:
        return self._by_role[role].copy()

    @cached_property
    def _by_role(self) -> dict[Role, BoolArray]:
        return {role: np.array([row.role is role for row in self.rows], dtype=bool) for role in Role}

    def rejected_as(self, code: str) -> BoolArray:
        return np.array([bool(row.rejection and row.rejection.code == code) for row in self.rows], dtype=bool)

    def only_kept(self) -> "Trials":
        return self.subset(self.kept)

    def subset(self, chosen: BoolArray) -> "Trials":
        rows = tuple(row for row, is_chosen in zip(self.rows, chosen, strict=True) if is_chosen)
        return replace(self, data_uv=self.data_uv[chosen], rows=rows, watch=self.watch and self.watch.subset(chosen))

    def at(self, places: Sequence[int]) -> "Trials":
        """The same trials, kept and rejected alike, at some of their channels. Stand-ins that are lost are dropped."""
        if list(places) == list(range(len(self.channels))):
            return self
        channels = tuple(self.channels[place] for place in places)
        standing_in = {site: name for site, name in self.stand_ins.items() if name in channels}
        return replace(self, data_uv=self.data_uv[:, list(places)], channels=channels, stand_ins=standing_in)

    @cached_property
    def at_midline(self) -> "Trials":
        return self.at(list(dict.fromkeys(map(self.channel_index, MIDLINE))))

    def rejecting(self, unusable: BoolArray, reason: Finding) -> "Trials":
        """The same trials in the same places, with more of them rejected."""
        rows = tuple(
            replace(row, rejection=reason) if is_unusable and row.rejection is None else row
            for row, is_unusable in zip(self.rows, unusable, strict=True)
        )
        return replace(self, rows=rows)

    def blind(self) -> BlindTrials:
        is_target = self.has_role(Role.TARGET)[self.kept]
        return BlindTrials(
            self.data_uv[self.kept],
            self.times_s,
            self.sfreq,
            self.channels,
            self.stand_ins,
            is_target,
            self.are_averages,
        )
