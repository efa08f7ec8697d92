"""BCI2000 data files: a header of states and parameters, then each sample followed by its state vector."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from gkt_desktop.formats import limits
from gkt_desktop.formats.channels import make_channel
from gkt_desktop.formats.errors import check_file, cut_short, damaged, reading, unread_kind
from gkt_desktop.formats.markers import make_event, no_such_field
from gkt_desktop.formats.signals import chunks, clipped, read_values
from gkt_desktop.formats.text import parse_number
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import listed
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import Channel, ChannelType, Event, Recording
from gkt_desktop.model.sites import find_channel
from gkt_desktop.model.source import ImportOptions

_FORMATS = {"int16": "<i2", "int32": "<i4", "float32": "<f4"}
_RATE_UNITS = {"": 1.0, "hz": 1.0, "khz": 1e3}
_GAIN_UNITS = {"": 1.0, "muv": 1.0, "uv": 1.0, "nv": 1e-3, "mv": 1e3, "v": 1e6}
_STIMULUS_STATES = ("StimulusCode", "TargetCode")
_STATE = re.compile(r"^(\S+) +(\d{1,2}) +\S+ +(\d{1,9}) +(\d{1,9})[ \r]*$", re.MULTILINE)
_PARAMETER = re.compile(r"^\S+ +\S+ +([^\s=]+)=(.*)$", re.MULTILINE)
_MOST_STATE_BYTES = 1 << 16


@dataclass(frozen=True)
class _State:
    first_bit: int
    n_bits: int


@dataclass(frozen=True, eq=False)
class _Frames:
    """The signal's channels, then the `shown` states."""

    path: Path
    offset: int
    frame: np.dtype
    n_samples: int
    zeros: FloatArray
    gains: FloatArray
    shown: tuple[_State, ...] = ()

    def read(self, channels: Sequence[int], start: int, stop: int) -> FloatArray:
        start, stop = clipped(start, stop, self.n_samples)
        samples = np.empty((len(channels), stop - start))
        for first, last in chunks(start, stop, self.frame.itemsize // 2):
            frames = read_values(self.path, self.frame, self.offset + first * self.frame.itemsize, last - first)
            for row, channel in enumerate(channels):
                samples[row, first - start : last - start] = self._values(frames, channel)
        return samples

    def _values(self, frames: np.ndarray, channel: int) -> np.ndarray:
        if channel < len(self.gains):
            with np.errstate(all="ignore"):
                return np.asarray((frames["signal"][:, channel] - self.zeros[channel]) * self.gains[channel])
        state = self.shown[channel - len(self.gains)]
        cells = frames["states"][:, state.first_bit // 8 : (state.first_bit + state.n_bits + 7) // 8].astype(np.int64)
        return np.asarray(cells @ 256 ** np.arange(cells.shape[1]) >> state.first_bit % 8 & 2**state.n_bits - 1)

    def changes(self, state: _State, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
        """The samples at which a state takes a new value, the first sample among them, and those values."""
        line, starts, values, previous = replace(self, shown=(state,)), [], [], -1.0
        for first, last in chunks(0, self.n_samples, 8):
            progress.report(first / self.n_samples, "Reading the states")
            levels = line.read([len(self.gains)], first, last)[0]
            changed = np.flatnonzero(np.diff(levels, prepend=previous))
            starts.append(changed + first)
            values.append(levels[changed].astype(np.int64))
            previous = levels[-1]
            limits.check_count(self.path.name, sum(map(len, starts)) // 2, limits.MOST_EVENTS, "markers or more")
        return np.concatenate(starts), np.concatenate(values)


def read(path: Path, options: ImportOptions, progress: Progress) -> Recording:
    size = check_file(path)
    header, offset, frame = _header(path, size)
    n_channels, state_bytes = frame["signal"].shape[0], frame["states"].shape[0]
    state_lines, _, parameter_lines = header.partition("[ Parameter Definition ]")
    states = {
        name: _State(8 * int(byte) + int(bit), int(length))
        for name, length, byte, bit in _STATE.findall(state_lines)
        if 0 < int(length) <= 32
    }
    if any(state.first_bit + state.n_bits > 8 * state_bytes for state in states.values()):
        raise damaged(path, "a state lies outside its state vector")
    parameters = {name: rest.partition("//")[0].split() for name, rest in _PARAMETER.findall(parameter_lines)}
    sfreq = _quantity("".join(parameters.get("SamplingRate", [])[:1]), _RATE_UNITS)
    if sfreq is None:
        raise damaged(path, "its header gives no sampling rate")
    n_samples, rest = divmod(size - offset, frame.itemsize)
    limits.check_shape(path.name, n_channels, sfreq, n_samples)
    notes = [Finding("device.ends_within_sample")] if rest else []
    gains = _per_channel(path, parameters, "SourceChGain", n_channels)
    zeros = _per_channel(path, parameters, "SourceChOffset", n_channels)
    names = [*_entries(parameters.get("ChannelNames", [])), *[""] * n_channels][:n_channels]
    channels = [make_channel(name, "" if gains is None else "µV") for name in names]
    shown = _chosen_states(path, states, options.channel_names or names, options)
    signal = _Frames(
        path,
        offset,
        frame,
        n_samples,
        np.zeros(n_channels) if zeros is None else zeros,
        np.ones(n_channels) if gains is None else gains,
        tuple(states[name] for name in shown),
    )
    channels += [Channel(name, ChannelType.OTHER, "") for name in shown]
    events = [] if options.marker_channel else _stimuli(signal, states, sfreq, options.label_field, notes, progress)
    if "KeyDown" in states:
        presses = zip(*signal.changes(states["KeyDown"], progress), strict=True)
        events += [make_event(f"Response/{key}", sample / sfreq) for sample, key in presses if key]
    return Recording(path.name, sfreq, tuple(channels), signal, tuple(events), warnings=tuple(notes))


def _header(path: Path, size: int) -> tuple[str, int, np.dtype]:
    """Its text, its length, and the layout of a sample."""
    with reading(path), path.open("rb") as file:
        first = {
            key.casefold(): value for key, value in re.findall(r"(\w+)= *(\S+)", file.readline(1024).decode("latin-1"))
        }
        counts = [first.get(key, "") for key in ("headerlen", "sourcech", "statevectorlen")]
        counts[2] = counts[2] or first.get("statevectorlength", "")
        if not all(re.fullmatch(r"[0-9]{1,12}", count) for count in counts):
            raise damaged(path, "its first line does not give the sizes of its parts")
        length, n_channels, state_bytes = map(int, counts)
        limits.check_count(path.name, n_channels, limits.MOST_CHANNELS, "channels")
        limits.check_count(path.name, state_bytes, _MOST_STATE_BYTES, "bytes of states")
        if length > size:
            raise cut_short(path, f"a header of {length:,} bytes", f"{size:,}")
        limits.check_size(path, length, limits.MOST_TABLE_BYTES)
        file.seek(0)
        text = file.read(length).decode("latin-1")
    if not n_channels or "\0" in text.rstrip("\0") or not text.rstrip(" \0").endswith("\n"):
        raise damaged(path, "its header has no channels, or is not as long as it says")
    if (number := _FORMATS.get(first.get("dataformat", "int16"))) is None:
        raise unread_kind(path, f"samples of type {first['dataformat'][:20]}")
    return text, length, np.dtype([("signal", number, (n_channels,)), ("states", "u1", (state_bytes,))])


def _entries(words: list[str]) -> list[str]:
    """A list starts with its length, or with a label for each entry in braces. A lone % is an empty entry."""
    if labelled := re.fullmatch(r"[{\[(<](.*?)[}\])>](.*)", " ".join(words)):
        count, values = len(labelled[1].split()), labelled[2].split()
    else:
        count, values = int(words[0]) if words and re.fullmatch(r"[0-9]{1,9}", words[0]) else 0, words[1:]
    return ["" if word == "%" else unquote(word, "latin-1") for word in values[:count]]


def _quantity(word: str, units: dict[str, float]) -> float | None:
    digits = word.rstrip("HVhkmnuvz")
    number, unit = parse_number(digits), word[len(digits) :].casefold()
    return number * units[unit] if number is not None and unit in units else None


def _per_channel(path: Path, parameters: dict[str, list[str]], name: str, n_channels: int) -> FloatArray | None:
    """None where the file leaves them open."""
    entries = _entries(parameters.get(name, []))[:n_channels]
    if not entries or entries[0] == "auto":
        return None
    values = [_quantity(entry, _GAIN_UNITS if name == "SourceChGain" else {"": 1.0}) for entry in entries]
    if len(values) < n_channels or None in values:
        raise damaged(path, f"its {name} does not give a number for each of its {n_channels} channels")
    return np.array(values, dtype=float)


def _chosen_states(path: Path, states: dict[str, _State], channels: Sequence[str], options: ImportOptions) -> list[str]:
    """The states that the user names as the marker channel or the photodiode. They become channels."""
    numbered = [name or f"Channel {number}" for number, name in enumerate(channels, 1)]
    chosen = []
    for wanted in filter(None, (options.marker_channel, options.photodiode)):
        if (place := find_channel(wanted, list(states))) is not None:
            chosen.append(list(states)[place])
        elif find_channel(wanted, numbered) is None:
            raise InputError(f'{path.name} has no state or channel "{wanted}". Its states are {listed(states)}.')
    return list(dict.fromkeys(chosen))


def _stimuli(
    signal: _Frames, states: dict[str, _State], sfreq: float, label_field: str, notes: list[Finding], progress: Progress
) -> list[Event]:
    for name in filter(states.__contains__, _STIMULUS_STATES):
        starts, codes = signal.changes(states[name], progress)
        if codes.any():
            break
    else:
        notes.append(Finding("markers.no_stimulus_state", states=list(states)))
        return []
    onsets = starts[codes != 0]
    if "StimulusBegin" in states and name == "StimulusCode":
        onsets = np.union1d(onsets, _repeats(starts, codes, *signal.changes(states["StimulusBegin"], progress)))
    elif len(codes) > 2 and np.count_nonzero(codes == 0) < len(onsets) / 2:
        notes.append(Finding("markers.held_codes"))
    if name != "StimulusCode":
        notes.append(Finding("markers.from_state", state=name))
    if label_field and (place := find_channel(label_field, list(states))) is not None:
        starts, codes = signal.changes(list(states.values())[place], progress)
    elif label_field:
        # The field may be meant for an events table, which replaces these labels and this note.
        notes.append(no_such_field(signal.path.name, label_field, list(states)))
    labels = codes[np.searchsorted(starts, onsets, "right") - 1]
    return [Event(str(label), sample / sfreq) for sample, label in zip(onsets.tolist(), labels, strict=True)]


def _repeats(starts: np.ndarray, codes: np.ndarray, flag_starts: np.ndarray, flags: np.ndarray) -> np.ndarray:
    """Without a pause between stimuli, only StimulusBegin shows that an item came twice running."""
    begins = flag_starts[flags != 0]
    runs = np.searchsorted(starts, begins, "right") - 1
    return np.asarray(begins[1:][(np.diff(runs) == 0) & (codes[runs[1:]] != 0)])
