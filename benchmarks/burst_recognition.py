"""Counts the simulated knowing examinees who are recognised through a Cyton with bursts, and through one without.

    python -m benchmarks.burst_recognition [--people 100]

Each is recorded through both, with the delay that a check of that set-up measured, and analysed with the defaults.
The recording with bursts is also read by its middle stamps, without a delay.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import sender_bench as bench
from benchmarks.early_stopping import share
from benchmarks.senders import Scene
from gkt_desktop.engine.examining import examine
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.formats.journal.reading import read_journal
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import Recording, stimuli_among
from gkt_desktop.model.stream_setup import ChannelSetup, StreamSetup
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.session import Design, simulate

SITES = ("Fz", "Cz", "Pz", "F3", "F4", "P3", "P4", "EOG")
SETUP = StreamSetup(
    channels=[
        ChannelSetup(number=n, name=site, type="eog" if site == "EOG" else "eeg") for n, site in enumerate(SITES, 1)
    ]
)


def is_recognised(recording: Recording, protocol: Protocol, delay_ms: float) -> bool:
    delayed = protocol.changed(preparation=protocol.preparation.changed(display_delay_ms=delay_ms))
    return examine(Inputs(delayed).with_recording(recording)).stated.verdict == Verdict.RECOGNISED


def person(seed: int, delays_ms: dict[str, float], path: Path) -> list[bool]:
    """Through each sender, and then through the last by its middle stamps."""
    made, protocol = simulate(Examinee(), Design(channels=SITES, key_presses=False), seed)
    signal, taken_s = made.signal.read(range(len(SITES)), 0, made.signal.n_samples), np.arange(made.signal.n_samples)
    scene = Scene(
        made.duration_s,
        seed,
        eeg=lambda times_s, _: np.array([np.interp(times_s * made.sfreq, taken_s, row) for row in signal]),
        markers=[(event.onset_s - bench.SCREEN_S, event.label) for event in stimuli_among(made.events)],
    )
    found = [
        is_recognised(bench.record(name, scene, path, setup=SETUP).recording, protocol, delay_ms)
        for name, delay_ms in delays_ms.items()
    ]
    return [*found, is_recognised(read_journal(path, by_middle_stamps=True), protocol, 0.0)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=100)
    delays = {name: bench.check(name, seed=10**6).display_delay_ms for name in ("cyton-smooth", "cyton")}
    with tempfile.TemporaryDirectory() as scratch:
        people = np.array([person(n, delays, Path(scratch) / "a.gktrec") for n in range(parser.parse_args().people)])
    print(f"Simulated knowing examinees who are recognised. Measured delays (ms): {delays}")
    for title, found in zip(("Smooth", "Bursts", "Bursts, by the middle stamps"), people.T, strict=True):
        print(f"  {title:29}", share(found.tolist()))
    print(f"  Recognised through only one of the first two: {np.sum(people[:, 0] != people[:, 1])}")
