"""Kills a program in the middle of saving a case, again and again, and checks that nothing saved is lost.

Then times an autosave against a save, for a case with a large recording.

    python -m benchmarks.case_kills [--kills 1000]
"""

import argparse
import multiprocessing
import os
import random
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any

from gkt_desktop.formats.case.archive import Step
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.model.case import StoredFile
from gkt_desktop.model.errors import InputError

_PASSPHRASE = "a benchmark's passphrase"
_SAVING, _AUTOSAVED, _SAVED = range(3)


def _number_of(file: CaseFile) -> int:
    return int(file.case.details.title or 0)


def _count_up(file: CaseFile) -> None:
    title = str(_number_of(file) + 1)
    file.record("details", "Counted", lambda case: case.changed(details=case.details.changed(title=title)))


def _new_case(path: Path, megabytes: int, passphrase: str | None) -> CaseFile:
    file, block = CaseFile.new(), random.Random(0).randbytes(1 << 20)
    sha256, size = file.store([block] * megabytes)
    # Any stored file is copied as a recording is.
    stored = StoredFile(path="letterhead/large", size=size, sha256=sha256)
    file.record("import", "Stored", lambda case: case.changed(letterhead=case.letterhead.changed(logo=stored)))
    file.protect(passphrase, path)
    return file


def _save_for_ever(path: Path, passphrase: str | None, state: Any, home: str) -> None:
    os.environ["GKT_HOME"] = home
    file = CaseFile.open(path, passphrase)
    while True:
        _count_up(file)
        file.autosave()
        state[_AUTOSAVED], state[_SAVING] = _number_of(file), 1
        # In turn as the user saves, and as a verdict is saved before it is shown.
        file.save() if _number_of(file) % 2 else file.commit(Step("note", "As a verdict is"))
        state[_SAVING], state[_SAVED] = 0, _number_of(file)


def kill_during_saves(folder: Path, kills: int, megabytes: int, passphrase: str | None) -> Counter[str]:
    """Goes on until `kills` of the kills have fallen inside a save."""
    path, rng, tally = folder / "case.gkt", random.Random(1), Counter[str]()
    with _new_case(path, megabytes, passphrase) as file:
        started = time.perf_counter()
        file.save()
        save_s = time.perf_counter() - started
    # A fork server spares each victim the imports.
    context: Any = multiprocessing.get_context("spawn" if sys.platform == "win32" else "forkserver")
    context.set_forkserver_preload([CaseFile.__module__])
    while tally["killed in a save"] < kills:
        state = context.RawArray("q", 3)
        saver = context.Process(target=_save_for_ever, args=(path, passphrase, state, os.environ["GKT_HOME"]))
        saver.start()
        while not state[_SAVING] and saver.is_alive():
            time.sleep(0.005)
        time.sleep(rng.uniform(0, 2.5 * save_s))
        assert saver.is_alive(), "The saving program ended by itself"
        saver.kill()
        saver.join()
        tally["killed in a save" if state[_SAVING] else "killed between saves"] += 1
        tally["lost"] += not _is_whole(path, passphrase, state)
        tally["left behind"] += len(list(folder.glob("*.part")))
    return tally


def _is_whole(path: Path, passphrase: str | None, state: Any) -> bool:
    try:
        with CaseFile.open(path, passphrase, write=False) as saved:
            for stored in saved.case.files.values():
                saved.read(stored)
        recovered = CaseFile.open(path, passphrase)
        recovered.close(keep_unsaved=True)
    except InputError:
        return False
    return not saved.faults and _number_of(saved) >= state[_SAVED] and _number_of(recovered) >= state[_AUTOSAVED]


def _time_saves(folder: Path, megabytes: int, passphrase: str | None) -> str:
    with _new_case(folder / "large.gkt", megabytes, passphrase) as file:
        times = []
        for step in (file.autosave, file.save):
            _count_up(file)
            started = time.process_time()
            step()
            times.append(time.process_time() - started)
    return f"autosave {1000 * times[0]:.1f} ms, save {times[1]:.2f} s of CPU ({times[1] / times[0]:.0f} times as long)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--kills", type=int, default=1000, help="for a plain case; a protected one gets a fifth as many"
    )
    parser.add_argument("--megabytes", type=int, default=1000, help="size of the timed case")
    options = parser.parse_args()
    for name, passphrase, kills in (("plain", None, options.kills), ("protected", _PASSPHRASE, options.kills // 5)):
        with tempfile.TemporaryDirectory() as folder:
            os.environ["GKT_HOME"] = str(Path(folder) / "home")
            print(f"{name}: {dict(kill_during_saves(Path(folder), kills, 8, passphrase))}", flush=True)
            print(f"{name}, {options.megabytes} MB: {_time_saves(Path(folder), options.megabytes, passphrase)}")


if __name__ == "__main__":
    main()
