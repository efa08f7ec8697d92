"""Calls on a Linux desktop's session bus, through the libdbus that Qt needs too. It needs no event loop."""

import ctypes
import os
from pathlib import Path
from typing import Self
from urllib.parse import quote

_PATIENCE_MS = 3000
# libdbus leaves it to the caller to make room for a DBusMessageIter, which takes 72 bytes.
_Cursor = ctypes.c_void_p * 16


class SessionBus:
    """A connection of its own, so that closing it undoes all that was asked through it."""

    def __init__(self) -> None:
        self._dbus = dbus = ctypes.CDLL("libdbus-1.so.3")
        dbus.dbus_connection_open_private.restype = ctypes.c_void_p
        dbus.dbus_message_new_method_call.restype = ctypes.c_void_p
        dbus.dbus_connection_send_with_reply_and_block.restype = ctypes.c_void_p
        self._connection = ctypes.c_void_p(dbus.dbus_connection_open_private(os.fsencode(_address()), None))
        if not self._connection:
            raise OSError("the session bus does not answer")
        if not dbus.dbus_bus_register(self._connection, None):
            self.__exit__()
            raise OSError("the session bus refuses us")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._dbus.dbus_connection_close(self._connection)
        self._dbus.dbus_connection_unref(self._connection)

    def call(self, service: str, path: str, method: str, *arguments: str | int | None) -> None:
        """`method` begins with its interface. A number goes unsigned, and None as no options. Answers are dropped."""
        dbus, cursor = self._dbus, _Cursor()
        names = (name.encode() for name in (service, path, *method.rsplit(".", 1)))
        message = ctypes.c_void_p(dbus.dbus_message_new_method_call(*names))
        dbus.dbus_message_iter_init_append(message, cursor)
        for argument in arguments:
            if argument is None:
                dbus.dbus_message_iter_open_container(cursor, ord("a"), b"{sv}", options := _Cursor())
                dbus.dbus_message_iter_close_container(cursor, options)
            elif isinstance(argument, str):
                dbus.dbus_message_iter_append_basic(cursor, ord("s"), ctypes.byref(ctypes.c_char_p(argument.encode())))
            else:
                dbus.dbus_message_iter_append_basic(cursor, ord("u"), ctypes.byref(ctypes.c_uint32(argument)))
        if answer := dbus.dbus_connection_send_with_reply_and_block(self._connection, message, _PATIENCE_MS, None):
            dbus.dbus_message_unref(ctypes.c_void_p(answer))
        dbus.dbus_message_unref(message)


def _address() -> str:
    """Left to find it, libdbus would start a bus where there is none."""
    if address := os.environ.get("DBUS_SESSION_BUS_ADDRESS"):
        return address
    if folder := os.environ.get("XDG_RUNTIME_DIR"):
        return f"unix:path={quote(os.fsencode(Path(folder, 'bus')))}"
    raise OSError("there is no session bus")
