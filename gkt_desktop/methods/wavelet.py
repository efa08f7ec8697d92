"""The preparation and features that the two wavelet methods share."""

import re
from typing import TypeVar

from pydantic import Field

from gkt_desktop.methods.modelled import chosen_channels
from gkt_desktop.methods.target_learning import TRIAL_MS, LearnerSettings, TargetLearner
from gkt_desktop.methods.wavelet_transform import FEATURES_PER_CHANNEL, RATE_HZ, wavelet_features, wavelet_names
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.settings import PreparationSettings
from gkt_desktop.model.trials import BlindTrials

BANDS = {"D": "delta", "T": "theta", "A": "alpha"}


class WaveletSettings(LearnerSettings):
    channels: tuple[str, ...] = Field((), title="Channels", description="Empty means every analysed channel.")
    high_pass_hz: float = Field(0.5, ge=0.01, le=2, title="High-pass (Hz)")
    low_pass_hz: float = Field(35.0, ge=16, le=100, title="Low-pass (Hz)")


S = TypeVar("S", bound=WaveletSettings)


class WaveletMethod(TargetLearner[S]):
    source = "Abootalebi, Moradi and Khalilzadeh (2004)"

    def preparation(self, usual: PreparationSettings, settings: S, recording_rate_hz: float) -> PreparationSettings:
        return usual.changed(high_pass_hz=settings.high_pass_hz, low_pass_hz=settings.low_pass_hz, rate_hz=RATE_HZ)

    def features(self, trials: BlindTrials, settings: S) -> FloatArray:
        second = trials.data_uv[:, chosen_channels(trials, settings.channels), trials.window(0, TRIAL_MS)]
        return wavelet_features(second).reshape(len(trials), second.shape[1] * FEATURES_PER_CHANNEL)

    def feature_names(self, trials: BlindTrials, settings: S) -> list[str]:
        channels = (trials.channels[index] for index in chosen_channels(trials, settings.channels))
        return [name for channel in channels for name in wavelet_names(channel)]


def coefficient_of(name: str) -> tuple[str, str, int]:
    """Pz, delta and 437 for `PD437`."""
    prefix, band, latency_ms = re.findall(r"(.+)([DTA])(\d+)$", name, re.DOTALL)[0]
    return prefix[:-1] if prefix.endswith(" ") else f"{prefix}z", BANDS[band], int(latency_ms)
