"""Checks the stand-in for pylsl: the same simulated pushes go through it and through the real liblsl.

    python -m benchmarks.senders.against_liblsl NAME...

The senders' streams must differ in name. It prints the differences for each stream, as JSON.
"""

import json
import re
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import replace
from difflib import ndiff
from typing import Any

import numpy as np

from benchmarks.live_isolation import ROOT, enter_isolation
from benchmarks.senders.outlet import Outlet
from benchmarks.senders.real_outlets import outlets_of, scene_of
from benchmarks.senders.scene import Clocks
from benchmarks.senders.virtual_clock import VirtualClock
from benchmarks.senders.virtual_lsl import VirtualLsl
from gkt_desktop.acquisition.sources.lsl_library import lsl

_DURATION_S = 1.2
_PATIENCE_S = 20.0
_OWN_TO_EACH_RUN = re.compile(r"<(created_at|uid|hostname|v4\w+_port)>.*?</\1>")


def compare(names: Sequence[str]) -> dict[str, dict]:
    scene = scene_of(_DURATION_S)
    command = [sys.executable, "-m", "benchmarks.senders.real_outlets", str(_DURATION_S), *names]
    with subprocess.Popen(command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as peer:
        try:
            assert peer.stdout.readline() == "ready\n", "The peer did not start."
            real = _inlets(lsl(), len(outlets_of(names, scene)))
            print(file=peer.stdin, flush=True)
            scene = replace(scene, real_clocks=Clocks(**json.loads(peer.stdout.readline())))
            outlets, clock = outlets_of(names, scene), VirtualClock(scene.clocks)
            stand_in = VirtualLsl(outlets, scene, clock)
            stand_in.set_config_content("")
            virtual = _inlets(stand_in, len(outlets))
            clock.sleep(_PATIENCE_S)
            differences = {
                one.header.name: _differences(one, real[one.header.name], virtual[one.header.name]) for one in outlets
            }
        finally:
            peer.kill()
    for name, inlet in real.items():
        differences[name]["lost_with_its_sender"] = _is_lost(inlet)
    return differences


def _inlets(library: Any, count: int) -> dict[str, Any]:
    deadline = time.monotonic() + _PATIENCE_S
    while len(found := library.resolve_streams(1.0)) < count:
        assert time.monotonic() < deadline, "Not every stream was found."
    inlets = {info.name(): library.StreamInlet(info, 60, recover=False) for info in found}
    for inlet in inlets.values():
        inlet.open_stream(_PATIENCE_S)
    return inlets


def _differences(outlet: Outlet, real: Any, virtual: Any) -> dict:
    count = max(1, len(outlet.samples))
    wait_s = _PATIENCE_S if len(outlet.samples) else 0.0
    (values, stamps), (our_values, our_stamps) = (
        one.pull_chunk(wait_s, count, as_numpy=True) for one in (real, virtual)
    )
    xml, our_xml = (_OWN_TO_EACH_RUN.sub("", one.info(_PATIENCE_S).as_xml()) for one in (real, virtual))
    errors_s = stamps - our_stamps
    if outlet.push_stamps is None and len(errors_s):
        # The real clock is read when the peer gets to the push, which may be late but not early.
        errors_s -= errors_s[outlet.push_ends].clip(min=0).repeat(outlet.push_sizes)
    return {
        "differing_xml": [line for line in ndiff(xml.splitlines(), our_xml.splitlines()) if line[0] in "+-"],
        "same_values": values.dtype == our_values.dtype and np.array_equal(values, our_values),
        "stamp_error_s": float(np.abs(errors_s).max(initial=0)),
        "median_lateness_s": float(np.median(stamps - our_stamps)) if len(stamps) else 0.0,
    }


def _is_lost(inlet: Any) -> bool:
    try:
        for _ in range(round(_PATIENCE_S / 0.1)):
            inlet.pull_chunk(0.1)
    except RuntimeError as error:
        return type(error).__name__ == VirtualLsl.LostError.__name__
    return False


if __name__ == "__main__":
    enter_isolation("benchmarks.senders.against_liblsl")
    print(json.dumps(compare(sys.argv[1:])))
