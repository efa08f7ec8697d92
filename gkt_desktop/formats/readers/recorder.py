"""The file that this program's own recorder writes."""

from pathlib import Path

from gkt_desktop.formats.journal.reading import read_journal
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.source import ImportOptions


def read(path: Path, options: ImportOptions, progress: Progress) -> Recording:
    return read_journal(path, progress, by_middle_stamps=bool(options.setup and options.setup.stamps == "middle"))
