"""Checks and records each simulated sender of the bench, and compares the recording with the truth.

    python -m benchmarks.real_senders [NAME ...] [--seeds 5] [--seconds 300]

The check and the recording are two connections. A sender with markers of its own runs a second time with those, and
its XDF file is read too. No physical device is involved, and the links' delays and jitter are assumptions.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import sender_bench as bench
from benchmarks.senders import SENDERS, Scene
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.setup_check import Standing

NOT_RUN = ("emotibit", "pylsl-script-lab-session")
"""One has no EEG, and one needs the real LSL. Both have tests of their own."""


def ways_of(name: str) -> list[str]:
    truth = SENDERS[name].emit(Scene(5, markers=[(1, 1)])).truth
    has_markers = truth.marker_stream is not None or truth.trigger_channel is not None
    return ["ours", *["theirs"] * has_markers, *["xdf"] * (has_markers and SENDERS[name].board is None)]


def row(name: str, way: str, seeds: range, seconds: float, folder: Path) -> str:
    errors_ms, amplitudes, losses, stated_ms, failed, shown = [], [], [], [], [], 0
    for seed in seeds:
        check, scene = bench.check(name, 1000 + seed, way != "ours"), bench.sitting(seed, seconds)
        if way == "xdf":
            recorded = bench.from_xdf(name, scene, folder / "test.xdf")
        else:
            recorded = bench.record(name, scene, folder / "test.gktrec", way == "theirs")
        errors_ms += [*np.abs(bench.marker_errors_ms(recorded, scene, check.display_delay_ms or 0.0))]
        amplitudes.append(bench.amplitude_error(recorded, scene))
        losses.append(bench.losses_marked(recorded))
        stated_ms.append(check.timing_error_ms or 0.0)
        failed.append(" ".join(one.aspect for one in check.having(Standing.FAILED)))
        shown += len(scene.markers)
    marked, lost, gaps = np.sum(losses, axis=0)
    limit_ms, failures = 1000 / recorded.truth.sfreq + 5, sum(map(bool, failed))
    return (
        f"{name:29}{way:7}{max(errors_ms, default=np.nan):7.1f}{limit_ms:6.1f}{len(errors_ms) / shown:6.0%}"
        f"{max(amplitudes):8.2%}{marked:4}/{lost:<3}{gaps:4}{max(stated_ms):8.1f}{failures:4}  {max(failed, key=len)}"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=[name for name in SENDERS if name not in NOT_RUN])
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=300)
    options = parser.parse_args()
    print("Simulated senders. The worst marker and its limit (ms), trials kept, the worst amplitude, losses marked,")
    print("gaps, the error that the check states (ms), and how many checks failed:")
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.names:
            for way in ways_of(name):
                seeds = range(options.first_seed, options.first_seed + options.seeds)
                try:
                    print(row(name, way, seeds, options.seconds, Path(scratch)), flush=True)
                except InputError as refusal:
                    print(f"{name:29}{way:7}refused: {refusal}")
