"""Shows items to an examinee or a mock suspect, with nothing that tells their roles."""

import random
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QGridLayout, QWidget

from gkt_desktop.acquisition import drafting, mock_suspects
from gkt_desktop.acquisition.schedule import content_of, in_blind_order
from gkt_desktop.acquisition.screens import Appearance, Screen
from gkt_desktop.gui.builder.draft import Draft
from gkt_desktop.gui.builder.preview import Preview
from gkt_desktop.gui.presenter.speaker import Speaker
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import PADDING
from gkt_desktop.gui.widgets.cards import Banner
from gkt_desktop.gui.widgets.controls import button, icon_button
from gkt_desktop.gui.widgets.layout import clear, column, row, scrolling
from gkt_desktop.gui.widgets.table import TextTable
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import counted
from gkt_desktop.model.protocol import Item, Protocol, Question
from gkt_desktop.report.language import Language

_COLUMNS = 3
_TILE_WIDTH = 320


class _Viewing(QDialog):
    def __init__(self, protocol: Protocol, parent: QWidget) -> None:
        super().__init__(parent)
        self._appearance = Appearance.of(drafting.presentation_of(protocol))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setModal(True)
        self._speaker, self._grid = Speaker(), QGridLayout()
        self._grid.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.finished.connect(lambda: self._speaker.close())
        self.title, self.prompt, self._problem = label("", "title", wrap=True), paragraph(), Banner(tone="danger")
        for words in (self.title, self.prompt):
            words.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.items_area, self.footer = scrolling(self._grid), row()
        self.body = column(self.title, self.prompt, self._problem, (self.items_area, 1), self.footer, margin=PADDING)
        self.setLayout(self.body)
        self.resize(parent.window().size())

    def show_items(self, items: Sequence[Item], on_pick: Callable[[Item], None] | None = None) -> None:
        clear(self._grid)
        appearance = self._appearance.changed(item_height=0.16, picture_height=0.75, has_patch=False)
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


class ItemPreview(_Viewing):
    """Every question in turn, before the test, so that an item with a personal meaning can be replaced."""

    def __init__(self, protocol: Protocol, say: Language, parent: QWidget) -> None:
        super().__init__(protocol, parent)
        self._protocol, self._say, self.place = protocol, say, 0
        self.setLayoutDirection(
            Qt.LayoutDirection.RightToLeft if say.is_right_to_left else Qt.LayoutDirection.LeftToRight
        )
        self.back, self.counter = button(say("preview.back"), partial(self._turn, -1)), label("", "muted")
        self.next = button("", partial(self._turn, 1), kind="primary")
        self.footer.addLayout(row(self.back, None, self.counter, None, self.next))
        self._turn(0)

    @classmethod
    def for_examinee(cls, session: Session, protocol: Protocol, parent: QWidget) -> "ItemPreview":
        """Shown at once, in the language of whoever is being tested. Once all of it was seen, their case says so."""
        place = session.place
        dialog = cls(protocol, Language(place.file.case.examinee_of(place.key).language if place else ""), parent)
        dialog.setWindowTitle(place.file.case.examinee_of(place.key).name or " " if place else " ")
        if place and not place.file.frozen:
            summary = f"Previewed the items of {counted(len(protocol.questions), 'question')} with the examinee"
            dialog.accepted.connect(
                lambda: session.in_case(lambda _: place.file.record("recording", summary, None, place.key))
            )
        dialog.showMaximized()
        return dialog

    def _turn(self, step: int) -> None:
        questions, say = self._protocol.questions, self._say
        self.place += step
        if self.place > len(questions):
            self.accept()
            return
        question = questions[self.place] if self.place < len(questions) else None
        own_prompt = drafting.presentation_of(self._protocol).wording.preview
        self.title.setText(question.text if question else say("preview.call"))
        self.prompt.setText(own_prompt or say("preview.prompt") if question else "")
        self.counter.setText(say("word.share", part=self.place + 1, whole=len(questions)) if question else "")
        self.show_items(in_blind_order(question.items) if question else ())
        self.back.setEnabled(self.place > 0)
        self.next.setText(say("preview.next" if question else "preview.done"))


class MockSuspectCheck(_Viewing):
    """Each person meets the items in a new order, and sees nobody else's pick."""

    def __init__(self, draft: Draft, question: int, parent: QWidget) -> None:
        super().__init__(draft.protocol, parent)
        self._draft, self._question_index = draft, question
        self.setWindowTitle("Mock-suspect check")
        self.title.setText(self.question.text or "Items")
        self.picks = TextTable("Picks", ["Item", "Picked"], figures=[1])
        self.body.insertWidget(self.body.count() - 1, self.picks, 1)
        self.next_person, self.results = button("Next person", self._ask), button("Show the picks", self._show_picks)
        self.footer.addLayout(row(self.next_person, self.results, None, button("Close", self.accept)))
        self._ask()

    @property
    def question(self) -> Question:
        return self._draft.protocol.questions[self._question_index]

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
        self.picks.fill([(item.name, str(outcome.picks[item.label])) for item in items])
        self._turn_to(self.picks, outcome.summary)

    def _outcome(self) -> mock_suspects.MockOutcome:
        return mock_suspects.mock_outcome(self.question, drafting.presentation_of(self._draft.protocol).mock_picks)

    def _turn_to(self, shown: QWidget, prompt: str) -> None:
        self.prompt.setText(prompt)
        for part in (self.items_area, self.picks):
            part.setVisible(part is shown)
