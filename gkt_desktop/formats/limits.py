"""The largest inputs that are accepted. Each lies well above real use."""

import math
from pathlib import Path

from gkt_desktop.model.errors import InputError

MB = 2**20
MOST_CHANNELS = 2048
MOST_RATE_HZ = 100_000
SLOWEST_EEG_HZ = 30
"""Slower than this, a signal cannot show a P300."""
MOST_HOURS = 72
MOST_EVENTS = 1_000_000
MOST_RUNS = 200
MOST_LABEL_LENGTH = 1000
MOST_NESTING = 20
MOST_RECORDING_BYTES = 64 * 1024 * MB
MOST_TEXT_SIGNAL_BYTES = 16 * 1024 * MB
MOST_LOADED_BYTES = 4 * 1024 * MB
"""For formats that can only be read whole."""
MOST_TABLE_BYTES = 64 * MB
MOST_SETTINGS_BYTES = 8 * MB


def check_size(path: Path, size: int, most: int) -> None:
    if size > most:
        raise InputError(
            f"{path.name} holds {size / MB:,.0f} MB, and the limit for such a file is {most // MB:,} MB. "
            "Check that it is the right file, or export only the part you need."
        )


def check_count(name: str, count: int, most: int, things: str) -> None:
    if count > most:
        raise InputError(f"{name} has {count:,} {things}, and the limit is {most:,}. Export only the part you need.")


def check_shape(name: str, channels: int, sfreq: float, samples: int) -> None:
    check_count(name, channels, MOST_CHANNELS, "channels")
    if channels < 1 or samples < 1:
        raise InputError(f"{name} holds no signal. Check that the recording ran, and export it again.")
    if not (math.isfinite(sfreq) and 0 < sfreq <= MOST_RATE_HZ):
        raise InputError(
            f"{name} has a sampling rate of {sfreq:g} Hz; it must lie above 0 and within the limit of "
            f"{MOST_RATE_HZ:,} Hz. Check the rate, or export the file again."
        )
    if samples > MOST_HOURS * 3600 * sfreq:
        raise InputError(
            f"{name} lasts longer than the limit of {MOST_HOURS} hours at {sfreq:g} Hz. "
            "Check the rate, or export only the part you need."
        )
