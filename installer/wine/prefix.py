"""A Wine prefix, which is one pretended Windows computer, and running programs in it."""

import os
import select
import shlex
import shutil
import struct
import subprocess
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from installer.places import ROOT
from installer.wine.stand_ins import add_stand_ins

# Wine then offers no download, a crash waits for no debugger, and the builder's desktop gets no menu entries.
_OVERRIDES = "mscoree,mshtml,winedbg.exe,winemenubuilder.exe=;ucrtbase,mscms=n,b"
_LINUX_ONLY = ("QT_QPA_PLATFORM", "PYTHONPATH", "PYTHONHOME", "VIRTUAL_ENV", "GKT_HOME", "NUMBA_CACHE_DIR")
_PATIENCE_S = 300
_FONTS = Path("/usr/share/fonts/truetype/dejavu")
# A LOGFONTW. Windows' own font has Persian letters; the one that Wine falls back on has none.
_WINDOW_FONT = struct.pack("<5i8B64s", -12, 0, 0, 0, 400, 0, 0, 0, 1, 0, 0, 0, 0, "DejaVu Sans".encode("utf-16-le"))


def windows_path(path: Path) -> str:
    """Wine shows all of Linux's files as drive Z."""
    return "Z:" + str(path).replace("/", "\\")


@dataclass(frozen=True)
class Prefix:
    folder: Path
    variables: Mapping[str, str] = field(default_factory=dict)

    @property
    def environment(self) -> dict[str, str]:
        inherited = {name: value for name, value in os.environ.items() if name not in _LINUX_ONLY}
        wine = {"WINEPREFIX": str(self.folder), "WINEDLLOVERRIDES": _OVERRIDES, "WINEDEBUG": "-all"}
        return inherited | wine | {"LC_ALL": "C.UTF-8", **self.variables}

    @property
    def _ending(self) -> str:
        return f"WINEPREFIX={shlex.quote(str(self.folder))} wineserver --kill"

    def make(self, python: Path, icu: Path) -> None:
        """`python` and `icu` are Windows builds of those, from which the stand-ins take libraries."""
        if (done := self.folder / "ready").exists():
            return
        shutil.rmtree(self.folder, ignore_errors=True)
        with self.running():
            self.run("wineboot", "--init")
            self.run("winecfg", "-v", "win10")
            self._add_fonts()
        add_stand_ins(self.folder / "drive_c/windows/system32", python, icu)
        done.touch()

    def _add_fonts(self) -> None:
        """On screen, Qt finds only those that the registry lists."""
        listed = r"HKLM\Software\Microsoft\Windows NT\CurrentVersion\Fonts"
        for font in _FONTS.glob("*.ttf"):
            shutil.copy(font, self.folder / "drive_c/windows/Fonts")
            self.ask("reg", "add", listed, "/v", f"{font.stem} (TrueType)", "/d", font.name, "/f")
        metrics = r"HKCU\Control Panel\Desktop\WindowMetrics"
        for name in ("MessageFont", "MenuFont", "StatusFont", "IconFont"):
            self.ask("reg", "add", metrics, "/v", name, "/t", "REG_BINARY", "/d", _WINDOW_FONT.hex(), "/f")

    @contextmanager
    def running(self) -> Iterator[None]:
        """Keeps Wine's server up between programs, and ends all of them with the block."""
        self.folder.mkdir(parents=True, exist_ok=True)
        silent = subprocess.DEVNULL
        if subprocess.call(["wineserver", "--persistent"], env=self.environment, stdout=silent, stderr=silent):
            sys.exit(f"Another run is using {self.folder}. Wait for it, or end it with: {self._ending}")
        try:
            yield
        finally:
            subprocess.run(["wineserver", "--kill"], env=self.environment, check=False)
            subprocess.run(["wineserver", "--wait"], env=self.environment, check=False)

    def start(self, *command: object, folder: Path = ROOT) -> subprocess.Popen[bytes]:
        """Its output is a pipe: given a plain file, Windows' Python does not start."""
        return subprocess.Popen(
            ["wine", *map(str, command)],
            cwd=folder,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )

    def run(self, *command: object, folder: Path = ROOT) -> int:
        """Shows the program's output as it comes, and returns its exit code."""
        with self.start(*command, folder=folder) as process:
            for output in _output_of(process):
                sys.stdout.buffer.write(output)
                sys.stdout.flush()
        return process.returncode

    def ask(self, *command: object, folder: Path = ROOT) -> tuple[int, str]:
        """The program's exit code and output. One that waits behind a message box is ended."""
        with self.start(*command, folder=folder) as process:
            (alarm := threading.Timer(_PATIENCE_S, process.kill)).start()
            output = b"".join(_output_of(process))
            alarm.cancel()
        return process.returncode, output.decode("utf-8", "replace").replace("\r\n", "\n")


def _output_of(process: subprocess.Popen[bytes]) -> Iterator[bytes]:
    """Ends with the program, not with its pipe, which Wine's own services inherit and keep open."""
    assert process.stdout
    while True:
        ended = process.poll() is not None
        if select.select([process.stdout], [], [], 0 if ended else 0.2)[0]:
            if not (output := os.read(process.stdout.fileno(), 1 << 16)):
                return
            yield output
        elif ended:
            return
