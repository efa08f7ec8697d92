"""The choice of a source, with what each kind needs to know."""

import secrets
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFormLayout, QWidget

from gkt_desktop.acquisition.sources import board
from gkt_desktop.acquisition.sources.base import LiveSource
from gkt_desktop.acquisition.sources.described import DescribedSource
from gkt_desktop.acquisition.sources.lsl import LslSource
from gkt_desktop.acquisition.sources.lsl_inlet import Found, find_streams
from gkt_desktop.acquisition.sources.replay import ReplaySource
from gkt_desktop.acquisition.sources.simulated import simulated_source
from gkt_desktop.formats.catalogue import dialog_filter
from gkt_desktop.formats.opening import open_recording
from gkt_desktop.gui.live.add_brainflow import AddBrainFlow
from gkt_desktop.gui.live.lsl_reach import LslReach
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import Chooser, button
from gkt_desktop.gui.widgets.form import Form
from gkt_desktop.gui.widgets.layout import column, row
from gkt_desktop.gui.widgets.text import ElidedLabel, label, paragraph
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.source import Source

Connect = Callable[[Progress], LiveSource]
"""Runs on a worker thread."""

_TRIGGER = "trigger"
_OURS, _TRIGGER_CHANNEL = "GKT Desktop shows the items", "The trigger channel"


class _Options(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.form = QFormLayout(self)
        self.form.setContentsMargins(0, 0, 0, 0)
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)

    def add(self, title: str, chooser: Chooser) -> None:
        chooser.setMinimumWidth(120)
        chooser.activated.connect(self.changed)
        self.form.addRow(label(title), chooser)

    def connector(self, protocol: Protocol) -> Connect:
        raise NotImplementedError


class SimulatedOptions(_Options):
    def __init__(self) -> None:
        super().__init__()
        self.knowing = Chooser("The examinee", [("Knows the probe", True), ("Does not know it", False)])
        self.add("Examinee", self.knowing)
        self.form.addRow(paragraph("For practice without hardware. It responds to what is shown.", "caption"))

    def connector(self, protocol: Protocol) -> Connect:
        knowing = self.knowing.value()
        return lambda _: simulated_source(protocol, knowing, secrets.randbelow(2**31))


class LslOptions(_Options):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.streams, self.markers = Chooser("Stream"), Chooser("Markers")
        self.reach = LslReach()
        self.search = button("Search", self._search, "magnify")
        self.form.addRow(row((self.reach, 1), column(self.search, None)))
        for title, chooser in (("Stream", self.streams), ("Markers", self.markers)):
            self.add(title, chooser)
        self._offer([])

    def connector(self, protocol: Protocol) -> Connect:
        signal, markers = self.streams.value(), self.markers.value()
        if signal is None:
            raise InputError("No stream is chosen. Start the amplifier's LSL software, then choose Search.")
        outside = markers if isinstance(markers, Found) else None
        return lambda _: _as_kept(LslSource(signal, outside, has_trigger_markers=markers == _TRIGGER))

    def _search(self) -> None:
        reach = self.reach.value()
        self._session.jobs.start("find streams", lambda _: find_streams(reach), self._found, label="Searching")

    def _found(self, streams: list[Found]) -> None:
        self._offer(streams)
        if self.streams.value() is None:
            self._session.refuse("No LSL signal was found. Start the amplifier's LSL software, and search again.")

    def _offer(self, streams: list[Found]) -> None:
        self.streams.offer((found.title, found) for found in streams if found.is_signal)
        outside = [(found.title, found) for found in streams if not found.is_signal]
        self.markers.offer([(_OURS, None), *outside, (_TRIGGER_CHANNEL, _TRIGGER)])


class BoardOptions(_Options):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.boards = Chooser("Board")
        titles = {"mac_address": "MAC address", "ip_address": "IP address", "ip_port": "IP port"}
        self.address = Form(board.BoardAddress(board.SYNTHETIC_BOARD), skip=("board",), titles=titles)
        self.markers = Chooser("Markers", [(_OURS, False), (_TRIGGER_CHANNEL, True)])
        self.add("Board", self.boards)
        self.add("Markers", self.markers)
        self.missing = paragraph("", "caption")
        self.add_library = button("Add BrainFlow…", lambda: AddBrainFlow(self, session.jobs, self._offer).open())
        for whole_row in (self.address, self.missing, self.add_library):
            self.form.addRow(whole_row)

    def showEvent(self, event: QShowEvent) -> None:
        if not self.boards.count():
            self._offer()

    def _offer(self) -> None:
        try:
            self.boards.offer(board.list_boards().items())
        except InputError as error:
            self.missing.setText(str(error))
        is_there = bool(self.boards.count())
        for widget in (self.boards, self.markers, self.address, self.missing, self.add_library):
            self.form.setRowVisible(widget, is_there != (widget in (self.missing, self.add_library)))

    def connector(self, protocol: Protocol) -> Connect:
        address = replace(self.address.value(), board=self.boards.value())
        has_triggers = self.markers.value()
        return lambda _: _as_kept(board.BoardSource(address, has_trigger_markers=has_triggers))


class ReplayOptions(_Options):
    def __init__(self) -> None:
        super().__init__()
        self._path: Path | None = None
        self.choose, self._name = button("Choose a file…", self._choose), ElidedLabel()
        self.speed = Chooser("Speed", [("As recorded", 1.0), ("5 times as fast", 5.0), ("20 times as fast", 20.0)])
        self.form.addRow(row(self.choose, (self._name, 1)))
        self.add("Speed", self.speed)
        self.form.addRow(paragraph("It brings its own markers, which the test's must match.", "caption"))

    def connector(self, protocol: Protocol) -> Connect:
        path, speed = self._path, self.speed.value()
        if path is None:
            raise InputError("No file is chosen. Choose the recording to replay.")
        return lambda progress: ReplaySource(open_recording(Source(paths=(path,)), progress), speed)

    def _choose(self) -> None:
        if path := ask.open_file(self, "Replay a recording", dialog_filter()):
            self._path = path
            self._name.setText(path.name)
            self.changed.emit()


def _as_kept(source: DescribedSource) -> DescribedSource:
    try:
        if setup := source.kept_setup():
            source.correct(setup)
    except InputError:
        source.close()
        raise
    return source


class SourceCard(Card):
    changed = Signal()
    """What is connected is no longer what is chosen."""

    def __init__(self, session: Session) -> None:
        super().__init__("Source")
        self.simulated, self.lsl = SimulatedOptions(), LslOptions(session)
        self.board, self.replay = BoardOptions(session), ReplayOptions()
        self._kinds: dict[str, _Options] = {
            "Simulated examinee": self.simulated,
            "LSL stream": self.lsl,
            "BrainFlow board": self.board,
            "Replayed file": self.replay,
        }
        self.kind = Chooser("Kind of source", self._kinds.items())
        self.connect_button = button("Connect", icon="power-plug-outline")
        self.body.addLayout(row((self.kind, 1), self.connect_button))
        for options in self._kinds.values():
            self.body.addWidget(options)
            options.changed.connect(self.changed)
        self.kind.activated.connect(self._show_options)
        self.kind.activated.connect(self.changed)
        self._show_options()

    def connector(self, protocol: Protocol) -> Connect:
        options: _Options = self.kind.value()
        return options.connector(protocol)

    def _show_options(self) -> None:
        for options in self._kinds.values():
            options.setVisible(options is self.kind.value())
