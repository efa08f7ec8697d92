"""Hides a case's responses by role until its first verdict, which waits for the blind review."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from gkt_desktop.engine.cases import blind
from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.consent import require_not_declined
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.gui.analysis import PREPARE
from gkt_desktop.model.review import BlindReview

if TYPE_CHECKING:
    from gkt_desktop.gui.session import Session

_DECK = "blind review"


class Blindness(QObject):
    review_due = Signal(object)
    """With its deck. The first analysis waits for `take_review`."""
    lifted = Signal()

    def __init__(self, session: "Session") -> None:
        super().__init__(session)
        self._session = session

    @property
    def hides_roles(self) -> bool:
        return self._place is not None and blind.is_blind(self._place.examination)

    @property
    def awaits_review(self) -> bool:
        return self._place is not None and blind.awaits_blind_review(self._place.examination)

    @property
    def _place(self) -> Place | None:
        """The demo is there to be looked into."""
        place = self._session.place
        return place if place and self._session.recording and not place.file.disposable else None

    def lift(self) -> None:
        if place := self._place:
            self._session.in_case(lambda progress: blind.unblind(place), lambda _: self.lifted.emit())

    def ask_for_review(self) -> None:
        def take(deck: blind.Deck | None) -> None:
            if (session.place, session.inputs) == (place, inputs):
                self.review_due.emit(deck) if deck and len(deck.data_uv) else session.examine()

        session, place, inputs = self._session, self._place, self._session.inputs
        assert place is not None
        session.require_no_test()
        require_not_declined(place)
        place.file.require_unfrozen()
        session.queue.cancel(_DECK)
        # Where the trials cannot be cut, the analysis says why.
        options = {"label": "Preparing the blind review", "failed": lambda _: take(None), "after": PREPARE}
        session.queue.add(partial(blind.deck_of, inputs), take, _DECK, **options)

    def take_review(self, review: BlindReview) -> None:
        def analyse(marked: Inputs) -> None:
            if (session.place, session.inputs) == (place, inputs):
                session.take_recorded(marked)
                session.examine()

        session, place, inputs = self._session, self._place, self._session.inputs
        if place:
            session.in_case(partial(blind.record_blind_review, place, inputs, review), analyse)
