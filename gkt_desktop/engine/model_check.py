"""Whether a trained model suits a recording."""

from dataclasses import replace

import numpy as np

from gkt_desktop.model.errors import CannotRun
from gkt_desktop.model.labels import listed
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import ChannelType, Layout, Recording
from gkt_desktop.model.settings import PreparationSettings
from gkt_desktop.model.sites import find_channel
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.model.trials import Trials
from gkt_desktop.preparation.channels import stand_ins

SEEN_IN_TRAINING = (
    "The model was trained on this very recording, so the result flatters it and its p-value is not valid. "
    "Use a model trained on other people."
)
_BLOCKS = 400
_BLOCK_S, _AVERAGES_BLOCK_S = 0.25, 0.04
_FEWEST_SIGNS = 100
_AGREEMENT = 0.9
_SHAPING_SETTINGS = ("high_pass_hz", "low_pass_hz", "rate_hz", "start_ms", "reference", "eye_correction")


def check_model(model: TrainedModel, recording: Recording, protocol: Protocol) -> tuple[str, ...]:
    """Warnings about using the model on this recording. `on_model_channels` refuses what cannot be used at all."""
    warnings = [SEEN_IN_TRAINING] if was_trained_on(model, recording) else []
    if model.preparation is not None:
        differing = [
            str(PreparationSettings.model_fields[name].title).lower().replace("(hz)", "(Hz)")
            for name in _SHAPING_SETTINGS
            if getattr(model.preparation, name) != getattr(protocol.preparation, name)
        ]
        if differing:
            warnings.append(
                f"The model was trained with another {listed(differing)}, so its error rates do not apply here."
            )
    if model.from_averages and recording.layout is not Layout.AVERAGES:
        warnings.append("The model was trained on averages, and its errors on single trials were not measured.")
    if model.cohort and model.cohort.simulated and not recording.simulated:
        warnings.append("The model was trained on simulated data. Do not use it to judge a person.")
    return tuple(warnings)


def on_model_channels(model: TrainedModel, trials: Trials) -> Trials:
    """The trials with the model's channels, in its order."""
    if not model.channels or model.channels == trials.channels:
        return trials
    if not all(find_channel(name, trials.channels) is not None for name in model.channels):
        raise CannotRun(
            f"The model was trained on {listed(model.channels)}, and this analysis uses {listed(trials.channels)}. "
            "Choose the model's channels, or train a model on these."
        )
    return on_channels(trials, model.channels)


def on_channels(trials: Trials, names: tuple[str, ...]) -> Trials:
    """The same trials, kept and rejected alike, at some of their channels."""
    places = [trials.channel_index(name) for name in names]
    channels = tuple(trials.channels[place] for place in places)
    return replace(trials, data_uv=trials.data_uv[:, places], channels=channels, stand_ins=stand_ins(channels))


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
