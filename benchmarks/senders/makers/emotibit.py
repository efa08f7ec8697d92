"""A simulated EmotiBit under BrainFlow: motion, pulse and skin conductance, each in a preset of its own."""

from collections.abc import Sequence

import numpy as np

from benchmarks.senders.emission import Emission, Preset, Sender, Sensor, Truth, board_rows
from benchmarks.senders.inputs import motion
from benchmarks.senders.makers.sources import BRAINFLOW
from benchmarks.senders.scene import Scene
from benchmarks.senders.transport import Delivery, Transport, deliver

_MESSAGES_PER_S = 160


def emotibit(scene: Scene, commands: Sequence[str]) -> Emission:
    moved, movement = _sensor(scene, "motion", 25, 12, 10)
    movement.rows[1:10] = motion(scene, moved, 9)
    lit, pulse = _sensor(scene, "pulse", 25, 6, 4)
    pulse.rows[1:4] = np.round([[150_000], [90_000], [8000]] * (1 + 0.01 * scene.pulse(lit.times_s)))
    delivery, skin = _sensor(scene, "skin", 15, 8, 4)
    skin.rows[1], skin.rows[2], skin.rows[7] = scene.skin(delivery.times_s), 33.0, 90.0
    truth = Truth(delivery, {}, preset=2, skin=Sensor(2, 1, delivery.times_s), pulse=Sensor(1, 1, lit.times_s))
    return Emission(truth, presets={0: movement, 1: pulse, 2: skin})


def _sensor(scene: Scene, name: str, sfreq: int, rows: int, stamp_row: int) -> tuple[Delivery, Preset]:
    """What has gathered is assumed to be sent ten times a second."""
    delivery = deliver(scene, Transport(sfreq, 1, delay_s=0.01, jitter_s=0.004, poll_s=0.1), name)
    preset = board_rows(scene, rows, stamp_row, delivery.one_by_one())
    # All sensors share one count of messages, so it does not tell how many samples were lost.
    preset.rows[0] = np.floor(delivery.arrivals_s * _MESSAGES_PER_S) % 2**16
    return delivery, preset


SENDERS = {"emotibit": Sender(emotibit, BRAINFLOW + "emotibit/emotibit.cpp", 47)}
