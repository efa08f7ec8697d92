"""The questions and their items."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QLineEdit, QTableWidget, QTableWidgetItem

from gkt_desktop.acquisition import drafting
from gkt_desktop.gui.builder.draft import Draft
from gkt_desktop.gui.theme import theme
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import Chooser, button, icon_button
from gkt_desktop.gui.widgets.layout import row
from gkt_desktop.gui.widgets.table import put_chooser, style_table
from gkt_desktop.model.presentation import Paradigm
from gkt_desktop.model.protocol import Item, Question, Role

ROLE, TEXT, FILES, MARKER = range(4)
_FILES_WIDTH = 160
_FILTERS = {
    "picture": "Pictures (*.png *.jpg *.jpeg *.bmp *.gif *.webp *.tif *.tiff)",
    "sound": "Sounds (*.wav *.flac *.mp3 *.ogg)",
}


class ItemsCard(Card):
    selected = Signal()

    def __init__(self, draft: Draft) -> None:
        super().__init__("Questions")
        self._draft, self._is_filling = draft, False
        self.questions = Chooser("Question")
        self.add_question = icon_button("plus", "Add a question", self._add_question)
        self.remove_question = icon_button("delete-outline", "Remove this question", self._remove_question)
        for control in (self.questions, self.add_question, self.remove_question):
            self.header.addWidget(control)
        self.name, self.text = _line("Name of the question"), _line("What the examinee reads before the items")
        self.table = QTableWidget(0, 4)
        style_table(self.table, "Items")
        self.table.setHorizontalHeaderLabels(["Role", "Text", "Files", "Marker"])
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.verticalHeader().setDefaultSectionSize(self.questions.sizeHint().height() + 4)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.horizontalHeader().setSectionResizeMode(TEXT, QHeaderView.ResizeMode.Stretch)
        self.table.horizontalHeader().setSectionResizeMode(ROLE, QHeaderView.ResizeMode.Fixed)
        self.table.setColumnWidth(ROLE, self.fontMetrics().horizontalAdvance("Irrelevant") + 76)
        self.add_item = button("Add item", self._add_item, "plus")
        self.picture = icon_button("image-outline", "Give this item a picture", partial(self._choose_file, "picture"))
        self.sound = icon_button("volume-high", "Give this item a sound", partial(self._choose_file, "sound"))
        self.no_files = icon_button("image-off-outline", "Take away its picture and sound", self._remove_files)
        self.remove_item = icon_button("delete-outline", "Remove this item", self._remove_item)
        tools = row(self.add_item, self.picture, self.sound, self.no_files, self.remove_item, None)
        self.body.addLayout(row((self.name, 1), (self.text, 3)))
        self.body.addWidget(self.table, 1)
        self.body.addLayout(tools)

        self.questions.activated.connect(self._show)
        self.name.editingFinished.connect(lambda: self._change_question(name=self.name.text().strip()))
        self.text.editingFinished.connect(lambda: self._change_question(text=self.text.text().strip()))
        self.table.itemChanged.connect(self._cell_edited)
        self.table.itemSelectionChanged.connect(self.selected)
        draft.changed.connect(self._show)
        self._show()

    @property
    def question_index(self) -> int:
        return min(self.questions.value() or 0, len(self._draft.protocol.questions) - 1)

    @property
    def question(self) -> Question:
        return self._draft.protocol.questions[self.question_index]

    @property
    def item(self) -> Item:
        return self.question.items[self._item_index]

    @property
    def _item_index(self) -> int:
        return min(max(0, self.table.currentRow()), len(self.question.items) - 1)

    def set_locked(self, is_locked: bool) -> None:
        """The questions can still be leafed through."""
        tools = (self.add_item, self.picture, self.sound, self.no_files, self.remove_item)
        for control in (self.add_question, self.remove_question, *tools):
            control.setVisible(not is_locked)
        for line in (self.name, self.text):
            line.setReadOnly(is_locked)

    def _show(self) -> None:
        protocol, question, current = self._draft.protocol, self.question, self._item_index
        self._is_filling = True
        index = self.question_index
        self.questions.offer((one.name[:30], place) for place, one in enumerate(protocol.questions))
        self.questions.set_value(index)
        self.name.setText(question.name)
        self.text.setText(question.text)
        self.text.setCursorPosition(0)
        is_fixed = drafting.presentation_of(protocol).paradigm is Paradigm.FIXED_ORDER
        self.table.setColumnHidden(ROLE, is_fixed)
        self.table.setColumnHidden(FILES, not any(item.picture or item.sound for item in question.items))
        self.add_question.setEnabled(not is_fixed)
        self.table.setRowCount(len(question.items))
        for line, item in enumerate(question.items):
            self._show_item(line, item)
        if self.table.currentRow() != current:
            self.table.setCurrentCell(current, TEXT)
        self._is_filling = False
        self.selected.emit()

    def _show_item(self, line: int, item: Item) -> None:
        roles = self.table.cellWidget(line, ROLE)
        if not isinstance(roles, Chooser):
            roles = chooser = Chooser(f"Role of item {line + 1}", ((role.value.capitalize(), role) for role in Role))
            for place, role in enumerate(Role):
                roles.setItemIcon(place, theme().icon("circle", role))
            roles.activated.connect(lambda: self._change_item(line, role=chooser.value()))
            put_chooser(self.table, line, ROLE, roles)
        roles.set_value(item.role)
        files = ", ".join(Path(name).name for name in (item.picture, item.sound) if name)
        files = self.fontMetrics().elidedText(files, Qt.TextElideMode.ElideMiddle, _FILES_WIDTH)
        for place, text in ((TEXT, item.text), (FILES, files), (MARKER, item.label)):
            if (cell := self.table.item(line, place)) is None:
                self.table.setItem(line, place, cell := QTableWidgetItem())
            cell.setText(text)
            if place == FILES:
                cell.setFlags(cell.flags() & ~Qt.ItemFlag.ItemIsEditable)

    def _cell_edited(self, cell: QTableWidgetItem) -> None:
        if not self._is_filling and cell.column() in (TEXT, MARKER):
            self._change_item(cell.row(), **{"text" if cell.column() == TEXT else "label": cell.text().strip()})

    def _change_question(self, **changes: object) -> None:
        self._draft.change(lambda protocol: drafting.with_question(protocol, self.question_index, **changes))

    def _change_item(self, index: int, **changes: object) -> None:
        self._draft.change(lambda protocol: drafting.with_item(protocol, self.question_index, index, **changes))

    def _add_question(self) -> None:
        self._draft.change(drafting.with_new_question)
        self.questions.setCurrentIndex(self.questions.count() - 1)
        self._show()

    def _remove_question(self) -> None:
        self._draft.change(lambda protocol: drafting.without_question(protocol, self.question_index))

    def _add_item(self) -> None:
        self._draft.change(lambda protocol: drafting.with_new_item(protocol, self.question_index))
        self.table.setCurrentCell(self.table.rowCount() - 1, TEXT)
        self.table.edit(self.table.currentIndex())

    def _remove_item(self) -> None:
        self._draft.change(lambda protocol: drafting.without_item(protocol, self.question_index, self._item_index))

    def _choose_file(self, kind: str) -> None:
        if path := ask.open_file(self, f"Choose a {kind}", _FILTERS[kind]):
            self._change_item(self._item_index, **{kind: str(path.absolute())})

    def _remove_files(self) -> None:
        self._change_item(self._item_index, picture="", sound="")


def _line(name: str) -> QLineEdit:
    line = QLineEdit()
    line.setAccessibleName(name)
    line.setPlaceholderText(name)
    return line
