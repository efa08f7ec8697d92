"""Simulated senders written in Python: a laboratory's own scripts, and mne-lsl's player."""

from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.senders.emission import Emission, Sender, Truth
from benchmarks.senders.inputs import EIGHT_SITES, electrodes, wiring
from benchmarks.senders.outlet import Header, Outlet, channel_nodes, node, pushed, pushed_texts
from benchmarks.senders.scene import Scene
from benchmarks.senders.transport import Delivery, Transport, deliver

LAB_SESSION = "eeg-lab"


def pylsl_scripts(scene: Scene, signal_restarts: bool = False, session_id: str = "default") -> Emission:
    """One sends the EEG and one the markers, and neither names a source id. The scene's restarts hit one of them."""
    losses = [*scene.losses, *scene.restarts] if signal_restarts else scene.losses
    delivery = deliver(replace(scene, losses=losses), Transport(250, 1, delay_s=0.002, jitter_s=0.0005))
    signal_runs, marker_runs = _runs(scene, signal_restarts), _runs(scene, not signal_restarts)
    delivery = delivery[np.any([_during(delivery.arrivals_s, run) for run in signal_runs], axis=0)]
    eeg = electrodes(scene, delivery, EIGHT_SITES, aux_on_last=True)
    desc = [("channels", channel_nodes(EIGHT_SITES, unit="microvolts", type="EEG"))]
    shown_s, codes = np.array(sorted(scene.markers), float).reshape(-1, 2).T
    outlets = []
    for run in signal_runs:
        part, header = (
            _during(delivery.arrivals_s, run),
            Header("Amplifier", "EEG", 250, "float32", "", desc, session_id),
        )
        outlets.append(_in_process(scene, pushed(header, eeg[:, part], delivery.arrivals_s[part]), run))
    for run in marker_runs:
        part, header = _during(shown_s, run), Header("PsychoPy", "Markers", 0, "string", "", (), session_id)
        outlets.append(_in_process(scene, pushed_texts(header, codes[part].astype(int), shown_s[part]), run))
    truth = Truth(
        delivery, **wiring(scene, EIGHT_SITES, aux_on_last=True), signal_stream="Amplifier", marker_stream="PsychoPy"
    )
    return Emission(truth, tuple(outlets))


def mne_lsl_player(scene: Scene) -> Emission:
    """A file has no crystal and no link to lose samples on. The electrodes' places are left out of the description."""
    sfreq, chunk = 250, 10
    numbers = np.arange(int(scene.duration_s * sfreq / chunk) * chunk)
    # A chunk is pushed when its time begins, and stamped with the time at which it is over.
    starts_s = numbers[::chunk] / sfreq
    pushed_s = starts_s + scene.random("link").exponential(0.0003, len(starts_s))
    transport, times_s = Transport(sfreq, chunk, 0.0, 0.0003), numbers / sfreq
    delivery = Delivery(transport, numbers, times_s, pushed_s.repeat(chunk), np.zeros(len(numbers), bool), ())
    channels = channel_nodes(
        EIGHT_SITES, type="eeg", unit="0", kind="2", coil_type="1", coord_frame="4", range_cal="1.0"
    )
    desc = [("channels", channels), node("filters", highpass="0.0", lowpass="125.0")]
    header = Header("MNE-LSL-Player", "eeg", sfreq, "double64", "MNE-LSL", desc)
    volts = electrodes(scene, delivery, EIGHT_SITES, aux_on_last=True) / 1e6
    outlets = [pushed(header, volts, pushed_s, delivery.packet_ends, starts_s + chunk / sfreq + scene.clocks.lsl)]
    if shown := sorted(marker for marker in scene.markers if marker[0] <= times_s[-1]):
        shown_s, names = np.array([time_s for time_s, _ in shown]), sorted({str(code) for _, code in shown})
        desc = [("channels", channel_nodes(names, type="annotations", unit="none"))]
        about = Header(f"{header.name}-annotations", "annotations", 0, "double64", "MNE-LSL", desc)
        one_hot = [[-1 if str(code) == name else 0 for _, code in shown] for name in names]
        outlets.append(
            pushed(about, one_hot, pushed_s[(shown_s * sfreq // chunk).astype(int)], stamps=shown_s + scene.clocks.lsl)
        )
    truth = Truth(
        delivery,
        **wiring(scene, EIGHT_SITES, aux_on_last=True),
        microvolts_per_unit=1e6,
        compensation_s=-1 / sfreq,
        signal_stream=header.name,
        marker_stream=outlets[1].header.name if shown else None,
    )
    return Emission(truth, tuple(outlets))


def _runs(scene: Scene, restarts: bool) -> list[tuple[float, float]]:
    pauses = sorted(scene.restarts) if restarts else []
    edges = [-np.inf, *(edge for time_s, away_s in pauses for edge in (time_s, time_s + away_s)), np.inf]
    return list(zip(edges[::2], edges[1::2], strict=True))


def _during(times_s: np.ndarray, run: tuple[float, float]) -> np.ndarray:
    return (run[0] <= times_s) & (times_s < run[1])


def _in_process(scene: Scene, outlet: Outlet, run: tuple[float, float]) -> Outlet:
    """pylsl makes up a source id from a hash of strings, which Python salts anew in each process."""
    source_id = str(scene.random(f"hash {outlet.header.name} {run[0]}").integers(-(2**63), 2**63))
    return replace(outlet, header=replace(outlet.header, source_id=source_id), opens_s=run[0], closes_s=run[1])


_PYLSL = "pylsl 1.18.6, info.py"
SENDERS = {
    "pylsl-script": Sender(pylsl_scripts, _PYLSL),
    "pylsl-script-signal-restarts": Sender(partial(pylsl_scripts, signal_restarts=True), _PYLSL),
    "pylsl-script-lab-session": Sender(
        partial(pylsl_scripts, session_id=LAB_SESSION), _PYLSL + ", with a SessionID in lsl_api.cfg"
    ),
    "mne-lsl-player": Sender(mne_lsl_player, "mne-lsl 1.14.0, player/player_lsl.py"),
}
