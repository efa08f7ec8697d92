"""Keeps the display on and the computer awake, since some tests need no key press for many minutes."""

import ctypes
import logging
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from threading import Event, Thread
from typing import Self

from gkt_desktop.gui.presenter.session_bus import SessionBus

_NAME, _REASON = "GKT Desktop", "A test is being given"
_CAFFEINATE = "/usr/bin/caffeinate"
_ES_CONTINUOUS, _ES_SYSTEM_REQUIRED, _ES_DISPLAY_REQUIRED = 0x8000_0000, 1, 2
_POWER_REQUEST_DISPLAY, _POWER_REQUEST_SYSTEM, _SIMPLE_REASON = 0, 1, 1
_PORTAL_SUSPEND, _PORTAL_IDLE = 4, 8


class KeepAwake:
    """Neither call waits or fails, and either may be repeated. The system itself lets go if this process is killed."""

    def __init__(self) -> None:
        self._released: Event | None = None

    def hold(self) -> None:
        if self._released is None:
            self._released = Event()
            # A desktop can be slow to answer. And Windows ties the request to a thread, so each holder needs its own.
            Thread(target=_hold_until, args=(self._released,), name="keep awake", daemon=True).start()

    def release(self) -> None:
        if self._released is not None:
            self._released.set()
            self._released = None

    def __enter__(self) -> Self:
        self.hold()
        return self

    def __exit__(self, *_: object) -> None:
        self.release()


def _hold_until(released: Event) -> None:
    with ExitStack() as held:
        for means in _means():
            try:
                held.enter_context(means())
            except (OSError, AttributeError) as error:
                logging.getLogger(__name__).info("%s does not keep the display awake here: %s", means.__name__, error)
        released.wait()


def _means() -> tuple[Callable[[], AbstractContextManager[None]], ...]:
    """All of a system's are used, as no one of them reaches every screen saver and power manager."""
    by_system = {"win32": (_execution_state, _power_request), "darwin": (_caffeinate,)}
    return by_system.get(sys.platform, (_x11_suspension, _desktop_inhibition))


@contextmanager
def _execution_state() -> Iterator[None]:
    set_state = ctypes.CDLL("kernel32").SetThreadExecutionState
    set_state(ctypes.c_uint32(_ES_CONTINUOUS | _ES_SYSTEM_REQUIRED | _ES_DISPLAY_REQUIRED))
    yield
    set_state(ctypes.c_uint32(_ES_CONTINUOUS))


class _ReasonContext(ctypes.Structure):
    _fields_ = (
        ("version", ctypes.c_uint32),
        ("flags", ctypes.c_uint32),
        ("reason", ctypes.c_wchar_p),
        ("rest_of_union", ctypes.c_byte * 16),
    )


@contextmanager
def _power_request() -> Iterator[None]:
    """Unlike the execution state, this is documented to hold off the screen saver and the lock too."""
    kernel = ctypes.CDLL("kernel32")
    kernel.PowerCreateRequest.restype = ctypes.c_ssize_t
    handle = kernel.PowerCreateRequest(ctypes.byref(_ReasonContext(0, _SIMPLE_REASON, _REASON)))
    if handle in (0, -1):
        raise OSError("Windows refused the request")
    request, kinds = ctypes.c_void_p(handle), (_POWER_REQUEST_DISPLAY, _POWER_REQUEST_SYSTEM)
    for kind in kinds:
        kernel.PowerSetRequest(request, kind)
    yield
    for kind in kinds:
        kernel.PowerClearRequest(request, kind)
    kernel.CloseHandle(request)


@contextmanager
def _caffeinate() -> Iterator[None]:
    with subprocess.Popen([_CAFFEINATE, "-d", "-i", "-w", str(os.getpid())], stdin=subprocess.DEVNULL) as process:
        yield
        process.terminate()


@contextmanager
def _x11_suspension() -> Iterator[None]:
    """Stops the X server's own blanking and display power saving, for as long as this connection lasts."""
    # Xlib ends the process if its server goes, as Wayland's stand-in for one may.
    if os.environ.get("WAYLAND_DISPLAY") or not os.environ.get("DISPLAY"):
        raise OSError("this is no X11 desktop")
    x11, saver = ctypes.CDLL("libX11.so.6"), ctypes.CDLL("libXss.so.1")
    x11.XOpenDisplay.restype = ctypes.c_void_p
    if not (display := ctypes.c_void_p(x11.XOpenDisplay(None))):
        raise OSError("the X server does not answer")
    try:
        major, minor = ctypes.c_int(), ctypes.c_int()
        saver.XScreenSaverQueryVersion(display, ctypes.byref(major), ctypes.byref(minor))
        if (major.value, minor.value) < (1, 1):
            raise OSError("the X server cannot suspend its screen saver")
        saver.XScreenSaverSuspend(display, True)
        x11.XSync(display, False)
        yield
    finally:
        x11.XCloseDisplay(display)


@contextmanager
def _desktop_inhibition() -> Iterator[None]:
    """Each lasts until the caller leaves the bus. A desktop offers only some of them."""
    with SessionBus() as bus:
        saver, power, portal = (f"org.freedesktop.{name}" for name in ("ScreenSaver", "PowerManagement", "portal"))
        bus.call(saver, "/org/freedesktop/ScreenSaver", f"{saver}.Inhibit", _NAME, _REASON)
        bus.call(power, "/org/freedesktop/PowerManagement/Inhibit", f"{power}.Inhibit.Inhibit", _NAME, _REASON)
        flags = _PORTAL_SUSPEND | _PORTAL_IDLE
        bus.call(f"{portal}.Desktop", "/org/freedesktop/portal/desktop", f"{portal}.Inhibit.Inhibit", "", flags, None)
        yield
