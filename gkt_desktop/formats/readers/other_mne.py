"""Whatever else MNE reads."""

from pathlib import Path

import mne

from gkt_desktop.formats.readers.mne_objects import from_raw, mne_reading
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.source import ImportOptions


def read(path: Path, options: ImportOptions, progress: Progress) -> Recording:
    with mne_reading(path, f"a {path.suffix} recording"):
        try:
            raw = mne.io.read_raw_egi(path) if path.suffix.lower() in (".raw", ".egi") else mne.io.read_raw(path)
        except ValueError as error:
            if "Unsupported file type" not in str(error):
                raise
            raise InputError(
                f"{path.name} is not a recording in any format that this program reads. "
                "Export the recording as EDF, BrainVision or CSV."
            ) from error
        return from_raw(raw, path, type(raw).__name__.removeprefix("Raw"))
