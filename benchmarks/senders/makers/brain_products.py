"""Brain Products' simulated connectors, with the settings that they are shipped with. Their filters are left out."""

from functools import partial

import numpy as np

from benchmarks.senders.emission import Emission, Sender, Truth
from benchmarks.senders.inputs import aux_input, changes, electrodes, motion, trigger_port, wiring
from benchmarks.senders.outlet import Header, channel_nodes, node, pushed, pushed_texts
from benchmarks.senders.scene import Scene
from benchmarks.senders.transport import Transport, deliver
from benchmarks.senders.trigger_outlet import markers_on_samples

_BRAINAMP_SITES = (
    *("Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "FC5", "FC1", "FC2", "FC6", "T7", "C3", "Cz", "C4", "T8"),
    *("TP9", "CP5", "CP1", "CP2", "CP6", "TP10", "P7", "P3", "Pz", "P4", "P8", "PO9", "O1", "Oz", "O2", "PO10"),
)
_ACTICAP_SITES = (
    *("Fp1", "Fz", "F3", "F7", "F9", "FC5", "FC1", "C3", "T7", "CP5", "CP1", "Pz", "P3", "P7", "P9", "O1"),
    *("Oz", "O2", "P10", "P8", "P4", "CP2", "CP6", "T8", "C4", "Cz", "FC2", "FC6", "F10", "F8", "F4", "Fp2"),
)
_MAKER = node("acquisition", manufacturer="Brain Products")
_VERSIONS = node("versions", lsl_protocol="1.10", liblsl="1.13", App="1.18")
_AUX_UV = 100_000


def rda(scene: Scene) -> Emission:
    delivery = deliver(scene, Transport(500, 10, delay_s=0.03, jitter_s=0.002, poll_s=0.001))
    port, ends = trigger_port(scene, delivery.times_s), delivery.packet_ends
    onsets = np.intersect1d(changes(port), np.flatnonzero(port))
    numbers = np.full(len(delivery), -1)
    numbers[onsets] = np.arange(len(onsets)) + 1
    channels = [
        *channel_nodes(_BRAINAMP_SITES, type="EEG", unit="microvolts"),
        *channel_nodes(["MkIdx"], type="Marker", unit="Counts (decimal)"),
    ]
    header = Header(
        "BrainVision RDA", "EEG", 500, "float32", "RDA 127.0.0.1:51244", [("channels", channels), _MAKER, _VERSIONS]
    )
    eeg = electrodes(scene, delivery, _BRAINAMP_SITES, step_uv=0.1, aux_on_last=True)
    times_s = delivery.arrivals_s[ends]
    signal = pushed(header, [eeg, numbers], times_s, ends, times_s + scene.clocks.lsl)
    texts = [f"mk{numbers[place]}=S{port[place]:3d}" for place in onsets]
    markers = markers_on_samples(scene, signal, "BrainVision RDA Markers", f"{header.source_id} Marker", onsets, texts)
    truth = Truth(
        delivery,
        **wiring(scene, _BRAINAMP_SITES, aux_on_last=True),
        signal_stream=header.name,
        marker_stream=markers.header.name,
    )
    return Emission(truth, (signal, markers))


def brainamp(scene: Scene, name: str, format: str, step_uv: float, fields: dict[str, str]) -> Emission:
    """`fields` are what each channel's description says besides its label and type."""
    delivery = deliver(scene, Transport(500, 50, delay_s=0.004, jitter_s=0.0005, poll_s=0.001))
    desc = [
        ("channels", channel_nodes(_BRAINAMP_SITES, type="EEG", **fields)),
        ("amplifier", [node("settings", low_impedance_mode="false", dc_coupling="AC")]),
        node("acquisition", manufacturer="Brain Products", serial_number="1234", compensated_lag="0.000000"),
        _VERSIONS,
    ]
    counts = np.round(electrodes(scene, delivery, _BRAINAMP_SITES, aux_on_last=True) / 0.1).clip(-32768, 32767)
    ends, port = delivery.packet_ends, trigger_port(scene, delivery.times_s)
    header, times_s = Header(name, "EEG", 500, format, f"{name}_SR-500", desc), delivery.arrivals_s[ends]
    signal = pushed(header, counts * (0.1 / step_uv), times_s, ends, times_s + scene.clocks.lsl)
    markers = markers_on_samples(
        scene, signal, f"{name}-Markers", f"{name}_markers", changes(port), port[changes(port)]
    )
    truth = Truth(
        delivery,
        **wiring(scene, _BRAINAMP_SITES, aux_on_last=True),
        microvolts_per_unit=step_uv,
        signal_stream=name,
        marker_stream=markers.header.name,
    )
    return Emission(truth, (signal, markers))


def actichamp(scene: Scene) -> Emission:
    """With one auxiliary input, the marker channel and the counter switched on. Chunks are assumed to come whole."""
    delivery, serial = deliver(scene, Transport(500, 10, delay_s=0.004, jitter_s=0.0005, poll_s=0.001)), "18010000"
    marker_channel = channel_nodes(["Markers"], type="Markers", unit="")
    channels = [
        *channel_nodes(_ACTICAP_SITES, type="EEG", unit="microvolts"),
        *channel_nodes(["AUX_1"], type="AUX", unit="microvolts"),
        *marker_channel,
        *channel_nodes(["SampleCounter"], type="SampleCounter", unit=""),
    ]
    header = Header(f"actiCHamp-{serial}", "EEG", 500, "float32", serial, [("channels", channels), _MAKER, _VERSIONS])
    ends, port = delivery.packet_ends, trigger_port(scene, delivery.times_s)
    rows = [
        electrodes(scene, delivery, _ACTICAP_SITES, 20_000),
        _AUX_UV * aux_input(scene, delivery),
        _at_changes(port),
        delivery.numbers,
    ]
    times_s = delivery.arrivals_s[ends]
    # It reads the clock after a push, and stamps the next chunk with that.
    stamps = np.append(0.0, times_s[:-1]) + scene.clocks.lsl
    signal = pushed(header, rows, times_s, ends, stamps)
    # A marker's place in its chunk is divided as an integer, so each has the stamp of the chunk's last sample.
    places = changes(port, before=-1)
    chunks = ends.searchsorted(places)
    about = Header(
        f"actiCHampMarkers-{serial}", "Markers", 0, "string", serial, [("channels", marker_channel), _MAKER, _VERSIONS]
    )
    truth = Truth(
        delivery,
        **wiring(scene, _ACTICAP_SITES),
        aux_channel=32,
        trigger_channel=33,
        compensation_s=0.02,
        signal_stream=header.name,
        marker_stream=about.name,
    )
    return Emission(truth, (signal, pushed_texts(about, port[places], times_s[chunks], stamps[chunks])))


def liveamp(scene: Scene) -> Emission:
    """With the sensor and trigger extension, and the counter switched on. Lost samples are assumed to be dropped."""
    delivery, name = (
        deliver(scene, Transport(500, 10, delay_s=0.025, jitter_s=0.006, poll_s=0.001)),
        "LiveAmpSN-054207-0156",
    )
    channels = [
        *channel_nodes(_ACTICAP_SITES, type="EEG", unit="microvolts"),
        *channel_nodes(["AUX_1"], type="AUX", unit="microvolts"),
        *channel_nodes(["ACC_X", "ACC_Y", "ACC_Z"], type="ACC", unit="milliGs"),
        *channel_nodes(["SampleCounter"], type="SampleCounter", unit=""),
    ]
    header = Header(name, "EEG", 500, "float32", name, [("channels", channels), _MAKER])
    ends, port = delivery.packet_ends, trigger_port(scene, delivery.times_s)
    eeg, times_s = electrodes(scene, delivery, _ACTICAP_SITES, 20_000), delivery.arrivals_s[ends]
    rows = [eeg, _AUX_UV * aux_input(scene, delivery), motion(scene, delivery, noise=10), delivery.numbers]
    signal, places = pushed(header, rows, times_s, ends, times_s + scene.clocks.lsl), changes(port)
    own_input = markers_on_samples(scene, signal, f"{name}-DeviceTrigger", f"{name}_DeviceTrigger", places[:0], [])
    markers = markers_on_samples(scene, signal, f"{name}-STETriggerIn", f"{name}_STETriggerIn", places, port[places])
    truth = Truth(
        delivery, **wiring(scene, _ACTICAP_SITES), aux_channel=32, signal_stream=name, marker_stream=markers.header.name
    )
    return Emission(truth, (signal, own_input, markers))


def _at_changes(port: np.ndarray) -> np.ndarray:
    return np.where(np.diff(port, prepend=0) != 0, port, -1)


_BRAINAMP = "brain-products/LSL-BrainAmpSeries {}, mainwindow.cpp"
SENDERS = {
    "brainvision-rda": Sender(rda, "brain-products/LSL-BrainVisionRDA dbc27fe, mainwindow.cpp"),
    # It sends µV, and names the factor that it has already applied.
    "brainamp": Sender(
        partial(
            brainamp,
            name="BrainAmpSeries",
            format="float32",
            step_uv=1.0,
            fields={"unit": "microvolts", "scalingfactor": "0.100000"},
        ),
        _BRAINAMP.format("ec947d5"),
    ),
    "brainamp-raw": Sender(
        partial(
            brainamp,
            name="BrainAmpSeries-Dev_1",
            format="int16",
            step_uv=0.1,
            fields={"unit": "microvolts", "scaling_factor": "0.100000"},
        ),
        _BRAINAMP.format("v1.15.1") + ", sending its raw stream",
    ),
    "brainamp-int16": Sender(
        partial(
            brainamp,
            name="BrainAmpSeries",
            format="int16",
            step_uv=0.1,
            fields={"unit": "INT_16", "scalingfactor": "0.100000"},
        ),
        _BRAINAMP.format("ec947d5") + ", in a branch that the program does not reach",
    ),
    "actichamp": Sender(actichamp, "brain-products/LSL-actiCHamp 587de01, mainwindow.cpp and LibTalker.cpp"),
    "liveamp": Sender(liveamp, "brain-products/LSL-LiveAmp 0ced22e, mainwindow.cpp"),
}
