"""A simulated Unicorn Hybrid Black, under BrainFlow and under its own LSL program.

Its driver is closed. The manual says only that the validation channel shows lost samples. It is assumed that they are
filled in, with 0 there, while the counter runs on; the sender that drops them covers the other possibility.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from benchmarks.senders.emission import Emission, Sender, Truth, board_rows
from benchmarks.senders.inputs import electrodes, motion, wiring
from benchmarks.senders.makers.sources import BRAINFLOW
from benchmarks.senders.outlet import Header, pushed
from benchmarks.senders.scene import Scene
from benchmarks.senders.transport import Delivery, Transport, deliver

_SITES = ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8")
_SERIAL = "UN-2021.05.36"
# The program cuts CNT and BAT in this order, though the driver's header has the battery first.
_PARTS = {"EEG": (0, 8), "ACC": (8, 11), "GYR": (11, 14), "CNT": (14, 15), "BAT": (15, 16), "VALID": (16, 17)}


def under_brainflow(scene: Scene, commands: Sequence[str]) -> Emission:
    delivery, scans = _scans(scene, fills=True)
    preset = board_rows(scene, 19, 17, delivery.one_by_one())
    preset.rows[:17] = scans
    return Emission(Truth(delivery, **wiring(scene, _SITES, aux_on_last=True)), presets={0: preset})


def own_outlet(scene: Scene, split: bool = False, fills: bool = True) -> Emission:
    delivery, scans = _scans(scene, fills)
    parts = (
        [(f"{_SERIAL}_{kind}", kind, cut) for kind, cut in _PARTS.items()] if split else [(_SERIAL, "Data", (0, 17))]
    )
    outlets = tuple(
        pushed(Header(name, kind, 250, "float32", _SERIAL), scans[slice(*cut)], delivery.one_by_one())
        for name, kind, cut in parts
    )
    return Emission(Truth(delivery, **wiring(scene, _SITES, aux_on_last=True), signal_stream=parts[0][0]), outlets)


def _scans(scene: Scene, fills: bool) -> tuple[Delivery, np.ndarray]:
    delivery = deliver(scene, Transport(250, 1, delay_s=0.02, jitter_s=0.002, poll_s=0.03, fills=fills))
    eeg = electrodes(scene, delivery, _SITES, 200_000, aux_on_last=True)
    battery = np.full(len(delivery), 93.33)
    return delivery, np.vstack(
        [eeg, motion(scene, delivery, 6), battery, delivery.numbers + 1, ~delivery.filled]
    ).astype(np.float32)


_SOURCE = "unicorn-bi/Unicorn-Network-Interfaces-Hybrid-Black ae0edbe, LSL/Unicorn LSL/UnicornLSL/MainUI.cs"
SENDERS = {
    "unicorn": Sender(under_brainflow, BRAINFLOW + "gtec/unicorn_board.cpp", 8),
    "unicorn-lsl": Sender(own_outlet, _SOURCE),
    "unicorn-lsl-dropping": Sender(partial(own_outlet, fills=False), _SOURCE),
    "unicorn-lsl-split": Sender(partial(own_outlet, split=True), _SOURCE),
}
