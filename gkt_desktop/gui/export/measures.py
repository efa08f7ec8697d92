"""Asks for windows and channels, and writes the ERP measures of a cohort or of the open recording."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from gkt_desktop.engine.groups.measures import P300_WINDOW, Measuring, Window, check_window
from gkt_desktop.engine.groups.survey import Survey, survey_recording
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.controls import Chooser
from gkt_desktop.gui.widgets.dialog import Dialog
from gkt_desktop.gui.widgets.layout import column
from gkt_desktop.gui.widgets.text import paragraph
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import counted
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.report.groups.measures import check_measures_path, measurable, write_measures

USUAL_WINDOW = "{:g} to {:g}".format(*P300_WINDOW)
USUAL_CHANNELS = "Fz, Cz, Pz; or all"
_TIME = r"(-?\d+(?:\.\d+)?)"
_WINDOW = re.compile(rf"{_TIME}(?:\s+|\s*(?:to|\.\.|-|–)\s*){_TIME}\s*(?:ms)?")
_ABOUT = (
    "A row for each test, item, channel and window: mean amplitude, peak, peak-to-peak and 50% area latency, with "
    "trial counts and measurement errors. Put commas between windows, and between channels."
)

Work = Callable[[Progress], None]


def typed_field(name: str, text: str = "", placeholder: str = "") -> QLineEdit:
    field = QLineEdit(text, placeholderText=placeholder)
    field.setAccessibleName(name)
    return field


def typed_list(text: str) -> list[str]:
    return [part.strip() for part in re.split("[,;]", text) if part.strip()]


def typed_window(text: str) -> Window:
    if not (found := _WINDOW.fullmatch(text.strip().replace("−", "-"))):
        raise InputError(f'Give a window as two times in ms, such as {USUAL_WINDOW}, not "{text}".')
    return float(found[1]), float(found[2])


def with_typed_channels(protocol: Protocol, text: str) -> Protocol:
    names = typed_list(text)
    return protocol.changed(preparation=protocol.preparation.changed(channels=names)) if names else protocol


class MeasuresDialog(Dialog):
    """`survey` reads the `files`. `start` runs the work that writes a path, and then calls back."""

    def __init__(
        self,
        parent: QWidget,
        protocol: Protocol,
        files: Sequence[Path | None],
        survey: Callable[[Protocol, Measuring, Progress], Survey],
        start: Callable[[Path, Work, Callable[[], None]], object],
    ) -> None:
        super().__init__(parent.window(), "Export ERP measures", "Export…", (520, 260))
        self._protocol, self._files, self._survey, self._start = protocol, files, survey, start
        self.windows = typed_field("Windows", USUAL_WINDOW)
        self.channels = typed_field("Channels", ", ".join(protocol.preparation.channels), USUAL_CHANNELS)
        self.polarity = Chooser("Peak and area", [("Positive", "positive"), ("Negative", "negative")])
        form = QFormLayout()
        form.addRow("Windows (ms)", self.windows)
        form.addRow("Channels", self.channels)
        form.addRow("Peak and area", self.polarity)
        self.set_content(column(paragraph(_ABOUT, "muted"), form, None))

    def apply(self) -> None:
        windows = list(map(typed_window, typed_list(self.windows.text()) or [""]))
        measuring = Measuring.checked({"windows_ms": windows, "polarity": self.polarity.value()}, "The choice")
        protocol = with_typed_channels(self._protocol, self.channels.text())
        for window in windows:
            check_window(window, protocol)
        path = ask.save_file(self, "Export ERP measures", "measures.csv", "CSV table (*.csv);;Excel workbook (*.xlsx)")
        if path is None:
            raise InputError("")
        check_measures_path(path, self._files)
        # The dialog is gone by the time that the work ends.
        read, parent, left_out = self._survey, self.parentWidget(), list[object]()

        def write(progress: Progress) -> None:
            survey = measurable(read(protocol, measuring, progress))
            write_measures(survey, path)
            left_out.extend(survey.unreadable)

        def done() -> None:
            if left_out and parent:
                text = f"{counted(len(left_out), 'test')} could not be measured. {path.stem}.methods.txt says why."
                ask.tell(parent, "ERP measures", text)

        self._start(path, write, done)


def for_recording(session: Session, parent: QWidget) -> MeasuresDialog:
    if session.blindness.hides_roles:
        raise InputError("No data are exported before the blind review. Analyse first.")
    if session.case is None and not session.unrecorded:
        session.has_shown_roles = True
    inputs = session.inputs_for(Protocol)

    def survey(protocol: Protocol, measuring: Measuring, progress: Progress) -> Survey:
        return survey_recording(inputs.with_plan(protocol), measuring, progress)

    start = partial(session.export, "the ERP measures")
    dialog = MeasuresDialog(parent, session.protocol, inputs.to_analyse().files, survey, start)
    session.recording_changed.connect(dialog.reject)
    return dialog
