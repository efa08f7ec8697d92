"""MNE's own format: raw signals, epochs or averages, told apart by content and not by name."""

import gzip
import struct
from pathlib import Path

import mne

from gkt_desktop.formats import limits
from gkt_desktop.formats.errors import check_file, cut_short
from gkt_desktop.formats.readers.mne_objects import from_epochs, from_evokeds, from_raw, mne_reading
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.source import ImportOptions

FIFF = mne.io.constants.FIFF
_TAG = struct.Struct(">iiii")


def read(path: Path, options: ImportOptions, progress: Progress) -> Recording:
    with mne_reading(path, "FIF"):
        blocks = _blocks(path)
        if FIFF.FIFFB_MNE_EPOCHS in blocks:
            limits.check_size(path, check_file(path), limits.MOST_LOADED_BYTES)
            return from_epochs(mne.read_epochs(path, proj=False), path, options.label_field)
        if FIFF.FIFFB_EVOKED in blocks:
            evokeds = mne.read_evokeds(path, proj=False)
            return from_evokeds([evoked for evoked in evokeds if evoked.kind == "average"], path)
        return from_raw(mne.io.read_raw_fif(path, allow_maxshield="yes"), path)


def _blocks(path: Path) -> set[int]:
    """The kinds of block in the file. MNE would read a truncated one as far as it goes, as if that were all."""
    kinds, depth = set(), 0
    with gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb") as file:
        if file.read(4) != struct.pack(">i", FIFF.FIFF_FILE_ID):
            raise InputError(f"{path.name} is not a FIF file, whatever its name says. Check the file.")
        file.seek(0)
        while len(tag := file.read(_TAG.size)) == _TAG.size:
            kind, _, size, following = _TAG.unpack(tag)
            end = file.tell() + max(size, 0)
            if kind == FIFF.FIFF_BLOCK_START:
                kinds.add(int.from_bytes(file.read(4), "big"))
            depth += (kind == FIFF.FIFF_BLOCK_START) - (kind == FIFF.FIFF_BLOCK_END)
            limits.check_count(path.name, depth, limits.MOST_NESTING, "levels of nesting")
            if following < 0:
                break
            file.seek(max(end, following))
    if depth > 0 or not kinds:
        raise cut_short(path, "complete blocks of data", "one that breaks off")
    return kinds
