"""Packs the frozen folder as each system expects: a Debian package, a Windows set-up program or a disk image."""

import platform
import shutil
import subprocess
import sys
from pathlib import Path

from gkt_desktop.version import __version__
from installer.icons import ICON

ROOT = Path(__file__).resolve().parents[1]
DIST = ROOT / "dist"
RECIPES = ROOT / "installer"
_INNO_SETUP = r"C:\Program Files (x86)\Inno Setup 6\ISCC.exe"


def pack(stage: Path) -> list[Path]:
    packer = {"win32": _windows, "darwin": _macos}.get(sys.platform, _linux)
    return packer(stage)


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
    size_kib = sum(file.lstat().st_size for file in tree.rglob("*")) // 1024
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
    name = f"gkt-desktop-{__version__}-setup"
    definitions = [f"/DVersion={__version__}", f"/DStage={stage}", f"/O{DIST}", f"/F{name}"]
    subprocess.run(
        [shutil.which("iscc") or _INNO_SETUP, *definitions, str(RECIPES / "windows/gkt-desktop.iss")], check=True
    )
    return [DIST / f"{name}.exe"]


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
