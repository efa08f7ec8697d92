"""What is kept of one test once its recording is closed: averages, measures and features, but no trial's signal."""

import hashlib
import io
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
from pydantic import ConfigDict, TypeAdapter

from gkt_desktop.engine.cohort.cache import Cache, digest
from gkt_desktop.engine.exploring.scalp import trials_at_every_site
from gkt_desktop.engine.groups.measures import Measuring, measure_items, samples_in, trial_counts
from gkt_desktop.engine.groups.recurrence import (
    PlotSums,
    Recurrence,
    RecurrencePlan,
    feature_channels,
    recurrence_arrays,
)
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.cohort import CohortRow
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import label_key
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol, Role
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.sampling import Sampling
from gkt_desktop.model.trials import Trials
from gkt_desktop.preparation.channels import propose_cap
from gkt_desktop.preparation.cutting import prepare

ALL_CHANNELS = "all"
_BYTES = TypeAdapter(bytes, config=ConfigDict(ser_json_bytes="base64", val_json_bytes="base64"))


@dataclass(frozen=True)
class Wanted:
    """What to take from each test."""

    protocol: Protocol = field(default_factory=Protocol)
    """Its channels may be `ALL_CHANNELS`."""
    measuring: Measuring | None = None
    averages: bool = False
    recurrence: RecurrencePlan | None = None


@dataclass(frozen=True, eq=False)
class RoleAverages:
    channels: tuple[str, ...]
    data_uv: dict[Role, FloatArray]
    """channels × samples. A role without a kept trial is left out."""
    counts: dict[Role, int]


@dataclass(frozen=True)
class ItemCount:
    question: int
    label: str
    role: Role
    kept: int
    rejected: int


@dataclass(eq=False)
class Summary:
    """With a `problem`, the test could not be read and the rest is empty."""

    person: str
    row: CohortRow | None = None
    """None for a recording on its own."""
    number: int = 1
    problem: str | None = None
    warnings: tuple[Finding, ...] = ()
    simulated: bool = False
    are_averages: bool = False
    sampling: Sampling | None = None
    """Of the recording."""
    sfreq: float = 0
    """Of the trials."""
    times_s: FloatArray = field(default_factory=lambda: np.empty(0))
    channels: tuple[str, ...] = ()
    items: tuple[ItemCount, ...] = ()
    measures: FloatArray | None = None
    """As from `measure_items`. None also where a window lies outside the trials."""
    averages: RoleAverages | None = None
    cap: RoleAverages | None = None
    """At every electrode with a known site, where there are enough for a map."""
    recurrence: Recurrence | None = None
    why_no_recurrence: str | None = None


def summarise(
    summary: Summary,
    recording: Recording,
    protocol: Protocol,
    wanted: Wanted,
    store: Cache,
    sums: PlotSums,
    progress: Progress,
) -> None:
    """Fills in the summary. `protocol` has this test's roles."""
    trials = prepare(recording, _with_channels_named(recording, protocol), progress.part(0, 0.8))
    summary.simulated, summary.times_s, summary.channels = recording.simulated, trials.times_s, trials.channels
    summary.are_averages, summary.sampling, summary.sfreq = trials.are_averages, recording.sampling, trials.sfreq
    summary.warnings += (*recording.warnings, *trials.warnings)
    shown = _showings(trials, protocol)
    summary.items, kept = tuple(shown), [chosen & trials.kept for chosen in shown.values()]
    content = digest(
        hashlib.sha256(trials.data_uv.tobytes()).hexdigest(), trials.rows, trials.times_s[[0, -1]].tolist()
    )
    key = digest(content, trials.channels, trials.are_averages, summary.items, protocol.seed)
    if measuring := wanted.measuring:
        # The table of measures reports a window that these trials do not reach.
        with suppress(InputError):
            summary.measures = _remembered(
                store, digest(key, measuring), lambda: {"all": measure_items(trials, kept, measuring, protocol.seed)}
            )["all"]
    if wanted.averages:
        summary.averages = _role_averages(trials, trials.kept)
        with suppress(InputError):
            everywhere = trials_at_every_site(recording, protocol, progress.part(0.8, 1))
            summary.cap = _role_averages(everywhere, everywhere.kept & trials.kept)
    if plan := wanted.recurrence:
        try:
            only_kept = trials.only_kept()
            arrays = _remembered(store, digest(key, plan), lambda: recurrence_arrays(only_kept, plan, sums, progress))
            channels = feature_channels(trials, plan)
            summary.recurrence = Recurrence(
                channels,
                trials.channels[trials.channel_index(plan.plot_channel)],
                len(trials.times_s[trials.window(*plan.band_ms)]),
                np.flatnonzero(trials.kept) + 1,
                only_kept.rows,
                _amplitudes(only_kept, channels, measuring) if measuring and summary.measures is not None else None,
                **arrays,
            )
        except InputError as obstacle:
            summary.why_no_recurrence = str(obstacle)


def _with_channels_named(recording: Recording, protocol: Protocol) -> Protocol:
    if [name.casefold() for name in protocol.preparation.channels] != [ALL_CHANNELS]:
        return protocol
    names = [recording.channel_names[index] for index in propose_cap(recording)[0]]
    return protocol.model_copy(update={"preparation": protocol.preparation.changed(channels=names)})


def _showings(trials: Trials, protocol: Protocol) -> dict[ItemCount, BoolArray]:
    """Each item's trials. A target that several questions share is one item, of the first."""
    keys, counts = np.array([label_key(row.label) for row in trials.rows], dtype=object), trial_counts(trials)
    found, seen = {}, set()
    for number, question in enumerate(protocol.questions, 1):
        for item in question.items:
            if (key := label_key(item.label)) not in seen:
                seen.add(key)
                chosen = keys == key
                kept, rejected = (int(counts[chosen & side].sum()) for side in (trials.kept, ~trials.kept))
                found[ItemCount(number, item.label, item.role, kept, rejected)] = chosen
    return found


def _role_averages(trials: Trials, kept: BoolArray) -> RoleAverages:
    counts = trial_counts(trials)
    members = {role: chosen for role in Role if (chosen := kept & trials.has_role(role)).any()}
    return RoleAverages(
        trials.channels,
        {role: np.average(trials.data_uv[chosen], 0, counts[chosen]) for role, chosen in members.items()},
        {role: int(counts[chosen].sum()) for role, chosen in members.items()},
    )


def _amplitudes(trials: Trials, channels: tuple[str, ...], measuring: Measuring) -> FloatArray:
    span = samples_in(measuring.windows_ms[0], trials.times_s, trials.sfreq)
    return np.asarray(trials.data_uv[:, :, span].mean(axis=2)[:, list(map(trials.channels.index, channels))])


def _remembered(store: Cache, key: str, compute: Callable[[], dict[str, np.ndarray]]) -> dict[str, np.ndarray]:
    def packed() -> bytes:
        stream = io.BytesIO()
        np.savez(stream, **compute())  # type: ignore[arg-type]
        return stream.getvalue()

    if store.folder is None:
        return compute()
    return dict(np.load(io.BytesIO(store.get(key, _BYTES, packed)), allow_pickle=False))
