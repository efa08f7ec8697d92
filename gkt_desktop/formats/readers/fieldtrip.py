"""FieldTrip's trials and averages in a MAT file. Its continuous signals are read like any other matrix."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from gkt_desktop.formats.channels import noted
from gkt_desktop.formats.matrices import from_matrices
from gkt_desktop.formats.text import plain_label
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.recording import Layout, Recording
from gkt_desktop.model.source import ImportOptions


def cut_trials(path: Path, variables: dict[str, np.ndarray], options: ImportOptions) -> Recording | None:
    """None unless the file holds exactly one such struct."""
    structs = [
        struct
        for name in variables
        if (struct := name.removesuffix("label")) != name
        and (
            {f"{struct}trial.2", f"{struct}time.2"} <= variables.keys()
            or {f"{struct}avg", f"{struct}time"} <= variables.keys()
        )
    ]
    if len(structs) != 1:
        return None
    fields = {name.removeprefix(structs[0]): value for name, value in variables.items() if name.startswith(structs[0])}
    is_average = "avg" in fields
    trials, times = (
        [value for name, value in fields.items() if re.fullmatch(form, name)]
        for form in (("avg", "time") if is_average else (r"trial\.\d+", r"time\.\d+"))
    )
    names, times_s = list(map(str, fields["label"].ravel())), times[0].ravel()
    if any(value.dtype.kind not in "fiu" for value in (*trials, *times)) or len(times_s) < 2:
        return None
    step_s = float(times_s[-1] - times_s[0]) / (len(times_s) - 1)
    is_alike = all(time.size == len(times_s) and np.allclose(time.ravel(), times_s, 0, step_s / 2) for time in times)
    shapes = {np.atleast_2d(trial).shape for trial in trials}
    if not is_alike or shapes != {(len(names), len(times_s))} or not times_s[0] <= 0 < step_s:
        raise InputError(
            f"The FieldTrip trials in {path.name} differ in their times or channels, or do not include their "
            "stimulus. Cut them alike, from before it."
        )
    notes = []
    labels = options.trial_labels
    info = fields.get("trialinfo", np.empty(0))
    if not labels and not is_average and info.shape[:1] == (len(trials),):
        labels = tuple(map(plain_label, info.reshape(len(trials), -1)[:, 0]))
        notes.append(Finding("markers.from_trialinfo"))
    layout = options.changed(
        layout=("trials", "channels", "samples"), trial_start_ms=1000 * float(times_s[0]), trial_labels=labels
    )
    matrix = np.array([np.atleast_2d(trial) for trial in trials])
    recording = noted(from_matrices(path, {path.stem: matrix}, layout, round(1 / step_s, 6), names), notes)
    if not is_average:
        return recording
    counts = fields.get("dof", np.ones(1))
    averaged = int(np.nan_to_num(counts).max(initial=1)) if counts.dtype.kind in "fiu" else 1
    events = tuple(replace(event, trials_averaged=averaged) for event in recording.events)
    return replace(recording, layout=Layout.AVERAGES, events=events)
