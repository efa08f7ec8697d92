"""A first look at a file, for the import dialog: its first rows, and which choices it leaves open."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from gkt_desktop.formats import catalogue
from gkt_desktop.formats.errors import check_file
from gkt_desktop.model.source import ImportOptions
from gkt_desktop.model.stream_setup import StreamSetup

_ROWS, _COLUMNS = 30, 40
_FOR_ALL = ("unit", "channel_names", "cap", "reference", "marker_channel", "photodiode", "label_field")
_FOR_MATRICES = ("rate_hz", "layout", "trial_start_ms", "trial_labels", "columns")


@dataclass(frozen=True)
class Preview:
    choices: tuple[str, ...]
    """The fields of `ImportOptions` that matter for this file."""
    explains_itself: bool = True
    header: tuple[str, ...] = ()
    rows: tuple[tuple[str, ...], ...] = ()
    columns: tuple[str, ...] = ()
    variables: tuple[str, ...] = ()
    signal_streams: tuple[tuple[str, str], ...] = ()
    """Each with its description and its number."""
    marker_streams: tuple[tuple[str, str], ...] = ()
    setups: tuple[StreamSetup, ...] = ()
    """The laboratory's, for its signal streams."""
    suggested: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Further values to offer, by field."""


def preview(path: Path, options: ImportOptions) -> Preview:
    path = catalogue.main_file(path)
    if path.is_dir():
        return Preview(_FOR_ALL)
    check_file(path)
    file_format = catalogue.format_of(path)
    if file_format is catalogue.TEXT:
        return _of_sheet(path, options)
    if file_format is catalogue.MATRIX:
        return _of_matrix(path, options)
    if file_format is catalogue.XDF:
        return _of_streams(path, options)
    return Preview((*_FOR_ALL, "sample_bits") if file_format.module == "cnt" else _FOR_ALL)


def _of_sheet(path: Path, options: ImportOptions) -> Preview:
    from gkt_desktop.formats.sheets.recognition import open_sheet
    from gkt_desktop.formats.workbooks import is_workbook, sheet_names

    sheet, device = open_sheet(path, options)
    sheets = sheet_names(path) if is_workbook(path) else ()
    return Preview(
        (*_FOR_ALL, *_FOR_MATRICES, "time_column", "plain_table", *["variable"] * (len(sheets) > 1)),
        explains_itself=device is not None,
        header=tuple(sheet.names[:_COLUMNS]),
        rows=tuple(row[:_COLUMNS] for row in sheet.first_rows[:_ROWS]),
        columns=tuple(sheet.names[:300]),
        variables=sheets,
    )


def _of_matrix(path: Path, options: ImportOptions) -> Preview:
    from gkt_desktop.formats.readers.matrix_file import load_variables, signal_candidates

    variables = load_variables(path)
    names = signal_candidates(variables)
    choices = (*_FOR_ALL, *_FOR_MATRICES, *["variable"] * (len(names) > 1))
    if not names:
        return Preview(choices)
    matrix = variables[options.variable if options.variable in names else names[0]]
    corner = matrix[(0,) * (matrix.ndim - 2)] if matrix.ndim > 1 else matrix[:, None]
    rows = tuple(tuple(f"{value:.6g}" for value in row) for row in corner[:_ROWS, :_COLUMNS])
    header = tuple(str(number) for number in range(1, len(rows[0]) + 1))
    return Preview(choices, False, header, rows, variables=tuple(names))


def _of_streams(path: Path, options: ImportOptions) -> Preview:
    from gkt_desktop.formats.readers.xdf import list_streams
    from gkt_desktop.formats.streams.kept import kept_setup

    streams = list_streams(path)
    signals = tuple((str(stream), str(stream.number)) for stream in streams if stream.is_signal)
    markers = tuple((str(stream), str(stream.number)) for stream in streams if not stream.is_signal)
    kept = (kept_setup(stream.name, stream.n_channels) for stream in streams if stream.is_signal)
    setups = tuple(dict.fromkeys(filter(None, (options.setup, *kept))))
    return Preview(
        ("stream", "marker_streams", *["setup"] * bool(setups), *_FOR_ALL),
        explains_itself=len(signals) < 2,
        header=("Stream", "Name", "Type", "Channels", "Rate (Hz)"),
        rows=tuple((str(s.number), s.name, s.type, str(s.n_channels), f"{s.rate_hz:g}") for s in streams),
        signal_streams=signals,
        marker_streams=markers,
        setups=setups,
    )
