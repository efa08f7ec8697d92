"""Finds out, before Qt can abort over it, whether this system can show a window."""

import ctypes
import os
import platform
import sys
from importlib import import_module
from pathlib import Path

_APT = (
    "sudo apt-get install -y libegl1 libgl1 libglib2.0-0 libdbus-1-3 libfontconfig1 libxkbcommon-x11-0 libx11-xcb1 "
    "libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-randr0 libxcb-shape0 libxcb-xinerama0 fonts-dejavu-core"
)
_INSTALL = {
    "debian": _APT,
    "ubuntu": _APT,
    "fedora": "sudo dnf install -y mesa-libEGL mesa-libGL glib2 dbus-libs fontconfig libxkbcommon-x11 libX11-xcb "
    "xcb-util-cursor xcb-util-wm xcb-util-keysyms dejavu-sans-fonts",
    "arch": "sudo pacman -S --needed libglvnd glib2 dbus fontconfig libxkbcommon-x11 libx11 xcb-util-cursor "
    "xcb-util-wm xcb-util-keysyms ttf-dejavu",
    "suse": "sudo zypper install libglvnd libglib-2_0-0 libgthread-2_0-0 libdbus-1-3 fontconfig libxkbcommon-x11-0 "
    "libX11-xcb1 libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-randr0 libxcb-shape0 dejavu-fonts",
}
_NO_SCREEN = "GKT Desktop found no screen. Start it from a desktop, or use the terminal command: gkt --help"


def obstacle() -> str | None:
    """What stands in the way, with the command that removes it."""
    chosen = os.environ.get("QT_QPA_PLATFORM", "")
    on_x11 = chosen == "xcb" or not (chosen or os.environ.get("WAYLAND_DISPLAY"))
    if library := missing_library(on_x11):
        how = "Install it with" if install_command() else "Install your system's packages for Qt 6. On Debian that is"
        missing = f"GKT Desktop needs a system library that is missing ({library})."
        return f"{missing} {how}:\n\n    {install_command() or _APT}"
    return _NO_SCREEN if sys.platform == "linux" and on_x11 and not os.environ.get("DISPLAY") else None


def missing_library(on_x11: bool = True) -> str | None:
    """The first system library that Qt needs and cannot load."""
    if sys.platform != "linux":
        return None
    try:
        import_module("PySide6.QtWidgets")
        if on_x11:
            _load_x11_plugin()
    except (ImportError, OSError) as error:
        library = str(error).partition(":")[0]
        if ".so" not in library:
            raise
        return library
    return None


def install_command() -> str | None:
    """What installs all of Qt's system libraries here; None on a system that is not known."""
    try:
        release = platform.freedesktop_os_release()
    except OSError:
        return None
    family = f"{release.get('ID', '')} {release.get('ID_LIKE', '')}".split()
    return next((_INSTALL[name] for name in family if name in _INSTALL), None)


def _load_x11_plugin() -> None:
    from PySide6.QtCore import QLibraryInfo

    plugin = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath), "platforms", "libqxcb.so")
    if plugin.exists():
        ctypes.CDLL(str(plugin))
