"""GDF, versions 1 and 2."""

import struct
from dataclasses import replace
from pathlib import Path

import mne

from gkt_desktop.formats import limits
from gkt_desktop.formats.channels import canonical_unit
from gkt_desktop.formats.readers.mne_objects import from_raw, mne_reading
from gkt_desktop.formats.text import decode
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.source import ImportOptions

_BLOCK = 256
# Version 2's codes, with the unit in which MNE then delivers the values.
_UNIT_CODES = {4256: "V", 4274: "V", 4275: "V", 4276: "nV"}


def read(path: Path, options: ImportOptions, progress: Progress) -> Recording:
    with mne_reading(path, "GDF"), path.open("rb") as file:
        units = _delivered_units(path, file.read(_BLOCK * (limits.MOST_CHANNELS + 1)))
        recording = from_raw(mne.io.read_raw_gdf(path), path)
        channels = (replace(channel, unit=unit) for channel, unit in zip(recording.channels, units, strict=True))
        return replace(recording, channels=tuple(channels))


def _delivered_units(path: Path, header: bytes) -> list[str]:
    """MNE calls every channel volts, but scales only those whose unit it knows: in version 1, only `uV`."""
    if not header.startswith(b"GDF"):
        raise InputError(f"{path.name} is not a GDF file, whatever its name says. Check the file.")
    (count,) = struct.unpack_from("<H", header, 252)
    limits.check_shape(path.name, count, 1, 1)
    if float(header[4:8]) >= 1.9:
        return [_UNIT_CODES.get(code, "") for code in struct.unpack_from(f"<{count}H", header, _BLOCK + 102 * count)]
    fields = struct.unpack_from("8s" * count, header, _BLOCK + 96 * count)
    return ["V" if field.startswith(b"uV") else canonical_unit(decode(field.replace(b"\0", b" "))) for field in fields]
