"""Installs, uses, upgrades and removes the Windows package, in a new prefix whose user has a Persian name."""

import json
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

from gkt_desktop.version import __version__
from installer import packages, start
from installer.places import ROOT
from installer.wine import setting_up
from installer.wine.desktop import Desktop, wait_until
from installer.wine.examining import WINDOW, examine
from installer.wine.prefix import windows_path

_ENTRY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\org.gkt-desktop"
_HOLD = (
    "import _winapi, sys, time; _winapi.CreateFile(sys.argv[1], _winapi.GENERIC_READ, 1, 0, 3, 0, 0); "
    "print('held', flush=True); time.sleep(600)"
)


def try_package(screenshots: Path) -> None:
    shutil.rmtree(setting_up.HOME / "prefix-trial", ignore_errors=True)
    trial = _Trial(Desktop(screenshots))
    with trial.desktop.managed(), trial.prefix.running():
        parts = (trial.install, trial.exchange_cases, trial.time_features, trial.use_window, trial.remove)
        for steps in (*parts, trial.use_menu):
            for step in steps():
                print(f"ok: {step}", flush=True)
    print(f"The trial passed. Its screenshots are in {screenshots}.")


class _Trial:
    def __init__(self, desktop: Desktop) -> None:
        self.desktop, self.python = desktop, setting_up.python_folder("installer")
        self.prefix = setting_up.new_prefix("trial", self.python, {"USER": setting_up.USER})
        self.home = self.prefix.folder / "drive_c/users" / setting_up.USER
        self.program = self.home / "AppData/Local/Programs/GKT Desktop"
        self.menu = self.home / "AppData/Roaming/Microsoft/Windows/Start Menu/Programs/GKT Desktop.lnk"
        # "The laboratory's cases", often enough to pass Windows' usual limit on a path.
        self.cases = self.home.joinpath(*["پرونده‌های آزمایشگاه"] * 13)

    def install(self) -> Iterator[str]:
        with tempfile.TemporaryDirectory() as scratch:
            stage = Path(scratch)
            (stage / "gkt-desktop/_internal").mkdir(parents=True)
            (stage / "gkt-desktop/_internal/outdated.dll").write_text("Of an earlier release", encoding="ascii")
            shutil.copy(setting_up.STAGE / "gkt-desktop.ico", stage)
            packages.write_windows_setup(stage, stage / "earlier.exe", "0.0.1")
            self.run(stage / "earlier.exe", "/S")
        assert (self.program / "_internal/outdated.dll").exists()
        self.run(packages.WINDOWS_SETUP, "/S")
        assert self.menu.exists() and not (self.program / "_internal/outdated.dll").exists()
        assert __version__ in self.run("reg", "query", _ENTRY, "/v", "DisplayVersion")
        yield "installed silently, over an earlier release"
        assert "The self-test passed." in self.run(self.program / "gkt-desktop.exe", "--self-test")
        yield "passed the self-test"

    def exchange_cases(self) -> Iterator[str]:
        self.cases.mkdir(parents=True)
        ours, theirs = self.cases / "ویندوز.gkt", self.cases / "لینوکس.gkt"
        self.gkt("case", "demo", ours)
        self.gkt("case", "report", ours, ours.with_suffix(".pdf"))
        _on_linux("case", "demo", theirs)
        released = sorted(ROOT.glob("tests/samples/*/knowledge.gkt"))
        for case in (theirs, *released):
            assert _verified(self.gkt("verify", case, "--json")), case
        assert _verified(_on_linux("verify", ours, "--json"))
        yield f"cases from Windows and Linux verify on each other, at a Persian path of {len(str(ours))} characters"
        yield f"so do those of {len(released)} releases"
        before, change = ours.read_bytes(), ("case", "set", ours, "--examiner", "آزمونگر", "--reason", "A trial")
        with self.prefix.start(self.python / "python.exe", "-c", _HOLD, windows_path(ours)) as holder:
            try:
                assert holder.stdout and holder.stdout.readline().strip() == b"held"
                assert "other program" in self.gkt(*change, code=2) and ours.read_bytes() == before
            finally:
                holder.kill()
        self.gkt(*change)
        assert _verified(_on_linux("verify", ours, "--json"))
        yield "a case that another program holds is left whole, and can be changed afterwards"

    def time_features(self) -> Iterator[str]:
        self.gkt("simulate", recording := self.home / "simulated.vhdr")
        (kernels,) = self.home.glob("AppData/Local/gkt-desktop/**/kernels")

        def seconds() -> float:
            began = time.perf_counter()
            self.gkt("features", recording, "--out", self.home / "features.csv")
            return time.perf_counter() - began

        ratios = []
        for _ in range(3):
            shutil.rmtree(kernels)
            ratios.append(seconds() / seconds())
        yield f"the first recurrence features took {median(ratios):.2f} times as long as the second"

    def use_window(self) -> Iterator[str]:
        self.run("start", "/unix", self.program / "gkt-desktop.exe")
        case = examine(self.desktop, self.home)
        assert self.run(packages.WINDOWS_SETUP, "/S", code=3) == "" and self.desktop.windows(WINDOW)
        yield "an upgrade does not start while the program runs"
        self.quit()
        assert _verified(_on_linux("verify", case, "--json"))
        result = json.loads(_on_linux("analyse", case, "--json"))
        assert result["verdict"] != "invalid"
        yield f"examined the simulator in the window, by keyboard ({result['verdict']}); it verifies on Linux"

    def remove(self) -> Iterator[str]:
        shutil.copy(self.home / "examined.gkt", kept := self.program / "پرونده.gkt")
        own = self.users_files()
        self.run(packages.WINDOWS_SETUP, "/S")
        assert self.users_files() == own
        # Windows sees a user's own file types beside the computer's. Wine sees only the latter.
        for key in (".gkt", "GKTDesktop.Case"):
            self.run("reg", "copy", rf"HKCU\Software\Classes\{key}", rf"HKLM\Software\Classes\{key}", "/s", "/f")
        self.run("start", "/unix", kept)
        self.desktop.turn_to(f"gkt .+ {WINDOW}")
        self.desktop.press("shift", 20)
        self.desktop.look("opened")
        self.quit()
        yield "installed again without touching cases or settings, and opened a case by its file type"
        own = self.users_files()
        self.run(self.program / "uninstall-gkt-desktop.exe", "/S")
        # It goes on from a copy of itself.
        wait_until(lambda: self.prefix.ask("reg", "query", _ENTRY)[0], "the uninstaller")
        self.run("reg", "query", r"HKCU\Software\Classes\.gkt", code=1)
        assert list(self.program.iterdir()) == [kept] and not self.menu.exists() and self.users_files() == own
        yield f"uninstalled, leaving the user's {len(own)} files, even a case in the program's folder"

    def use_menu(self) -> Iterator[str]:
        """In another folder, because Wine writes a shortcut's Persian letters as question marks."""
        self.run(packages.WINDOWS_SETUP, "/S", r"/D=C:\Programs\GKT")
        self.run("start", "/unix", self.menu)
        self.quit()
        yield "installed into a chosen folder, and opened the window from the menu"

    def users_files(self) -> dict[Path, bytes]:
        found = {*self.home.rglob("*.gkt"), *self.home.glob("AppData/*/gkt-desktop/**/*")}
        return {file: file.read_bytes() for file in found if file.is_file()}

    def quit(self) -> None:
        self.desktop.turn_to(WINDOW)
        self.desktop.press("ctrl+q")
        wait_until(lambda: "gkt-desktop.exe" not in self.run("tasklist"), "the program to end")

    def gkt(self, *arguments: object, code: int = 0) -> str:
        words = (windows_path(one) if isinstance(one, Path) else one for one in arguments)
        return self.run(self.program / "gkt.exe", *words, code=code)

    def run(self, *command: object, code: int = 0) -> str:
        ended, output = self.prefix.ask(*command, folder=self.home)
        assert ended == code, f"{command} ended with {ended}:\n{output}"
        return output


def _on_linux(*arguments: Any) -> str:
    return subprocess.check_output([start.PYTHON, "-m", "gkt_desktop.cli", *arguments], text=True)


def _verified(output: str) -> bool:
    return bool(json.loads(output)["status"] == "holds")
