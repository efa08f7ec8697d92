"""NCCA ASCII, the polygraph exchange format: a header, the questions' texts, their times, then the samples."""

import re
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path

import numpy as np

from gkt_desktop.formats import limits
from gkt_desktop.formats.errors import cut_short, damaged
from gkt_desktop.formats.text import parse_number, read_text
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import counted
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import ArraySignal, Channel, ChannelType, Event, EventKind, Recording
from gkt_desktop.model.source import ImportOptions

_NO_VALUE = -9.9
_VALUES_FROM, _VALUE_WIDTH = 24, 11
_FRAME = ("X", "XX")
_TYPES = {
    ChannelType.SKIN: r"(?:auto|manual)?(?:eda|gsr)",
    ChannelType.PULSE: r"ppg|ple?\d*$",
    ChannelType.BREATH: r"[ul]?pneumo",
}


def read(path: Path, options: ImportOptions, progress: Progress) -> Recording:
    lines = read_text(path, limits.MOST_TABLE_BYTES).split("\n")
    times_at = _line_of(path, lines, r"event\s+label\s+begin", "the table of events' times")
    samples_at = _line_of(path, lines, r"sample\s+time\s+label", "the table of samples")
    head = takewhile(lambda line: not re.match(r"\s*event\s+label", line, re.IGNORECASE), lines)
    header = {key.strip().casefold(): value for key, _, value in (line.partition(":") for line in head)}
    rates = [parse_number(value) or 0.0 for key, value in header.items() if "sample rate" in key]
    if (sfreq := max(rates, default=0.0)) <= 0:
        raise damaged(path, "its header gives no sample rate")

    names = lines[samples_at].split()[3:]
    rows = [line for line in lines[samples_at + 1 :] if line.strip()]
    promised = parse_number(header.get("number of samples", "")) or 0
    if len(rows) < promised - 1:
        raise cut_short(path, counted(int(promised), "sample"), f"{len(rows):,}")
    samples = np.array([_values(path, row, len(names)) for row in progress.over(rows, "Reading samples")])
    samples = samples.reshape(len(rows), len(names)).T
    samples[samples == _NO_VALUE] = np.nan
    present = np.isfinite(samples).any(axis=1)
    warnings = [Finding("ncca.roles_guessed")]
    if not present.all():
        warnings.append(Finding("ncca.empty_channels", channels=np.array(names)[~present].tolist()))
    return Recording(
        name=path.name,
        sfreq=sfreq,
        channels=tuple(Channel(str(name), _type_of(name), "a.u.") for name in np.array(names)[present]),
        signal=ArraySignal(
            np.array([_at_full_rate(row) for row in samples[present]]).reshape(present.sum(), len(rows))
        ),
        events=tuple(_events(path, lines[times_at + 1 : samples_at], sfreq)),
        warnings=tuple(warnings),
    )


def _line_of(path: Path, lines: Sequence[str], start: str, what: str) -> int:
    place = next((place for place, line in enumerate(lines) if re.match(start, line.strip(), re.IGNORECASE)), None)
    if place is None:
        raise damaged(path, f"{what} is missing")
    return place


def _values(path: Path, row: str, count: int) -> list[float]:
    """Split at blanks; by columns where a label is blank or wide values touch."""
    cells = row.split()[3:]
    if len(cells) != count:
        starts = range(_VALUES_FROM, _VALUES_FROM + count * _VALUE_WIDTH, _VALUE_WIDTH)
        cells = [row[start : start + _VALUE_WIDTH] for start in starts]
    values = [number for cell in cells if (number := parse_number(cell)) is not None]
    if len(values) < count:
        raise damaged(path, f"sample {row.split()[0][:12]} does not hold {counted(count, 'number')}")
    return values


def _at_full_rate(samples: FloatArray) -> FloatArray:
    """A slower channel has a value only at every so many samples. Longer holes stay holes."""
    places = np.flatnonzero(np.isfinite(samples))
    if len(places) < 2 or (stride := np.median(np.diff(places))) == 1:
        return samples
    everywhere = np.arange(len(samples))
    since = everywhere - places[np.maximum(np.searchsorted(places, everywhere, "right") - 1, 0)]
    return np.where(np.abs(since) < stride + 1, np.interp(everywhere, places, samples[places]), np.nan)


def _events(path: Path, lines: Sequence[str], sfreq: float) -> list[Event]:
    events = []
    for line in filter(str.strip, lines):
        match = re.fullmatch(r"\s*\d+\s+(\S.*?)\s+(\d{1,12})(?:\s+(\d{1,12}))?(?:\s+-?\d{1,12})?\s*", line[:200])
        if match is None:
            raise damaged(path, f'the event "{" ".join(line.split())[:40]}" has no time')
        label, begin, end = match[1], int(match[2]), int(match[3] or 0)
        kind = EventKind.NOTE if label.upper() in _FRAME else EventKind.STIMULUS
        events.append(Event(label, (begin - 1) / sfreq, kind, max(0, end - begin) / sfreq))
    return events


def _type_of(name: str) -> ChannelType:
    return next((kind for kind, start in _TYPES.items() if re.match(start, name, re.IGNORECASE)), ChannelType.OTHER)
