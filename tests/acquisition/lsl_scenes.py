"""What test_lsl.py does with real streams. It runs in a network namespace of its own, and prints JSON."""

import json
import time

import numpy as np

from benchmarks.live_isolation import enter_isolation
from gkt_desktop.acquisition.marker_outlet import OUTLET_NAME, MarkerOutlet
from gkt_desktop.acquisition.schedule import make_schedule
from gkt_desktop.acquisition.sources.base import now
from gkt_desktop.acquisition.sources.lsl import LslSource
from gkt_desktop.acquisition.sources.lsl_inlet import Inlet, find_streams
from gkt_desktop.acquisition.sources.lsl_library import lsl
from tests.live_bench import preset


def amplifier():
    info = lsl().StreamInfo("Amplifier", "EEG", 4, 100, "float32", "")
    info.set_channel_labels(["Pz", "VEOG", "GSR", "Pz"])
    info.set_channel_units(["millivolts", "millivolts", "microsiemens", "millivolts"])
    return lsl().StreamOutlet(info)


def marker_script(source_id):
    return lsl().StreamOutlet(lsl().StreamInfo("PsychoPy", "Markers", 1, 0, "string", source_id))


def until(pull, has_come, act=lambda: None):
    for _ in range(1500):
        act()
        time.sleep(0.02)
        if has_come(found := pull()):
            return found
    raise TimeoutError


def scenes():
    signal, ours = amplifier(), MarkerOutlet()
    psychopy = marker_script("7203985561204417733")
    found = until(lambda: {stream.name: stream for stream in find_streams()}, lambda found: len(found) == 3)
    source, listener = LslSource(found["Amplifier"], found["PsychoPy"]), Inlet(found[OUTLET_NAME])
    seen = {"channels": [(one.name, one.type, one.unit) for one in source.stream.channels]}

    sent_s = now()
    signal.push_sample([0.02, 0.1, 7, 0], lsl().local_clock() - 5)
    chunk = until(source.pull, lambda chunk: len(chunk.times_s))
    seen |= {"sample": np.round(chunk.samples[:, 0], 3).tolist(), "age_s": sent_s - chunk.times_s[0]}

    seen["marks"] = []
    for label in ("کیف", "response"):
        psychopy.push_sample([label])
        seen["marks"] += [(mark.label, mark.kind) for mark in until(source.pull, lambda chunk: chunk.marks).marks]

    ours.follow(preset())
    ours.send(next(one for one in make_schedule(preset(), 0).blocks[1].showings if one.label == "1"), sent_s)
    codes, times_s = until(listener.pull, lambda pulled: len(pulled[1]))
    seen |= {"code": codes.tolist(), "code_error_s": times_s[0] - sent_s, "description": listener.description_xml}

    del psychopy
    # As a script that names no source id gets another in each process.
    psychopy = marker_script("-4415028306129931817")
    chunk = until(source.pull, lambda chunk: chunk.marks, lambda: psychopy.push_sample(["again"]))
    seen["after_script_restart"] = chunk.marks[0].label

    del signal
    until(source.pull, lambda _: source._signal.is_lost)
    again = amplifier()
    chunk = until(source.pull, lambda chunk: len(chunk.times_s), lambda: again.push_sample([1, 1, 1, 1], time.time()))
    return seen | {"after_restart_s": now() - chunk.times_s[-1], "remarks": source.remarks}


if __name__ == "__main__":
    enter_isolation("tests.acquisition.lsl_scenes")
    print(json.dumps(scenes()))
