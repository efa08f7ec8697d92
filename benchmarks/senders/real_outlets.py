"""Plays simulated senders through real LSL outlets, in real time and only where there is nothing but loopback.

    python -m benchmarks.senders.real_outlets SECONDS NAME...

Start it inside the reader's namespace. It prints "ready" once its outlets can be found, and starts when it is sent a
line. It then prints what the clocks read at the scene's 0, as JSON, and ends when its input does.
"""

import json
import sys
import time
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from benchmarks.live_isolation import enter_isolation
from benchmarks.senders.makers import SENDERS
from benchmarks.senders.outlet import Node, Outlet
from benchmarks.senders.scene import Clocks, Scene
from gkt_desktop.acquisition.sources.lsl_library import lsl


def scene_of(duration_s: float) -> Scene:
    markers = [(time_s, 1 + turn % 5) for turn, time_s in enumerate(np.arange(0.3, duration_s - 0.2, 0.7))]
    return Scene(duration_s, markers=markers, losses=[(duration_s / 2, 0.1)])


def outlets_of(names: Sequence[str], scene: Scene) -> list[Outlet]:
    return [outlet for name in names for outlet in SENDERS[name].emit(scene).outlets]


def serve(names: Sequence[str], scene: Scene) -> None:
    began_s = time.perf_counter()
    planned = outlets_of(names, scene)
    # The stamps depend on when the scene starts, so they are worked out again, and that must be over by then.
    lead_s = 0.2 + 2 * (time.perf_counter() - began_s)
    opened = {place: _open(outlet) for place, outlet in enumerate(planned) if outlet.opens_s < 0}
    print("ready", flush=True)
    sys.stdin.readline()
    clocks = Clocks(time.perf_counter() + lead_s, lsl().local_clock() + lead_s, time.time() + lead_s)
    print(json.dumps(asdict(clocks)), flush=True)
    _play(outlets_of(names, replace(scene, real_clocks=clocks)), opened, clocks)
    sys.stdin.read()


def _play(outlets: Sequence[Outlet], opened: dict[int, Any], clocks: Clocks) -> None:
    steps = [(time_s, place, push) for place, one in enumerate(outlets) for push, time_s in enumerate(one.push_times_s)]
    for place, outlet in enumerate(outlets):
        steps += [(time_s, place, -1) for time_s in (outlet.opens_s, outlet.closes_s) if np.isfinite(time_s)]
    for time_s, place, push in sorted(steps):
        if (wait_s := clocks.lsl + time_s - lsl().local_clock()) > 0:
            time.sleep(wait_s)
        outlet = outlets[place]
        if push >= 0:
            samples = outlet.samples[outlet.push_ends[push - 1] + 1 if push else 0 : outlet.push_ends[push] + 1]
            stamp = 0.0 if outlet.push_stamps is None else float(outlet.push_stamps[push])
            opened[place].push_chunk(samples.tolist() if samples.dtype == object else samples, stamp)
        elif place in opened:
            del opened[place]
        else:
            opened[place] = _open(outlet)


def _open(outlet: Outlet) -> Any:
    header, channels = outlet.header, outlet.samples.shape[1]
    info = lsl().StreamInfo(header.name, header.type, channels, header.sfreq, header.format, header.source_id)
    _describe(info.desc(), header.desc)
    return lsl().StreamOutlet(info)


def _describe(element: Any, children: Sequence[Node]) -> None:
    for tag, content in children:
        if isinstance(content, str):
            element.append_child_value(tag, content)
        else:
            _describe(element.append_child(tag), content)


if __name__ == "__main__":
    enter_isolation("benchmarks.senders.real_outlets")
    serve(sys.argv[2:], scene_of(float(sys.argv[1])))
