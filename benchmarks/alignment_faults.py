"""What comes of a log and triggers that are spoilt at random: the property test's stories, on other seeds.

python -m benchmarks.alignment_faults
"""

import tempfile
from itertools import product
from pathlib import Path

import numpy as np

from tests.formats.test_alignment import TRIGGERS, story, wrong_ones

SEEDS = range(30_000, 31_000)
LONGEST_SHIFT_S = 0.61


def main() -> None:
    print("| Log | Triggers | Refused | With a wrong label | Trials kept |")
    print("|---" * 5 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for is_timed, triggers in product((True, False), TRIGGERS):
            stories = [story(seed, triggers, is_timed, Path(folder) / "log.csv")[:2] for seed in SEEDS]
            read = [(truth, stimuli) for truth, stimuli in stories if isinstance(stimuli, list)]
            wrong = sum(bool(wrong_ones(truth, stimuli, LONGEST_SHIFT_S)) for truth, stimuli in read)
            kept = np.mean([len(stimuli) / len(truth) for truth, stimuli in read])
            log = "With times" if is_timed else "Without"
            print(f"| {log} | {triggers} | {len(stories) - len(read)} | {wrong} | {kept:.0%} |", flush=True)


if __name__ == "__main__":
    main()
