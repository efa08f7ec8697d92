"""The one selection that all views share."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import QObject, Signal

P300_BAND_MS = (300.0, 600.0)
_CLOSEST_MS = 40.0


class Selection(QObject):
    """Trials are indices into the prepared trials. A signal is sent only when its value changes."""

    trials_changed = Signal()
    channel_changed = Signal()
    cursor_changed = Signal()
    band_changed = Signal()
    zoom_changed = Signal()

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
        self.whole_ms = (0.0, 1000.0)
        """The times that the plots can show."""
        self.zoom_ms: tuple[float, float] | None = None
        """Those that they do show; None for all."""

    @property
    def shown_ms(self) -> tuple[float, float]:
        return self.zoom_ms or self.whole_ms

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

    def reset_band(self) -> None:
        self.set_band(*P300_BAND_MS)

    def set_whole(self, first_ms: float, last_ms: float) -> None:
        self.whole_ms = (first_ms, last_ms)
        if self.zoom_ms:
            self.set_zoom(*self.zoom_ms)

    def set_zoom(self, start_ms: float, stop_ms: float) -> None:
        """At an end of the trial, the span keeps its length."""
        (first_ms, last_ms), span_ms = self.whole_ms, max(stop_ms - start_ms, _CLOSEST_MS)
        start_ms = max(first_ms, min(start_ms, last_ms - span_ms))
        zoom_ms = (start_ms, start_ms + span_ms) if span_ms < last_ms - first_ms - 1e-6 else None
        if zoom_ms != self.zoom_ms:
            self.zoom_ms = zoom_ms
            self.zoom_changed.emit()

    def zoom(self, factor: float, about_ms: float, shown_ms: Sequence[float] = ()) -> None:
        """`about_ms` stays in its place, on an axis that shows `shown_ms`."""
        start_ms, stop_ms = shown_ms or self.shown_ms
        factor = min(factor, (stop_ms - start_ms) / _CLOSEST_MS)
        if factor > 1 or self.zoom_ms:
            self.set_zoom(about_ms + (start_ms - about_ms) / factor, about_ms + (stop_ms - about_ms) / factor)

    def pan(self, by_ms: float) -> None:
        self.set_zoom(self.shown_ms[0] + by_ms, self.shown_ms[1] + by_ms)

    def show_whole(self) -> None:
        self.set_zoom(*self.whole_ms)

    def forget_times(self) -> None:
        """The cursor, the band and the zoom belong to one recording."""
        self.set_cursor()
        self.reset_band()
        self.show_whole()
