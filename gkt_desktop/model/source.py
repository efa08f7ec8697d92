"""Where a recording comes from and how it is to be read: enough to open it again."""

from pathlib import Path
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from gkt_desktop.model.recording import ChannelType
from gkt_desktop.model.stored import Stored
from gkt_desktop.model.stream_setup import StreamSetup, Voltage

AXES = ("trials", "channels", "samples")


class ImportOptions(Stored):
    """The user's answers for a file that does not explain itself. What is left empty is taken from the file."""

    version: Literal[1, 2, 3] = 3
    rate_hz: float | None = Field(None, gt=0)
    unit: Voltage = ""
    """Of the EEG and EOG numbers in the file. It overrides what the file says."""
    layout: tuple[str, ...] = ()
    """What a matrix's axes run over, rows first, such as ("samples", "channels")."""
    variable: str = ""
    """Which matrix of a MAT or NPZ file, or which sheet of a workbook."""
    columns: tuple[str, ...] = ()
    """The columns that hold signals, by name or by number from 1."""
    channel_names: tuple[str, ...] = ()
    time_column: str = ""
    marker_channel: str = ""
    """The trigger channel or marker column."""
    photodiode: str = ""
    label_field: str = ""
    """The field of the file's events, or the column of an events table, that gives the labels."""
    trial_start_ms: float | None = Field(None, le=0)
    """Where the trials of a matrix begin, from the stimulus."""
    trial_labels: tuple[str, ...] = ()
    """For matrices of trials: one label a matrix, or one a trial."""
    stream: str = ""
    """The signal stream of an XDF file, by name or number."""
    marker_streams: tuple[str, ...] = ()
    sample_bits: Literal[16, 32] | None = None
    """Of a Neuroscan file."""
    plain_table: bool = False
    """Reads a text file as a table like any other, though it looks like a device's export."""
    cap: str = ""
    """The cap whose sites the channels' own numbers stand for."""
    reference: tuple[str, ...] = ()
    """Channels, "average" or "none". Left empty, only a recording that has no reference is given one."""
    marker_source: str = ""
    """The source of markers to believe, whatever the others say: "annotations", "table", or any by its name."""
    trigger_mask: int | None = Field(None, gt=0, lt=2**53)
    """The bits of a trigger that belong to its code."""
    trigger_lines: tuple[str, ...] = Field((), max_length=32)
    """Channels that each carry one bit of the code, the lowest first."""
    split_bits: int | None = Field(None, ge=0, le=16)
    """How many bits of a code BrainVision Recorder gave to the S marker, the rest going to R. 0 if R means keys."""
    events_sheet: str = ""
    onset_field: str = ""
    """The column of an events table that gives the times, or "none"."""
    answer_field: str = ""
    """The part of a stimulus program's log that holds the answers, such as key_resp."""
    events_offset_s: float | None = None
    """Added to the times of an events table, which are then believed."""
    setup: StreamSetup | None = None
    """The laboratory's, for the signal stream of an XDF file."""

    @field_validator("trigger_mask", mode="before")
    @classmethod
    def _in_any_base(cls, mask: object) -> object:
        if not isinstance(mask, str):
            return mask
        try:
            return int(mask) if mask.strip().isdecimal() else int(mask, 0)
        except ValueError:
            raise ValueError("give the bits to keep as a number, as in 255, 0xFF or 0b1111") from None

    @field_validator("layout")
    @classmethod
    def _names_axes(cls, layout: tuple[str, ...]) -> tuple[str, ...]:
        axes = tuple(axis.strip().casefold() for axis in layout)
        if axes and ("samples" not in axes or not set(axes) <= set(AXES) or len(set(axes)) < len(axes)):
            raise ValueError('name each axis once, rows first, as in "samples,channels" or "trials,channels,samples"')
        return axes


class Edits(Stored):
    """The user's corrections to a recording. The files themselves are never changed.

    Channels are known here by the names they had on opening.
    """

    renamed: dict[str, str] = Field(default_factory=dict)
    retyped: dict[str, ChannelType] = Field(default_factory=dict)
    dropped: tuple[str, ...] = ()
    bad_spans_s: tuple[tuple[float, float], ...] = ()
    bad_trial_onsets_s: tuple[float, ...] = ()

    @model_validator(mode="after")
    def _is_usable(self) -> Self:
        if any(start >= stop for start, stop in self.bad_spans_s):
            raise ValueError("A bad stretch must end after it starts")
        if any(not name.strip() for name in self.renamed.values()):
            raise ValueError("A channel needs a name")
        return self


class Source(Stored):
    paths: tuple[Path, ...] = Field(min_length=1)
    """One file per run."""
    events: tuple[Path, ...] = ()
    """Events tables that replace the files' own markers: none, or one per run."""
    options: ImportOptions = Field(default_factory=ImportOptions)
    edits: Edits = Field(default_factory=Edits)
