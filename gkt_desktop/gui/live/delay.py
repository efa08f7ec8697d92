"""The calibration of a display's delay, and the delays that were measured on this computer."""

from PySide6.QtCore import QObject, Signal

from gkt_desktop.acquisition.calibration import FLASHES, Delay, flashes, measure_delay
from gkt_desktop.acquisition.recent import KEPT_S
from gkt_desktop.acquisition.recorder import Recorder
from gkt_desktop.acquisition.screens import PAUSE_KEY, Display, Gone, Pressed, Ready, Report, Shown
from gkt_desktop.gui.preferences import preferences, remember_for_panel
from gkt_desktop.model.errors import InputError

_PREFERENCE = "record.delays_ms"


def stored_delay_ms(display: str, source: str) -> float | None:
    """The amplifier's own delay is part of it, so it belongs to the pair."""
    delays = preferences().panels.get(_PREFERENCE)
    delay = delays.get(f"{display}|{source}") if isinstance(delays, dict) else None
    return float(delay) if isinstance(delay, int | float) else None


def store_delay(display: str, source: str, delay_ms: float) -> None:
    delays = preferences().panels.get(_PREFERENCE)
    remember_for_panel(_PREFERENCE, {**(delays if isinstance(delays, dict) else {}), f"{display}|{source}": delay_ms})


class Calibration(QObject):
    """Flashes the patch and times the flashes on the photodiode's channel."""

    measured = Signal(Delay)
    failed = Signal(str)
    _reported = Signal(object)

    def __init__(self, recorder: Recorder, channel: int, display: Display, parent: QObject) -> None:
        super().__init__(parent)
        self._recorder, self._channel, self._display = recorder, channel, display
        self._flashes_s: list[float] = []
        self.is_running = True
        self._reported.connect(self._hear)
        display.open(self._reported.emit)

    def stop(self) -> None:
        self.is_running = False
        self._display.close()

    def _hear(self, report: Report) -> None:
        if not self.is_running:
            return
        if isinstance(report, Ready):
            self._display.send(flashes())
        elif isinstance(report, Gone) or (isinstance(report, Pressed) and report.key == PAUSE_KEY):
            self.stop()
            self.failed.emit("The calibration was stopped before its end. Start it again.")
        elif isinstance(report, Shown) and report.id < FLASHES:
            self._flashes_s.append(report.time_s)
        elif isinstance(report, Shown):
            photodiode = self._recorder.recent.last(KEPT_S, [self._channel])
            self.stop()
            try:
                self.measured.emit(measure_delay(photodiode, self._recorder.stream.sfreq, self._flashes_s))
            except InputError as error:
                self.failed.emit(str(error))
