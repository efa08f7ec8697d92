"""Tells other software of each showing over LSL, as a bare number: an outlet can be read from the network."""

from gkt_desktop.acquisition.schedule import Showing, marker_codes
from gkt_desktop.acquisition.sources.lsl_library import clock_offset, lsl
from gkt_desktop.model.protocol import Protocol

OUTLET_NAME = "GKT Desktop markers"


class MarkerOutlet:
    def __init__(self) -> None:
        library = lsl()
        info = library.StreamInfo(OUTLET_NAME, "Markers", 1, library.IRREGULAR_RATE, library.cf_int32, "gkt-desktop")
        self._outlet = library.StreamOutlet(info)
        self._codes: dict[str, int] = {}

    def follow(self, protocol: Protocol) -> None:
        self._codes = marker_codes(protocol)

    def send(self, showing: Showing, time_s: float) -> None:
        if code := self._codes.get(showing.label):
            self._outlet.push_sample([code], time_s - clock_offset())
