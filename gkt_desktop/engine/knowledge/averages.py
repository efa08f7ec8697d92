"""The items' average waveforms with their confidence bands, for the window and the report."""

from dataclasses import dataclass

import numpy as np

from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.result import Result
from gkt_desktop.model.trials import Trials

CONFIDENCE = 0.95


@dataclass(frozen=True, eq=False)
class Average:
    """The band is Student's interval for the mean at each time. One trial, or a file of averages, gives none."""

    label: str
    """Empty where several items are pooled."""
    role: Role
    trials: int
    mean_uv: FloatArray
    half_band_uv: FloatArray | None


@dataclass(frozen=True, eq=False)
class Averages:
    """Of the kept trials at one channel. An item without any is left out."""

    times_ms: FloatArray
    channel: str
    items: tuple[Average, ...]
    """Each item of the question; empty where all questions are pooled."""
    tested: Average | None
    """The probe or, in a search, the best item."""
    others: Average | None
    """The remaining irrelevant items, pooled."""
    target: Average | None


def averages(result: Result, question: int | None = None, channel: str = "Pz") -> Averages:
    """`question` indexes the protocol's questions; None pools them all."""
    trials = result.trials
    index = trials.channel_index(channel)
    asked = result.questions if question is None else result.questions[question : question + 1]
    roles = {item.label: item.role for one in asked for item in one.items}
    tested = {one.tested_label for one in asked} & roles.keys()
    targets = {label for label, role in roles.items() if role is Role.TARGET}

    def pooled(labels: set[str | None] | set[str], role: Role) -> Average | None:
        chosen = trials.kept & np.array([row.label in labels for row in trials.rows], dtype=bool)
        name = str(next(iter(labels))) if len(labels) == 1 else ""
        return _average(trials, chosen, index, name, role) if chosen.any() else None

    items = [pooled({label}, role) for label, role in roles.items()] if len(asked) == 1 else []
    return Averages(
        1000 * trials.times_s,
        trials.channels[index],
        tuple(filter(None, items)),
        pooled(tested, Role.IRRELEVANT if result.protocol.is_search else Role.PROBE),
        pooled(roles.keys() - tested - targets, Role.IRRELEVANT),
        pooled(targets, Role.TARGET),
    )


def _average(trials: Trials, chosen: BoolArray, channel: int, label: str, role: Role) -> Average:
    from scipy.special import stdtrit

    data = trials.data_uv[chosen, channel]
    weights = np.array([row.trials_averaged for row in trials.rows])[chosen]
    half_band = None
    if len(data) > 1 and not trials.are_averages:
        half_band = stdtrit(len(data) - 1, (1 + CONFIDENCE) / 2) * data.std(axis=0, ddof=1) / np.sqrt(len(data))
    return Average(label, role, int(weights.sum()), np.average(data, axis=0, weights=weights), half_band)
