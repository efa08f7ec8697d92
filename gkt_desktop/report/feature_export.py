"""A recording's features as a table file."""

from dataclasses import asdict
from pathlib import Path

from gkt_desktop.engine.exploring.features import FeatureTable
from gkt_desktop.engine.exploring.trial_amplitude import AMPLITUDE_NAMES
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.formats.atomic import check_outputs
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.recording import Recording
from gkt_desktop.report.settings_record import flattened, of_inputs, recorded
from gkt_desktop.report.tables import Table, check_table_path, write_tables
from gkt_desktop.version import __version__

FEATURE_TABLE_VERSION = 1


def write_features(table: FeatureTable, inputs: Inputs, path: Path) -> None:
    """With all the settings, and in a workbook each feature's meaning. `inputs` are those that gave the trials."""
    recording = inputs.recording
    assert recording is not None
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
    behind = {
        "amplitude_start_ms": table.amplitude_band_ms[0],
        "amplitude_stop_ms": table.amplitude_band_ms[1],
        "channels": table.channels,
        **of_inputs(inputs),
    }
    settings = about | recorded(behind, recording.simulated)
    # Scripts may read columns and sheets by their places: the amplitudes come last, and the settings stay second.
    amplitudes = table.amplitudes.reshape(-1, len(AMPLITUDE_NAMES)).tolist()
    rows = ((*row, recording.simulated, *more) for row, more in zip(table.rows(), amplitudes, strict=True))
    write_tables(
        path,
        Table("Features", (*table.headings, "simulated", *AMPLITUDE_NAMES), rows),
        Table("Settings", ("setting", "value"), flattened(settings)),
        Table("Meanings", ("feature", "meaning"), ((name, table.meaning(name)) for name in table.all_names)),
        settings=settings if path.suffix.lower() == ".csv" else None,
    )


def check_paths(recording: Recording, features: Path | None = None, epochs: Path | None = None) -> None:
    check_table_path(features)
    if epochs and epochs.suffix != ".fif":
        raise InputError(f'Epochs cannot be written as "{epochs.name}". End the name in -epo.fif.')
    check_outputs(recording.files, features, epochs)
