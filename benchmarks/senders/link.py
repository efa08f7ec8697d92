"""Puts a simulated sender where the product looks for LSL and BrainFlow, in virtual time."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

from benchmarks.senders.emission import Emission, Sender, Truth
from benchmarks.senders.scene import Scene
from benchmarks.senders.virtual_board import Device, shim_for
from benchmarks.senders.virtual_clock import VirtualClock
from benchmarks.senders.virtual_lsl import VirtualLsl
from gkt_desktop.acquisition.sources import base, board, brainflow_library, lsl_library


class Link:
    def __init__(self, sender: Sender, scene: Scene) -> None:
        self.sender, self.scene, self.clock = sender, scene, VirtualClock(scene.clocks)
        self.device = Device(sender, scene, self.clock)
        self.lsl = VirtualLsl(self.emission.outlets if sender.board is None else (), scene, self.clock)

    @property
    def emission(self) -> Emission:
        """A board's changes with each command, so read it after connecting."""
        return self.device.emission

    @property
    def truth(self) -> Truth:
        return self.emission.truth

    @property
    def now_s(self) -> float:
        """On the scene's clock."""
        return self.clock.now_s

    @property
    def first_sample(self) -> int:
        """The place in `truth.times_s` of the first sample that the product was given."""
        if self.sender.board is None:
            return self.lsl.first_samples[self.truth.signal_stream]
        return self.device.arrived(self.truth.preset, self.device.started_s)

    def advance(self, seconds: float) -> None:
        self.clock.sleep(seconds)

    def product_time(self, scene_s):
        """What the product's `now` reads at a time of the scene, or at each of an array."""
        return scene_s + self.clock.epochs.perf_counter

    def scene_time(self, product_s):
        return product_s - self.clock.epochs.perf_counter


@contextmanager
def connected(sender: Sender, scene: Scene) -> Iterator[Link]:
    link = Link(sender, scene)
    with ExitStack() as stack:
        for module in (base, board):
            if hasattr(module, "time"):
                stack.enter_context(patch.object(module, "time", link.clock))
        # Put back afterwards, or the product would take the real LSL for configured, and that would search the site.
        stack.enter_context(patch.object(lsl_library, "_scope", None))
        stack.enter_context(_as_module("pylsl", link.lsl))
        if sender.board is not None or brainflow_library.is_installed():
            stack.enter_context(patch("brainflow.board_shim.BoardShim", shim_for(link.device)))
        yield link


@contextmanager
def _as_module(name: str, stand_in: object) -> Iterator[None]:
    # patch.dict would also unload every module that is first imported meanwhile.
    real = sys.modules.get(name)
    sys.modules[name] = stand_in
    try:
        yield
    finally:
        del sys.modules[name]
        if real:
            sys.modules[name] = real
