"""The table of channels: their quality, and the user's corrections to them."""

from collections.abc import Iterator, Mapping, Sequence

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QTableWidget, QTableWidgetItem, QWidget

from gkt_desktop.engine.exploring.inspection import ChannelQuality
from gkt_desktop.formats.editing import apply_edits
from gkt_desktop.gui.challenges import EDITS
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import theme
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import Chooser
from gkt_desktop.gui.widgets.table import style_table
from gkt_desktop.gui.widgets.text import ElidedLabel, as_html
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.recording import Channel, ChannelType
from gkt_desktop.model.sites import find_channel
from gkt_desktop.model.source import Edits

NAME, TYPE, ANALYSE, QUALITY = range(4)
_HEADINGS = {
    "Channel": "Untick a channel to drop it. Double-click its name to rename it.",
    "Type": "Click a channel's type to change it.",
    "Analyse": "The channels on which the verdict rests.",
    "Quality": "Judged over the whole recording.",
}
TYPE_NAMES = {
    ChannelType.EEG: "EEG",
    ChannelType.EOG: "Eyes",
    ChannelType.ECG: "Heart",
    ChannelType.EMG: "Muscle",
    ChannelType.SKIN: "Skin",
    ChannelType.PULSE: "Pulse",
    ChannelType.BREATH: "Breath",
    ChannelType.TRIGGER: "Trigger",
    ChannelType.OTHER: "Other",
}
_GRADE_ICONS = {
    "good": ("check-circle-outline", "good"),
    "fair": ("alert-outline", "warning"),
    "poor": ("alert-circle-outline", "danger"),
}
_ROWS_AT_ONCE = 24
_PLAIN = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable


class _TypeDelegate(QStyledItemDelegate):
    def createEditor(self, parent: QWidget, option: object, index: QModelIndex | QPersistentModelIndex) -> QWidget:
        chooser = Chooser("Type", [(name, name) for name in TYPE_NAMES.values()])
        chooser.setParent(parent)
        chooser.activated.connect(lambda: self.commitData.emit(chooser))
        chooser.activated.connect(lambda: self.closeEditor.emit(chooser))
        QTimer.singleShot(0, chooser, chooser.showPopup)
        return chooser


