"""The examiner's end of the presenter, which has a process of its own so that no analysis can delay a frame."""

import multiprocessing
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from threading import Lock, Thread

from gkt_desktop.acquisition.screens import REPORTS, Appearance, Gone, Order, Report
from gkt_desktop.gui.presenter.child import present
from gkt_desktop.gui.presenter.stage import Placement

_CLOSED = "The examinee's screen was closed."
_PATIENCE_S = 2.0


class PresenterProcess:
    """A `Display`. It can be opened again after it has gone."""

    def __init__(self, appearance: Appearance, placement: Placement) -> None:
        self.placement = placement
        self._settings = (appearance.model_dump_json(), placement.model_dump_json())
        self._process: BaseProcess | None = None
        self._orders: Connection | None = None
        self._sending = Lock()

    def open(self, on_report: Callable[[Report], None]) -> None:
        self.close()
        context = multiprocessing.get_context("spawn")
        (their_orders, orders), (reports, their_reports) = context.Pipe(duplex=False), context.Pipe(duplex=False)
        process = context.Process(target=present, args=(their_orders, their_reports, *self._settings), daemon=True)
        process.start()
        their_orders.close()
        their_reports.close()
        self._process, self._orders = process, orders
        Thread(target=self._listen, args=(process, reports, on_report), name="presenter", daemon=True).start()

    def send(self, order: Order) -> None:
        with self._sending, suppress(OSError):
            if self._orders:
                self._orders.send_bytes(order.model_dump_json().encode("utf-8"))

    def close(self) -> None:
        with self._sending:
            process, orders, self._process, self._orders = self._process, self._orders, None, None
        if process and orders:
            orders.close()
            process.join(_PATIENCE_S)
            if process.is_alive():
                process.kill()
                process.join()

    def _listen(self, process: BaseProcess, reports: Connection, on_report: Callable[[Report], None]) -> None:
        reason = _CLOSED
        with reports, suppress(EOFError, OSError):
            while True:
                report = REPORTS.validate_json(reports.recv_bytes())
                if isinstance(report, Gone):
                    reason = report.reason
                elif process is self._process:
                    on_report(report)
        if process is self._process:
            on_report(Gone(reason=reason))
