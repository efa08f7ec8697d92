"""EmotivPRO's simulated outlet of an EPOC X, beside Emotiv's example of a script that sends it markers.

EmotivPRO is closed. Its source id, its stamps, the counter's wrap and the level of the signal are assumed.
"""

import numpy as np

from benchmarks.senders.emission import Emission, Sender, Truth
from benchmarks.senders.inputs import electrodes, wiring
from benchmarks.senders.outlet import Header, channel_nodes, pushed
from benchmarks.senders.scene import Scene
from benchmarks.senders.transport import Transport, deliver

_SITES = ("AF3", "F7", "F3", "FC5", "T7", "P7", "O1", "O2", "P8", "T8", "FC6", "F4", "F8", "AF4")
_SENT_AFTER_S = 0.05


def epoc(scene: Scene) -> Emission:
    delivery = deliver(scene, Transport(128, 1, delay_s=0.03, jitter_s=0.002, poll_s=0.015, fills=True))
    shown_s, codes = np.array(sorted(scene.markers), float).reshape(-1, 2).T
    places, marked = delivery.times_s.searchsorted(shown_s), np.zeros(len(delivery))
    marked[places[places < len(delivery)]] = codes[places < len(delivery)]
    channels = [
        *channel_nodes(["Timestamp"], unit="seconds", type="EEG"),
        *channel_nodes(["Counter", "Interpolate"], unit="", type="EEG"),
        *channel_nodes(_SITES, unit="microvolts", type="EEG"),
        *channel_nodes(["HardwareMarker", "Markers"], unit="", type="EEG"),
    ]
    header = Header("EmotivDataStream-EEG", "EEG", 128, "double64", "EPOCX-00000001", [("channels", channels)])
    eeg = 4200 + electrodes(scene, delivery, _SITES, 200, 0.1275, aux_on_last=True)
    wall = scene.clocks.wall + delivery.times_s + delivery.transport.delay_s
    rows = [wall, delivery.numbers % 128, delivery.filled, eeg, np.zeros(len(delivery)), marked]

    labels = channel_nodes(["MarkerTime", "MarkerValue", "CurrentTime"], type="Marker")
    about = Header(
        "PsychoPyMarker", "Markers", 0, "double64", "unique012345", [("channels", labels), ("manufacturer", "PsychoPy")]
    )
    sent_s = shown_s + _SENT_AFTER_S
    markers = pushed(about, [scene.clocks.wall + shown_s, codes, scene.clocks.wall + sent_s], sent_s)
    truth = Truth(
        delivery,
        **wiring(scene, _SITES, 3, aux_on_last=True),
        trigger_channel=18,
        signal_stream=header.name,
        marker_stream=about.name,
    )
    return Emission(truth, (pushed(header, rows, delivery.one_by_one()), markers))


SENDERS = {
    "emotiv": Sender(
        epoc, "Emotiv/labstreaminglayer 22438b8, README.md, examples/python, and a header that its staff posted there"
    )
}
