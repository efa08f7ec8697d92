"""Finds LSL streams, and reads one on this computer's clock, through losses of the connection."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gkt_desktop.acquisition.sources.base import now
from gkt_desktop.acquisition.sources.lsl_library import Scope, clock_offset, lsl
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError

SEARCH_S = 1.5
_CONNECT_S = 10.0
_BUFFER_S = 60
_SAMPLES_PER_PULL = 1024
_FOREIGN_CLOCK_S = 3600.0
_RETRY_S = 1.0
_SILENT_S = 3.0


@dataclass(frozen=True)
class Found:
    """Streams that are equal are taken for the same one, started again."""

    name: str
    type: str
    host: str
    source_id: str
    n_channels: int
    sfreq: float
    is_text: bool
    info: Any = field(compare=False, repr=False)

    @property
    def is_signal(self) -> bool:
        return self.sfreq > 0 and not self.is_text and self.type.casefold() != "markers"

    @property
    def title(self) -> str:
        shape = f"{self.n_channels} channels at {self.sfreq:g} Hz" if self.is_signal else self.type or "markers"
        return f"{self.name} ({shape})"


def find_streams(scope: Scope = Scope.COMPUTER) -> list[Found]:
    return sorted(map(_found, lsl(scope).resolve_streams(SEARCH_S)), key=lambda found: (found.name, found.host))


class Inlet:
    def __init__(self, found: Found) -> None:
        self.found = found
        self.foreign_offset_s: float | None = None
        """Set for a sender that stamps by some clock other than LSL's, as those that use the wall clock do."""
        self._resolver: Any = None
        self._tried_s, self._heard_s, self._uid = 0.0, now(), ""
        try:
            self._inlet = self._connect(found.info)
            self.description_xml: str = self._inlet.info(_CONNECT_S).as_xml()
        except (RuntimeError, TimeoutError):
            raise InputError(f'The stream "{found.name}" does not answer. Start it again, and search anew.') from None

    @property
    def is_lost(self) -> bool:
        return self._inlet is None

    def pull(self) -> tuple[np.ndarray, FloatArray]:
        """samples × channels, as numbers or bytes, and their stamps on our clock."""
        parts = []
        try:
            # A sender that lost its power closes no connection, so silence too is a reason to look for it anew.
            if self._inlet is None or (self.found.is_signal and now() - self._heard_s > _SILENT_S):
                self._reconnect()
            while self._inlet is not None:
                parts.append(self._inlet.pull_chunk(0.0, _SAMPLES_PER_PULL, as_numpy=True))
                if len(parts[-1][1]) < _SAMPLES_PER_PULL:
                    break
        except (RuntimeError, TimeoutError):
            self._inlet = None
        if not (parts := [part for part in parts if len(part[1])]):
            return np.empty((0, self.found.n_channels)), np.empty(0)
        self._heard_s, self._resolver = now(), None
        times_s = np.concatenate([part[1] for part in parts]) + clock_offset()
        if abs(now() - times_s[-1] - (self.foreign_offset_s or 0.0)) > _FOREIGN_CLOCK_S:
            self.foreign_offset_s = now() - times_s[-1]
        return np.concatenate([part[0] for part in parts]), times_s + (self.foreign_offset_s or 0.0)

    def close(self) -> None:
        self._inlet = self._resolver = None

    def _connect(self, info: Any) -> Any:
        # LSL's own recovery needs a source id, which many senders lack. Jitter is left in: see the journal's timeline.
        inlet = lsl().StreamInlet(info, _BUFFER_S, recover=False, processing_flags=lsl().proc_clocksync)
        inlet.open_stream(_CONNECT_S)
        inlet.time_correction(_CONNECT_S)
        self._uid = info.uid()
        return inlet

    def _reconnect(self) -> None:
        self._resolver = self._resolver or lsl().ContinuousResolver(forget_after=2.0)
        if now() - self._tried_s < _RETRY_S:
            return
        self._tried_s = now()
        for info in self._resolver.results():
            if _found(info) == self.found and (self._inlet is None or info.uid() != self._uid):
                self._inlet, self._resolver, self._heard_s = self._connect(info), None, now()
                return


def _found(info: Any) -> Found:
    is_text = info.channel_format() == lsl().cf_string
    about = (info.name(), info.type(), info.hostname(), info.source_id(), info.channel_count(), info.nominal_srate())
    return Found(*about, is_text, info)
