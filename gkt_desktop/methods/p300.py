"""The default method: matched filters for a P300 in whitened single trials."""

import numpy as np
from pydantic import Field

from gkt_desktop.inference.measure import BestScore
from gkt_desktop.inference.targets import held_out_scores
from gkt_desktop.inference.weighing import weigh
from gkt_desktop.methods.base import Method, Task
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.evidence import Evidence
from gkt_desktop.model.stored import Stored


class P300Settings(Stored):
    start_ms: float = Field(100.0, ge=0)
    stop_ms: float = Field(950.0, ge=500)
    bin_ms: float = Field(50.0, ge=20, le=200)
    shrinkage: float = Field(0.3, gt=0, le=1)
    latencies_ms: tuple[float, ...] = Field((300.0, 380.0, 460.0, 540.0, 620.0), min_length=1, max_length=50)
    width_ms: float = Field(100.0, gt=0)


class P300(Method[P300Settings]):
    id = "p300"
    title = "P300 matched filter"
    summary = "Scores every trial by how much it looks like a P300, given this examinee's background EEG."
    settings_type = P300Settings
    shown_sensitive = True
    ranks_averages = True

    def weigh(self, task: Task[P300Settings]) -> Evidence:
        t, s = task.trials.blind(), task.settings
        edges = np.arange(s.start_ms, min(s.stop_ms, t.times_s[-1] * 1000) + 1, s.bin_ms)
        x = np.stack([t.data_uv[:, :, t.window(a, a + s.bin_ms)].mean(axis=2) for a in edges[:-1]], axis=2).reshape(
            len(t), -1
        )
        c = np.cov(x[~t.is_target].T)
        c = (1 - s.shrinkage) * c + s.shrinkage * np.trace(c) / len(c) * np.eye(len(c))
        w = np.resize([0.5, 0.8, 1], len(t.channels))
        templates = [
            np.outer(w, np.exp(-0.5 * ((edges[:-1] + 25 - at) / s.width_ms) ** 2)).ravel() for at in s.latencies_ms
        ]
        white = np.linalg.solve(c, x.T).T

        def bank(train: BoolArray) -> FloatArray:
            own = [x[train & t.is_target].mean(0) - x[train & ~t.is_target].mean(0)] if t.is_target.sum() >= 5 else []
            return white @ np.array(templates + own).T

        def learn(train: BoolArray) -> FloatArray:
            return bank(train)[:, -1]

        held = held_out_scores(t.is_target, learn, task.protocol.seed)
        return weigh(BestScore(bank(np.ones(len(t), bool))), held, task.trials, task.protocol, task.progress)


METHOD = P300()
