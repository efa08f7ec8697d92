"""What runs in the presenter's process."""

import gc
import os
from contextlib import suppress
from multiprocessing.connection import Connection
from threading import Thread

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QGuiApplication

from gkt_desktop.acquisition.screens import ORDERS, Appearance, Gone, Report
from gkt_desktop.gui.presenter.awake import KeepAwake
from gkt_desktop.gui.presenter.stage import Placement, Stage
from gkt_desktop.model.errors import InputError


class _Orders(QObject):
    arrived = Signal(object)

    def listen(self, pipe: Connection) -> None:
        with suppress(EOFError, OSError):
            while message := pipe.recv_bytes():
                self.arrived.emit(ORDERS.validate_json(message))
        self.arrived.emit(None)


def present(orders: Connection, reports: Connection, appearance_json: str, placement_json: str) -> None:
    """Ends when the pipe of orders closes, as it also does if the examiner's program is killed."""
    # Qt would otherwise wait 5 ms before each frame.
    os.environ["QT_QPA_UPDATE_IDLE_TIME"] = "0"
    application = QGuiApplication(["GKT Desktop"])

    def report(message: Report) -> None:
        with suppress(OSError):
            reports.send_bytes(message.model_dump_json().encode("utf-8"))

    appearance = Appearance.model_validate_json(appearance_json)
    try:
        stage = Stage(appearance, Placement.model_validate_json(placement_json), report)
    except InputError as error:
        report(Gone(reason=str(error)))
        return
    listener = _Orders()
    listener.arrived.connect(stage.obey, Qt.ConnectionType.QueuedConnection)
    Thread(target=listener.listen, args=(orders,), daemon=True).start()
    stage.show()
    # A collection could take longer than a frame, and could run on the listening thread, where Qt objects must not die.
    gc.disable()
    with KeepAwake():
        application.exec()
    stage.surface.destroy()
