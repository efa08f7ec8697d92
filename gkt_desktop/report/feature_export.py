"""A recording's features as a table file, and its trials as MNE epochs."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from gkt_desktop.engine.exploring.features import FeatureTable
from gkt_desktop.formats.atomic import check_outputs, replacing
from gkt_desktop.inference.wording import SIMULATED_NOTICE
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.trials import Trials
from gkt_desktop.recurrence.glossary import explain
from gkt_desktop.report.tables import Table, check_table_path, write_tables
from gkt_desktop.version import __version__

if TYPE_CHECKING:
    from mne import EpochsArray

FEATURE_TABLE_VERSION = 1


def write_features(table: FeatureTable, recording: Recording, path: Path) -> None:
    """A workbook also gets the settings and each feature's meaning."""
    about = {
        "table_version": FEATURE_TABLE_VERSION,
        "software": f"GKT Desktop {__version__}",
        "recording": recording.name,
        "simulated": recording.simulated,
        "rate_hz": table.trials.sfreq,
        "start_ms": table.band_ms[0],
        "stop_ms": table.band_ms[1],
        **asdict(table.settings),
    }
    write_tables(
        path,
        Table("Features", (*table.headings, "simulated"), ((*row, recording.simulated) for row in table.rows())),
        Table("Settings", ("setting", "value"), about.items()),
        Table("Meanings", ("feature", "meaning"), ((name, explain(name)) for name in table.names)),
    )


def write_epochs(trials: Trials, recording: Recording, path: Path) -> None:
    epochs = _as_epochs(trials, recording)
    with replacing(path) as partial:
        epochs.save(partial, fmt="double", overwrite=True, verbose="error")


def check_paths(recording: Recording, features: Path | None = None, epochs: Path | None = None) -> None:
    check_table_path(features)
    if epochs and epochs.suffix != ".fif":
        raise InputError(f'Epochs cannot be written as "{epochs.name}". End the name in -epo.fif.')
    check_outputs(recording.files, features, epochs)


def _as_epochs(trials: Trials, recording: Recording) -> "EpochsArray":
    """The kept trials in volts. Events are named `role/item`, and the metadata give each trial's number."""
    from mne import EpochsArray, create_info
    from pandas import DataFrame

    kept = trials.only_kept()
    if not len(kept):
        raise InputError("Every trial was rejected, so there are no epochs to write. Loosen the rejection limit.")
    # MNE stores all event names as one text, divided by semicolons.
    names = [f"{row.role}/{row.label}".replace(";", ",") for row in kept.rows]
    codes = {name: code for code, name in enumerate(dict.fromkeys(names), start=1)}
    samples = np.round([row.onset_s * trials.sfreq for row in kept.rows]).astype(int)
    # No two epochs may share a sample, which two markers a millisecond apart could.
    order = np.arange(len(kept))
    samples = np.maximum.accumulate(samples - order) + order
    info = create_info(list(trials.channels), trials.sfreq, "eeg")
    info["description"] = SIMULATED_NOTICE if recording.simulated else recording.name
    metadata = DataFrame(
        {
            "trial": index + 1,
            "onset_s": row.onset_s,
            "question": row.question + 1,
            "item": row.label,
            "role": row.role.value,
            "response_time_s": row.response_time_s,
        }
        for index, row in zip(np.flatnonzero(trials.kept), kept.rows, strict=True)
    )
    events = np.column_stack([samples, np.zeros_like(samples), [codes[name] for name in names]])
    return EpochsArray(kept.data_uv * 1e-6, info, events, trials.times_s[0], codes, metadata=metadata, verbose="error")
