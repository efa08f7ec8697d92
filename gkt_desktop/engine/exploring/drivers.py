"""Each trial's `frp-timed` score, taken apart by channel, time and cluster."""

from dataclasses import dataclass

import numpy as np

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import CannotRun
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.trained import TrainedModel

_METHOD = "frp-timed"


@dataclass(frozen=True, eq=False)
class Drivers:
    onsets_s: tuple[float, ...]
    """Of the kept trials."""
    parts: FloatArray
    """kept trials × channels × times × clusters; a trial's add up to its score"""
    channels: tuple[str, ...]
    times_ms: FloatArray
    centres: FloatArray
    """channels × clusters × dim, in µV"""
    usual_part: float
    """The size that 99 in 100 of the times' parts stay within."""

    def of_trial(self, onset_s: float) -> FloatArray | None:
        """channels × times × clusters; None for a rejected trial."""
        return self.parts[self.onsets_s.index(onset_s)] if onset_s in self.onsets_s else None


def score_drivers(
    recording: Recording, protocol: Protocol, model: TrainedModel | None = None, progress: Progress = SILENT
) -> Drivers:
    """By the protocol's settings for the method. A model for another method is ignored."""
    from gkt_desktop.engine.knowledge.analysis import analyse

    own_model = model if model and model.method == _METHOD else None
    result = analyse(recording, protocol.decided_by(_METHOD), progress, own_model)
    details = result.evidence.details
    if "contributions" not in details:
        raise CannotRun("Too few trials were kept to score any. Loosen the rejection limit, or record more.")
    parts = details["contributions"]
    onsets_s = tuple(row.onset_s for row in result.trials.rows if row.rejection is None)
    usual_part = float(np.percentile(np.abs(parts.sum(axis=(1, 3))), 99))
    return Drivers(onsets_s, parts, details["channels"], details["times_ms"], details["centres"], usual_part)
