"""Shows a question's items to someone, with nothing that tells their roles."""

import random
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QGridLayout, QWidget

from gkt_desktop.acquisition import drafting, mock_suspects
from gkt_desktop.acquisition.fairness import item_name
from gkt_desktop.acquisition.schedule import content_of, in_blind_order
from gkt_desktop.acquisition.screens import Appearance, Screen
from gkt_desktop.gui.builder.draft import Draft
from gkt_desktop.gui.builder.preview import Preview
from gkt_desktop.gui.presenter.speaker import Speaker
from gkt_desktop.gui.theme import PADDING
from gkt_desktop.gui.widgets.cards import Banner
from gkt_desktop.gui.widgets.controls import button, icon_button
from gkt_desktop.gui.widgets.layout import clear, column, row, scrolling
from gkt_desktop.gui.widgets.table import TextTable
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import counted
from gkt_desktop.model.protocol import Item, Question

_COLUMNS = 3
_TILE_WIDTH = 256


class ItemViewing(QDialog):
    """For the examinee, before the test, so that an item with a personal meaning can be replaced."""

    def __init__(self, draft: Draft, question: int, parent: QWidget) -> None:
        super().__init__(parent)
        self._draft, self._question_index = draft, question
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Items")
        self._speaker, self._grid = Speaker(), QGridLayout()
        self._grid.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.finished.connect(lambda: self._speaker.close())
        self.prompt, self._problem = (
            paragraph("Does any of these mean something to you?", "muted"),
            Banner(tone="danger"),
        )
        self.items_area, self.footer = scrolling(self._grid), row(None, button("Close", self.accept))
        title = label(self.question.text or "Items", "title", wrap=True)
        self.body = column(title, self.prompt, self._problem, (self.items_area, 1), self.footer, margin=PADDING)
        self.setLayout(self.body)
        self.resize(_COLUMNS * (_TILE_WIDTH + 2 * PADDING), 580)
        self.show_items(in_blind_order(self.question.items))

    @property
    def question(self) -> Question:
        return self._draft.protocol.questions[self._question_index]

    def show_items(self, items: Sequence[Item], on_pick: Callable[[Item], None] | None = None) -> None:
        clear(self._grid)
        appearance = Appearance.of(drafting.presentation_of(self._draft.protocol))
        appearance = appearance.changed(item_height=0.16, picture_height=0.75, has_patch=False)
        self.offered, self.pick_buttons = list(items), []
        for place, item in enumerate(items):
            tile, controls = Preview(appearance, _TILE_WIDTH), row()
            tile.show_screen(Screen(content=content_of(item)), appearance)
            if item.sound:
                controls.addWidget(icon_button("play", "Play its sound", partial(self._play, item.sound)))
            if on_pick:
                self.pick_buttons.append(button("This one", partial(on_pick, item)))
                self.pick_buttons[-1].setFocusPolicy(Qt.FocusPolicy.TabFocus)
                controls.addWidget(self.pick_buttons[-1], 1)
            self._grid.addLayout(column(tile, controls, gap=4), *divmod(place, _COLUMNS))

    def _play(self, path: str) -> None:
        try:
            self._speaker.load(path)
            self._speaker.play(path)
        except InputError as error:
            self._problem.say(str(error))


class MockSuspectCheck(ItemViewing):
    """Each person meets the items in a new order, and sees nobody else's pick."""

    def __init__(self, draft: Draft, question: int, parent: QWidget) -> None:
        super().__init__(draft, question, parent)
        self.setWindowTitle("Mock-suspect check")
        self.picks = TextTable("Picks", ["Item", "Picked"], figures=[1])
        self.body.insertWidget(self.body.count() - 1, self.picks, 1)
        self.next_person, self.results = button("Next person", self._ask), button("Show the picks", self._show_picks)
        self.footer.insertWidget(0, self.next_person)
        self.footer.insertWidget(1, self.results)
        self._ask()

    def _ask(self) -> None:
        items = mock_suspects.on_offer(self.question)
        self.show_items(random.sample(items, len(items)), self._pick)
        self._turn_to(self.items_area, "You know nothing of this case. If you had to guess, which is the true one?")

    def _pick(self, item: Item) -> None:
        picks = (*drafting.presentation_of(self._draft.protocol).mock_picks, mock_suspects.pick(self.question, item))
        self._draft.change(lambda protocol: drafting.with_presentation(protocol, mock_picks=picks))
        self.show_items(())
        self._turn_to(self.items_area, f"Thank you. {counted(self._outcome().picks.total(), 'pick')} logged so far.")

    def _show_picks(self) -> None:
        outcome = self._outcome()
        items = mock_suspects.on_offer(self.question)
        self.picks.fill([(item_name(item), str(outcome.picks[item.label])) for item in items])
        self._turn_to(self.picks, outcome.summary)

    def _outcome(self) -> mock_suspects.MockOutcome:
        return mock_suspects.mock_outcome(self.question, drafting.presentation_of(self._draft.protocol).mock_picks)

    def _turn_to(self, shown: QWidget, prompt: str) -> None:
        self.prompt.setText(prompt)
        for part in (self.items_area, self.picks):
            part.setVisible(part is shown)
