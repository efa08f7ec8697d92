"""The formats that can be opened. A new one is a module in `readers` and a line here."""

import re
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from gkt_desktop.formats import journal
from gkt_desktop.formats.companions import file_beside
from gkt_desktop.formats.errors import reading
from gkt_desktop.formats.paper_folder import first_file, person_of
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.source import ImportOptions


@dataclass(frozen=True)
class Format:
    name: str
    module: str
    """In `readers`. It is imported only when such a file is opened."""
    suffixes: tuple[str, ...]
    signature: bytes = b""
    """A pattern that the file starts with. It outranks the suffix."""

    def read(self, path: Path, options: ImportOptions, progress: Progress) -> Recording:
        recording: Recording = import_module(f"{__package__}.readers.{self.module}").read(path, options, progress)
        return recording


TEXT = Format(
    "Text or spreadsheet",
    "text_signal",
    (".csv", ".tsv", ".txt", ".xlsx", ".asc", ".dat", ".tab", ".easy"),
    rb'(?:\xef\xbb\xbf)?(?:# OpenSignals|%OpenBCI|Time:\d+Hz|title:[^\n]*sampling|timestamps,TP9|"sep=)',
)
MATRIX = Format("MATLAB or NumPy matrix", "matrix_file", (".mat", ".npy", ".npz"), rb"\x93NUMPY")
XDF = Format("XDF", "xdf", (".xdf", ".xdfz", ".xdf.gz"), rb"XDF:")
BCI2000 = Format("BCI2000", "bci2000", (), rb"BCI2000V=|HeaderLen=")
PAPER_PERSON = Format("A person of the data set of Gao et al. 2014", "paper_person", ())
OTHER = Format(
    "Other formats that MNE reads",
    "other_mne",
    (".eeg", ".lay", ".data", ".nxe", ".ahdr", ".ns3", ".mefd", ".avr", ".mul"),
)
FORMATS = (
    Format("BrainVision", "brainvision", (".vhdr",), rb"(?:\xef\xbb\xbf)?Brain ?Vision[\w -]* Header"),
    Format("EDF or BDF", "edf", (".edf", ".bdf", ".rec"), rb"0 {7}.{160}\d\d.\d\d.\d{4}.\d\d.\d\d|\xffBIOSEMI"),
    Format("FIF", "fif", (".fif", ".fif.gz"), rb"\0\0\0\x64\0\0\0\x1f"),
    Format("EEGLAB", "eeglab", (".set",)),
    Format("GDF", "gdf", (".gdf",), rb"GDF \d"),
    Format("Neuroscan or ANT Neuro", "cnt", (".cnt",)),
    XDF,
    Format("NCCA ASCII", "ncca", (), rb".{0,8}" + rb"\x00?".join(bytes([letter]) for letter in b"Name of this file")),
    Format("GKT Desktop recording", "recorder", (journal.SUFFIX,), journal.SIGNATURE),
    Format("BIOPAC AcqKnowledge", "biopac", (".acq",)),
    BCI2000,
    Format("Curry", "curry", (".cdt", ".dap")),
    # A file dialog cannot choose a folder, so it offers the signal inside.
    Format("EGI MFF", "egi_mff", (".mff", "signal1.bin")),
    Format("EGI simple binary", "egi_raw", (".raw", ".egi"), rb"\0\0\0[\x02-\x07]\x07[\xb2-\xff]\0[\x01-\x0c]\0"),
    Format("Neuroelectrics", "nedf", (".nedf",), rb"<[^\0]*<NEDFversion>"),
    PAPER_PERSON,
    TEXT,
    MATRIX,
    OTHER,
)

_HEADER_SUFFIXES = {
    **dict.fromkeys((".vmrk", ".eeg", ".seg", ".avg"), (".vhdr", ".ahdr")),
    ".dat": (".vhdr", ".lay", ".dap"),
    **dict.fromkeys((".rs3", ".cef", ".ceo"), (".dap",)),
    **dict.fromkeys((".pnt", ".21e"), (".eeg",)),
    ".head": (".data",),
    ".fdt": (".set",),
    ".csve": (".csv",),
    ".info": (".easy", ".nedf"),
}
_CURRY_PART = re.compile(r"(.+\.(?:cdt|dat))\.(?:dp[ao]|ce[fo])", re.IGNORECASE)
_FOLDER_PARTS = {".mff": (".bin", ".xml", ".lch"), ".mefd": (".tdat", ".tidx", ".tmet"), ".ds": (".meg4", ".res4")}


def main_file(path: Path) -> Path:
    """The header or the folder of a recording that is kept in several files, whichever of them was chosen."""
    suffix = path.suffix.lower()
    if not path.is_file():
        return first_file(path) or path
    for folder in (*path.parents[:3], path.absolute().parent):
        if suffix in _FOLDER_PARTS.get(folder.suffix.lower(), ()):
            return folder
    if part := _CURRY_PART.fullmatch(path.name):
        signal = file_beside(path, [part[1]])
        if signal is None:
            raise _only_a_part(path, f"signal {part[1]}")
        return main_file(signal)
    if suffix not in _HEADER_SUFFIXES or format_of(path) is BCI2000:
        return path
    header = file_beside(path, [path.stem + header for header in _HEADER_SUFFIXES[suffix]])
    if header is None and suffix != ".dat" and _start_of(path)[:4] not in (b"EEG-", b"QI-4"):
        raise _only_a_part(path, f"header {path.stem}{_HEADER_SUFFIXES[suffix][0]}")
    return header or path


def _only_a_part(path: Path, missing: str) -> InputError:
    return InputError(
        f"{path.name} is only a part of a recording, and its {missing} is missing. Put it in the same folder."
    )


def format_of(path: Path) -> Format:
    if path.is_file() and person_of(path):
        return PAPER_PERSON
    start = _start_of(path) if path.is_file() else b""
    by_content = (known for known in FORMATS if known.signature and re.match(known.signature, start, re.DOTALL))
    by_name = (known for known in FORMATS if path.name.lower().endswith(known.suffixes))
    return next(by_content, None) or next(by_name, OTHER)


def dialog_filter() -> str:
    """For a file dialog: every recording, then each format, then all files."""
    groups = {"Recordings": [suffix for known in FORMATS for suffix in known.suffixes]}
    groups |= {known.name: list(known.suffixes) for known in FORMATS if known.suffixes} | {"All files": [""]}
    return ";;".join(f"{name} ({' '.join('*' + suffix for suffix in suffixes)})" for name, suffixes in groups.items())


def _start_of(path: Path) -> bytes:
    with reading(path), path.open("rb") as file:
        return file.read(256)
