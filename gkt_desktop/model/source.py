"""Where a recording comes from and how it is to be read: enough to open it again."""

from pathlib import Path

from pydantic import Field

from gkt_desktop.model.stored import Stored


class ImportOptions(Stored):
    """The user's answers for a file that does not explain itself."""


class Edits(Stored):
    """The user's corrections to a recording. The files themselves are never changed."""


class Source(Stored):
    paths: tuple[Path, ...] = Field(min_length=1)
    """One file per run."""
    events: tuple[Path, ...] = ()
    """Events tables that replace the files' own markers: none, or one per run."""
    options: ImportOptions = Field(default_factory=ImportOptions)
    edits: Edits = Field(default_factory=Edits)
