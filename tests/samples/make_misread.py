"""Writes cases from simulated files that an earlier release misread. That release must be the one that runs.

python -m tests.samples.make_misread CHECKOUT_OF_THAT_RELEASE NAME...
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import edfio
import numpy as np

from gkt_desktop.formats.journal.records import _record, samples_record
from tests.files import write_edf, write_xdf
from tests.showings import table

RATE = 64
CODES = np.random.default_rng(5).permutation(np.repeat([1, 2, 3, 4, 5], 20))
ONSETS_S = 2 + 1.25 * np.arange(len(CODES))
SHOWN = [(str(code), at_s) for code, at_s in zip(CODES, ONSETS_S, strict=True)]
SAMPLES = np.random.default_rng(0).normal(0, 8, (3, 130 * RATE)).round()
SIMULATED = [("Comment/Simulated data", 0.0)]


def misread_files(folder):
    """Each case's name, and the arguments that analyse its files."""
    marks = [
        (name, "Markers", 0, ONSETS_S + lag_s, [label for label, _ in SHOWN]) for name, lag_s in (("A", 0), ("B", 0.02))
    ]
    note = ("Notes", "Markers", 0, [0.0], [SIMULATED[0][0]])
    write_xdf(folder / "twice.xdf", ("Amp", "EEG", RATE, np.arange(130 * RATE) / RATE, SAMPLES[2:].T), *marks, note)
    yield "two-streams", ["twice.xdf", "--channel-names", "Pz"]

    write_edf(folder / "a.edf", SAMPLES[2:], SIMULATED + SHOWN, RATE, ("Pz",))
    table(
        folder / "log.csv", ("item", "trigger"), [(code, code) for code in np.random.default_rng(1).permutation(CODES)]
    )
    yield "wrong-log", ["a.edf", "--events", "log.csv"]

    status = np.zeros(130 * RATE, np.int32) + 2**20
    status[(ONSETS_S * RATE).astype(int)] += CODES.astype(np.int32)
    signals = [
        edfio.BdfSignal(row, RATE, label=name, physical_dimension="uV")
        for row, name in zip(SAMPLES, ("Pz", "M1", "M2"), strict=True)
    ]
    whole = (-(2**23), 2**23 - 1)
    signals.append(
        edfio.BdfSignal.from_digital(
            status, RATE, label="Status", physical_dimension="Boolean", physical_range=whole, digital_range=whole
        )
    )
    for signal in signals[:3]:
        signal.transducer_type = "Active Electrode"
    edfio.Bdf(signals, annotations=[edfio.EdfAnnotation(0, None, SIMULATED[0][0])]).write(folder / "a.bdf")
    yield "no-reference", ["a.bdf"]

    header = {"version": 1, "source": "Simulated", "sfreq": RATE, "channels": [{"name": "Pz"}], "simulated": True}
    entries = [(b"H", header | {"protocol": {}}), (b"R", {"began": "2026-01-01T00:00:00Z"})]
    entries += [(b"M", {"label": label, "time_s": at_s}) for label, at_s in SHOWN]
    bursts = samples_record(SAMPLES[2:], (np.arange(130 * RATE) // 32 * 32 + 31) / RATE)
    records = [_record(kind, json.dumps(entry).encode()) for kind, entry in entries]
    (folder / "a.gktrec").write_bytes(b"".join([*records, bursts]))
    yield "bursts", ["a.gktrec"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        environment = os.environ | {"PYTHONPATH": sys.argv[1], "GKT_HOME": scratch, "LOGNAME": "examiner"}
        release = subprocess.check_output(
            [sys.executable, "-c", "import gkt_desktop; print(gkt_desktop.__version__)"],
            env=environment,
            cwd=scratch,
            text=True,
        ).strip()
        for name, arguments in misread_files(Path(scratch)):
            case = Path(__file__).parent.resolve() / "misread" / f"{name}-{release}.gkt"
            if case.exists() or name not in sys.argv[2:]:
                continue
            command = [
                sys.executable,
                "-m",
                "gkt_desktop.cli",
                "analyse",
                *arguments,
                "--probe",
                "1",
                "--save-case",
                case,
            ]
            subprocess.run(command, env=environment, cwd=scratch, check=True)
