"""The import flags, for every command that opens a recording."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gkt_desktop.cli.flag_sets import Flags, with_flags

if TYPE_CHECKING:
    from gkt_desktop.model.source import ImportOptions

_FLAGS: Flags = {
    "rate_hz": ("--rate", float, "HZ", "Import: the sampling rate of a text or matrix file."),
    "unit": ("--unit", str, "UNIT", "Import: the unit of the EEG numbers in the file: uV, mV, V or nV."),
    "layout": ("--layout", str, "AXES", "Import: a matrix's axes, as in channels,samples or trials,channels,samples."),
    "variable": ("--variable", str, "NAME", "Import: the matrix of a MAT or NPZ file, or a workbook's sheet."),
    "columns": ("--columns", str, "A,B", "Import: the columns that hold signals, by name or number."),
    "channel_names": ("--channel-names", str, "A,B", "Import: names for the channels, in order."),
    "time_column": ("--time-column", str, "NAME", "Import: the column of time stamps, or none."),
    "marker_channel": ("--marker-channel", str, "NAME", "Import: the trigger channel or marker column."),
    "photodiode": ("--photodiode", str, "NAME", "Import: a photodiode channel that gives the stimuli's true times."),
    "label_field": ("--label-field", str, "NAME", "Import: the events' field or column that gives the labels."),
    "trial_start_ms": ("--trial-start", float, "MS", "Import: where a matrix's trials begin, such as -200."),
    "trial_labels": ("--trial-labels", str, "A,B", "Import: a label for each matrix of trials, or for each trial."),
    "stream": ("--stream", str, "NAME", "Import: the signal stream of an XDF file, by name or number."),
    "marker_streams": ("--marker-streams", str, "A,B", "Import: the marker streams of an XDF file."),
    "sample_bits": ("--sample-bits", int, "16|32", "Import: the sample width of a Neuroscan file."),
    "plain_table": ("--plain-table", bool, "", "Import: read a device's text export as a table like any other."),
    "cap": ("--cap", str, "NAME", "Import: the cap whose sites A1 to B32 or E1 to E128 stand for, such as biosemi64."),
    "reference": ("--reference", str, "A,B", "Import: re-reference the EEG to these channels, or: average, none."),
    "marker_source": ("--marker-source", str, "NAME", "Import: the markers to believe: annotations, table or a name."),
    "trigger_mask": ("--trigger-mask", str, "BITS", "Import: the trigger's bits that make its code, as in 255 or 0xF."),
    "trigger_lines": ("--trigger-lines", str, "A,B", "Import: channels that each carry one bit, the lowest first."),
    "split_bits": ("--split-bits", int, "N", "Import: the bits of a code in BrainVision's S markers; 0 if R is keys."),
    "events_sheet": ("--events-sheet", str, "NAME", "Import: the sheet of an events workbook."),
    "onset_field": ("--onset-field", str, "NAME", "Import: the events table's column of times, or none."),
    "answer_field": ("--answer-field", str, "NAME", "Import: the part of a log with the answers, as in key_resp."),
    "events_offset_s": ("--events-offset", float, "S", "Import: seconds to add to the events table's times."),
    "setup": ("--setup", Path, "FILE", "Import: a laboratory's set-up for the signal stream of an XDF file."),
    "saved": ("--import-choices", Path, "FILE", "Import: choices saved earlier. Flags override them."),
    "save_to": ("--save-import-choices", Path, "FILE", "Import: save these choices for later use."),
}
_LISTS = ("layout", "columns", "channel_names", "trial_labels", "marker_streams", "reference", "trigger_lines")


def with_import_options(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the import flags in place of its `import_options` parameter, which receives their values."""
    return with_flags(command, "import_options", _FLAGS, _options)


def _options(given: dict[str, Any]) -> "ImportOptions":
    from gkt_desktop.formats.settings_file import read_settings, write_settings
    from gkt_desktop.formats.streams.kept import read_setup
    from gkt_desktop.model.source import ImportOptions

    if "setup" in given:
        given["setup"] = read_setup(given["setup"])
    saved, save_to = given.pop("saved", None), given.pop("save_to", None)
    values = dict(read_settings(saved, ImportOptions, "file of import choices")) if saved else {}
    for name, value in given.items():
        values[name] = [part.strip() for part in value.split(",")] if name in _LISTS else value
    options = ImportOptions.checked(values, "The import choices")
    if save_to:
        write_settings(options, save_to)
    return options
