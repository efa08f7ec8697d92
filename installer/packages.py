"""Packs the frozen folder as each system expects: a Debian package, a Windows set-up program or a disk image."""

import platform
import shutil
import subprocess
import sys
from pathlib import Path

from gkt_desktop.version import __version__
from installer.places import DIST, ICON, RECIPES, ROOT
from installer.systems import OLDEST_WINDOWS_BUILD

WINDOWS_SETUP = DIST / f"gkt-desktop-{__version__}-setup.exe"
_NSIS_ON_WINDOWS = r"C:\Program Files (x86)\NSIS"
_LONGEST_WINDOWS_PATH = 259


def pack(stage: Path, system: str) -> None:
    """`system` is the one that the program was frozen on, as `sys.platform` names it."""
    DIST.mkdir(exist_ok=True)
    print(f"Unpacked: {_size_bytes(stage / 'gkt-desktop') / 1e6:.0f} MB")
    for package in {"win32": _windows, "darwin": _macos}.get(system, _linux)(stage):
        print(f"{package.relative_to(ROOT)}: {package.stat().st_size / 1e6:.0f} MB")


def makensis() -> str:
    return (
        shutil.which("makensis")
        or shutil.which("makensis", path=_NSIS_ON_WINDOWS)
        or sys.exit("The Windows installer is made with NSIS. Install it (winget install NSIS.NSIS), and try again.")
    )


def write_windows_setup(stage: Path, setup: Path, version: str = __version__) -> None:
    program = stage / "gkt-desktop"
    longest = max(len(str(file.relative_to(program))) for file in program.rglob("*"))
    definitions = {
        "Version": version,
        "Stage": stage,
        "Output": setup,
        "SizeKib": _size_bytes(program) // 1024,
        "LongestFolder": _LONGEST_WINDOWS_PATH - longest - 1,
        "OldestBuild": OLDEST_WINDOWS_BUILD,
    }
    options = ["-V2", "-WX", *(f"-D{name}={value}" for name, value in definitions.items())]
    subprocess.run([makensis(), *options, str(RECIPES / "windows/gkt-desktop.nsi")], check=True)


def lay_out_linux(stage: Path, tree: Path) -> None:
    """The files as they lie on an installed system, under `tree`."""
    shutil.copytree(stage / "gkt-desktop", tree / "opt/gkt-desktop", symlinks=True)
    shared = {
        "applications/gkt-desktop.desktop": RECIPES / "linux/gkt-desktop.desktop",
        "mime/packages/gkt-desktop.xml": RECIPES / "linux/gkt-desktop.xml",
        "icons/hicolor/scalable/apps/gkt-desktop.svg": ICON,
        "icons/hicolor/256x256/apps/gkt-desktop.png": stage / "gkt-desktop.png",
        "doc/gkt-desktop/copyright": stage / "gkt-desktop/LICENCES.txt",
    }
    for place, source in shared.items():
        (tree / "usr/share" / place).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, tree / "usr/share" / place)
    (tree / "usr/bin").mkdir()
    for program in ("gkt", "gkt-desktop"):
        (tree / "usr/bin" / program).symlink_to(f"../../opt/gkt-desktop/{program}")
    # Whatever the builder's umask, every user must be able to run it.
    subprocess.run(["chmod", "-R", "a+rX,go-w", str(tree)], check=True)


def _linux(stage: Path) -> list[Path]:
    portable = DIST / f"gkt-desktop-{__version__}-linux-{platform.machine()}.tar.gz"
    subprocess.run(
        ["tar", "-czf", str(portable), "--owner=0", "--group=0", "-C", str(stage), "gkt-desktop"], check=True
    )
    if not shutil.which("dpkg-deb"):
        return [portable]
    tree = stage / "debian"
    lay_out_linux(stage, tree)
    architecture = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    control = (RECIPES / "linux/control").read_text(encoding="utf-8")
    size_kib = _size_bytes(tree) // 1024
    (tree / "DEBIAN").mkdir()
    (tree / "DEBIAN").chmod(0o755)
    (tree / "DEBIAN/control").write_text(
        control.format(version=__version__, architecture=architecture, size_kib=size_kib, libc=platform.libc_ver()[1]),
        encoding="utf-8",
    )
    package = DIST / f"gkt-desktop_{__version__}_{architecture}.deb"
    subprocess.run(["dpkg-deb", "--root-owner-group", "-Zzstd", "-z9", "--build", str(tree), str(package)], check=True)
    return [package, portable]


def _windows(stage: Path) -> list[Path]:
    write_windows_setup(stage, WINDOWS_SETUP)
    return [WINDOWS_SETUP]


def _macos(stage: Path) -> list[Path]:
    volume = stage / "volume"
    volume.mkdir()
    shutil.copytree(stage / "GKT Desktop.app", volume / "GKT Desktop.app", symlinks=True)
    shutil.copy(stage / "gkt-desktop/LICENCES.txt", volume)
    (volume / "Applications").symlink_to("/Applications")
    image = DIST / f"gkt-desktop-{__version__}-macos-{platform.machine()}.dmg"
    options = ["-volname", "GKT Desktop", "-srcfolder", str(volume), "-ov", "-format", "UDZO"]
    subprocess.run(["hdiutil", "create", *options, str(image)], check=True)
    return [image]


def _size_bytes(folder: Path) -> int:
    return sum(file.lstat().st_size for file in folder.rglob("*") if not file.is_dir())
