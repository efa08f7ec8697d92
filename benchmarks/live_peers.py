"""The other programs of a live test, each run as a process of its own: an examinee, an amplifier and a player."""

import argparse
import sys
import threading
import time

import numpy as np

from benchmarks.live_isolation import enter_isolation
from gkt_desktop.acquisition.sources.lsl_library import CONFIGURATIONS, Scope, lsl

COUNTER_SPAN = 2**24
"""Up to here a float32 counts exactly."""
_CHUNK_S = 0.02


def _outlet(name: str, labels: list[str], sfreq: float):
    info = lsl().StreamInfo(name, "EEG", len(labels), sfreq, "float32", "")
    info.set_channel_labels(labels)
    info.set_channel_units("microvolts")
    info.desc().append_child_value("simulated", "true")
    return lsl().StreamOutlet(info)


def _until_input_ends() -> threading.Event:
    ended = threading.Event()
    threading.Thread(target=lambda: (sys.stdin.read(), ended.set()), daemon=True).start()
    print("ready", flush=True)
    return ended


def examinee(known_codes: list[int], p300_uv: float) -> None:
    """Answers every marker with the usual waves, and those of the known codes with a P300 as well."""
    from gkt_desktop.simulation.examinee import Examinee, add_at
    from gkt_desktop.simulation.head import head_of

    sites, sfreq, rng, person = ("Fz", "Cz", "Pz"), 250.0, np.random.default_rng(0), Examinee()
    head = head_of(sites, rng)
    eeg = person.background(head, round(1200 * sfreq), sfreq, rng)
    outlet, resolver, inlet = _outlet("Simulated examinee", list(sites), sfreq), lsl().ContinuousResolver(), None
    ended, began_s, sent = _until_input_ends(), lsl().local_clock(), 0
    while not ended.wait(_CHUNK_S):
        if inlet is None and (found := [info for info in resolver.results() if info.type() == "Markers"]):
            inlet = lsl().StreamInlet(found[0])
        for (code,), time_s in zip(*inlet.pull_chunk(), strict=True) if inlet else ():
            wave = person.response(p300_uv * (code in known_codes), head, sfreq, rng)
            add_at(eeg, round((time_s - began_s) * sfreq), wave)
        if (due := int((lsl().local_clock() - began_s) * sfreq)) > sent:
            outlet.push_chunk(np.ascontiguousarray(eeg[:, sent:due].T, np.float32), began_s + (due - 1) / sfreq)
            sent = due


def amplifier(channels: int, sfreq: float) -> None:
    """Noise, and on the last channel each sample's number, by which a lost one shows."""
    labels = ["Fz", "Cz", "Pz", *(f"E{number}" for number in range(4, channels)), "Counter"]
    noise = np.random.default_rng(0).normal(0, 10, (round(7 * sfreq), channels)).astype(np.float32)
    outlet = _outlet("Simulated amplifier", labels, sfreq)
    ended, began_s, sent = _until_input_ends(), lsl().local_clock(), 0
    while not ended.wait(_CHUNK_S):
        numbers = np.arange(sent, int((lsl().local_clock() - began_s) * sfreq))
        if len(numbers):
            chunk = noise[numbers % len(noise)]
            chunk[:, -1] = numbers % COUNTER_SPAN
            outlet.push_chunk(chunk, began_s + numbers[-1] / sfreq)
            sent += len(numbers)


def player(paths: list[str], seconds: float | None) -> None:
    """mne-lsl's player, one for each file. They wait for a line of input, so that no sample is played unheard."""
    import mne
    import mne_lsl

    # It carries a liblsl of its own, which needs its own configuration.
    mne_lsl.lsl.set_config_content(CONFIGURATIONS[Scope.COMPUTER])
    mne_lsl.set_log_level("ERROR")
    go = threading.Event()

    class Player(mne_lsl.player.PlayerLSL):
        def _stream(self) -> None:
            if self._start_idx == 0:
                go.wait()
                self._target_timestamp = mne_lsl.lsl.local_clock()
            super()._stream()

        def _del_outlets(self) -> None:
            time.sleep(2)
            super()._del_outlets()

    players = []
    for number, path in enumerate(paths):
        raw = mne.io.read_raw(path, preload=True, verbose="error")
        raw.crop(tmax=seconds, include_tmax=seconds is None, verbose="error")
        players.append(Player(raw, 250, n_repeat=1, name=f"player-{number}", annotations=True).start())
    print("ready", flush=True)
    sys.stdin.readline()
    go.set()
    sys.stdin.read()


if __name__ == "__main__":
    enter_isolation("benchmarks.live_peers")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("role", choices=["examinee", "amplifier", "player"])
    parser.add_argument("values", nargs="*")
    parser.add_argument("--seconds", type=float)
    parser.add_argument("--p300-uv", type=float, default=9.0)
    options = parser.parse_args()
    if options.role == "examinee":
        examinee([int(code) for code in options.values], options.p300_uv)
    elif options.role == "amplifier":
        amplifier(int(options.values[0]), float(options.values[1]))
    else:
        player(options.values, options.seconds)
