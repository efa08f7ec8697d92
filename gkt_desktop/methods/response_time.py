"""Response times as evidence: a known item is answered more slowly than the others."""

from dataclasses import replace

import numpy as np
from pydantic import Field

from gkt_desktop.inference.targets import FEWEST_TARGETS
from gkt_desktop.inference.weighing import weigh_scores
from gkt_desktop.methods.base import Method, Task
from gkt_desktop.model.errors import CannotRun
from gkt_desktop.model.evidence import Evidence
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.stored import Stored


class ResponseTimeSettings(Stored):
    fastest_ms: float = Field(150.0, gt=0, title="Fastest answer that counts (ms)")
    slowest_ms: float = Field(2000.0, ge=500, title="Slowest answer that counts (ms)")


class ResponseTime(Method[ResponseTimeSettings]):
    id = "response-time"
    title = "Response times"
    summary = "Is the probe answered more slowly than the irrelevant items? Uses the key presses, not the EEG."
    settings_type = ResponseTimeSettings

    def weigh(self, task: Task[ResponseTimeSettings]) -> Evidence:
        rows, settings = task.trials.rows, task.settings
        times_ms = np.array([1000 * (row.response_time_s or 0) if row.correct is not False else 0 for row in rows])
        counts = (times_ms >= settings.fastest_ms) & (times_ms <= settings.slowest_ms)
        trials = task.trials.rejecting(~counts, Finding("rejection.no_key_press"))
        if (trials.kept & ~trials.has_role(Role.TARGET)).sum() < FEWEST_TARGETS:
            raise CannotRun(
                f"{self.id} needs key presses to the probe and irrelevant items, and this recording has none. "
                "Log them as response markers, or in a response_time column."
            )
        evidence = weigh_scores(np.log(times_ms[trials.kept]), trials, task.protocol, task.progress)
        medians = [
            Finding("method.median_time", time_ms=np.median(times_ms[chosen]), role=role.value)
            for role in Role
            if (chosen := trials.kept & trials.has_role(role)).any()
        ]
        return replace(evidence, notes=(Finding("method.median_times", medians=medians),), scored_ms=None)


METHOD = ResponseTime()
