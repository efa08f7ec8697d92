"""ANT Neuro's simulated EE-411 under BrainFlow, which passes on the volts of ANT's library."""

from collections.abc import Sequence

from benchmarks.senders.emission import Emission, Sender, Truth, board_rows, last_command
from benchmarks.senders.inputs import EIGHT_SITES, electrodes, trigger_port, wiring
from benchmarks.senders.makers.sources import BRAINFLOW
from benchmarks.senders.scene import Scene
from benchmarks.senders.transport import Transport, deliver

# The rates on offer come from ANT's closed library, and are assumed.
_COMMANDS = r"sampling_rate:(500|512|1000|1024|2000|2048)|(reference|bipolar)_range:[\d.]+|impedance_mode:0|get_info"


def ee_411(scene: Scene, commands: Sequence[str]) -> Emission:
    sfreq = int(last_command(commands, "sampling_rate:", "2000").split(":")[-1])
    delivery = deliver(scene, Transport(sfreq, sfreq // 125, delay_s=0.004, jitter_s=0.0005, poll_s=0.001))
    preset = board_rows(scene, 14, 12, delivery.one_by_one())
    preset.rows[0] = delivery.numbers
    preset.rows[1:9] = electrodes(scene, delivery, EIGHT_SITES, 20_000, aux_on_last=True) / 1e6
    preset.rows[11] = trigger_port(scene, delivery.times_s)
    truth = Truth(
        delivery, **wiring(scene, EIGHT_SITES, 1, aux_on_last=True), trigger_channel=11, microvolts_per_unit=1e6
    )
    return Emission(truth, presets={0: preset})


SENDERS = {"ant": Sender(ee_411, BRAINFLOW + "ant_neuro/ant_neuro.cpp", 25, _COMMANDS)}
