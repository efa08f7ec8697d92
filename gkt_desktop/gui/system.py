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
    if not sys.platform.startswith("linux"):
        return None
    chosen = os.environ.get("QT_QPA_PLATFORM", "")
    try:
        import_module("PySide6.QtWidgets")
        if chosen == "xcb" or not (chosen or os.environ.get("WAYLAND_DISPLAY")):
            if not os.environ.get("DISPLAY"):
                return _NO_SCREEN
            _load_x11_plugin()
    except (ImportError, OSError) as error:
        if "shared object" not in str(error):
            raise
        library = str(error).partition(":")[0]
        return f"GKT Desktop needs a system library that is missing ({library}). {_how_to_install()}"
    return None


def _load_x11_plugin() -> None:
    from PySide6.QtCore import QLibraryInfo

    plugin = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath), "platforms", "libqxcb.so")
    if plugin.exists():
        ctypes.CDLL(str(plugin))


def _how_to_install() -> str:
    try:
        release = platform.freedesktop_os_release()
    except OSError:
        release = {}
    family = f"{release.get('ID', '')} {release.get('ID_LIKE', '')}".split()
    if command := next((_INSTALL[name] for name in family if name in _INSTALL), None):
        return f"Install it with:\n\n    {command}"
    return f"Install your system's packages for Qt 6. On Debian and Ubuntu that is:\n\n    {_APT}"
