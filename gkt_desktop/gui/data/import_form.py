"""The fields of the import dialog. Each left empty means that the file decides."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import permutations
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from gkt_desktop.formats.caps import CAPS, NO_CAP, cap_named
from gkt_desktop.formats.preview import Preview
from gkt_desktop.formats.text import parse_number
from gkt_desktop.gui.theme import PADDING
from gkt_desktop.gui.widgets.controls import Chooser
from gkt_desktop.gui.widgets.text import label
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.source import AXES, ImportOptions
from gkt_desktop.model.stream_setup import UNITS

CAP_CHOICES = (*((cap.title, cap.id) for cap in CAPS), ("None of these: score all channels", NO_CAP))
_AUTOMATIC = "Automatic"
_LAYOUTS = (
    ("A column for each channel", ("samples", "channels")),
    ("A row for each channel", ("channels", "samples")),
    ("A row for each trial", ("trials", "samples")),
    ("A column for each trial", ("samples", "trials")),
    *((" × ".join(axes).capitalize(), axes) for axes in permutations(AXES)),
)
# A field of ImportOptions, its title, and what it shows while empty.
_FIELDS = (
    ("stream", "Signal stream", _AUTOMATIC),
    ("marker_streams", "Marker streams", "All"),
    ("setup", "Laboratory's set-up", "None"),
    ("variable", "Matrix or sheet", "The largest"),
    ("layout", "Layout", _AUTOMATIC),
    ("rate_hz", "Sampling rate (Hz)", "From the file"),
    ("unit", "Unit of the EEG", _AUTOMATIC),
    ("columns", "Signal columns", "All, or names or numbers: 2, 3, 4"),
    ("channel_names", "Channel names", "From the file, or: Fz, Cz, Pz"),
    ("cap", "Cap", "Not confirmed"),
    ("reference", "New reference", "Automatic, or: average, none, M1, M2"),
    ("plain_table", "Read as", "The device's export"),
    ("time_column", "Time column", _AUTOMATIC),
    ("marker_channel", "Marker column or channel", _AUTOMATIC),
    ("marker_source", "Source to believe", _AUTOMATIC),
    ("trigger_mask", "Bits of the code", "All, or such as 255 or 0x0F"),
    ("trigger_lines", "Lines to combine", "Automatic, or: D0, D1, D2"),
    ("split_bits", "Bits in S markers", "Automatic; 0 if R means keys"),
    ("photodiode", "Photodiode channel", "None"),
    ("events_sheet", "Sheet with the events", _AUTOMATIC),
    ("label_field", "Field with the labels", _AUTOMATIC),
    ("onset_field", "Column with the times", _AUTOMATIC),
    ("events_offset_s", "Seconds to add to them", "Found by aligning"),
    ("answer_field", "Part with the answers", "Automatic, or: key_resp"),
    ("trial_start_ms", "Trials start at (ms)", "0, or such as -200"),
    ("trial_labels", "Trial labels", "From the names, or: probe, target"),
    ("sample_bits", "Sample width", _AUTOMATIC),
)
_NUMBERS = ("rate_hz", "trial_start_ms", "events_offset_s", "split_bits")
_LISTS = ("columns", "channel_names", "trial_labels", "reference", "trigger_lines")
_FOR_TRIALS = ("trial_start_ms", "trial_labels")
_FOR_SIGNALS = ("time_column", "marker_channel", "photodiode", "label_field")


class ImportForm(QWidget):
    edited = Signal()

    def __init__(self, look: Preview, channels: Sequence[str] = ()) -> None:
        super().__init__()
        self.editors: dict[str, QComboBox | QLineEdit] = {}
        self._titles: dict[str, str] = {}
        self._given = ImportOptions()
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setHorizontalSpacing(PADDING)
        self._form.setLabelAlignment(Qt.AlignmentFlag.AlignLeft)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for name, title, empty in _FIELDS:
            if name in look.choices:
                editor = self.editors[name] = self._editor(name, empty, look, look.columns or channels)
                editor.setAccessibleName(title)
                self._titles[name] = title
                self._form.addRow(label(title), editor)
        self.edited.connect(self._show_what_applies)
        self._show_what_applies()

    def value(self) -> ImportOptions:
        """The choices that have no field here stay as they were given."""
        values = {name: value for name, value in self._given if name not in self.editors}
        values |= {name: self._read(name) for name, editor in self.editors.items() if self._form.isRowVisible(editor)}
        return ImportOptions.checked(
            {name: value for name, value in values.items() if value not in (None, "")}, "A choice"
        )

    def set_value(self, options: ImportOptions) -> None:
        self._given = options
        for name, editor in self.editors.items():
            value = getattr(options, name)
            if name == "cap":
                with suppress(InputError):
                    value = cap_named(value).id
            if isinstance(editor, Chooser):
                editor.setCurrentIndex(0)
                editor.set_value(value)
                continue
            is_number = isinstance(value, int | float)
            text = ", ".join(value) if name in _LISTS else f"{value:.16g}" if is_number else value or ""
            (editor.setText if isinstance(editor, QLineEdit) else editor.setEditText)(text)
        self.edited.emit()

    def _editor(self, name: str, empty: str, look: Preview, columns: Sequence[str]) -> QComboBox | QLineEdit:
        fixed: dict[str, Sequence[tuple[str, Any]]] = {
            "stream": look.signal_streams,
            "marker_streams": [(text, (number,)) for text, number in look.marker_streams],
            "setup": [(f"For {one.stream or 'any stream'}", one) for one in look.setups],
            "layout": _LAYOUTS,
            "unit": [(unit, unit) for unit in UNITS],
            "sample_bits": [("16 bits", 16), ("32 bits", 32)],
            "cap": CAP_CHOICES,
            "plain_table": [("A plain table", True)],
        }
        suggested = {"variable": look.variables, "time_column": ("none", *columns)}
        suggested |= dict.fromkeys(("marker_channel", "photodiode"), tuple(columns))
        suggested["reference"] = ("average", "none")
        suggested |= {field: tuple(values) for field, values in look.suggested.items()}
        if name in fixed:
            chooser = Chooser(name, [(empty, None), *fixed[name]])
            chooser.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            chooser.currentIndexChanged.connect(self.edited)
            return chooser
        line = QLineEdit()
        line.textChanged.connect(self.edited)
        box = QComboBox() if suggested.get(name) else None
        if box is not None:
            box.setLineEdit(line)
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.addItems(["", *suggested[name]])
        line.setPlaceholderText(empty)
        return line if box is None else box

    def _read(self, name: str) -> Any:
        editor = self.editors[name]
        if isinstance(editor, Chooser):
            return editor.value()
        text = (editor.text() if isinstance(editor, QLineEdit) else editor.currentText()).strip()
        if name in _LISTS:
            return [part.strip() for part in text.split(",") if part.strip()]
        if name in _NUMBERS and text:
            if (number := parse_number(text)) is None:
                raise InputError(f'{self._titles[name]}: "{text}" is not a number.')
            return number
        return text

    def _show_what_applies(self) -> None:
        is_cut = "layout" in self.editors and "trials" in (self._read("layout") or ())
        for name, editor in self.editors.items():
            self._form.setRowVisible(editor, name not in (_FOR_SIGNALS if is_cut else _FOR_TRIALS))
