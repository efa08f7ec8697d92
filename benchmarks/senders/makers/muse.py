"""A simulated Muse headband, under BrainFlow and under muse-lsl."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.senders.emission import Emission, Preset, Sender, Sensor, Truth, board_rows, last_command
from benchmarks.senders.inputs import electrodes, motion, wiring
from benchmarks.senders.makers.sources import BRAINFLOW
from benchmarks.senders.outlet import Header, channel_nodes, pushed
from benchmarks.senders.scene import Scene
from benchmarks.senders.transport import Delivery, Transport, deliver

_INPUTS = ("TP9", "AF7", "AF8", "TP10", "Right AUX")
_STEP_UV = 125 / 256
_BLUETOOTH = Transport(256, 12, delay_s=0.02, jitter_s=0.003, poll_s=0.015)


def under_brainflow(scene: Scene, commands: Sequence[str], is_muse_s: bool = False) -> Emission:
    mode = last_command(commands, "p", "p21")
    delivery, eeg = _spread(scene, deliver(scene, _BLUETOOTH), 8, 6)
    eeg.rows[0] = (delivery.numbers // 12 + scene.random("counter").integers(2**16)) % 2**16
    eeg.rows[1:6] = _inputs(scene, delivery)
    if mode not in (("p20", "p50", "p60") if is_muse_s else ("p20", "p50")):
        eeg.rows[5] = 0
    moved, movement = _spread(scene, deliver(scene, replace(_BLUETOOTH, sfreq=52, packet=3), "motion"), 9, 7)
    movement.rows[0], movement.rows[1:7] = moved.numbers // 3 % 2**16, motion(scene, moved, 6)
    presets, pulse = {0: eeg, 1: movement}, None
    if mode in (("p50", "p51", "p60", "p61") if is_muse_s else ("p50", "p51")):
        lit, presets[2] = _spread(scene, deliver(scene, replace(_BLUETOOTH, sfreq=64, packet=6), "pulse"), 6, 4)
        # Only two of the three rows stream. Which is assumed.
        presets[2].rows[1:3] = np.round(200_000 + 2000 * scene.pulse(lit.times_s))
        pulse = Sensor(2, 2, lit.times_s)
    return Emission(Truth(delivery, **wiring(scene, _INPUTS[:4], 1), aux_channel=5, pulse=pulse), presets=presets)


def muse_lsl(scene: Scene, wall_clock: bool = True) -> Emission:
    delivery = deliver(scene, _BLUETOOTH)
    ends = delivery.packet_ends
    steps = np.diff(delivery.numbers[ends] // 12, prepend=delivery.numbers[0] // 12 - 1)
    # After a loss it counts on by two packets more than were lost.
    last_counts = 12 * np.cumsum(np.where(steps > 1, steps + 2, 1)) - 1
    first_s = delivery.arrivals_s[0]
    periods_s = _fitted_periods(last_counts, delivery.arrivals_s[ends] - first_s)
    stamps_s = first_s + (periods_s[:, None] * (last_counts[:, None] + np.arange(-11, 1))).ravel()
    desc = [("manufacturer", "Muse"), ("channels", channel_nodes(_INPUTS, unit="microvolts", type="EEG"))]
    header = Header("Muse", "EEG", 256, "float32", "Muse00:55:DA:B0:00:01", desc)
    stamps = stamps_s + (scene.clocks.wall if wall_clock else scene.clocks.lsl)
    outlet = pushed(header, _inputs(scene, delivery), delivery.one_by_one(), stamps=stamps)
    return Emission(Truth(delivery, **wiring(scene, _INPUTS[:4]), aux_channel=4, signal_stream="Muse"), (outlet,))


def _inputs(scene: Scene, delivery: Delivery) -> np.ndarray:
    return electrodes(scene, delivery, _INPUTS, step_uv=_STEP_UV, aux_on_last=True).clip(-1000, 1000 - _STEP_UV)


def _spread(scene: Scene, delivery: Delivery, rows: int, stamp_row: int) -> tuple[Delivery, Preset]:
    """A packet's stamps are spread evenly from the arrival before to its own. The first packet only starts that."""
    ends, size = delivery.packet_ends, delivery.transport.packet
    arrivals_s = delivery.one_by_one()[ends]
    stamps_s = np.interp(np.arange(size, len(delivery)), ends, arrivals_s)
    return delivery[size:], board_rows(scene, rows, stamp_row, arrivals_s[1:].repeat(size), stamps_s)


def _fitted_periods(counts: np.ndarray, elapsed_s: np.ndarray) -> np.ndarray:
    """muse-lsl's recursive fit of a line through the first arrival, as it stands after each packet."""
    periods_s, period_s, gain = [], 1 / 256, 1e-4
    for count, seconds in zip(counts.tolist(), elapsed_s.tolist(), strict=True):
        weight = gain * count**2
        gain *= (1 - 2 * weight) / (1 - weight)
        period_s += gain * count * (seconds - count * period_s)
        periods_s.append(period_s)
    return np.array(periods_s)


_MUSE_LSL = "alexandrebarachant/muse-lsl 797d01c, muselsl/stream.py, muse.py and lsl_outlet.py"
SENDERS = {
    "muse-2": Sender(under_brainflow, BRAINFLOW + "muse/muse.cpp", 38),
    "muse-s": Sender(partial(under_brainflow, is_muse_s=True), BRAINFLOW + "muse/muse.cpp", 39),
    "muse-lsl": Sender(muse_lsl, _MUSE_LSL),
    "muse-lsl-lsltime": Sender(partial(muse_lsl, wall_clock=False), _MUSE_LSL),
}
