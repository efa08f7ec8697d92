"""Finds LSL streams, and reads one on this computer's clock, through losses of the connection."""

import re
import socket
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from defusedxml import ElementTree

from gkt_desktop.acquisition.sources.base import now
from gkt_desktop.acquisition.sources.clocks import LeastOffset, WallClock
from gkt_desktop.acquisition.sources.lsl_library import Reach, clock_offset, lsl
from gkt_desktop.formats.streams.declared import Declared, DeclaredChannel, with_metadata
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError

SEARCH_S = 1.5
_CONNECT_S = 10.0
_BUFFER_S = 60
_SAMPLES_PER_PULL = 1024
_AHEAD_S, _BEHIND_S = 2.0, _BUFFER_S + 30.0
_WALL_CLOCK_S = 2.0
_RETRY_S = 0.25
_SILENT_S, _UNLISTED_S = 3.0, 1.5
# pylsl makes one up from a hash that differs in each process, and many scripts make one up at random.
_MADE_UP_ID = re.compile(r"|-?\d{12,}|.*[0-9a-f]{8}(?:-?[0-9a-f]{4}){3}-?[0-9a-f]{12}", re.IGNORECASE)


@dataclass(frozen=True)
class Found:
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

    def may_be(self, other: "Found") -> bool:
        """Started again. A lasting id tells two amplifiers of one make apart."""
        is_made_up = all(_MADE_UP_ID.fullmatch(one.source_id) for one in (self, other))
        return self == (replace(other, source_id=self.source_id) if is_made_up else other)

    @property
    def title(self) -> str:
        shape = f"{self.n_channels} channels at {self.sfreq:g} Hz" if self.is_signal else self.type or "markers"
        return f"{self.name} ({shape})"


def find_streams(reach: Reach | None = None) -> list[Found]:
    return sorted(map(_found, lsl(reach).resolve_streams(SEARCH_S)), key=lambda found: (found.name, found.host))


class Inlet:
    def __init__(self, found: Found) -> None:
        self.found = found
        self.foreign_offset_s: float | None = None
        """Set for a sender that stamps by some clock other than LSL's."""
        self.is_by_wall_clock = self.was_away = self.came_back_changed = False
        self._resolver: Any = None
        self._tried_s, self._heard_s, self._uid = 0.0, now(), found.info.uid()
        self._listed_s = now()
        self._others: set[str] = set()
        self._wall = WallClock()
        # Markers are too rare for the least late of a few seconds to mean anything.
        self._arrivals = LeastOffset(10.0 if found.is_signal else 120.0, jump_s=_AHEAD_S)
        try:
            self._inlet, self.description_xml = self._connect(found.info)
        except (RuntimeError, TimeoutError):
            raise InputError(f'The stream "{found.name}" does not answer. Start it again, and search anew.') from None
        self.declared = _declared(found, self.description_xml)

    @property
    def is_lost(self) -> bool:
        return self._inlet is None

    def pull(self) -> tuple[np.ndarray, FloatArray]:
        """samples × channels, as numbers or bytes, and their stamps on our clock."""
        parts = []
        try:
            # A sender that lost its power closes no connection, and a marker stream's silence says nothing.
            if self._inlet is None or not self.found.is_signal or now() - self._heard_s > _SILENT_S:
                self._look_out()
            while self._inlet is not None:
                parts.append(self._inlet.pull_chunk(0.0, _SAMPLES_PER_PULL, as_numpy=True))
                if len(parts[-1][1]) < _SAMPLES_PER_PULL:
                    break
        except (RuntimeError, TimeoutError):
            self._inlet, self.was_away = None, True
        wall_offset_s = self._wall.offset_s()
        if not (parts := [part for part in parts if len(part[1])]):
            return np.empty((0, self.found.n_channels)), np.empty(0)
        self._heard_s, self._resolver = now(), None if self.found.is_signal else self._resolver
        stamps_s = np.concatenate([part[1] for part in parts])
        return np.concatenate([part[0] for part in parts]), stamps_s + self._offset_s(stamps_s[-1], wall_offset_s)

    def close(self) -> None:
        self._inlet = self._resolver = None

    def _offset_s(self, last_s: float, wall_offset_s: float) -> float:
        if -_AHEAD_S < now() - last_s - (offset_s := clock_offset()) < _BEHIND_S:
            self.foreign_offset_s, self.is_by_wall_clock = None, False
            return offset_s
        offset_s = self._arrivals.take(last_s)
        is_here = self.found.host.casefold() == socket.gethostname().casefold()
        self.is_by_wall_clock = is_here and (self.is_by_wall_clock or abs(offset_s - wall_offset_s) < _WALL_CLOCK_S)
        self.foreign_offset_s = wall_offset_s if self.is_by_wall_clock else offset_s
        return self.foreign_offset_s

    def _connect(self, info: Any) -> tuple[Any, str]:
        # LSL's own recovery needs a lasting source id, which many senders lack. Jitter is left in, for the reader.
        inlet = lsl().StreamInlet(info, _BUFFER_S, recover=False, processing_flags=lsl().proc_clocksync)
        inlet.open_stream(_CONNECT_S)
        inlet.time_correction(_CONNECT_S)
        return inlet, inlet.info(_CONNECT_S).as_xml()

    def _look_out(self) -> None:
        if self._resolver is None:
            self._resolver, self._listed_s = lsl().ContinuousResolver(forget_after=2.0), now()
        if now() - self._tried_s < _RETRY_S:
            return
        self._tried_s = now()
        alike = {info.uid(): info for info in self._resolver.results() if self.found.may_be(_found(info))}
        self._listed_s = now() if self._uid in alike else self._listed_s
        if self._inlet is not None and now() - self._listed_s < _UNLISTED_S:
            # One that is there while ours still sends is another sender.
            if self._uid in alike and now() - self._heard_s < _RETRY_S:
                self._others |= alike.keys() - {self._uid}
            return
        for uid in sorted(alike.keys() - self._others, key=lambda uid: uid == self._uid):
            inlet, xml = self._connect(alike[uid])
            if _declared(self.found, xml).channels != self.declared.channels:
                self._others.add(uid)
                self.came_back_changed = True
                continue
            self._inlet, self._uid, self._heard_s, self._listed_s = inlet, uid, now(), now()
            self.was_away, self.is_by_wall_clock = True, False
            return


def _declared(found: Found, xml: str) -> Declared:
    bare = Declared(found.name, found.type, found.sfreq, (DeclaredChannel(),) * found.n_channels, found.source_id)
    try:
        return with_metadata(bare, ElementTree.fromstring(xml))
    except (ElementTree.ParseError, ValueError):
        return bare


def _found(info: Any) -> Found:
    is_text = info.channel_format() == lsl().cf_string
    about = (info.name(), info.type(), info.hostname(), info.source_id(), info.channel_count(), info.nominal_srate())
    return Found(*about, is_text, info)
