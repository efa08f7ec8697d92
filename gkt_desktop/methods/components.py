"""Components: mixtures of all channels in which a P300 stands out most from this examinee's background."""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from gkt_desktop.methods.cap_learning import CohortResponse
from gkt_desktop.methods.cap_matching import Matcher
from gkt_desktop.methods.p300_cap import CapSettings, blind_bins, has_targets, own_templates
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.sites import component_name
from gkt_desktop.model.trials import Trials, Waveforms

W = TypeVar("W", bound=Waveforms)


@dataclass(frozen=True, eq=False)
class Components:
    filters: FloatArray
    """components × channels"""
    response_uv: FloatArray
    """components × samples: the likeliest P300 in each"""

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(component_name(number) for number in range(1, len(self.filters) + 1))

    def of(self, trials: W) -> W:
        return replace(trials, data_uv=self.filters @ trials.data_uv, channels=self.names, stand_ins={})


class ComponentFinder:
    """It learns from the examinee's targets and from a cohort, where there are any, and never sees the probe."""

    def __init__(
        self, trials: Trials, settings: CapSettings, most: int, method_id: str, cohort: CohortResponse | None
    ) -> None:
        self._bins, self._times_s, self._most = blind_bins(trials, settings, method_id), trials.times_s, most
        self._matcher = Matcher.of(self._bins, settings)
        self._general = cohort.template(self._matcher, trials.channels) if cohort else None

    def _without_targets(self) -> Components:
        return self._components(self._matcher.usual.mean(axis=0) if self._general is None else self._general)

    def with_targets(self, training: BoolArray | None = None, count: int | None = None) -> Components:
        """From the `training` trials, by default all. Without a `count`, as many as the response has."""
        if not has_targets(self._bins):
            return self._without_targets()
        training = np.ones(len(self._bins), dtype=bool) if training is None else training
        own = own_templates(self._matcher, training)
        return self._components(np.mean(own if self._general is None else [*own, self._general], axis=0), count)

    def _components(self, response: FloatArray, count: int | None = None) -> Components:
        # A direction in which the response is nil would be an arbitrary one.
        count = count or int(np.clip(np.linalg.matrix_rank(response, rtol=1e-6), 1, self._most))
        filters, courses = self._matcher.components(response, count)
        return Components(
            filters, np.array([np.interp(self._times_s, self._bins.times_s, course) for course in courses])
        )
