"""Hides the names of real recordings' channels, and counts what their signals alone are taken for.

python -m benchmarks.channel_kinds DATA_FOLDER
"""

import argparse
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.signal import resample

from gkt_desktop.formats.opening import open_recording
from gkt_desktop.formats.signal_kinds import with_signals_judged
from gkt_desktop.model.recording import ArraySignal, Channel, ChannelType, Layout, Recording
from gkt_desktop.model.sites import MIDLINE, row_of
from gkt_desktop.model.source import Source

_SHORTEST_S = 12
_FILES = (
    "number-test/*.vhdr",
    "rest/*.fif",
    "oddball/*.fif",
    "muse/*.csv",
    "speller/*.fif",
    "number-averages/*.fif",
    "two-conditions/*.fif",
    "formats/eeglab/*.set",
    "formats/bids/*.vhdr",
    "formats/brainvision/*.vhdr",
    "formats/edf/*stim_channel.edf",
    "formats/openbci/*.txt",
    "formats/unicorn/*.csv",
    "autonomic/*.csv",
    "formats/acq/*.acq",
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    folder = parser.parse_args().data
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for path in (path for pattern in _FILES for path in sorted(folder.glob(pattern))):
        recording = open_recording(Source(paths=(path,)))
        if not recording.channels_of(ChannelType.EEG):
            recording = _beside(recording, open_recording(Source(paths=(folder / "rest/person-01_raw.fif",))))
        for truth, name, taken_for in _judged(recording):
            counts[truth][taken_for] += 1
            if truth.startswith("eeg") and taken_for != "eeg":
                print(f"{path.relative_to(folder)}: {name} taken for {taken_for}")
    for truth, taken in sorted(counts.items()):
        print(f"{truth}: {taken.total()} channels, taken for {dict(taken.most_common())}")


def _beside(sensors: Recording, eeg: Recording) -> Recording:
    """The sensors, each in its own unit, and three channels of EEG that are not counted."""
    background = eeg.signal.read([eeg.channel_index(site) for site in MIDLINE], 0, eeg.signal.n_samples)
    background = resample(background, round(eeg.duration_s * sensors.sfreq), axis=1)
    length = min(background.shape[1], sensors.signal.n_samples)
    samples = np.vstack([sensors.signal.read(range(len(sensors.channels)), 0, length), background[:, :length]])
    return replace(sensors, channels=(*sensors.channels, *[Channel("")] * len(MIDLINE)), signal=ArraySignal(samples))


def _judged(recording: Recording) -> Iterator[tuple[str, str, str]]:
    is_long_enough = recording.layout is not Layout.CONTINUOUS or recording.duration_s >= _SHORTEST_S
    rows = range(len(recording.channels))
    nameless = replace(recording, channels=tuple(Channel(f"Column {row}") for row in rows), warnings=())
    for row, channel, judged in zip(
        rows, recording.channels, with_signals_judged(nameless, rows).channels, strict=True
    ):
        truth = channel.type.value
        if channel.type is ChannelType.EEG:
            truth += f", {recording.layout}" + ", forehead" * (row_of(channel.name) in ("Fp", "AF"))
        if channel.name and is_long_enough and np.ptp(recording.signal.read([row], 0, recording.signal.n_samples)) > 0:
            yield truth, channel.name, judged.type.value


if __name__ == "__main__":
    main()
