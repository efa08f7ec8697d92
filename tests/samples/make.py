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
from gkt_desktop.engine.cases.attachments import attach
from gkt_desktop.engine.cases.blind import deck_of, record_blind_review, with_marks
from gkt_desktop.engine.cases.closing import finalise
from gkt_desktop.engine.cases.consent import decline
from gkt_desktop.engine.cases.recording import finish_recording, store_unfinished
from gkt_desktop.engine.cases.register import choose_folders
from gkt_desktop.engine.cases.signing import sign_off
from gkt_desktop.engine.cases.storing import load_inputs
from gkt_desktop.engine.examining import examine, examine_as_reviewer
from gkt_desktop.formats.protocol_file import write_protocol
from gkt_desktop.formats.reviewer_key import create_key
from gkt_desktop.formats.settings_file import write_settings
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.gui.preferences import remember
from gkt_desktop.model.memory import MemorySettings
from gkt_desktop.model.screening import ScreeningSettings
from gkt_desktop.model.source import ImportOptions
from gkt_desktop.model.stream_setup import StreamSetup
from gkt_desktop.simulation.screening import simulate_screening
from tests.cases import PASSPHRASE, new_place, small_test
from tests.live_bench import Bench, preset, setup_check


def gkt(*arguments):
    assert run([str(argument) for argument in arguments]) == 0


def make(folder, work):
    os.environ["GKT_HOME"] = str(work)
    protocol = small_test()[1]
    write_protocol(protocol, folder / "protocol.toml")
    write_settings(ImportOptions(unit="uV"), folder / "import-choices.toml")
    setup = StreamSetup(stream="Amplifier", n_channels=8, channels=[{"number": 1, "name": "Pz"}], unit="mV", scale=0.5)
    write_settings(setup, folder / "stream-setup.toml")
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
    preparation = protocol.preparation.changed(high_pass=False, own_rate=True, baseline_start_ms=-100)
    write_protocol(protocol.changed(preparation=preparation), work / "unfiltered.toml")
    gkt("analyse", folder / "knowledge.gkt", "--method", "p300", "--protocol", work / "unfiltered.toml")
    os.environ["GKT_NEW_PASSPHRASE"] = PASSPHRASE
    gkt(*saving, folder / "protected.gkt")
    del os.environ["GKT_NEW_PASSPHRASE"]

    gkt("screen", "--write-demo", work / "screenings")
    gkt("train", work / "screenings" / "cohort.csv", "--method", "screening", "--out", folder / "screening.gktmodel")
    write_recording(simulate_screening(), work / "screening.edf")
    events = "".join(f"{one.onset_s}\t0\t{one.label}\n" for one in simulate_screening().events)
    # The last question comes too late to be scored, so the result holds a reason in words.
    (work / "events.tsv").write_text(f"onset\tduration\ttrial_type\n{events}555\t0\tC1\n", encoding="utf-8")
    given = ("--events", work / "events.tsv", "--marker-source", "table", "--model", folder / "screening.gktmodel")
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

    with pytest.MonkeyPatch.context() as patch:
        _reviewed_case(Bench(patch), folder, work)
    choose_folders([Path("cases")])
    shutil.move(work / "config" / "register.json", folder)


def _reviewed_case(bench, folder, work):
    """Two known-answer tests and two checks of the set-up, a test that was ended early, a refusal, and a sign-off."""
    protocol = preset(blocks=1, repetitions=12, practice_repetitions=0, further_block=True)
    bench.seat(protocol, p300_uv=25)
    bench.give_known_answer(protocol, stop_after=3)
    bench.give_known_answer(protocol)
    sitting = bench.begin_seated(protocol, [setup_check("losses"), setup_check(display_delay_ms=2.0)])
    place, file = bench.place, bench.file
    bench.run_trials(45)
    sitting.finish()
    bench.run()
    finish_recording(place)
    inputs = load_inputs(place)
    inputs = examine(record_blind_review(place, inputs, deck_of(inputs).review([0])), place=place).inputs
    (work / "consent.txt").write_text("A simulated signature", encoding="utf-8")
    attach(file, work / "consent.txt", place.key, is_consent=True)
    decline(new_place(file, "Simulated control"))
    file.save(folder / "reviewed.gkt")
    finalise(file)
    examine_as_reviewer(place, inputs, "Sample reviewer", deck_of(with_marks(inputs, ())).review([1]))
    sign_off(file, create_key(folder / "reviewer.gktkey", "Sample reviewer", PASSPHRASE), "agrees")
    bench.close()


if __name__ == "__main__":
    (target := Path(__file__).parent / __version__).mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        make(target, Path(scratch))
