"""Runs a program where LSL can reach nothing: in a network namespace of its own, with only loopback.

LSL's configuration confines its search, but an outlet listens on every interface that there is.
"""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_INSIDE = "GKT_LOOPBACK_ONLY"
_LOOPBACK_UP = ("sh", "-c", 'ip link set lo up && exec "$@"', "sh")
_XVFB = ("xvfb-run", "-a", "-s", "-screen 0 1366x768x24", "env", "QT_QPA_PLATFORM=xcb")
# installer.wine has made the namespace and the screen, since a Windows program can make neither.
_UNDER_WINE = sys.platform == "win32" and _INSIDE in os.environ


@cache
def _unshare() -> tuple[str, ...] | None:
    if shutil.which("unshare") and shutil.which("ip"):
        for command in (("unshare", "--net"), ("unshare", "--net", "--map-root-user")):
            if subprocess.run([*command, *_LOOPBACK_UP, "true"], capture_output=True, check=False).returncode == 0:
                return command
    return None


def is_isolated() -> bool:
    return _INSIDE in os.environ


def obstacle(with_screen: bool = False) -> str | None:
    """Why such a run is not possible here."""
    if _UNDER_WINE:
        return None
    if _unshare() is None:
        return "no network namespace can be made here, and real LSL streams are opened only in one"
    return "Xvfb is not installed" if with_screen and not shutil.which("xvfb-run") else None


def isolated(module: str, arguments: Sequence[object] = (), with_screen: bool = False) -> list[str]:
    """The command that runs a module of this checkout so; start it from `ROOT`."""
    python = (sys.executable, "-m", module, *map(str, arguments))
    if _UNDER_WINE:
        return list(python)
    return [*(_unshare() or ["false"]), *_LOOPBACK_UP, "env", f"{_INSIDE}=1", *(_XVFB if with_screen else ()), *python]


def enter_isolation(module: str, with_screen: bool = False) -> None:
    """Call it first. Outside a namespace, it runs the module anew inside one and exits with its code."""
    if not is_isolated():
        if reason := obstacle(with_screen):
            sys.exit(f"Not run: {reason}.")
        sys.exit(subprocess.run(isolated(module, sys.argv[1:], with_screen), cwd=ROOT, check=False).returncode)
    if _UNDER_WINE and with_screen:
        os.environ["QT_QPA_PLATFORM"] = "windows"
    if _has_more_than_loopback():
        sys.exit("Not run: this network namespace has more than loopback.")


@contextmanager
def peer(*arguments: object) -> Iterator[subprocess.Popen[str]]:
    """One of `live_peers`, in this namespace, from when it is ready. It ends when its input does."""
    command = [sys.executable, "-m", "benchmarks.live_peers", *map(str, arguments)]
    with subprocess.Popen(command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout and process.stdout.readline() == "ready\n", "The peer did not start."
            yield process
        finally:
            process.kill()


def _has_more_than_loopback() -> bool:
    if sys.platform == "win32":
        import psutil

        return any(interface.isup and name != "lo" for name, interface in psutil.net_if_stats().items())
    listed = subprocess.run(["ip", "-o", "link", "show", "up"], capture_output=True, text=True, check=True).stdout
    return any(line.split(": ")[1] != "lo" for line in listed.splitlines())
