"""Whether a trained model suits a recording."""

from dataclasses import replace

import numpy as np

from gkt_desktop.model.errors import CannotRun
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import listed
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import ChannelType, Layout, Recording
from gkt_desktop.model.settings import PreparationSettings
from gkt_desktop.model.sites import find_channel
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.model.trials import Trials
from gkt_desktop.preparation.channels import stand_ins

_BLOCKS = 400
_BLOCK_S, _AVERAGES_BLOCK_S = 0.25, 0.04
_FEWEST_SIGNS = 100
_AGREEMENT = 0.9
_LEAST_SHARED = 0.65


def check_model(model: TrainedModel, recording: Recording, protocol: Protocol) -> tuple[Finding, ...]:
    """Warnings about using the model on this recording. `on_model_channels` refuses what cannot be used at all."""
    warnings = [Finding("model.seen_in_training")] if was_trained_on(model, recording) else []
    theirs, mine = _shaping(model.preparation or protocol.preparation), _shaping(protocol.preparation)
    if differing := [setting for setting in mine if theirs[setting] != mine[setting]]:
        warnings.append(Finding("model.other_settings", settings=differing))
    if model.from_averages and recording.layout is not Layout.AVERAGES:
        warnings.append(Finding("model.from_averages"))
    if model.cohort and model.cohort.simulated and not recording.simulated:
        warnings.append(Finding("model.simulated"))
    return tuple(warnings)


def _shaping(settings: PreparationSettings) -> dict[Finding, object]:
    """What shapes a trial. The value of a step that is turned off does not."""
    return {
        Finding("setting.high_pass_hz"): settings.high_pass and settings.high_pass_hz,
        Finding("setting.low_pass_hz"): settings.low_pass and settings.low_pass_hz,
        Finding("setting.rate_hz"): settings.keeps_rate or settings.rate_hz,
        Finding("setting.start_ms"): settings.start_ms,
        Finding("setting.baseline"): settings.has_usual_baseline or settings.baseline_ms,
        Finding("setting.reference"): settings.reference,
        Finding("setting.eye_correction"): settings.eye_correction,
    }


def on_model_channels(model: TrainedModel, trials: Trials, may_lack: bool) -> Trials:
    """The trials with the model's channels, in its order. A method of the whole cap `may_lack` a few."""
    if not model.channels or model.channels == trials.channels:
        return trials
    if (shared := shared_channels(model.channels, trials, may_lack)) is None:
        raise CannotRun(
            f"The model was trained on {listed(model.channels)}, and this analysis uses {listed(trials.channels)}. "
            "Choose the model's channels, or train a model on these."
        )
    return on_channels(trials, shared)


def shared_channels(wanted: tuple[str, ...], trials: Trials, may_lack: bool) -> tuple[str, ...] | None:
    """Those that the trials have; None if that is too few."""
    shared = tuple(name for name in wanted if find_channel(name, trials.channels) is not None)
    return shared if len(shared) >= len(wanted) * (_LEAST_SHARED if may_lack else 1) else None


def on_channels(trials: Trials, names: tuple[str, ...]) -> Trials:
    """The same trials, kept and rejected alike, at some of their channels."""
    chosen = trials.at([trials.channel_index(name) for name in names])
    return replace(chosen, stand_ins=stand_ins(chosen.channels))


def was_trained_on(model: TrainedModel, recording: Recording) -> bool:
    mine = _signs(fingerprint(recording)) if model.fingerprints else np.empty(0)
    for theirs in map(_signs, model.fingerprints):
        shared = min(len(mine), len(theirs))
        products = mine[:shared] * theirs[:shared]
        compared = np.count_nonzero(products)
        if compared >= _FEWEST_SIGNS and np.count_nonzero(products > 0) >= _AGREEMENT * compared:
            return True
    return False


def fingerprint(recording: Recording) -> str:
    """Which way one channel bends in each block of its opening. A new name, format, unit or rate leaves it alike."""
    channel = find_channel("Pz", recording.channel_names)
    if channel is None:
        channel = next(iter(recording.channels_of(ChannelType.EEG) or recording.channels_of(ChannelType.SKIN)), 0)
    block = recording.sfreq * (_AVERAGES_BLOCK_S if recording.layout is Layout.AVERAGES else _BLOCK_S)
    edges = np.unique(np.round(np.arange(_BLOCKS + 1) * block).astype(np.intp))
    edges = edges[edges <= recording.signal.n_samples]
    if len(edges) < 4:
        return ""
    samples = np.nan_to_num(recording.signal.read([channel], 0, int(edges[-1]))[0], posinf=0, neginf=0)
    bends = np.diff(np.add.reduceat(samples, edges[:-1]) / np.diff(edges), 2)
    flat = 1e-9 * np.abs(samples).mean()
    return "".join("+" if bend > flat else "-" if bend < -flat else "0" for bend in bends)


def _signs(text: str) -> np.ndarray:
    letters = np.frombuffer(text.encode("ascii", "replace"), dtype=np.uint8)
    return (letters == ord("+")).astype(np.int8) - (letters == ord("-"))
