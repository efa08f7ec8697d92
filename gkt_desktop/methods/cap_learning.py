"""What a cohort teaches the methods that use the whole cap: the response to a known probe, site by site."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np
from pydantic import Field, model_validator

from gkt_desktop.methods.base import Example
from gkt_desktop.methods.cap_matching import Matcher
from gkt_desktop.methods.p300 import P300Settings, binned
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import CannotRun
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.sites import find_channel, site_of
from gkt_desktop.model.stored import Stored
from gkt_desktop.model.trials import Trials

# People differ, so that other people's trials, however many, tell no more than this many of one's own.
_MOST_TRIALS_WORTH = 100

_Measured = tuple[FloatArray, float]
# Leaving each person out in turn trains on the same trials many times.
_measured: WeakKeyDictionary[Trials, dict[P300Settings, _Measured | None]] = WeakKeyDictionary()


class CohortResponse(Stored):
    by_channel: dict[str, tuple[float, ...]] = Field(min_length=1)
    """Probe minus irrelevant items in each bin, in SD of each person's background."""
    trials: float = Field(gt=0)
    """So many probe trials would give as sure a mean."""

    @model_validator(mode="after")
    def _has_bins(self) -> Self:
        if not all(self.by_channel.values()):
            raise ValueError("A channel has no values: the model is damaged. Train it again")
        return self

    @classmethod
    def of(cls, examples: Sequence[Example], settings: P300Settings, method_id: str, progress: Progress) -> Self:
        """A channel that one test lacks, as a bad electrode, is learnt from the others."""
        parts: dict[str, list[tuple[FloatArray, float]]] = defaultdict(list)
        for example in progress.over([one for one in examples if one.knowing], "Learning the response"):
            known = _measured.setdefault(example.trials, {})
            if settings not in known:
                known[settings] = _measure(example.trials.only_kept(), settings)
            if measured := known[settings]:
                for name, course in zip(example.trials.channels, measured[0], strict=True):
                    parts[site_of(name) or name].append((course, measured[1]))
        if not parts:
            raise CannotRun(f"{method_id} learns from knowing people, and this cohort has none with kept trials.")
        bins = min(len(course) for found in parts.values() for course, _ in found)
        by_channel = {
            name: np.average([course[:bins] for course, _ in found], 0, [weight for _, weight in found]).tolist()
            for name, found in parts.items()
        }
        return cls(by_channel=by_channel, trials=max(sum(weight for _, weight in found) for found in parts.values()))

    def template(self, matcher: Matcher, channels: Sequence[str]) -> FloatArray:
        """In this examinee's axes. Bins past the cohort's last are taken to hold nothing."""
        names, response = list(self.by_channel), np.zeros_like(matcher.trials[0])
        for row, channel in enumerate(channels):
            if (place := find_channel(channel, names)) is not None:
                course = self.by_channel[names[place]][: response.shape[1]]
                response[row, : len(course)] = course
        measured = matcher.in_axes(np.sqrt(matcher.background.variance) * response)
        return matcher.likeliest(measured, 1 / min(self.trials, _MOST_TRIALS_WORTH))


def _measure(trials: Trials, settings: P300Settings) -> _Measured | None:
    is_probe, is_irrelevant = trials.has_role(Role.PROBE), trials.has_role(Role.IRRELEVANT)
    if not is_probe.any() or is_irrelevant.sum() < 2:
        return None
    values, counts = binned(trials, settings).values, np.array([row.trials_averaged for row in trials.rows])
    probe, rest = (np.average(values[rows], axis=0, weights=counts[rows]) for rows in (is_probe, is_irrelevant))
    residuals = (values - rest)[is_irrelevant] * np.sqrt(counts[is_irrelevant])[:, None, None]
    if (variance := np.median((residuals**2).mean(axis=(0, 2)))) == 0:
        return None
    return (probe - rest) / np.sqrt(variance), float(1 / (1 / counts[is_probe].sum() + 1 / counts[is_irrelevant].sum()))
