"""Writes a simulated sample of every stored format into this release's folder. A released one is never written again.

python -m tests.samples.make
"""

import contextlib
import os
import shutil
import tempfile
from pathlib import Path

import pytest

from gkt_desktop import __version__
from gkt_desktop.cli.app import run
from gkt_desktop.engine.cases.recording import store_unfinished
from gkt_desktop.formats.protocol_file import write_protocol
from gkt_desktop.formats.settings_file import write_settings
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.gui.preferences import remember
from gkt_desktop.model.memory import MemorySettings
from gkt_desktop.model.screening import ScreeningSettings
from gkt_desktop.model.source import ImportOptions
from gkt_desktop.simulation.screening import simulate_screening
from tests.cases import PASSPHRASE, small_test
from tests.live_bench import Bench, preset


def gkt(*arguments):
    assert run([str(argument) for argument in arguments]) == 0


def make(folder, work):
    os.environ["GKT_HOME"] = str(work)
    protocol = small_test()[1]
    write_protocol(protocol, folder / "protocol.toml")
    write_settings(ImportOptions(unit="uV"), folder / "import-choices.toml")
    write_settings(ScreeningSettings(alpha=0.04), folder / "screening-settings.toml")
    write_settings(MemorySettings(), folder / "memory-settings.toml")
    remember(theme="dark", panels={"letterhead": {"laboratory": "Sample laboratory", "paper": "letter"}})
    write_recording(small_test()[0], work / "0.edf")
    rows = ["person,recording,probe,irrelevant,truth"]
    for seed in range(1, 5):
        write_recording(small_test(seed=seed)[0], work / f"{seed}.edf")
        others = "irrelevant-2|irrelevant-3|irrelevant-4"
        rows += [f"{seed},{seed}.edf,probe,{others},knowing", f"{seed},{seed}.edf,irrelevant-1,{others},unknowing"]
    (work / "cohort.csv").write_text("\n".join(rows), encoding="utf-8")
    settings = ("--protocol", folder / "protocol.toml")
    gkt("train", work / "cohort.csv", *settings, "--method", "p300", "--out", folder / "p300.gktmodel")
    gkt("evaluate", work / "cohort.csv", *settings, "--adopt")
    for name in ("window.json", "validation.json"):
        shutil.move(work / "config" / name, folder / name)

    saving = ("analyse", work / "0.edf", *settings, "--save-case")
    with (folder / "result.json").open("w", encoding="utf-8") as result, contextlib.redirect_stdout(result):
        gkt(*saving, folder / "knowledge.gkt", "--json")
    gkt("analyse", folder / "knowledge.gkt", "--method", "bad")
    gkt("analyse", folder / "knowledge.gkt", "--model", folder / "p300.gktmodel")
    os.environ["GKT_NEW_PASSPHRASE"] = PASSPHRASE
    gkt(*saving, folder / "protected.gkt")
    del os.environ["GKT_NEW_PASSPHRASE"]

    gkt("screen", "--write-demo", work / "screenings")
    gkt("train", work / "screenings" / "cohort.csv", "--method", "screening", "--out", folder / "screening.gktmodel")
    write_recording(simulate_screening(), work / "screening.edf")
    events = "".join(f"{one.onset_s}\t0\t{one.label}\n" for one in simulate_screening().events)
    # The last question comes too late to be scored, so the result holds a reason in words.
    (work / "events.tsv").write_text(f"onset\tduration\ttrial_type\n{events}555\t0\tC1\n", encoding="utf-8")
    given = ("--events", work / "events.tsv", "--model", folder / "screening.gktmodel")
    gkt("screen", work / "screening.edf", *given, "--save-case", folder / "screening.gkt")

    with pytest.MonkeyPatch.context() as patch:
        bench = Bench(patch)
        bench.begin(preset(blocks=1, repetitions=5, practice_repetitions=0))
        bench.run_trials(3)
        bench.sitting.set_aside()
        shutil.copy(bench.path, folder / "unfinished.gktrec")
        store_unfinished(bench.file)
        bench.file.save(folder / "set-aside.gkt")
        bench.close()


if __name__ == "__main__":
    (target := Path(__file__).parent / __version__).mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        make(target, Path(scratch))
