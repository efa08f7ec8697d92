"""Windows and macOS are faked. On Linux the X server and the bus are real, and the desktop's services are not."""

import ctypes
import json
import os
import shutil
import subprocess
import sys
import threading
from ctypes.util import find_library
from types import SimpleNamespace

import pytest

from gkt_desktop.gui.presenter import awake
from gkt_desktop.gui.presenter.awake import KeepAwake

_BARE_BUS = """<busconfig><type>session</type><listen>unix:tmpdir=/tmp</listen><policy context="default">
<allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/></policy></busconfig>"""


def hold_and_release(monkeypatch, platform, while_held=lambda: None):
    monkeypatch.setattr(awake, "sys", SimpleNamespace(platform=platform))
    holder, before = KeepAwake(), set(threading.enumerate())
    holder.hold()
    holder.hold()
    (thread,) = set(threading.enumerate()) - before
    while_held()
    holder.release()
    holder.release()
    thread.join()


class Kernel:
    def __init__(self, handle):
        self.calls, self.threads, self._handle = [], set(), handle

    def __getattr__(self, name):
        def call(*arguments):
            self.threads.add(threading.get_ident())
            if name == "PowerCreateRequest":
                assert (arguments[0]._obj.version, arguments[0]._obj.flags) == (0, 1)
                return self._handle
            return self.calls.append((name, *(getattr(one, "value", one) for one in arguments)))

        return call


@pytest.mark.parametrize("handle", [2**40, -1])
def test_windows_is_asked_for_display_and_system_and_released_from_the_same_thread(monkeypatch, handle):
    kernel = Kernel(handle)
    monkeypatch.setattr(ctypes, "CDLL", {"kernel32": kernel}.get)
    hold_and_release(monkeypatch, "win32")
    requests = [(f"Power{verb}Request", handle, kind) for verb in ("Set", "Clear") for kind in (0, 1)]
    assert kernel.calls == [
        ("SetThreadExecutionState", 0x80000003),
        *([*requests, ("CloseHandle", handle)] if handle != -1 else []),
        ("SetThreadExecutionState", 0x80000000),
    ]
    assert len(kernel.threads) == 1


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")
def test_macos_runs_caffeinate_for_this_process_until_the_release(monkeypatch, tmp_path, qtbot):
    program, told = tmp_path / "caffeinate", tmp_path / "told"
    program.write_text(f'#!/bin/sh\necho $$ "$@" > "{told}"\nexec sleep 900\n')
    program.chmod(0o700)
    monkeypatch.setattr(awake, "_CAFFEINATE", str(program))
    hold_and_release(
        monkeypatch, "darwin", lambda: qtbot.waitUntil(lambda: told.exists() and told.read_text() != "", timeout=60_000)
    )
    pid, *arguments = told.read_text().split()
    assert arguments == ["-d", "-i", "-w", str(os.getpid())]
    with pytest.raises(ProcessLookupError):
        os.kill(int(pid), 0)


@pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
@pytest.mark.skipif(sys.platform != "linux", reason="other systems have what is missing here")
@pytest.mark.parametrize(("platform", "failures"), [("linux", 2), ("win32", 2), ("darwin", 1)])
def test_a_system_that_cannot_be_kept_awake_only_gets_a_line_in_the_log(
    monkeypatch, tmp_path, caplog, platform, failures
):
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", f"unix:path={tmp_path}/absent")
    caplog.set_level("INFO", awake.__name__)
    hold_and_release(monkeypatch, platform)
    assert caplog.text.count("does not keep the display awake") == failures


@pytest.mark.skipif(
    not (shutil.which("xvfb-run") and shutil.which("dbus-run-session") and find_library("Xss")),
    reason="needs Xvfb, dbus-daemon and libXss",
)
def test_a_linux_desktop_stays_awake_until_the_presenter_is_killed_or_the_holder_lets_go(pytestconfig, tmp_path):
    (tmp_path / "bus.conf").write_text(_BARE_BUS)
    desktop = ["xvfb-run", "-a", "dbus-run-session", "--config-file", tmp_path / "bus.conf", "--"]
    command = [*desktop, sys.executable, "-m", "tests.gui.presenter.desktop_scene"]
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen", "WAYLAND_DISPLAY": ""}
    run = subprocess.run(command, cwd=pytestconfig.rootpath, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert json.loads(run.stdout) == {
        "blanked": False,
        "left": False,
        "portal": ["", 12],
        "calls": [
            ["/org/freedesktop/ScreenSaver", "org.freedesktop.ScreenSaver", "Inhibit", "ss"],
            ["/org/freedesktop/PowerManagement/Inhibit", "org.freedesktop.PowerManagement.Inhibit", "Inhibit", "ss"],
            ["/org/freedesktop/portal/desktop", "org.freedesktop.portal.Inhibit", "Inhibit", "sua{sv}"],
        ],
    }
