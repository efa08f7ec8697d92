"""Everybody's recurrence features and mean plots, by group."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median_low

import numpy as np

from gkt_desktop.engine.groups.channels import places_of, shared_channels
from gkt_desktop.engine.groups.effects import Effect, effects_of
from gkt_desktop.engine.groups.grouping import ByRole, comparisons, person_means
from gkt_desktop.engine.groups.recurrence import Recurrence, RecurrencePlan
from gkt_desktop.engine.groups.summary import Summary
from gkt_desktop.engine.groups.survey import by_remark
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.sites import find_channel
from gkt_desktop.recurrence.ceilings import ceiling_of
from gkt_desktop.recurrence.embedding import Embedding

AMPLITUDE = "mean_uv"


@dataclass(frozen=True, eq=False)
class GroupRecurrence:
    plan: RecurrencePlan
    channels: tuple[str, ...]
    names: tuple[str, ...]
    """The mean amplitude, then the features."""
    features: dict[str, ByRole]
    """By group: channels × names"""
    effects: tuple[Effect, ...]
    plot_channel: str
    times_ms: FloatArray
    plots: dict[str, ByRole]
    """By group: (RP, FRP) × pixels × pixels"""
    typical_embedding: Embedding
    """The median of the trials' own."""
    band_ms: tuple[float, float]
    """As far as the shortest trials reach."""


def group_recurrence(
    groups: Mapping[str, Sequence[Summary]],
    plan: RecurrencePlan,
    amplitudes: Mapping[Summary, Mapping[Role, FloatArray]],
    averaged: Sequence[str],
    sfreq: float,
) -> tuple[GroupRecurrence | None, list[str]]:
    """With its warnings. `amplitudes` are at the `averaged` channels."""
    tests = [test for members in groups.values() for test in members]
    warnings = by_remark((test, f"No recurrence. {test.why_no_recurrence}") for test in tests if not test.recurrence)
    own = {test: test.recurrence for test in tests if test.recurrence}
    channels = shared_channels([averaged, *(one.channels for one in own.values())])
    if not own or not channels:
        return None, warnings
    shortest = min(own.values(), key=lambda one: one.samples)
    if any(find_channel(shortest.plot_channel, [one.plot_channel]) is None for one in own.values()):
        warnings.append(f"Some recordings lack {plan.plot_channel}, so the mean plots mix it with its neighbours.")
    pixels, names = len(shortest.times_ms), (AMPLITUDE, *plan.names)

    def features_of(test: Summary) -> dict[Role, FloatArray]:
        values = own[test].features[:, places_of(channels, own[test].channels)]
        roles = np.array([trial.role for trial in own[test].trials])
        return {
            role: np.column_stack([amplitude[places_of(channels, averaged)], values[roles == role].mean(axis=0)])
            for role, amplitude in amplitudes[test].items()
        }

    def plots_of(test: Summary) -> dict[Role, FloatArray]:
        return {role: own[test].plots[list(Role).index(role), :, :pixels, :pixels] for role in amplitudes[test]}

    measured = {name: some for name, members in groups.items() if (some := [one for one in members if one in own])}
    features = {name: person_means(members, features_of) for name, members in measured.items()}
    # With a fixed share of neighbours RR only echoes the embedding, yet is not exactly constant.
    tested = [place for place, name in enumerate(names) if name != "RR" or plan.settings.radius is not None]
    narrowed = {
        name: {role: {person: one[:, tested] for person, one in people.items()} for role, people in roles.items()}
        for name, roles in features.items()
    }
    effects = [
        effect for one in comparisons(narrowed) for effect in effects_of(one, channels, [names[at] for at in tested])
    ]
    embeddings = np.concatenate([one.embeddings.reshape(-1, 2) for one in own.values()])
    band_ms = (plan.band_ms[0], min(plan.band_ms[1], plan.band_ms[0] + 1000 * shortest.samples / sfreq))
    found = GroupRecurrence(
        plan,
        channels,
        names,
        features,
        tuple(effects),
        shortest.plot_channel,
        shortest.times_ms,
        {name: person_means(members, plots_of) for name, members in measured.items()},
        Embedding(*(median_low(column.tolist()) for column in embeddings.T)),
        band_ms,
    )
    return found, [*warnings, *_cautions(list(own.values()), plan)]


def _cautions(tests: Sequence[Recurrence], plan: RecurrencePlan) -> list[str]:
    cautions, lengths = [], {test.samples for test in tests}
    if len(lengths) > 1:
        cautions.append(
            f"Recurrence was measured over {min(lengths)} to {max(lengths)} samples, since the trials differ in "
            "length, and most features depend on that. Choose a band that all trials hold (--band)."
        )
    states = np.concatenate(
        [test.samples - (test.embeddings[..., 0] - 1) * test.embeddings[..., 1] for test in tests], axis=None
    )
    for place, name in enumerate(plan.names):
        if ceiling := ceiling_of(name, states, plan.settings):
            values = np.concatenate([test.features[..., place] for test in tests], axis=None)
            if (share := np.mean(values >= ceiling[0] - 1e-9)) > 0.5:
                cautions.append(
                    f"{name} is at its ceiling ({ceiling[1]}) in {share:.0%} of the trials, so it says little."
                )
    return cautions
