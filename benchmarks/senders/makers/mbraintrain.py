"""mBrainTrain's simulated Smarting.

Its programs are closed, and no real header was to be had. The name, labels and level come from other people's
recordings. The types, units, stamps on arrival and dropped losses are assumed.
"""

from benchmarks.senders.emission import Emission, Sender, Truth
from benchmarks.senders.inputs import electrodes, motion, wiring
from benchmarks.senders.outlet import Header, channel_nodes, pushed
from benchmarks.senders.scene import Scene
from benchmarks.senders.transport import Transport, deliver

_SITES = (
    *("Fp1", "Fp2", "Fz", "F7", "F8", "FC1", "FC2", "Cz", "C3", "C4", "T7", "T8"),
    *("CPz", "CP1", "CP2", "CP5", "CP6", "TP9", "TP10", "Pz", "P3", "P4", "O1", "O2"),
)


def smarting(scene: Scene) -> Emission:
    delivery = deliver(scene, Transport(250, 1, delay_s=0.015, jitter_s=0.003, poll_s=0.025))
    channels = [*channel_nodes(_SITES, type="EEG", unit="microvolts"), *channel_nodes(["GyroX", "GyroY", "GyroZ"])]
    header = Header("Android_EEG_010026", "EEG", 250, "float32", "Smarting", [("channels", channels)])
    rows = [electrodes(scene, delivery, _SITES, 17_000, aux_on_last=True), motion(scene, delivery, noise=4)]
    truth = Truth(delivery, **wiring(scene, _SITES, aux_on_last=True), signal_stream=header.name)
    return Emission(truth, (pushed(header, rows, delivery.one_by_one()),))


SENDERS = {"smarting": Sender(smarting, "Not the maker's source: its manual, and output in bertrandlalo/timeflux_rasr")}
