"""How long aligning a log with the triggers takes, against reading the log and against a tenth as many events.

python -m benchmarks.alignment_speed
"""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from gkt_desktop.formats.marking.listing import read_listing
from gkt_desktop.formats.marking.placing import place
from gkt_desktop.model.recording import ArraySignal, Channel, Event, Recording
from gkt_desktop.model.source import ImportOptions

ITEMS = ("ring", "knife", "wallet", "keys", "phone")
SIZES = (2_000, 20_000, 200_000)
LOST = 0.01


def fastest_s(work: Callable[[], object]) -> float:
    times_s = []
    for _ in range(5):
        start = time.process_time()
        work()
        times_s.append(time.process_time() - start)
    return min(times_s)


def measured(count: int, is_timed: bool, has_codes: bool, path: Path) -> tuple[float, float, int]:
    """The log is 3.1 s and 50 ppm off, and each side lacks one event in a hundred."""
    rng = np.random.default_rng(0)
    items, times_s = rng.integers(len(ITEMS), size=count), 5 + np.cumsum(rng.uniform(1.0, 1.4, count))
    sent, logged = (np.flatnonzero(rng.random(count) > LOST) for _ in range(2))
    rows = (f"{times_s[n] * 1.00005 - 3.1:.4f}," * is_timed + f"{ITEMS[items[n]]},0.45,1\n" for n in logged)
    path.write_text("onset," * is_timed + "item,response_time,correct\n" + "".join(rows), encoding="utf-8")
    markers = tuple(Event(str(items[n] * has_codes + 1), round(times_s[n], 3)) for n in sent)
    signal = ArraySignal(np.broadcast_to(0.0, (1, round(times_s[-1] + 5) * 250)))
    recording = Recording("simulated", 250, (Channel("Pz"),), signal, markers)
    read = partial(read_listing, path, recording, ImportOptions())
    align = partial(place, read(), recording, False, None, False)
    return fastest_s(read), fastest_s(align), align().paired


def main() -> None:
    print("| Log and triggers | Events | Paired | Aligning | Against reading | Against a tenth |")
    print("|---" * 6 + "|")
    kinds = {"Times and codes": (True, True), "Times, one code": (True, False), "Codes, no times": (False, True)}
    with tempfile.TemporaryDirectory() as folder:
        for name, kind in kinds.items():
            before_s = 0.0
            for count in SIZES:
                read_s, align_s, paired = measured(count, *kind, Path(folder) / "log.csv")
                growth = f"{align_s / before_s:.1f} times" if before_s else ""
                print(
                    f"| {name} | {count:,} | {paired:,} | {align_s:.3f} s | {align_s / read_s:.1f} times | {growth} |"
                )
                before_s = align_s


if __name__ == "__main__":
    main()
