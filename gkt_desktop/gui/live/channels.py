"""The signal check: one row for each channel, with its live trace and its quality in words."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QModelIndex, QPersistentModelIndex, Qt, QTimer, Signal
from PySide6.QtGui import QPainter, QPolygonF, QTransform
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
)

from gkt_desktop.acquisition.recorder import Recorder
from gkt_desktop.acquisition.signal_check import CHECKED_S, NO_SIGNAL, WAITING, Grade, Quality, check_signal, in_band
from gkt_desktop.acquisition.sources.described import DescribedSource
from gkt_desktop.gui.jobs import Jobs
from gkt_desktop.gui.live.description import DescriptionDialog
from gkt_desktop.gui.theme import theme
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import Chooser, button
from gkt_desktop.gui.widgets.layout import holding, row
from gkt_desktop.gui.widgets.plot import pen
from gkt_desktop.gui.widgets.table import style_table
from gkt_desktop.gui.widgets.text import as_html, paragraph
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import counted, listed
from gkt_desktop.model.recording import ChannelType
from gkt_desktop.model.stream_setup import StreamSetup

NAME, TYPE, TRACE, QUALITY = range(4)
SHOWN_S = 5.0
_DRAW_EVERY_MS, _CHECK_EVERY_MS = 100, 1000
_POINTS = 400
_ROW_HEIGHT = 44
_CHECK = "check the signal"
_ELECTRODES = (ChannelType.EEG, ChannelType.EOG)
_TYPES = {
    ChannelType.EEG: "EEG",
    ChannelType.EOG: "Eye",
    ChannelType.SKIN: "Skin",
    ChannelType.PULSE: "Pulse",
    ChannelType.BREATH: "Breath",
    ChannelType.ECG: "ECG",
    ChannelType.EMG: "EMG",
    ChannelType.TRIGGER: "Trigger",
    ChannelType.OTHER: "Other",
}
_GRADES = {
    Grade.UNKNOWN: ("circle-outline", "faint"),
    Grade.GOOD: ("check-circle", "good"),
    Grade.FAIR: ("alert", "warning"),
    Grade.POOR: ("close-circle", "danger"),
}


class _Traces(QStyledItemDelegate):
    """Each line runs from 0 to 1 across, and from −1 to 1 upwards."""

    def __init__(self, parent: QTableWidget) -> None:
        super().__init__(parent)
        self.lines: dict[int, QPolygonF] = {}

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        if line := self.lines.get(index.row()):
            cell = option.rect
            into_cell = QTransform(cell.width() - 8, 0, 0, 1 - cell.height() / 2, cell.left() + 4, cell.center().y())
            painter.setPen(pen("accent"))
            painter.drawPolyline(into_cell.map(line))


class SignalCard(Card):
    refused = Signal(str)
    described = Signal()

    def __init__(self, jobs: Jobs, editable: bool) -> None:
        super().__init__("Signal")
        self._jobs, self._editable = jobs, editable
        self._recorder: Recorder | None = None
        self.qualities: list[Quality] = []
        self.summary = paragraph("", "muted")
        self.filtered = QCheckBox("Filtered")
        self.filtered.setChecked(True)
        self.scale = Chooser("Scale of the EEG", ((f"±{size} µV", size) for size in (25, 50, 100, 200, 1000)))
        self.scale.set_value(50)
        self.table = QTableWidget(0, 4)
        style_table(self.table, "Channels")
        self.table.setHorizontalHeaderLabels(["Channel", "Type", f"The last {SHOWN_S:g} s", "Quality"])
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.table.verticalHeader().setDefaultSectionSize(_ROW_HEIGHT)
        self.table.horizontalHeader().setSectionResizeMode(TRACE, QHeaderView.ResizeMode.Stretch)
        for place, width in ((NAME, 96), (TYPE, 104), (QUALITY, 150)):
            self.table.setColumnWidth(place, width)
        self.table.setWordWrap(True)
        self.table.setColumnHidden(TYPE, not editable)
        self._traces = _Traces(self.table)
        self.table.setItemDelegateForColumn(TRACE, self._traces)
        self.table.itemChanged.connect(self._renamed)
        for control in (self.filtered, self.scale):
            self.header.addWidget(control)
        self.known_as = paragraph("", "caption")
        self.describe = button("Describe…", self._describe, tip="Correct its unit, scale, cap, reference or markers")
        self.keep = button("Keep the set-up", self._keep, tip="For this stream and its XDF files, on this computer")
        self._about = holding(row((self.known_as, 1), self.describe, self.keep))
        self.body.addWidget(self._about)
        self.body.addWidget(self.summary)
        self.body.addWidget(self.table, 1)
        for interval_ms, work in ((_DRAW_EVERY_MS, self._draw), (_CHECK_EVERY_MS, self._check)):
            timer = QTimer(self, interval=interval_ms)
            timer.timeout.connect(work)
            timer.start()
        self.follow(None)

    def follow(self, recorder: Recorder | None) -> None:
        self._recorder = recorder
        self._traces.lines = {}
        channels = recorder.stream.channels if recorder else ()
        self.table.blockSignals(True)
        self.table.setRowCount(0)
        self.table.setRowCount(len(channels))
        for line, channel in enumerate(channels):
            for place in (NAME, TRACE, QUALITY):
                cell = QTableWidgetItem(channel.name if place == NAME else "")
                if place != NAME or not self._editable:
                    cell.setFlags(cell.flags() & ~Qt.ItemFlag.ItemIsEditable)
                self.table.setItem(line, place, cell)
            if self._editable:
                types = Chooser(f"Type of channel {line + 1}", ((text, kind) for kind, text in _TYPES.items()))
                types.set_value(channel.type)
                types.activated.connect(lambda _, line=line, types=types: self._change(line, type=types.value()))
                self.table.setCellWidget(line, TYPE, holding(row(types)))
        self.table.blockSignals(False)
        self.qualities = []
        self._show_qualities([WAITING] * len(channels))
        self._show_description()

    @property
    def _source(self) -> DescribedSource | None:
        source = self._recorder.source if self._recorder and self._editable else None
        return source if isinstance(source, DescribedSource) else None

    def _show_description(self) -> None:
        self._about.setVisible((source := self._source) is not None)
        if source is None:
            return
        setup, kept = source.setup, None
        with suppress(InputError):
            kept = source.kept_setup()
        is_kept = (kept or StreamSetup()).changed(stream="", n_channels=None) == setup.changed(
            stream="", n_channels=None
        )
        title = source.description.device.title
        state = "The changes are not kept yet." if not is_kept else "The laboratory's set-up is in use." * bool(kept)
        asks = "Its channels are numbered: choose the cap under Describe." * bool(source.stream.questions)
        names = "Its names are the maker's defaults: correct them to where the electrodes sit."
        names *= any(note.code == "stream.default_names" for note in source.description.notes)
        parts = (f"Known as {title}." if title else "Not in the table of devices.", state, asks, names)
        self.known_as.setText(" ".join(filter(None, parts)))
        self.keep.setEnabled(not is_kept)

    def _describe(self) -> None:
        def show() -> None:
            self.follow(self._recorder)
            self.described.emit()

        if self._recorder and self._source:
            DescriptionDialog(self, self._recorder, self._source, show).open()

    def _keep(self) -> None:
        if source := self._source:
            try:
                source.keep_setup()
            except InputError as error:
                self.refused.emit(str(error))
            self._show_description()

    def _renamed(self, cell: QTableWidgetItem) -> None:
        if self._recorder and cell.column() == NAME:
            names, name = [channel.name for channel in self._recorder.stream.channels], cell.text().strip()
            if name and name not in names:
                self._change(cell.row(), name=name)
            elif cell.text() != names[cell.row()]:
                cell.setText(names[cell.row()])
                self.refused.emit("Each channel needs a name of its own. Type another.")

    def _change(self, line: int, **changes: Any) -> None:
        if self._recorder is None:
            return
        channels = list(self._recorder.stream.channels)
        old, new = channels[line], replace(channels[line], **changes)
        if source := self._source:
            try:
                self._recorder.correct(source.setup.with_channel(line + 1, old.name, new))
            except InputError as error:
                self.refused.emit(str(error))
            self._show_description()
        else:
            channels[line] = replace(new, unit="µV") if new.type in _ELECTRODES else new
            self._recorder.describe(channels)

    def _draw(self) -> None:
        """Only the rows in view, so that the cost does not grow with the channels."""
        recorder, table = self._recorder, self.table
        if recorder is None or not self.isVisible():
            return
        last = table.rowAt(table.viewport().height() - 1)
        rows = list(range(max(0, table.rowAt(0)), table.rowCount() if last < 0 else last + 1))
        sfreq, samples = recorder.stream.sfreq, recorder.recent.last(SHOWN_S, rows).samples
        if samples.shape[1] < _POINTS / 10 or not rows:
            return
        samples = np.where(np.isfinite(samples), samples, 0.0)
        levels = samples - samples.mean(axis=1, keepdims=True)
        electrodes = np.array([recorder.stream.channels[line].type in _ELECTRODES for line in rows])
        if self.filtered.isChecked() and electrodes.any():
            levels[electrodes] = in_band(levels[electrodes], sfreq)
        levels /= np.where(electrodes, self.scale.value(), np.abs(levels).max(axis=1) + 1e-12)[:, None]
        # Each point stands for several samples by their lowest and highest, so that no spike is lost.
        starts = np.arange(0, levels.shape[1], max(1, round(SHOWN_S * sfreq / _POINTS)))
        extremes = np.stack([how.reduceat(levels, starts, axis=1) for how in (np.minimum, np.maximum)], axis=2)
        across = np.repeat(1 - (levels.shape[1] - starts) / (SHOWN_S * sfreq), 2)
        self._traces.lines = {
            line: pg.functions.arrayToQPolygonF(across, np.clip(heights.ravel(), -1, 1))
            for line, heights in zip(rows, extremes, strict=True)
        }
        table.viewport().update(table.columnViewportPosition(TRACE), 0, table.columnWidth(TRACE), table.height())

    def _check(self) -> None:
        recorder = self._recorder
        if recorder is None or not self.isVisible() or self._jobs.is_running(_CHECK):
            return
        if recorder.is_lost:
            self._show_qualities([NO_SIGNAL] * len(recorder.stream.channels))
            return
        self._jobs.start(
            _CHECK,
            lambda _: check_signal(recorder.stream, recorder.recent.last(CHECKED_S)),
            lambda qualities: self._show_qualities(qualities) if recorder is self._recorder else None,
        )

    def _show_qualities(self, qualities: list[Quality]) -> None:
        for line, quality in enumerate(qualities):
            if quality not in self.qualities[line : line + 1] and (cell := self.table.item(line, QUALITY)):
                cell.setText(quality.words)
                cell.setIcon(theme().icon(*_GRADES[quality.grade]))
                cell.setToolTip(as_html(quality.advice) if quality.advice else "")
        self.qualities = qualities
        self.summary.setText(self._summary())

    def _summary(self) -> str:
        if self._recorder is None:
            return "Connect a source to see its signal."
        stream = self._recorder.stream
        about = f"{stream.name}: {counted(len(stream.channels), 'channel')} at {stream.sfreq:g} Hz."
        worst = max(self.qualities, key=lambda quality: quality.grade)
        if worst.grade <= Grade.GOOD:
            return f"{about} {'All look good.' if worst.grade else ''}"
        names = [
            one.name for one, its in zip(stream.channels, self.qualities, strict=True) if its.advice == worst.advice
        ]
        return f"{listed(names) if len(names) < 6 else counted(len(names), 'channel')}: {worst.words}. {worst.advice}"
