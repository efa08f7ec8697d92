"""Any LSL stream as a source, with another program's markers if it shows the items."""

from dataclasses import replace

import numpy as np

from gkt_desktop.acquisition.sources.base import Chunk, now
from gkt_desktop.acquisition.sources.described import DescribedSource
from gkt_desktop.acquisition.sources.lsl_inlet import Found, Inlet
from gkt_desktop.formats.journal.entries import Mark
from gkt_desktop.formats.markers import make_event
from gkt_desktop.formats.streams.description import describe_markers
from gkt_desktop.formats.streams.markers import event_times_s, marker_labels
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.stream_setup import StreamSetup

_SAME_CLOCK_S = 5.0


class LslSource(DescribedSource):
    def __init__(
        self,
        signal: Found,
        markers: Found | None = None,
        setup: StreamSetup | None = None,
        has_trigger_markers: bool = False,
    ) -> None:
        if not signal.is_signal:
            raise InputError(f'"{signal.name}" is no signal at a steady rate. Choose the amplifier\'s stream.')
        self._signal, self._markers = Inlet(signal), Inlet(markers) if markers else None
        self.declared_markers = self._markers.declared if self._markers else None
        has_markers = markers is not None or has_trigger_markers
        super().__init__(f"LSL stream {signal.name}", self._signal.declared, has_markers, setup)
        if has_trigger_markers and signal.sfreq < self.description.device.trigger_needs_hz:
            raise InputError(Finding("stream.filtered_trigger"))

    def correct(self, setup: StreamSetup) -> None:
        super().correct(setup)
        self._by_arrival = setup.stamps == "arrival" or (not setup.stamps and self.description.device.by_arrival)
        if self.declared_markers:
            self._form, sender = describe_markers(self.declared_markers, setup), self.description.sender
            self.stream = replace(self.stream, sender=sender.changed(markers_by_sample=self._form.by_sample))
            if self._form.needs_line and sender.marker_line is None:
                self._remark_once(Finding("stream.chunk_markers"))

    def pull(self) -> Chunk:
        samples, times_s = self._signal.pull()
        if self._by_arrival:
            times_s = np.full(len(times_s), now())
        marks = self._marks(self._markers) if self._markers else ()
        for inlet in filter(None, (self._signal, self._markers)):
            name = inlet.found.name
            if inlet.foreign_offset_s is not None and not (self._by_arrival and inlet is self._signal):
                self._remark_once(
                    Finding("stream.wall_clock" if inlet.is_by_wall_clock else "stream.foreign_clock", stream=name)
                )
            if inlet.came_back_changed:
                self._remark_once(Finding("stream.came_back_changed", stream=name))
        if self._markers and self._markers.was_away and not self._signal.is_lost:
            self._remark_once(Finding("stream.markers_away", stream=self._markers.found.name))
        return Chunk(self._in_units(samples.T), times_s, marks)

    def close(self) -> None:
        for inlet in filter(None, (self._signal, self._markers)):
            inlet.close()

    def _marks(self, inlet: Inlet) -> tuple[Mark, ...]:
        values, times_s = inlet.pull()
        own, signals = inlet.foreign_offset_s, self._signal.foreign_offset_s
        if (
            own is not None
            and signals is not None
            and abs(own - signals) < _SAME_CLOCK_S
            and not inlet.is_by_wall_clock
        ):
            # Both are stamped by one clock, which relates them better than their arrivals do.
            times_s = times_s + signals - own
        events = [
            make_event(label, time_s)
            for sample, time_s in zip(values, event_times_s(times_s, values, self._form), strict=True)
            for label in marker_labels(sample, inlet.declared.names, self._form)
        ]
        return tuple(Mark(label=event.label, time_s=event.onset_s, kind=event.kind) for event in events if event.label)
