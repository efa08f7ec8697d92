"""Stands in for the module `pylsl`, with simulated outlets on this computer and no socket."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from benchmarks.senders.outlet import FORMATS, HOST, Outlet
from benchmarks.senders.scene import Scene
from benchmarks.senders.virtual_clock import VirtualClock

TRANSIT_S = 2e-4
CORRECTION_ERROR_S = 2e-5
_IRREGULAR_SAMPLES_PER_S = 100


class LostError(RuntimeError):
    pass


class LslTimeoutError(RuntimeError):
    """pylsl's own `TimeoutError` is not the built-in one."""


class VirtualLsl:
    cf_float32, cf_double64, cf_string, cf_int32, cf_int16 = range(1, 6)
    proc_none, proc_clocksync = 0, 1
    IRREGULAR_RATE = 0.0
    LostError, TimeoutError = LostError, LslTimeoutError

    def __init__(self, outlets: Sequence[Outlet], scene: Scene, clock: VirtualClock) -> None:
        self.outlets, self.scene, self.clock = outlets, scene, clock
        self.configuration: str | None = None
        self.first_samples: dict[str, int] = {}
        """By stream, how many samples went by before an inlet first opened it."""
        self.local_clock = clock.local_clock
        self.StreamInlet, self.ContinuousResolver = partial(Inlet, self), partial(Resolver, self)

    def set_config_content(self, content: str) -> None:
        self.configuration = content

    def resolve_streams(self, wait_time: float = 1.0) -> list["Info"]:
        """It takes no time, so that a scene need not allow for the search."""
        return self.visible()

    def visible(self, remembered_s: float = 0.0) -> list["Info"]:
        assert self.configuration is not None, "Unconfigured, the real LSL would have searched the whole site."
        named = re.search(r"^\s*SessionID\s*=\s*(.*?)\s*$", self.configuration, re.MULTILINE)
        return [
            Info(outlet, self.scene)
            for outlet in self.outlets
            if outlet.opens_s <= self.clock.now_s < outlet.closes_s + remembered_s
            and outlet.header.session_id == (named[1] if named else "default")
        ]


class Resolver:
    def __init__(self, lsl: VirtualLsl, forget_after: float = 5.0) -> None:
        self._lsl, self._forget_after, self._made_s = lsl, forget_after, lsl.clock.now_s

    def results(self) -> list["Info"]:
        age_s = self._lsl.clock.now_s - self._made_s
        return self._lsl.visible(min(self._forget_after, age_s)) if age_s > 0 else []


class Info:
    """What a search finds has no description: only an inlet's `info` has."""

    def __init__(self, outlet: Outlet, scene: Scene, with_desc: bool = False) -> None:
        self.outlet, header = outlet, outlet.header
        self.name, self.type = lambda: header.name, lambda: header.type
        self.source_id, self.session_id = lambda: header.source_id, lambda: header.session_id
        self.channel_count, self.nominal_srate = lambda: outlet.samples.shape[1], lambda: float(header.sfreq)
        self.channel_format, self.hostname = lambda: list(FORMATS).index(header.format) + 1, lambda: HOST
        self.uid, self.created_at = partial(outlet.uid, scene), partial(outlet.created_at, scene)
        self.as_xml = partial(outlet.xml, scene, with_desc)


class Inlet:
    def __init__(
        self,
        lsl: VirtualLsl,
        info: Info,
        max_buflen: int = 360,
        max_chunklen: int = 0,
        recover: bool = True,
        processing_flags: int = 0,
    ) -> None:
        if recover or processing_flags & ~lsl.proc_clocksync:
            raise NotImplementedError("liblsl's own recovery and smoothing are not modelled.")
        self._lsl, self._clock, self._outlet = lsl, lsl.clock, info.outlet
        self._correction_s = lsl.scene.random(info.uid()).normal(0, CORRECTION_ERROR_S)
        self._stamps = self._outlet.stamps(lsl.scene.clocks) + (self._correction_s if processing_flags else 0.0)
        self._pushed_s = self._outlet.push_times_s.repeat(self._outlet.push_sizes)
        self._room = int(max_buflen * (self._outlet.header.sfreq or _IRREGULAR_SAMPLES_PER_S))
        self._next: int | None = None

    def open_stream(self, timeout: float = np.inf) -> None:
        self._check_alive()
        if self._next is None:
            self._next = int(self._pushed_s.searchsorted(self._clock.now_s))
            self._lsl.first_samples.setdefault(self._outlet.header.name, self._next)

    def close_stream(self) -> None:
        self._next = None

    def info(self, timeout: float = np.inf) -> Info:
        self._check_alive()
        return Info(self._outlet, self._lsl.scene, with_desc=True)

    def time_correction(self, timeout: float = np.inf) -> float:
        self._check_alive()
        return self._correction_s

    def pull_chunk(self, timeout: float = 0.0, max_samples: int = 1024, *, as_numpy: bool = False) -> tuple:
        self.open_stream()
        if timeout:
            full_s = self._pushed_s[self._next + max_samples - 1 :][:1] + 2 * TRANSIT_S
            self._clock.sleep(max(0.0, min([timeout, *(full_s - self._clock.now_s)])))
        arrived = max(self._next, int(self._pushed_s.searchsorted(self._clock.now_s - TRANSIT_S, "right")))
        start = max(self._next, arrived - self._room)
        self._next = min(arrived, start + max_samples)
        samples, stamps = self._outlet.samples[start : self._next].copy(), self._stamps[start : self._next].copy()
        if as_numpy:
            return samples, stamps
        if samples.dtype == object:
            return [[text.decode() for text in sample] for sample in samples], stamps.tolist()
        return samples.tolist(), stamps.tolist()

    def _check_alive(self) -> None:
        # As in liblsl, samples that were still waiting go with the stream.
        if self._clock.now_s >= self._outlet.closes_s:
            raise LostError("the stream has been lost.")
