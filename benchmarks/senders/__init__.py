"""Simulated amplifiers, each sending what its maker's program sends. No physical device was measured.

scene = Scene(60, seed=1, markers=[(10, 3)], losses=[(30, 0.2)])
with connected(SENDERS["brainvision-rda"], scene) as link:
    found = {one.name: one for one in find_streams()}
    source = LslSource(found[link.truth.signal_stream], found[link.truth.marker_stream])
    link.advance(0.02)
    chunk = source.pull()
"""

from benchmarks.senders.emission import Emission, Sender, Truth
from benchmarks.senders.link import Link, connected
from benchmarks.senders.makers import SENDERS
from benchmarks.senders.scene import EEG_RMS_UV, Scene, flashes, rhythms, square_wave
from benchmarks.senders.xdf import write_xdf

__all__ = [
    "EEG_RMS_UV",
    "SENDERS",
    "Emission",
    "Link",
    "Scene",
    "Sender",
    "Truth",
    "connected",
    "flashes",
    "rhythms",
    "square_wave",
    "write_xdf",
]
