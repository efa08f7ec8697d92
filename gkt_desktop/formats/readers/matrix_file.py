"""MAT, NPY and NPZ files that hold matrices of numbers."""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gkt_desktop.formats import limits
from gkt_desktop.formats.channels import noted
from gkt_desktop.formats.errors import ChoicesNeeded, check_file, library_reading
from gkt_desktop.formats.matrices import find_column, from_matrices
from gkt_desktop.formats.readers import fieldtrip
from gkt_desktop.formats.signals import BinarySignal, WithMoreChannels
from gkt_desktop.formats.text import plain_label
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import listed
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import ArraySignal, Channel, ChannelType, Layout, Recording
from gkt_desktop.model.source import ImportOptions

_RATE = r"fs|sr|s_?rate|s_?freq|fsample|rate|sampl(?:e|ing)_?(?:rate|freq\w*)"
_NAMES = r"ch(?:an(?:nel)?s?)?_?(?:names?|labels?)?|labels?|electrodes?"
_MARKERS = r"trig\w*|markers?|stim\w*|events?"
_TRIAL_LABELS = r"y|labels?|class\w*|conditions?|roles?|" + _MARKERS


def read(path: Path, options: ImportOptions, progress: Progress) -> Recording:
    variables = load_variables(path)
    if {"EEG.srate", "EEG.nbchan"} <= variables.keys():
        from gkt_desktop.formats.readers import eeglab

        return replace(eeglab.read(path, options, progress), format="EEGLAB")
    if not options.layout and not options.variable and (cut := fieldtrip.cut_trials(path, variables, options)):
        return cut
    matrices = _chosen(path, variables, options)
    others = {name: value for name, value in variables.items() if name not in matrices}
    rates = [float(value.item()) for value in _called(_RATE, others) if _is_numbers(value) and value.size == 1]
    texts = [value for value in _called(_NAMES, others) if value.dtype.kind == "U"]
    is_cut = "trials" in options.layout
    n_trials = (
        next(iter(matrices.values())).shape[options.layout.index("trials")]
        if is_cut and _fits(matrices, options)
        else 0
    )
    labels = next((value.ravel() for value in _called(_TRIAL_LABELS, others) if value.size == n_trials), ())
    names = [name.strip() for name in texts[0].ravel()] if texts else []
    recording = from_matrices(
        path, matrices, options, rates[0] if rates else None, names, list(map(plain_label, labels))
    )
    if sum(_is_numbers(value) and value.size > 1 for value in variables.values()) > len(matrices):
        recording = noted(recording, [Finding("matrix.variable_chosen", variables=list(matrices))])
    if recording.layout is not Layout.CONTINUOUS:
        return recording
    matrix = next(iter(matrices.values()))
    if isinstance(matrix, np.memmap) and matrix.ndim == 2:
        return _read_on_demand(recording, matrix, path)
    return _with_marker_vector(recording, others, options.marker_channel)


def load_variables(path: Path) -> dict[str, np.ndarray]:
    """Every array in the file, those inside structs under dotted names."""
    size = check_file(path)
    with library_reading(path, "a MAT, NPY or NPZ file"):
        with path.open("rb") as file:
            start = file.read(6)
        if start == b"\x93NUMPY":
            return {path.stem: np.load(path, mmap_mode="r", allow_pickle=False)}
        limits.check_size(path, size, limits.MOST_LOADED_BYTES)
        if start.startswith(b"PK"):
            with zipfile.ZipFile(path) as archive:
                limits.check_size(path, sum(part.file_size for part in archive.infolist()), limits.MOST_LOADED_BYTES)
            with np.load(path, allow_pickle=False) as arrays:
                return dict(arrays)
        from pymatreader import read_mat

        return dict(_flattened(path, "", read_mat(path), 0))


def signal_candidates(variables: dict[str, np.ndarray]) -> list[str]:
    """Largest first."""
    names = [name for name, value in variables.items() if _is_numbers(value) and value.size > 1]
    return sorted(names, key=lambda name: -variables[name].size)


def _flattened(path: Path, name: str, value: Any, depth: int) -> Iterator[tuple[str, np.ndarray]]:
    limits.check_count(path.name, depth, limits.MOST_NESTING, "levels of nesting")
    if isinstance(value, list) and all(isinstance(entry, str | int | float) for entry in value):
        yield name, np.array(value)
    elif isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value, 1):
            if not str(key).startswith("__"):
                yield from _flattened(path, f"{name}.{key}".lstrip("."), inner, depth + 1)
    elif isinstance(value, np.ndarray | np.generic | int | float):
        yield name, np.asarray(value)


def _is_numbers(value: np.ndarray) -> bool:
    return value.dtype.kind in "fiu"


def _called(pattern: str, variables: dict[str, np.ndarray]) -> list[np.ndarray]:
    return [value for name, value in variables.items() if re.fullmatch(pattern, name.rpartition(".")[2], re.IGNORECASE)]


def _fits(matrices: dict[str, np.ndarray], options: ImportOptions) -> bool:
    return len(matrices) == 1 and next(iter(matrices.values())).ndim == len(options.layout)


def _chosen(path: Path, variables: dict[str, np.ndarray], options: ImportOptions) -> dict[str, np.ndarray]:
    candidates = signal_candidates(variables)
    if not candidates:
        raise InputError(f"{path.name} holds no matrix of real numbers. Check that it is the right file.")
    is_cut = "trials" in options.layout
    if options.variable:
        names = [candidates[find_column(path, name.strip(), candidates)] for name in options.variable.split(",")]
    else:
        largest = variables[candidates[0]]
        alike = [name for name in variables if name in candidates and variables[name].ndim == largest.ndim]
        names = alike if is_cut else [name for name in alike if 2 * variables[name].size > largest.size]
    if len(names) > 1 and not is_cut:
        raise ChoicesNeeded(
            f"{path.name} holds several matrices: {listed(names)}. Choose one (--variable), or if they are "
            "trials, give a layout with trials in it (--layout)."
        )
    return {
        name if len(names) > 1 or options.variable else _plain(name, path, candidates): variables[name]
        for name in names
    }


def _plain(name: str, path: Path, candidates: list[str]) -> str:
    """A lone matrix of trials is named by its file, as in probe.mat."""
    return path.stem if len(candidates) == 1 else name


def _read_on_demand(recording: Recording, matrix: np.memmap, path: Path) -> Recording:
    assert isinstance(recording.signal, ArraySignal)
    samples = recording.signal.samples
    multiplexed = samples.strides[0] < samples.strides[1]
    return replace(
        recording, signal=BinarySignal(path, matrix.dtype, len(samples), samples.shape[1], multiplexed, matrix.offset)
    )


def _with_marker_vector(recording: Recording, variables: dict[str, np.ndarray], chosen: str) -> Recording:
    """Markers are often kept beside the signal, as a variable of the same length."""
    n_samples = recording.signal.n_samples
    for name, value in variables.items():
        is_wanted = name == chosen if chosen else _called(_MARKERS, {name: value})
        if is_wanted and _is_numbers(value) and value.size == n_samples:
            signal = WithMoreChannels(recording.signal, len(recording.channels), value.reshape(1, -1))
            channels = (*recording.channels, Channel(name, ChannelType.TRIGGER, ""))
            return replace(recording, channels=channels, signal=signal)
    return recording
