"""Where the examiner corrects what is known of a stream, and keeps that as the laboratory's set-up."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QWidget

from gkt_desktop.acquisition.recorder import Recorder
from gkt_desktop.acquisition.sources.described import DescribedSource
from gkt_desktop.formats.reference import AVERAGE, NO_REFERENCE
from gkt_desktop.formats.settings_file import write_settings
from gkt_desktop.formats.streams.description import describe
from gkt_desktop.formats.streams.devices import devices
from gkt_desktop.formats.streams.kept import read_setup
from gkt_desktop.formats.text import parse_number
from gkt_desktop.gui.data.import_form import CAP_CHOICES
from gkt_desktop.gui.theme import PADDING
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.controls import Chooser, button
from gkt_desktop.gui.widgets.dialog import Dialog
from gkt_desktop.gui.widgets.layout import column
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import counted
from gkt_desktop.model.stream_setup import NONE, UNITS, StreamSetup

_FILES = f"Set-ups (*.toml);;{ask.ANY_FILE}"
_AS_FOUND = "As found"


class DescriptionDialog(Dialog):
    def __init__(self, parent: QWidget, recorder: Recorder, source: DescribedSource, then: Callable[[], None]) -> None:
        super().__init__(parent, f"Describe {source.stream.name}", "Apply")
        self._recorder, self._source, self._then = recorder, source, then
        self._given, self.editors = source.setup, dict[str, Chooser | QLineEdit]()
        self._form, self._named = QFormLayout(), paragraph("", "caption")
        self._form.setHorizontalSpacing(PADDING)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._add_fields()
        self.keep = QCheckBox("Keep as the laboratory's set-up, for this stream and its XDF files")
        self.keep.setChecked(True)
        extras = (("Import…", self._import), ("Export…", self._export), ("Clear all", self._clear))
        for place, (text, work) in enumerate(extras):
            self.buttons.insertWidget(place, button(text, work))
        self.set_content(column(self._form, self._named, self.keep, gap=PADDING))
        self.setMinimumWidth(620)
        self.set_value(source.setup)

    def value(self) -> StreamSetup:
        values: dict[str, Any] = {
            name: one.value() if isinstance(one, Chooser) else one.text().strip() for name, one in self.editors.items()
        }
        if (scale := parse_number(values["scale"])) is None and values["scale"]:
            raise InputError(f'Scale: "{values["scale"]}" is not a number.')
        reference = [part.strip() for part in values["reference"].split(",") if part.strip()]
        declared = self._source.declared
        values |= {
            "scale": scale,
            "reference": reference,
            "stream": declared.name,
            "n_channels": len(declared.channels),
        }
        return StreamSetup.checked(dict(self._given) | values, "The description")

    def set_value(self, setup: StreamSetup) -> None:
        self._given = setup
        for name, editor in self.editors.items():
            value = getattr(setup, name)
            if isinstance(editor, Chooser):
                if name == "counter" and value and editor.findText(value) < 0 and value != NONE:
                    editor.offer([(_AS_FOUND, ""), ("None", NONE), (value, value)])
                editor.setCurrentIndex(0)
                editor.set_value(value)
            else:
                editor.setText(f"{value:.10g}" if isinstance(value, float) else _as_text(value))
        changed = f"The set-up renames or retypes {counted(len(setup.channels), 'channel')}. " * bool(setup.channels)
        self._named.setText(f"{changed}Names and types are corrected in the table of channels.")

    def apply(self) -> None:
        self._recorder.correct(self.value())
        try:
            if self.keep.isChecked():
                self._source.keep_setup()
        finally:
            self._then()

    def _add_fields(self) -> None:
        source = self._source
        found = describe(source.declared)
        units = {one.unit for one in found.channels if one.type == "eeg"}
        counter = "none" if found.sender.counter is None else found.channels[found.sender.counter].name
        known = [
            (one.title, one.id)
            for one in devices().values()
            if bool(one.board.ids) == (source.declared.board is not None)
        ]
        self._choice("device", "Device", found.device.title or "unknown", "", [("None of these", NONE), *known])
        self._choice("unit", "Unit of the EEG", ", ".join(sorted(units)) or "none, so µV", "", [(u, u) for u in UNITS])
        self._line("scale", "Scale", "As found, or what to multiply the EEG's numbers by")
        self._choice("cap", "Cap", "", "", CAP_CHOICES)
        usual = "Given one, as it has none" if source.declared.wanted_reference is not None else "Its own"
        self._line("reference", "Reference", f"{usual}; or: {AVERAGE}, {NO_REFERENCE}, M1, M2")
        others = [(one.name, one.name) for one in source.stream.channels]
        self._choice("counter", "Packet counter", counter, "", [("None", NONE), *others])
        stamps = [("The sender's least late stamps", "least late"), ("The least late arrivals", "arrival")]
        if source.declared.board is None:
            self._choice("stamps", "Clock", "arrivals" if found.device.by_arrival else "stamps", "", stamps)
        if markers := source.declared_markers:
            channels = [(name, number) for number, name in enumerate(markers.names, 1)]
            self._choice("marker_channel", "Markers' channel", "", None, channels)
            self._line("marker_prefix", "Take off each marker", "As found, or a start such as trial#_ (# is a number)")
            stamped = [("With their sample's stamp", True), ("By the clock", False)]
            self._choice("markers_by_sample", "Markers are stamped", "", None, stamped)

    def _choice(self, name: str, title: str, found: str, empty: object, options: Sequence[Any]) -> None:
        self._add(name, title, Chooser(title, [(f"{_AS_FOUND}: {found}" if found else _AS_FOUND, empty), *options]))

    def _line(self, name: str, title: str, placeholder: str) -> None:
        self._add(name, title, QLineEdit(placeholderText=placeholder))

    def _add(self, name: str, title: str, editor: Chooser | QLineEdit) -> None:
        self.editors[name] = editor
        editor.setAccessibleName(title)
        self._form.addRow(label(title), editor)

    def _clear(self) -> None:
        self.set_value(StreamSetup())

    def _import(self) -> None:
        if path := ask.open_file(self, "Import a set-up", _FILES):
            with self.refusing():
                describe(self._source.declared, setup := read_setup(path))
                self.set_value(setup)

    def _export(self) -> None:
        with self.refusing():
            describe(self._source.declared, setup := self.value())
            if path := ask.save_file(self, "Export the set-up", "set-up.toml", _FILES):
                write_settings(setup, path)


def _as_text(value: tuple[str, ...] | str | None) -> str:
    return ", ".join(value) if isinstance(value, tuple) else value or ""
