"""The one selection that all views share."""

from collections.abc import Iterable

from PySide6.QtCore import QObject, Signal

P300_BAND_MS = (300.0, 600.0)


class Selection(QObject):
    """Trials are indices into the prepared trials. A signal is sent only when its value changes."""

    trials_changed = Signal()
    channel_changed = Signal()
    cursor_changed = Signal()
    band_changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.trial: int | None = None
        """The one on show, which is always among `trials`."""
        self.trials: tuple[int, ...] = ()
        self.channel = ""
        """Empty means the default, Pz or its stand-in."""
        self.cursor_ms: tuple[float, ...] = ()
        """No time, one on a waveform, or the two of a point on an image."""
        self.band_ms = P300_BAND_MS

    def select(self, trials: Iterable[int], current: int | None = None) -> None:
        chosen = tuple(dict.fromkeys(map(int, trials)))
        current = int(current) if current is not None and current in chosen else next(iter(chosen), None)
        if (chosen, current) != (self.trials, self.trial):
            self.trials, self.trial = chosen, current
            self.trials_changed.emit()

    def set_channel(self, channel: str) -> None:
        if channel != self.channel:
            self.channel = channel
            self.channel_changed.emit()

    def set_cursor(self, *times_ms: float) -> None:
        if times_ms != self.cursor_ms:
            self.cursor_ms = times_ms
            self.cursor_changed.emit()

    def set_band(self, start_ms: float, stop_ms: float) -> None:
        if (start_ms, stop_ms) != self.band_ms:
            self.band_ms = (start_ms, stop_ms)
            self.band_changed.emit()
