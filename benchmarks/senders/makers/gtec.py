"""g.tec's simulated amplifiers under the LSL project's connectors."""

import numpy as np

from benchmarks.senders.emission import Emission, Sender, Truth
from benchmarks.senders.inputs import EIGHT_SITES, changes, electrodes, motion, trigger_port, wiring
from benchmarks.senders.outlet import Header, channel_nodes, node, pushed
from benchmarks.senders.scene import Scene
from benchmarks.senders.transport import Transport, deliver
from benchmarks.senders.trigger_outlet import markers_on_samples

_NAUTILUS_EXTRAS = (
    (["ACC X", "ACC Y", "ACC Z"], "Accelerometer", "g"),
    (["Counter"], "Counter", "samples"),
    (["Link Quality"], "LinkQuality", "unknown"),
    (["Battery Level"], "BatteryLevel", "unknown"),
    (["Digital IOs"], "DigitalIOs", "unknown"),
    (["Validation Indicator"], "ValidationIndicator", "unknown"),
)


def usbamp(scene: Scene) -> Emission:
    delivery, serial = deliver(scene, Transport(512, 16, delay_s=0.004, jitter_s=0.0005)), "UB-2015.05.10"
    maker = node("acquisition", manufacturer="g.Tec", serial_number=serial)
    desc = [("channels", channel_nodes(EIGHT_SITES, type="EEG", unit="microvolts")), maker]
    ends, port = delivery.packet_ends, trigger_port(scene, delivery.times_s)
    eeg, times_s = electrodes(scene, delivery, EIGHT_SITES, aux_on_last=True), delivery.arrivals_s[ends]
    signal = pushed(
        Header("g.USBamp", "EEG", 512, "float32", serial, desc), eeg, times_s, ends, times_s + scene.clocks.lsl
    )
    places = changes(port)
    markers = markers_on_samples(scene, signal, "g.USBamp-Markers", f"{serial}_markers", places, port[places], [maker])
    truth = Truth(
        delivery,
        **wiring(scene, EIGHT_SITES, aux_on_last=True),
        signal_stream="g.USBamp",
        marker_stream=markers.header.name,
    )
    return Emission(truth, (signal, markers))


def nautilus(scene: Scene) -> Emission:
    """Through g.NEEDaccess, whose server is closed. It is assumed to fill in lost samples, with a validation of 0."""
    delivery, serial = deliver(scene, Transport(250, 8, delay_s=0.015, jitter_s=0.002, fills=True)), "NA-2016.05.01"
    channels = channel_nodes(EIGHT_SITES, type="EEG", unit="uV", impedance="0.000000")
    for labels, kind, unit in _NAUTILUS_EXTRAS:
        channels += channel_nodes(labels, type=kind, unit=unit, impedance="0.000000")
    desc = [node("acquisition", manufacturer="g.Tec", model=serial), ("channels", channels)]
    rows = [
        electrodes(scene, delivery, EIGHT_SITES, 20_000, aux_on_last=True),
        motion(scene, delivery),
        delivery.numbers + 1,
        np.full((2, len(delivery)), 90),
        trigger_port(scene, delivery.times_s) * ~delivery.filled,
        ~delivery.filled,
    ]
    ends = delivery.batch_ends
    outlet = pushed(Header(serial, "EEG", 250, "float32", serial, desc), rows, delivery.arrivals_s[ends], ends)
    truth = Truth(delivery, **wiring(scene, EIGHT_SITES, aux_on_last=True), trigger_channel=14, signal_stream=serial)
    return Emission(truth, (outlet,))


_SOURCE = "labstreaminglayer/App-g.Tec 1b73a1f, "
SENDERS = {
    "g-usbamp": Sender(usbamp, _SOURCE + "g.USBamp/gUSBamp_LSL_interface.cpp"),
    "g-nautilus": Sender(nautilus, _SOURCE + "g.NEEDaccess/src/mainwindow.cpp"),
}
