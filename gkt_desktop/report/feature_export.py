"""A recording's features as a table file."""

from dataclasses import asdict
from pathlib import Path

from gkt_desktop.engine.exploring.features import FeatureTable
from gkt_desktop.formats.atomic import check_outputs
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.recording import Recording
from gkt_desktop.recurrence.glossary import explain
from gkt_desktop.report.tables import Table, check_table_path, write_tables
from gkt_desktop.version import __version__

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


def check_paths(recording: Recording, features: Path | None = None, epochs: Path | None = None) -> None:
    check_table_path(features)
    if epochs and epochs.suffix != ".fif":
        raise InputError(f'Epochs cannot be written as "{epochs.name}". End the name in -epo.fif.')
    check_outputs(recording.files, features, epochs)
