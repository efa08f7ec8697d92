"""A simulated old/new experiment, in which old items draw a larger wave at a known latency."""

import numpy as np
from scipy.fft import irfft, rfftfreq

from gkt_desktop.model.recording import ArraySignal, Channel, Event, Recording

CONDITIONS = ("old", "new")
# From left (−) to right and from back (−) to front, with the rim of the head at 1.
_LEFT_SITES = {
    "F3": (-0.4, 0.55), "F1": (-0.2, 0.5), "F5": (-0.6, 0.55), "FC3": (-0.48, 0.27), "FC1": (-0.24, 0.25),
    "FC5": (-0.72, 0.28), "AF3": (-0.3, 0.75), "P3": (-0.4, -0.55), "P1": (-0.2, -0.5), "P5": (-0.6, -0.55),
    "CP3": (-0.48, -0.27), "CP1": (-0.24, -0.25), "CP5": (-0.72, -0.28), "PO3": (-0.3, -0.75), "T7": (-1.0, 0.0),
}  # fmt: skip
_SITES = {
    **_LEFT_SITES,
    **{f"{name[:-1]}{int(name[-1]) + 1}": (-x, y) for name, (x, y) in _LEFT_SITES.items()},
    "Fz": (0.0, 0.5),
    "Cz": (0.0, 0.0),
    "Pz": (0.0, -0.5),
    "Oz": (0.0, -1.0),
}
_INTERVAL_S = 1.4


def simulate_old_new(
    trials: int = 80, effect_uv: float = 10.0, latency_ms: float = 450.0, sfreq: float = 250.0, seed: int = 0
) -> Recording:
    """`trials` of each condition. The effect is positive over the back of the head, and negative over the front."""
    rng = np.random.default_rng(seed)
    places = np.array(list(_SITES.values()))
    labels = rng.permutation(np.repeat(CONDITIONS, trials))
    starts = np.round((2 + _INTERVAL_S * np.arange(len(labels))) * sfreq).astype(np.intp)
    n_samples = 1024 * int((starts[-1] + 3 * sfreq) // 1024 + 1)

    hz = rfftfreq(n_samples, 1 / sfreq)
    phases = np.exp(2j * np.pi * rng.random((len(places), len(hz))))
    noise = irfft(phases * np.maximum(hz, 1) ** -1.2, n_samples)
    nearness = np.exp(-np.linalg.norm(places[:, None] - places, axis=2) / 1.3)
    eeg = 8 * np.linalg.cholesky(nearness) @ noise / noise.std()

    times_ms = np.arange(round(1.2 * sfreq)) * 1000 / sfreq
    sensory = 3 * np.exp(-0.5 * ((times_ms - 170) / 30) ** 2)
    for start, label in zip(starts, labels, strict=True):
        peak_ms = latency_ms + 20 * rng.standard_normal()
        effect = effect_uv * (label == CONDITIONS[0]) * np.exp(-0.5 * ((times_ms - peak_ms) / 50) ** 2)
        eeg[:, start : start + len(times_ms)] += np.outer(-2 * places[:, 1], sensory + effect)
    return Recording(
        name="Simulated old/new experiment",
        sfreq=sfreq,
        channels=tuple(Channel(name) for name in _SITES),
        signal=ArraySignal(eeg),
        events=tuple(Event(str(label), float(start / sfreq)) for start, label in zip(starts, labels, strict=True)),
        format="Simulation",
        simulated=True,
    )
