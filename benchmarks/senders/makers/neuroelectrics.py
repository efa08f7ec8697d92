"""NIC2's simulated outlets of an Enobio 8.

NIC2 is closed, and no real header was to be had. The names and the description's shape are those that other people's
readers expect. Nanovolts, as in NIC's files, the word for them, the source id and dropped losses are assumed.
"""

import numpy as np

from benchmarks.senders.emission import Emission, Sender, Truth
from benchmarks.senders.inputs import EIGHT_SITES, electrodes, motion, wiring
from benchmarks.senders.outlet import Header, node, pushed
from benchmarks.senders.scene import Scene
from benchmarks.senders.transport import Transport, deliver

_NAME = "LSLOutletStreamName"
_ADDRESS = "00:07:80:00:00:01"


def enobio(scene: Scene) -> Emission:
    delivery = deliver(scene, Transport(500, 1, delay_s=0.025, jitter_s=0.003, poll_s=0.02))
    maker = ("manufacturer", "NeuroElectrics")
    desc = [maker, *(node("channel", name=site, unit="nanovolts", type="EEG") for site in EIGHT_SITES)]
    eeg = np.round(1000 * electrodes(scene, delivery, EIGHT_SITES, 20_000, aux_on_last=True))
    # Its manual says that NIC follows the device's clock and takes off the radio's delay.
    times_s, stamps = delivery.one_by_one(), delivery.times_s + scene.clocks.lsl
    signal = pushed(Header(f"{_NAME}-EEG", "EEG", 500, "float32", _ADDRESS, desc), eeg, times_s, stamps=stamps)
    about = Header(f"{_NAME}-Accelerometer", "Accelerometer", 100, "float32", _ADDRESS, [maker])
    movement = pushed(about, motion(scene, delivery[::5]), times_s[::5], stamps=stamps[::5])
    about = Header(f"{_NAME}-Quality", "Quality", 1, "float32", _ADDRESS, [maker])
    quality = pushed(about, np.full((8, len(times_s[::500])), 0.2), times_s[::500])
    shown_s, codes = np.array(sorted(scene.markers), float).reshape(-1, 2).T
    about = Header(f"{_NAME}-Markers", "Markers", 0, "int32", _ADDRESS, [maker])
    markers = pushed(about, [codes], shown_s + 0.005, stamps=shown_s + scene.clocks.lsl)
    truth = Truth(
        delivery,
        **wiring(scene, EIGHT_SITES, aux_on_last=True),
        microvolts_per_unit=1e-3,
        compensation_s=delivery.transport.delay_s,
        signal_stream=signal.header.name,
        marker_stream=about.name,
    )
    return Emission(truth, (signal, movement, quality, markers))


SENDERS = {
    "nic2": Sender(enobio, 'Not the maker\'s source: its wiki, "Interacting with NIC", and kaczmarj/rteeg e73331e')
}
