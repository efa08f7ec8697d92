"""A simulated BioSemi ActiveTwo with the 64-electrode cap, and EX1 and EX2 on the mastoids.

The connector's source tells neither the cap's layout nor the status bits: they are BioSemi's usual ones.
"""

from functools import partial

import numpy as np

from benchmarks.senders.emission import Emission, Sender, Truth
from benchmarks.senders.inputs import aux_input, electrodes, trigger_port, wiring
from benchmarks.senders.outlet import HOST, Header, Node, channel_nodes, node, pushed
from benchmarks.senders.scene import Scene
from benchmarks.senders.transport import Transport, deliver

SITES = (
    *("Fp1", "AF7", "AF3", "F1", "F3", "F5", "F7", "FT7", "FC5", "FC3", "FC1", "C1", "C3", "C5", "T7", "TP7"),
    *("CP5", "CP3", "CP1", "P1", "P3", "P5", "P7", "P9", "PO7", "PO3", "O1", "Iz", "Oz", "POz", "Pz", "CPz"),
    *("Fpz", "Fp2", "AF8", "AF4", "AFz", "Fz", "F2", "F4", "F6", "F8", "FT8", "FC6", "FC4", "FC2", "FCz", "Cz"),
    *("C2", "C4", "C6", "T8", "TP8", "CP6", "CP4", "CP2", "P2", "P4", "P6", "P8", "P10", "PO8", "PO4", "O2"),
)
_NATIVE_HZ = 2048
_OFFSETS_UV = 25_000
_BUFFER_LAG_S = 0.0065
# A comment in the source gives the offset that was measured after its compensation.
_DELAY_S = _BUFFER_LAG_S + 0.00772
_FILTER_DELAY_S = 24 / _NATIVE_HZ
# Mk2, CMS in range and speed mode 4, as a signed number of 24 bits.
_STATUS = (1 << 23 | 1 << 20 | 1 << 19) - 2**24


def active_two(scene: Scene, resample: bool) -> Emission:
    sfreq, correction_s = (512, 0.01) if resample else (_NATIVE_HZ, 0.0)
    delivery = deliver(scene, Transport(sfreq, 1, _DELAY_S + resample * _FILTER_DELAY_S, jitter_s=0.0002, poll_s=0.013))
    times_s, ends = delivery.times_s, delivery.batch_ends
    rows = np.zeros((89, len(delivery)), np.float32)
    rows[0] = _filtered_status(scene, times_s) if resample else _STATUS + trigger_port(scene, times_s)
    # Every electrode is measured against CMS, so all share the mains and a slow drift until a reference is taken.
    common_uv = 150 * np.sin(2 * np.pi * 50 * times_s) + 80 * np.sin(2 * np.pi * 0.7 * times_s)
    rows[1:65] = electrodes(scene, delivery, SITES, _OFFSETS_UV, 1 / 32) + common_uv
    rows[65:67] = scene.random("mastoids").uniform(-_OFFSETS_UV, _OFFSETS_UV, (2, 1)) + common_uv
    rows[73] = 100_000 * aux_input(scene, delivery)
    lag_s = _BUFFER_LAG_S + correction_s
    header = Header("BioSemi", "EEG", sfreq, "float32", HOST, _description(lag_s, correction_s))
    outlet = pushed(header, rows, delivery.arrivals_s[ends], ends, delivery.arrivals_s[ends] + scene.clocks.lsl - lag_s)
    truth = Truth(
        delivery,
        **wiring(scene, SITES, 1),
        aux_channel=73,
        trigger_channel=0,
        reference_channels=(65, 66),
        compensation_s=lag_s,
        signal_stream="BioSemi",
    )
    return Emission(truth, (outlet,))


def _filtered_status(scene: Scene, times_s: np.ndarray) -> np.ndarray:
    """The connector resamples the trigger channel like any other. This low-pass has the length and gain of its own."""
    taps = np.sinc(np.arange(-20, 21) / 4) * np.kaiser(41, 2.0)
    taps *= 0.99535 / taps.sum()
    return sum(
        tap * (_STATUS + trigger_port(scene, times_s + shift / _NATIVE_HZ)) for shift, tap in enumerate(taps, -20)
    )


def _description(lag_s: float, correction_s: float) -> list[Node]:
    maker = [("manufacturer", "BioSemi")]
    pin = [*maker, ("coupling", "Gel"), ("material", "Ag-AgCl"), ("surface", "Pin")]
    channels = channel_nodes(["Trig1"], type="Trigger", unit="microvolts", hardware=maker)
    for prefix, count, kind in (("A", 32, "EEG"), ("B", 32, "EEG"), ("EX", 8, "EXG"), ("AUX", 16, "AUX")):
        labels = [f"{prefix}{number + 1}" for number in range(count)]
        channels += channel_nodes(labels, type=kind, unit="microvolts", hardware=pin if kind == "EEG" else maker)
    return [
        node("cap", size="54", labelscheme="BioSemi-ABC"),
        ("amplifier", [node("settings", speedmode="4")]),
        node("location_measurement", locationfile="", model="", manufacturer=""),
        ("channels", channels),
        node("fiducials"),
        ("reference", [("subtracted", "No"), ("label", "EX1"), ("label", "EX2")]),
        node(
            "acquisition",
            manufacturer="BioSemi",
            model="ActiveTwo Mk2",
            precision="24",
            compensated_lag=f"{lag_s:.17g}",
            causal_correction=f"{correction_s:.17g}",
        ),
    ]


_SOURCE = "labstreaminglayer/App-BioSemi ac693fe, mainwindow.cpp and biosemi_io.cpp"
SENDERS = {
    "biosemi": Sender(partial(active_two, resample=True), _SOURCE),
    "biosemi-unresampled": Sender(partial(active_two, resample=False), _SOURCE),
}
