"""The clock of an XDF file's signal, which is that of the same stream recorded live."""

import numpy as np

from gkt_desktop.formats.clock import fit_clock
from gkt_desktop.formats.streams.description import Description
from gkt_desktop.formats.streams.devices import UNKNOWN, MarkerForm
from gkt_desktop.formats.streams.timing import BURST_S
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.recording import Signal


class SignalClock:
    def __init__(self, stamps_s: FloatArray, sfreq: float, signal: Signal, description: Description) -> None:
        self._stamps_s, self._signal, self._sender = stamps_s, signal, description.sender
        device, setup = description.device, description.sender.setup
        self._timing = timing = self._sender.timing(stamps_s, sfreq, self._read)
        has_bursts = timing.burst_s > BURST_S
        # An unknown sender may have evened out its stamps, which then err both ways.
        is_late = device is not UNKNOWN or bool(setup.stream or setup.stamps) or timing.has_counter or has_bursts
        self._by_middle = setup.stamps == "middle" or not is_late
        self.clock = fit_clock(stamps_s) if self._by_middle else timing.clock
        self.losses = () if self._by_middle else timing.losses
        self.notes = [*[Finding("stream.device", device=device.title)] * (device is not UNKNOWN), *self.clock.notes]
        if has_bursts and not self._by_middle:
            self.notes.append(Finding("stream.bursts", burst_ms=1000 * timing.burst_s))
        if timing.briefly_lost and not self._by_middle:
            self.notes.append(Finding("stream.briefly_lost", samples=timing.briefly_lost))
        if sfreq < device.trigger_needs_hz:
            self.notes.append(Finding("stream.filtered_trigger"))
        if device.by_arrival:
            self.notes.append(Finding("stream.unsound_stamps", device=device.title))

    def samples_of(self, marked_s: FloatArray, form: MarkerForm) -> FloatArray:
        """As `Sender.samples_of` gives them."""
        if self._by_middle and not form.by_sample:
            return self.clock.samples_at(marked_s)
        sender = self._sender.changed(markers_by_sample=form.by_sample)
        return sender.samples_of(marked_s, self._stamps_s, self._timing, self._read)

    def doubts_of(self, form: MarkerForm) -> list[Finding]:
        return [Finding("stream.chunk_markers")] if form.needs_line and self._sender.marker_line is None else []

    def _read(self, row: int) -> FloatArray:
        return np.asarray(self._signal.read([row], 0, self._signal.n_samples)[0])
