"""The test builder: questions on the left, settings in the middle, the preview and what to expect on the right."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QApplication, QLineEdit, QWidget

from gkt_desktop.acquisition import drafting
from gkt_desktop.acquisition.fairness import fairness_warnings
from gkt_desktop.acquisition.schedule import content_of, make_schedule
from gkt_desktop.acquisition.screens import Appearance, Screen
from gkt_desktop.acquisition.script import Script
from gkt_desktop.engine.cases.given_test import LOCKED, kind_of_test, without_secrecy
from gkt_desktop.gui.builder.draft import Draft
from gkt_desktop.gui.builder.items import ItemsCard
from gkt_desktop.gui.builder.preview import Preview
from gkt_desktop.gui.builder.review import ReviewCard
from gkt_desktop.gui.builder.settings import SettingsTabs
from gkt_desktop.gui.builder.stored_test import StoredTest
from gkt_desktop.gui.builder.viewing import ItemPreview, MockSuspectCheck
from gkt_desktop.gui.case.approving import amend, approve, standing_of_test
from gkt_desktop.gui.case.commands import CaseCommands
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.settings import SettingsDialog
from gkt_desktop.gui.theme import PADDING
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.cards import Banner, Card
from gkt_desktop.gui.widgets.controls import Chooser, button, icon_button
from gkt_desktop.gui.widgets.layout import column, holding, row, scrolling
from gkt_desktop.gui.widgets.text import label
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.protocol import Protocol

_PROTOCOLS = "Protocols (*.toml)"
_SAVE = "Save in the case"
_PREVIEW_WIDTH = 272
_SETTINGS_WIDTH, _TAB_WIDTH = 360, 70
_ROOMY_WINDOW = 1240
_VIEW_TIP = "Show the items without their roles, so that one with a personal meaning can be replaced."
_MOCK_TIP = "Ask people who know nothing of the case to guess the probe. Fair items share their guesses."


class Builder(QWidget):
    finished = Signal()
    watched = Signal()
    """Someone who must not see the roles is at the screen."""

    def __init__(self, session: Session, cases: CaseCommands) -> None:
        super().__init__()
        self._session, self._cases, presets = session, cases, drafting.presets()
        self.draft = Draft(presets[drafting.FIRST_PRESET], self)
        self.stored = StoredTest(session, self.draft, self)
        self.standing = Banner(tone="good")
        self.amend_button = self.standing.add_button("Amend…", lambda: amend(self, session, self.stored.kind))
        self.name = QLineEdit(placeholderText="Name of the test")
        self.name.setAccessibleName("Name of the test")
        self.presets = Chooser("Presets", [("Start from a preset…", None), *((p.name, p) for p in presets.values())])
        self.undo = icon_button("undo", "Undo the last change", self.draft.undo)
        self.open_button = icon_button("folder-open-outline", "Open a protocol file…", self._open)
        self.export_button = icon_button("export-variant", "Export as a protocol file…", self.export)
        self.save_button = button(_SAVE, self.save)
        self.approve_button = button("Approve…", self._approve, "lock-outline", tip="Lock it as the case's test")
        self.next_button = button("Next: the signal", self._finish, kind="primary")
        self.items, self.settings = ItemsCard(self.draft), SettingsTabs(self.draft)
        self.review = ReviewCard(self.draft, session.jobs)
        self.preview = Preview(self._appearance(), _PREVIEW_WIDTH)
        self.previewed = Chooser("What to preview", [("Item", "item"), ("Instructions", "page")])
        self.view_button = button("Show the examinee…", self._show_examinee, tip=_VIEW_TIP)
        self.mock_button = button("Mock-suspect check…", self._ask_mock_suspects, tip=_MOCK_TIP)
        self.dialog: ItemPreview | MockSuspectCheck | None = None
        self.items.body.addLayout(row(self.view_button, self.mock_button, None))

        preview_card, self._settings_card = Card("Preview", self.preview), Card("", self.settings)
        preview_card.header.addWidget(self.previewed)
        self._side = holding(column(preview_card, (self.review, 1)))
        self._cards = row((self.items, 1), self._settings_card)
        self._side.setFixedWidth(_PREVIEW_WIDTH + 2 * PADDING + 2)
        self._side_page = row()
        self._side_tab = self.settings.addTab(scrolling(self._side_page), "Preview")
        self._place_side(is_narrow=False)
        files = (self.presets, self.open_button, self.export_button, self.undo, self.save_button, self.approve_button)
        top = row(label("Test"), (self.name, 1), *files, self.next_button)
        self.setLayout(column(top, self.standing, (self._cards, 1)))

        self.name.editingFinished.connect(lambda: self.draft.change(lambda p: p.changed(name=self.name.text().strip())))
        self.presets.activated.connect(self._take_preset)
        self.previewed.activated.connect(self._show_preview)
        self.items.selected.connect(self._show_preview)
        self.draft.changed.connect(self._show)
        self.draft.refused.connect(session.refuse)
        self.settings.all_settings.clicked.connect(lambda: self.choose_settings())
        self.stored.changed.connect(self._show_standing)
        self.stored.displacing.connect(self._rescue_draft)
        self.stored.follow()
        self._show()

    def resizeEvent(self, event: QResizeEvent) -> None:
        # By the window, since a panel that does not fit keeps its width and scrolls.
        is_narrow = self.window().width() < _ROOMY_WINDOW
        if is_narrow != (self._cards.indexOf(self._side) < 0):
            self._place_side(is_narrow)

    def _place_side(self, is_narrow: bool) -> None:
        """Without room for a third column, the preview and the review become a tab of the settings."""
        self._settings_card.setFixedWidth(_SETTINGS_WIDTH + _TAB_WIDTH * is_narrow)
        self.settings.setTabVisible(self._side_tab, is_narrow)
        (self._side_page if is_narrow else self._cards).addWidget(self._side)

    def start_from(self, protocol: Protocol) -> None:
        file, kind = self.stored.file, kind_of_test(protocol)
        if file and kind != self.stored.kind and kind in file.case.tests:
            self.stored.turn_to(kind)
        elif self.may_drop_draft():
            self.draft.start_from(protocol)

    def may_drop_draft(self) -> bool:
        """A case keeps its own. One that is to be saved in a new case stays."""
        _commit_typing()
        self._session.typing_ends.emit()
        if not self.draft.unsaved:
            return True
        choice = ask.choose(self, "Unsaved test", "The test that you built has not been saved.", [_SAVE, "Discard"])
        if choice == "Discard":
            self.draft.mark_kept()
        elif choice == _SAVE:
            self.save()
        return choice == "Discard"

    def save(self) -> None:
        self._in_a_case(self._cases.save)

    def export(self) -> None:
        _commit_typing()
        if path := ask.save_file(self, "Export the test, with its probes in plain text", "test.toml", _PROTOCOLS):
            with self._session.refusing():
                drafting.save_draft(self.draft.protocol, path)
                self.draft.mark_kept()
                self._session.note(f"Saved {path.name}")
                if place := self._session.place:
                    self._session.in_case(lambda progress: place.exported("the test, with its probes", path))

    def choose_settings(self) -> None:
        if self.stored.is_locked:
            raise InputError(LOCKED)
        SettingsDialog(self.draft.protocol, lambda chosen, _: self.draft.change(lambda _: chosen), self.window()).open()

    def _in_a_case(self, then: Callable[[], object]) -> None:
        def store() -> None:
            self.stored.store()
            then()

        _commit_typing()
        with self._session.refusing():
            if self._session.case and self._session.case.disposable:
                self._cases.leave(partial(self._in_a_case, then))
            else:
                self._cases.begin(store, with_recording=False)

    def _approve(self) -> None:
        def ask_or_note() -> None:
            if (file := self.stored.file) and without_secrecy(file.case, self.draft.protocol.questions):
                self._cases.show_step("Test and secrecy")
                self._session.refuse("Note the secrecy of each probe here. Then approve and lock the test.")
            else:
                approve(self, self._session, self.stored.kind)

        self._in_a_case(ask_or_note)

    def _rescue_draft(self) -> None:
        text = "This case has a test of its own, which takes the place of the one that you built."
        if ask.confirm(self, "Unsaved test", text, "Export mine first…"):
            self.export()

    def open(self, path: Path) -> None:
        with self._session.refusing():
            self.start_from(drafting.open_draft(path))

    def _open(self) -> None:
        if path := ask.open_file(self, "Open a test", _PROTOCOLS):
            self.open(path)

    def _take_preset(self) -> None:
        preset = self.presets.value()
        self.presets.setCurrentIndex(0)
        if preset:
            self.start_from(preset)

    def _show_examinee(self) -> None:
        with self._session.refusing():
            self.dialog = ItemPreview.for_examinee(self._session, self.draft.protocol, self.window())
            self.watched.emit()

    def _ask_mock_suspects(self) -> None:
        self.dialog = MockSuspectCheck(self.draft, self.items.question_index, self.window())
        self.dialog.showMaximized()
        self.watched.emit()

    def _show_standing(self) -> None:
        file, is_locked = self.stored.file, self.stored.is_locked
        is_fixed = is_locked or bool(file and file.frozen)
        self.standing.say(standing_of_test(file.case, self.stored.kind) if file and is_locked else "")
        self.amend_button.setVisible(bool(file and not file.frozen))
        for control in (self.save_button, self.approve_button, self.open_button, self.undo, self.mock_button):
            control.setVisible(not is_fixed)
        self.name.setReadOnly(is_fixed)
        self.items.set_locked(is_fixed)
        self.settings.set_locked(is_fixed)

    def _finish(self) -> None:
        _commit_typing()
        with self._session.refusing():
            fairness_warnings(self.draft.protocol)
            self.finished.emit()

    def _appearance(self) -> Appearance:
        return Appearance.of(drafting.presentation_of(self.draft.protocol))

    def _show(self) -> None:
        self.name.setText(self.draft.protocol.name)
        self.undo.setEnabled(self.draft.can_undo)
        self._show_standing()
        self._show_preview()

    def _show_preview(self) -> None:
        screen = Screen(content=content_of(self.items.item), patch=True)
        if self.previewed.value() == "page":
            try:
                schedule = make_schedule(self.draft.protocol, 0)
                blocks = [block for block in schedule.blocks if block.question == self.items.question_index]
                screen = Script(schedule).page((blocks or schedule.blocks)[-1]).screens[0]
            except InputError as error:
                screen = Screen(page=str(error))
        self.preview.show_screen(screen, self._appearance())


def _commit_typing() -> None:
    """On some systems a button takes no focus, and the field being edited would not count."""
    if focused := QApplication.focusWidget():
        focused.clearFocus()
