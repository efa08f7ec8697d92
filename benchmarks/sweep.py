"""A sweep of ten cluster counts against ten separate evaluations, as whole processes on one core, without the cache.

python -m benchmarks.sweep [--real COHORT.csv]
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from gkt_desktop.recurrence.warmup import warm_up

CLUSTERS = range(2, 21, 2)
PEOPLE = 12


def gkt(*arguments: object) -> tuple[float, dict]:
    command, started = [sys.executable, "-m", "gkt_desktop.cli", *map(str, arguments), "--json"], time.perf_counter()
    printed = subprocess.run(command, check=True, capture_output=True).stdout
    return time.perf_counter() - started, json.loads(printed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--real", type=Path, help=f"Use this cohort, and not {PEOPLE} simulated people.")
    cohort = parser.parse_args().real
    warm_up()
    with tempfile.TemporaryDirectory() as folder:
        if cohort is None:
            gkt("simulate", cohort := Path(folder, "simulated"), "--people", PEOPLE)
        common, protocol, separate = ("--method", "frp-knn", "--no-cache", "--jobs", 1), Path(folder, "p.toml"), []
        swept_s, swept = gkt("sweep", cohort, "--vary", f"clusters={','.join(map(str, CLUSTERS))}", *common)
        for clusters, point in zip(CLUSTERS, swept["points"], strict=True):
            protocol.write_text(f"[method_settings.frp-knn.recurrence]\nclusters = {clusters}\n", encoding="utf-8")
            seconds, alone = gkt("evaluate", cohort, "--protocol", protocol, *common)
            separate.append(seconds)
            print(f"{clusters} clusters: AUC {point['figures']['auc']['value']:.3f} swept, ", end="")
            print(f"{alone['methods']['frp-knn']['auc']:.3f} alone in {seconds:.1f} s", flush=True)
    print(f"Sweep {swept_s:.1f} s, separate runs {sum(separate):.1f} s: {swept_s / sum(separate):.2f} times as long")


if __name__ == "__main__":
    main()
