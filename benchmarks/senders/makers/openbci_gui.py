"""The OpenBCI GUI's simulated outlet of a Cyton's raw time series."""

from functools import partial

import numpy as np

from benchmarks.senders.emission import Emission, Sender, Truth
from benchmarks.senders.inputs import EIGHT_SITES, electrodes, wiring
from benchmarks.senders.makers.openbci import CYTON_STEP_UV, OFFSETS_UV, cyton_delivery
from benchmarks.senders.outlet import Header, pushed
from benchmarks.senders.scene import Scene

_SFREQ = 250
_FRAME_S = 1 / 120
_CHUNK = 10
_SOURCE = "OpenBCI/OpenBCI_GUI 41610b98, NetworkStreamOut.pde, W_Networking.pde and Buffer.pde"


def gui(scene: Scene, bursts: bool, smoothing: bool) -> Emission:
    delivery = cyton_delivery(scene, bursts)
    count = int((scene.duration_s + 2) / _FRAME_S)
    frames_s = np.arange(count) * _FRAME_S + scene.random("frames").uniform(0, 0.0005, count)
    available = delivery.arrivals_s.searchsorted(frames_s)
    if smoothing:
        # It lets out what the time since the last frame is worth, in whole milliseconds and rounded up.
        elapsed_ms = np.diff(np.floor(frames_s * 1000), prepend=0)
        available = _limited(available, np.ceil(_SFREQ * elapsed_ms / 1000).astype(int))
    chunks_sent = _limited(available // _CHUNK, np.ones(count, int))
    times_s = frames_s[np.diff(chunks_sent, prepend=0) > 0]
    delivery = delivery[: len(times_s) * _CHUNK]
    values = electrodes(scene, delivery, EIGHT_SITES, OFFSETS_UV, CYTON_STEP_UV, aux_on_last=True)
    header = Header("obci_eeg1", "EEG", _SFREQ, "float32", "openbcigui")
    outlet = pushed(header, values, times_s, np.arange(_CHUNK - 1, len(delivery), _CHUNK))
    return Emission(
        Truth(delivery, **wiring(scene, EIGHT_SITES, aux_on_last=True), signal_stream=header.name), (outlet,)
    )


def _limited(available: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    """How much has left a queue by each frame, if a frame lets out no more than it is allowed."""
    total = np.cumsum(allowed)
    return total + np.minimum(0, np.minimum.accumulate(available - total))


SENDERS = {
    "openbci-gui": Sender(partial(gui, bursts=True, smoothing=True), _SOURCE),
    "openbci-gui-unsmoothed": Sender(partial(gui, bursts=True, smoothing=False), _SOURCE),
    "openbci-gui-low-latency": Sender(partial(gui, bursts=False, smoothing=False), _SOURCE),
}