class ChannelsCard(Card):
    chosen = Signal(int)
    """With the channel's place in the edited recording."""

    def __init__(self, session: Session) -> None:
        super().__init__("Channels")
        self.header.addWidget(ElidedLabel("Untick to drop · double-click to rename", "caption"))
        self._session = session
        self._analysed: Sequence[str] = ()
        self._qualities: Mapping[str, ChannelQuality] = {}
        self.table = QTableWidget(0, len(_HEADINGS))
        style_table(self.table, "Channels")
        self.table.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        for place, (text, tip) in enumerate(_HEADINGS.items()):
            heading = QTableWidgetItem(text)
            heading.setToolTip(tip)
            self.table.setHorizontalHeaderItem(place, heading)
        self.table.horizontalHeader().setSectionResizeMode(QUALITY, QHeaderView.ResizeMode.Stretch)
        self.table.setItemDelegateForColumn(TYPE, _TypeDelegate(self.table))
        self.table.itemChanged.connect(self._edited)
        self.table.itemClicked.connect(self._clicked)
        self.table.currentCellChanged.connect(self._chose)
        self.body.addWidget(self.table)
        theme().changed.connect(self._fill)

    def show_channels(self, analysed: Sequence[str], qualities: Mapping[str, ChannelQuality]) -> None:
        """Both go by the channels' present names."""
        self._analysed, self._qualities = analysed, qualities
        self._fill()

    def _fill(self) -> None:
        self._session.jobs.steps.start("data-channels", self._fill_rows())

    def _fill_rows(self) -> Iterator[None]:
        original = self._session.original
        channels = original.channels if original else ()
        with QSignalBlocker(self.table):
            self.table.setRowCount(len(channels))
        for line, channel in enumerate(channels, 1):
            with QSignalBlocker(self.table):
                self._fill_row(line - 1, channel)
            if line % _ROWS_AT_ONCE == 0:
                yield
        for place, least, most in ((NAME, 90, 170), (TYPE, 76, 90), (ANALYSE, 0, 90)):
            self.table.resizeColumnToContents(place)
            self.table.setColumnWidth(place, min(max(self.table.columnWidth(place), least), most))

    def _fill_row(self, line: int, channel: Channel) -> None:
        edits = self._session.edits
        name, kind = edits.renamed.get(channel.name, channel.name), edits.retyped.get(channel.name, channel.type)
        is_kept = channel.name not in edits.dropped
        quality = self._qualities.get(name) if is_kept else None
        remark = "Dropped" if not is_kept else quality.remark if quality else "Checking…"
        cells = [self._cell(line, place, text) for place, text in enumerate((name, TYPE_NAMES[kind], "", remark))]
        editable = Qt.ItemFlag.ItemIsEditable if is_kept else Qt.ItemFlag.NoItemFlags
        cells[NAME].setFlags(_PLAIN | Qt.ItemFlag.ItemIsUserCheckable | editable)
        cells[NAME].setCheckState(Qt.CheckState.Checked if is_kept else Qt.CheckState.Unchecked)
        aliases = self._session.original.aliases if self._session.original else {}
        own = next((alias for alias, known in aliases.items() if known == channel.name), channel.name)
        cells[NAME].setToolTip(as_html(f"In the file: {own}\n{_HEADINGS['Channel']}"))
        cells[TYPE].setFlags(_PLAIN | editable)
        cells[TYPE].setToolTip(_HEADINGS["Type"])
        cells[ANALYSE].setData(Qt.ItemDataRole.CheckStateRole, None)
        if is_kept and (kind is ChannelType.EEG or name in self._analysed):
            cells[ANALYSE].setFlags(_PLAIN | Qt.ItemFlag.ItemIsUserCheckable)
            cells[ANALYSE].setCheckState(Qt.CheckState.Checked if name in self._analysed else Qt.CheckState.Unchecked)
        icon = _GRADE_ICONS.get(quality.grade) if quality else None
        cells[QUALITY].setData(Qt.ItemDataRole.DecorationRole, theme().icon(*icon) if icon else None)
        spread = f"\nStandard deviation {quality.sd:.3g} {channel.unit}" if quality and quality.sd is not None else ""
        cells[QUALITY].setToolTip(as_html((remark + spread).strip()))

    def _cell(self, line: int, place: int, text: str) -> QTableWidgetItem:
        """Cells are reused, so that one being edited stays open."""
        if (cell := self.table.item(line, place)) is None:
            self.table.setItem(line, place, cell := QTableWidgetItem())
        cell.setText(text)
        cell.setFlags(_PLAIN)
        return cell

    def _clicked(self, cell: QTableWidgetItem) -> None:
        if cell.column() == TYPE and cell.flags() & Qt.ItemFlag.ItemIsEditable:
            self.table.editItem(cell)

    def _chose(self, line: int) -> None:
        recording, cell = self._session.recording, self.table.item(line, NAME)
        if recording is not None and cell is not None and cell.text() in recording.channel_names:
            self.chosen.emit(recording.channel_names.index(cell.text()))

    def _edited(self, cell: QTableWidgetItem) -> None:
        session, edits = self._session, self._session.edits
        if session.original is None:
            return
        channel = session.original.channels[cell.row()]
        own, name = channel.name, edits.renamed.get(channel.name, channel.name)
        is_ticked, text = cell.checkState() is Qt.CheckState.Checked, cell.text().strip()
        with session.refusing():
            if cell.column() == ANALYSE:
                self._set_analysed(name, is_ticked)
            elif cell.column() == TYPE:
                kind = next(kind for kind, shown in TYPE_NAMES.items() if shown == text)
                retyped = {
                    key: value
                    for key, value in {**edits.retyped, own: kind}.items()
                    if key != own or kind != channel.type
                }
                self._apply(
                    edits.changed(retyped=retyped),
                    f"Set the type of {name}",
                    name,
                    name if kind is ChannelType.EEG else None,
                )
            elif is_ticked and own in edits.dropped:
                session.set_edits(edits.changed(dropped=[one for one in edits.dropped if one != own]), f"Keep {name}")
            elif not is_ticked:
                self._apply(edits.changed(dropped=[*edits.dropped, own]), f"Drop {name}", name, None)
            else:
                renamed = {key: value for key, value in {**edits.renamed, own: text}.items() if key != value}
                self._apply(edits.changed(renamed=renamed), f"Rename {name}", name, text)
        self._fill()

    def _set_analysed(self, name: str, wanted: bool) -> None:
        names = [*self._analysed, name] if wanted else [other for other in self._analysed if other != name]
        if not names:
            raise InputError("At least one channel must be analysed. Tick another first.")
        self._analysed = names
        self._set_channels(names, f"{'Analyse' if wanted else 'Do not analyse'} {name}")

    def _apply(self, edits: Edits, description: str, old: str, new: str | None) -> None:
        """Where the protocol names the channel, it follows, in the same step of the undo history."""
        session, named = self._session, list(self._session.protocol.preparation.channels)
        if edits == session.edits or session.original is None:
            return
        # Refused edits must not leave an empty step behind.
        apply_edits(session.original, edits)
        session.reason_for(EDITS)
        recording = session.recording or session.original
        aliases = {alias: name for alias, name in recording.aliases.items() if alias not in recording.channel_names}
        session.undo.beginMacro(description)
        session.set_edits(edits, description)
        if (place := find_channel(old, [aliases.get(name, name) for name in named])) is not None:
            named[place : place + 1] = [new] if new else []
            self._set_channels(named, description)
        session.undo.endMacro()

    def _set_channels(self, names: Sequence[str], description: str) -> None:
        protocol = self._session.protocol
        self._session.set_plan(protocol.changed(preparation=protocol.preparation.changed(channels=names)), description)
