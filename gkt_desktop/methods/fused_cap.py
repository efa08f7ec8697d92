"""`fused` from revision 2, whose EEG score is that of the whole cap."""

from gkt_desktop.methods import p300_cap
from gkt_desktop.methods.base import Task
from gkt_desktop.methods.fused import Fused, FusedSettings
from gkt_desktop.model.arrays import FloatArray


class FusedCap(Fused):
    uses_cap = True

    def eeg_scores(self, task: Task[FusedSettings]) -> tuple[FloatArray, FloatArray | None]:
        settings = p300_cap.METHOD.settings_from(task.protocol)
        return p300_cap.blind_scores(Task(task.trials, task.protocol, settings, None, task.progress))


METHOD = FusedCap()
