"""A Linux desktop of its own: Xvfb, a session bus, and stand-ins for the services on it. It prints what they saw."""

import ctypes
import faulthandler
import json
import os
import sys
import time
from queue import SimpleQueue

import psutil
from PySide6.QtCore import QCoreApplication
from PySide6.QtDBus import QDBusConnection, QDBusVirtualObject

from gkt_desktop.acquisition.screens import Appearance
from gkt_desktop.gui.presenter.awake import KeepAwake
from gkt_desktop.gui.presenter.process import PresenterProcess
from gkt_desktop.gui.presenter.stage import Placement
from gkt_desktop.model.presentation import Presentation


class Services(QDBusVirtualObject):
    def __init__(self, bus):
        super().__init__()
        self.calls, self.caller = [], ""
        bus.registerVirtualObject("/org/freedesktop", self, QDBusConnection.VirtualObjectRegisterOption.SubPath)
        # PowerManagement is missing at first, as under GNOME.
        for name in ("ScreenSaver", "portal.Desktop"):
            assert bus.registerService(f"org.freedesktop.{name}")

    def introspect(self, path):
        return ""

    def handleMessage(self, message, connection):
        self.calls.append([message.path(), message.interface(), message.member(), message.signature()])
        self.caller, self.arguments = message.service(), message.arguments()[:2]
        return connection.send(message.createReply())


class Blanking:
    def __init__(self):
        self.x11, self.saver = ctypes.CDLL("libX11.so.6"), ctypes.CDLL("libXss.so.1")
        self.x11.XOpenDisplay.restype = ctypes.c_void_p
        self.display = ctypes.c_void_p(self.x11.XOpenDisplay(None))

    def after(self, seconds):
        self.x11.XSetScreenSaver(self.display, seconds, 0, 1, 1)
        self.x11.XSync(self.display, False)

    def is_on(self):
        info, root = (ctypes.c_long * 8)(), ctypes.c_ulong(self.x11.XDefaultRootWindow(self.display))
        assert self.saver.XScreenSaverQueryInfo(self.display, root, info)
        return info[1] & 0xFF == 1


def until(has_come):
    while not has_come():
        QCoreApplication.processEvents()
        time.sleep(0.01)


def scene():
    bus, blanking, reports = QDBusConnection.sessionBus(), Blanking(), SimpleQueue()
    services = Services(bus)

    def caller_has_left():
        return not bus.interface().isServiceRegistered(services.caller).value()

    display = PresenterProcess(Appearance.of(Presentation()), Placement())
    display.open(reports.put)
    until(lambda: len(services.calls) == 2)
    blanking.after(1)
    # That nothing happens can only be waited for.
    time.sleep(1.3)
    seen = {"blanked": blanking.is_on(), "left": caller_has_left(), "portal": services.arguments}
    psutil.Process(bus.interface().servicePid(services.caller).value()).kill()
    blanking.after(1)
    until(lambda: caller_has_left() and blanking.is_on())

    services.calls.clear()
    bus.registerService("org.freedesktop.PowerManagement")
    with KeepAwake():
        until(lambda: len(services.calls) == 3)
    until(caller_has_left)
    return seen | {"calls": services.calls}


if __name__ == "__main__":
    faulthandler.dump_traceback_later(240, exit=True)
    application = QCoreApplication(sys.argv)
    print(json.dumps(scene()), flush=True)
    os._exit(0)
