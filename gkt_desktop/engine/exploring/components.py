"""The components that `frp-timed` works on, as channels to look at."""

from dataclasses import replace

from gkt_desktop.inference.targets import FEWEST_TARGETS
from gkt_desktop.model.errors import CannotRun
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Protocol, Role
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.revisions import FIRST
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.model.trials import Trials


def component_trials(
    recording: Recording, protocol: Protocol, model: TrainedModel | None = None, progress: Progress = SILENT
) -> Trials:
    """By the protocol's settings for the method. A model for another method, or of its first revision, is ignored."""
    from gkt_desktop.engine.model_check import on_model_channels
    from gkt_desktop.methods.frp_timed_cap import METHOD, finder_for, mixed_channels
    from gkt_desktop.preparation.cap import prepare_cap

    trials = prepare_cap(recording, protocol, progress)
    if model := model if model and model.method == METHOD.id and model.method_revision > FIRST else None:
        trials = on_model_channels(model, trials, METHOD.uses_cap)
        protocol = protocol.changed(method_settings={METHOD.id: model.settings})
    settings = METHOD.settings_from(protocol)
    trials = mixed_channels(trials, settings)
    if trials.are_averages or (trials.kept & ~trials.has_role(Role.TARGET)).sum() < FEWEST_TARGETS:
        raise CannotRun("Components are found from the background of single trials, and too few were kept.")
    return replace(finder_for(trials, settings, model).with_targets().of(trials), watch=None)
