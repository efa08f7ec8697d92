"""Simulated OpenBCI boards under BrainFlow."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.senders.emission import Emission, Sender, Sensor, Truth, board_rows, last_command
from benchmarks.senders.inputs import EIGHT_SITES, aux_input, electrodes, motion, wiring
from benchmarks.senders.makers.sources import BRAINFLOW
from benchmarks.senders.scene import Scene
from benchmarks.senders.transport import Delivery, Transport, deliver

CYTON_SITES = ("Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2")
CYTON_STEP_UV = 4.5e6 / (2**23 - 1) / 24
OFFSETS_UV = 20_000
_DAISY_SITES = (*CYTON_SITES, "F7", "F8", "F3", "F4", "T7", "T8", "P3", "P4")
_GALEA_SITES = ("F1", "F2", "C3", "C4", "P3", "P4", "O1", "O2", "Cz", "Pz")
_GANGLION_STEP_UV = 64 * 1.2e6 / (8388607 * 1.5 * 51)
_BURST_S = 0.48
_PORT_LATENCY_S = 0.016


def cyton_delivery(scene: Scene, bursts: bool, sfreq: int = 250) -> Delivery:
    """With the default latency, the serial port is assumed to hold samples until it is full or the radio pauses."""
    delivery = deliver(scene, Transport(sfreq, 1, delay_s=0.008, jitter_s=0.0005, poll_s=0.001))
    if not bursts:
        return delivery
    places, size = np.arange(len(delivery)), round(_BURST_S * sfreq)
    pauses = np.diff(delivery.times_s, append=np.inf) > _PORT_LATENCY_S + 1 / sfreq
    since_pause = places - np.maximum.accumulate(np.where(np.roll(pauses, 1), places, 0))
    is_full = (since_pause + 1) % size == 0
    released_s = np.where(is_full | pauses, delivery.arrivals_s + _PORT_LATENCY_S * ~is_full, np.inf)
    return replace(delivery, arrivals_s=np.minimum.accumulate(released_s[::-1])[::-1])


def cyton(scene: Scene, commands: Sequence[str], bursts: bool, daisy: bool = False) -> Emission:
    sites, counter_step = (_DAISY_SITES, 2) if daisy else (CYTON_SITES, 1)
    delivery = cyton_delivery(scene, bursts, 250 // counter_step)
    accelerometer, end_byte, analog, stamp = (len(sites) + row for row in (1, 4, 11, 14))
    preset = board_rows(scene, stamp + 2, stamp, delivery.one_by_one())
    preset.rows[0] = delivery.numbers * counter_step % 256
    preset.rows[1:accelerometer] = electrodes(scene, delivery, sites, OFFSETS_UV, CYTON_STEP_UV)
    if last_command(commands, "/", "/0") == "/2":
        preset.rows[end_byte] = 0xC1
        preset.rows[analog : analog + 3] = np.round(100 + motion(scene, delivery, noise=1.0))
        preset.rows[analog] += np.round(800 * aux_input(scene, delivery))
        preset.rows[end_byte + 1 : analog : 2], preset.rows[end_byte + 2 : analog : 2] = np.divmod(
            preset.rows[analog : analog + 3], 256
        )
    else:
        preset.rows[end_byte] = 0xC0
        preset.rows[accelerometer:end_byte] = motion(scene, delivery)
    return Emission(Truth(delivery, **wiring(scene, sites, 1), aux_channel=analog), presets={0: preset})


def ganglion(scene: Scene, commands: Sequence[str]) -> Emission:
    """Firmware 3. Its counter runs from 0 with the accelerometer on, and from 100 after the command `N`."""
    delivery, sites = deliver(scene, Transport(200, 2, delay_s=0.012, jitter_s=0.003, poll_s=0.015)), EIGHT_SITES[:4]
    preset = board_rows(scene, 15, 13, delivery.one_by_one())
    switches = [command for command in commands if command in ("n", "N")]
    preset.rows[0] = delivery.numbers // 2 % 100 + 100 * (switches[-1:] == ["N"])
    preset.rows[1:5] = electrodes(scene, delivery, sites, step_uv=_GANGLION_STEP_UV, aux_on_last=True)
    return Emission(Truth(delivery, **wiring(scene, sites, 1, aux_on_last=True)), presets={0: preset})


def galea(scene: Scene, commands: Sequence[str]) -> Emission:
    """Stamped by the device's clock, set by the last ten datagrams. Half a round trip is assumed to be the delay."""
    transport = Transport(250, 12, delay_s=0.003, jitter_s=0.002)
    delivery = deliver(scene, transport)
    device_s, ends = 100 + delivery.numbers / transport.sfreq, delivery.packet_ends
    ten = np.ones(10)
    sums, counts = (
        np.convolve(terms, ten)[: len(ends)] for terms in ((delivery.arrivals_s - device_s)[ends], np.ones(len(ends)))
    )
    stamps_s = device_s + (sums / counts).repeat(transport.packet) - transport.delay_s

    exg = board_rows(scene, 29, 27, delivery.arrivals_s, stamps_s)
    exg.rows[0] = delivery.numbers % 256
    exg.rows[1:25] = motion(scene, delivery, 24, noise=2.0)
    exg.rows[9:19] = electrodes(scene, delivery, _GALEA_SITES, OFFSETS_UV, 2 * CYTON_STEP_UV)
    exg.rows[19] += 500 * aux_input(scene, delivery)
    exg.rows[25:27] = scene.clocks.wall + delivery.arrivals_s, device_s

    fifth = exg.rows[0] % 5 == 0
    times_s = delivery.times_s[fifth]
    slow = board_rows(scene, 20, 18, delivery.arrivals_s[fifth], stamps_s[fifth])
    slow.rows[[0, 16, 17]] = exg.rows[[0, 25, 26]][:, fifth]
    slow.rows[2] = scene.skin(times_s)
    slow.rows[1] = (1e6 / slow.rows[2] + 1652406.91447) / 3724389.83278
    slow.rows[3:5] = np.round(100_000 + 1000 * scene.pulse(times_s))
    slow.rows[5:7] = [[33.0], [90.0]]
    truth = Truth(
        delivery,
        **wiring(scene, _GALEA_SITES, 9),
        aux_channel=19,
        compensation_s=transport.delay_s,
        skin=Sensor(1, 2, times_s),
        pulse=Sensor(1, 4, times_s),
    )
    return Emission(truth, presets={0: exg, 1: slow})


SENDERS = {
    "cyton": Sender(partial(cyton, bursts=True), BRAINFLOW + "openbci/cyton.cpp", 0),
    "cyton-smooth": Sender(partial(cyton, bursts=False), BRAINFLOW + "openbci/cyton.cpp", 0),
    "cyton-daisy": Sender(partial(cyton, bursts=True, daisy=True), BRAINFLOW + "openbci/cyton_daisy.cpp", 2),
    "ganglion": Sender(ganglion, BRAINFLOW + "openbci/ganglion_native.cpp", 46),
    "galea": Sender(galea, BRAINFLOW + "openbci/galea.cpp", 3),
}
