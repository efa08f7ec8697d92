"""Each role's mean recurrence plot and mean fuzzy recurrence plot."""

from dataclasses import dataclass

import numpy as np

from gkt_desktop.engine.exploring.trial_images import PAPER_ORDER, trial_images
from gkt_desktop.methods.recurrence_features import WHOLE_TRIAL_MS, examinee_embedding, use_kernels
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.trials import Trials
from gkt_desktop.recurrence.embedding import Embedding, state_times
from gkt_desktop.recurrence.settings import RecurrenceSettings


@dataclass(frozen=True, eq=False)
class RoleMeans:
    """Images are states × states, from 0 to 1. A role without a kept trial is left out."""

    embedding: Embedding
    times_ms: FloatArray
    counts: dict[Role, int]
    plots: dict[Role, FloatArray]
    """The share of trials in which each pair of moments recurs."""
    fuzzy_plots: dict[Role, FloatArray]


def role_means(trials: Trials, channel: str, settings: RecurrenceSettings, progress: Progress = SILENT) -> RoleMeans:
    """Images can be averaged only where their pixels mean the same times, so all trials share one embedding."""
    window = trials.window(*WHOLE_TRIAL_MS)
    kept = np.flatnonzero(trials.kept).tolist()
    use_kernels(len(kept), window.stop - window.start, progress)
    embedding = examinee_embedding(trials, channel, settings, progress=progress.part(0, 0.2))
    totals: dict[Role, FloatArray] = {}
    for index in progress.part(0.2, 1).over(kept, "Averaging recurrence plots"):
        images, role = trial_images(trials, index, channel, settings, embedding=embedding), trials.rows[index].role
        if role not in totals:
            totals[role] = np.zeros((2, *images.plot.shape))
        totals[role][0] += images.plot
        totals[role][1] += images.fuzzy_plot
    counts = {role: int((trials.kept & trials.has_role(role)).sum()) for role in PAPER_ORDER if role in totals}
    return RoleMeans(
        embedding,
        state_times(1000 * trials.times_s[window], embedding),
        counts,
        {role: totals[role][0] / count for role, count in counts.items()},
        {role: totals[role][1] / (255 * count) for role, count in counts.items()},
    )
