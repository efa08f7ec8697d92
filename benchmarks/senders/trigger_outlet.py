"""The marker outlet that a simulated connector derives from its amplifier's trigger port."""

from collections.abc import Sequence

import numpy as np

from benchmarks.senders.outlet import Header, Node, Outlet, pushed_texts
from benchmarks.senders.scene import Scene


def markers_on_samples(
    scene: Scene,
    signal: Outlet,
    name: str,
    source_id: str,
    places: np.ndarray,
    texts: Sequence[object],
    desc: Sequence[Node] = (),
) -> Outlet:
    """Each is pushed with its sample's chunk and has that sample's stamp, so it has the chunk's jitter too."""
    times_s = signal.push_times_s[signal.push_ends.searchsorted(places)]
    header = Header(name, "Markers", 0, "string", source_id, desc)
    return pushed_texts(header, texts, times_s, signal.stamps(scene.clocks)[places])
