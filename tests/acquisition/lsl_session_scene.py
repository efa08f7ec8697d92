"""A sender in a laboratory's own session, and who finds it. All run in one network namespace of their own."""

import json
import os
import subprocess
import sys
from pathlib import Path

from benchmarks.live_isolation import enter_isolation

_MODULE = "tests.acquisition.lsl_session_scene"


def send():
    """As the laboratory's own software does: liblsl itself reads the file that LSLAPICFG names."""
    # On Windows, liblsl cannot open a path with letters outside the code page.
    named = Path(os.environ["LSLAPICFG"])
    os.chdir(named.parent)
    os.environ["LSLAPICFG"] = named.name
    import pylsl

    outlet = pylsl.StreamOutlet(pylsl.StreamInfo("Laboratory", "EEG", 1, 100, "float32", "laboratory"))
    print(outlet.get_info().session_id(), flush=True)
    sys.stdin.read()


def search(chosen=None):
    """After opening an outlet of its own, which it must find too: so finding nothing cannot pass for being confined."""
    from gkt_desktop.acquisition.marker_outlet import MarkerOutlet
    from gkt_desktop.acquisition.sources.lsl_inlet import find_streams
    from gkt_desktop.acquisition.sources.lsl_library import Scope, prefer

    reach = Path(chosen) if chosen else Scope.COMPUTER
    prefer(reach)
    _outlet, names = MarkerOutlet(), set()
    for _ in range(20):
        names |= {found.name for found in find_streams(reach)}
        if len(names) >= (2 if chosen else 1):
            break
    print(json.dumps(sorted(names)))


def scene(senders_file, our_file):
    def start(*arguments):
        command, environment = [sys.executable, "-m", _MODULE, *arguments], os.environ | {"LSLAPICFG": senders_file}
        return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment)

    with start("send") as sender:
        session = sender.stdout.readline().strip()
        default, chosen = (json.loads(one.communicate()[0]) for one in [start("search"), start("search", our_file)])
    print(json.dumps({"session": session, "default": default, "chosen": chosen}))


if __name__ == "__main__":
    enter_isolation(_MODULE)
    {"scene": scene, "send": send, "search": search}[sys.argv[1]](*sys.argv[2:])
