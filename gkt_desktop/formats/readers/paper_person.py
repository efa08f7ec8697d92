"""One person of the data set of Gao et al. 2014, as one recording of cut trials."""

import codecs
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gkt_desktop.formats import limits
from gkt_desktop.formats.channels import make_channel
from gkt_desktop.formats.markers import as_cut_trials
from gkt_desktop.formats.paper_folder import ROLES, left_out, person_of, role_of, shown, survey, unreadable
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import ArraySignal, Event, Recording
from gkt_desktop.model.source import ImportOptions

CHANNELS = ("Oz", "Pz", "P4", "C4", "P3", "Cz", "C3", "Fz", "F4", "F3", "Fp2", "Fp1", "HEOG", "VEOG")
RATE_HZ, TRIAL_SAMPLES, BASELINE_SAMPLES = 500.0, 800, 150
_MOST_FILE_MB = 256
_MOST_FLAWS_TOLD = 3
# The level before the stimulus, as a share of that in as long a stretch after it, and of a trial's SD.
_TAKEN_OFF, _LEFT_ON, _LARGE_OFFSET = 0.1, 0.5, 0.2
_Matrix = NDArray[np.float32]


def read(path: Path, options: ImportOptions, progress: Progress) -> Recording:
    """Any of the person's files opens them all, unless the user says what that one file holds."""
    if (person := person_of(path)) is None or options.layout or options.rate_hz or options.plain_table:
        from gkt_desktop.formats.readers import text_signal

        return text_signal.read(path, options, progress)
    found = survey(person)
    limits.check_size(person, sum(file.stat().st_size for file in found.files), limits.MOST_LOADED_BYTES)
    parsed = {file: _trials_of(file) for file in progress.over(found.files, f"Reading {person.name}")}
    matrices = {file: one for file, one in parsed.items() if not isinstance(one, Finding)}
    parsed |= dict.fromkeys(_with_baseline_left_on(matrices), Finding("paper_flaw.no_baseline"))
    flaws = (*found.left_out, *(left_out(file, one) for file, one in parsed.items() if isinstance(one, Finding)))

    # Sorted by role over all sessions, so that the analysis sees that the order is lost, and reads none into it.
    blocks = [
        (role, one) for role in ROLES for file, one in matrices.items() if role_of(file) == role and parsed[file] is one
    ]
    labels = [role for role, block in blocks for _ in range(block.shape[1] // TRIAL_SAMPLES)]
    for role in ("probe", "irrelevant"):
        if role not in labels:
            causes = "".join(f"{flaw} " for flaw in flaws[:_MOST_FLAWS_TOLD])
            raise InputError(f"{shown(person)} has no usable {role} trials. {causes}Copy the data set again.")
    recording = Recording(
        person.name,
        RATE_HZ,
        tuple(make_channel(name, "µV") for name in CHANNELS),
        ArraySignal(np.hstack([block for _, block in blocks])),
        tuple(Event(role, (place * TRIAL_SAMPLES + BASELINE_SAMPLES) / RATE_HZ) for place, role in enumerate(labels)),
        warnings=(Finding("paper_data.layout"), *flaws),
        files=(person, *found.twins),
    )
    return as_cut_trials(recording, TRIAL_SAMPLES)


def _trials_of(file: Path) -> _Matrix | Finding:
    """channels × samples, or what is wrong with the file."""
    try:
        if file.stat().st_size > _MOST_FILE_MB * limits.MB:
            return Finding("paper_flaw.too_large", most_mb=_MOST_FILE_MB)
        content = file.read_bytes()
    except OSError as error:
        return unreadable(error)
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16" if is_wide else "utf-8-sig", "replace").rstrip("\x1a")
    lines = [line for line in (text if "." in text else text.replace(",", ".")).splitlines() if line.strip()]
    if not lines:
        return Finding("paper_flaw.empty")
    try:
        matrix = np.loadtxt(lines, np.float32, comments=None, ndmin=2)
    except ValueError:
        return Finding("paper_flaw.no_matrix")
    if len(matrix) != len(CHANNELS) or matrix.shape[1] % TRIAL_SAMPLES:
        return Finding("paper_flaw.not_cut", rows=len(matrix), columns=matrix.shape[1])
    return matrix


def _with_baseline_left_on(matrices: Mapping[Path, _Matrix]) -> list[Path]:
    """Their level is no nearer to zero before the stimulus than after it, and is large or unlike the other files'."""
    levels = {file: _levels_uv(matrix) for file, matrix in matrices.items()}
    any_is_exact = any(before < _TAKEN_OFF * after for before, after, _ in levels.values())
    return [
        file
        for file, (before, after, spread) in levels.items()
        if before > _LEFT_ON * after and (any_is_exact or before > _LARGE_OFFSET * spread)
    ]


def _levels_uv(matrix: _Matrix) -> tuple[float, float, float]:
    """The typical size of a trial's mean before the stimulus and at its end, and its typical SD."""
    trials = np.nan_to_num(matrix.astype(np.float64), posinf=0, neginf=0).reshape(-1, TRIAL_SAMPLES)
    sizes = trials[:, :BASELINE_SAMPLES].mean(axis=1), trials[:, -BASELINE_SAMPLES:].mean(axis=1), trials.std(axis=1)
    before, after, spread = np.median(np.abs(sizes), axis=1).tolist()
    return before, after, spread
