"""What a simulated amplifier's inputs read in a scene."""

from collections.abc import Sequence

import numpy as np

from benchmarks.senders.scene import Scene
from benchmarks.senders.transport import Delivery

AUX_ON_ELECTRODE_UV = 500.0
TRIGGER_PULSE_S = 0.01
EIGHT_SITES = ("Fz", "Cz", "Pz", "P3", "P4", "Oz", "Fp1", "Fp2")
"""For devices that leave the choice of sites to the user."""


def electrodes(
    scene: Scene,
    delivery: Delivery,
    sites: Sequence[str],
    offsets_uv: float = 0.0,
    step_uv: float = 0.0,
    aux_on_last: bool = False,
) -> np.ndarray:
    """µV, sites × samples. An amplifier without a high-pass shows each electrode's offset, up to ± `offsets_uv`."""
    values = np.array(scene.eeg(delivery.times_s, sites), float)
    if aux_on_last and scene.aux:
        values[-1] = AUX_ON_ELECTRODE_UV * scene.aux(delivery.times_s)
    values += scene.random("offsets").uniform(-offsets_uv, offsets_uv, (len(sites), 1))
    if (filled := delivery.filled).any():
        for row in values:
            row[filled] = np.interp(delivery.times_s[filled], delivery.times_s[~filled], row[~filled])
    return np.round(values / step_uv) * step_uv if step_uv else values


def wiring(scene: Scene, sites: Sequence[str], first: int = 0, aux_on_last: bool = False) -> dict:
    """The `Truth`'s fields for electrodes that are sent side by side."""
    held = dict(enumerate(sites, first))
    if not aux_on_last:
        return {"sites": held}
    last = max(held)
    if scene.aux:
        del held[last]
    return {"sites": held, "aux_channel": last}


def aux_input(scene: Scene, delivery: Delivery) -> np.ndarray:
    return scene.aux(delivery.times_s) if scene.aux else np.zeros(len(delivery))


def trigger_port(scene: Scene, times_s: np.ndarray) -> np.ndarray:
    """Each marker's code for the length of a pulse, and 0 between."""
    onsets_s, codes = np.array([(-np.inf, 0), *sorted(scene.markers)]).T
    latest = onsets_s.searchsorted(times_s, "right") - 1
    return np.where(times_s - onsets_s[latest] < TRIGGER_PULSE_S, codes[latest], 0).astype(int)


def changes(port: np.ndarray, before: int = 0) -> np.ndarray:
    return np.flatnonzero(np.diff(port, prepend=before))


def motion(scene: Scene, delivery: Delivery, axes: int = 3, noise: float = 0.01) -> np.ndarray:
    """The noise of motion sensors at rest."""
    return scene.random(f"motion {axes}").normal(0, noise, (axes, len(delivery)))
