"""Whatever else MNE reads."""

from dataclasses import replace
from pathlib import Path

import mne

from gkt_desktop.formats.companions import file_beside
from gkt_desktop.formats.readers.mne_objects import from_evokeds, from_raw, mne_reading
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.source import ImportOptions

# MNE reads these without listing them. A case that lacked them would lose names and markers.
_COMPANIONS = {".eeg": (".pnt", ".21e", ".log"), ".data": (".head",), ".avr": (".elp",), ".mul": (".elp",)}


def read(path: Path, options: ImportOptions, progress: Progress) -> Recording:
    suffix = path.suffix.lower()
    with mne_reading(path, f"a {path.suffix} recording"):
        if suffix in (".avr", ".mul"):
            recording = replace(from_evokeds([mne.read_evoked_besa(path)], path), format="BESA", files=(path,))
        else:
            raw = _raw(path)
            recording = from_raw(raw, path, type(raw).__name__.removeprefix("Raw"))
    if suffix == ".nxe":
        # MNE scales eXimia's samples to µV, and calls them volts.
        channels = tuple(replace(one, unit="µV") if one.unit == "V" else one for one in recording.channels)
        recording = replace(recording, channels=channels)
    companions = (file_beside(path, [path.stem + companion]) for companion in _COMPANIONS.get(suffix, ()))
    return replace(recording, files=(*recording.files, *filter(None, companions)))


def _raw(path: Path) -> mne.io.BaseRaw:
    if path.suffix.lower() == ".data":
        return mne.io.read_raw_nicolet(path, ch_type="eeg")
    try:
        return mne.io.read_raw(path)
    except ValueError as error:
        if "Unsupported file type" not in str(error):
            raise
        raise InputError(
            f"{path.name} is not a recording in any format that this program reads. "
            "Export the recording as EDF, BrainVision or CSV."
        ) from error
