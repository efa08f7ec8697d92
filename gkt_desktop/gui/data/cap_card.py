"""The recording's electrodes on a head, and the way to its cap and reference."""

from collections.abc import Sequence
from functools import partial

from gkt_desktop.engine.exploring.cap_map import CapMap, cap_map
from gkt_desktop.gui.data.head import Head
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets.cards import Banner, Card
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.gui.widgets.text import paragraph
from gkt_desktop.model.recording import ChannelType, Recording

_PLACE = "data-cap"


class CapCard(Card):
    def __init__(self, session: Session) -> None:
        self.head, self.summary = Head(), paragraph("", "caption")
        super().__init__("Cap", (self.head, 1), self.summary)
        self._session = session
        self._recording: Recording | None = None
        self._map: CapMap | None = None
        self._scored: Sequence[str] = ()
        self.change = button("Change…", self._ask, kind="link", tip="The cap and the reference, on a larger head")
        self.header.addWidget(self.change)
        self.question = Banner(tone="warning")
        """Belongs across the panel."""
        self.confirm = self.question.add_button("Confirm the cap…", self._ask)
        self.setMinimumWidth(170)

    def show_cap(self, recording: Recording, scored: Sequence[str]) -> None:
        source, self._scored = self._session.source, scored
        self.setVisible(bool(recording.channels_of(ChannelType.EEG)))
        self.change.setEnabled(source is not None)
        if recording is not self._recording:
            self._recording, self._map, chosen = recording, None, source.options.cap if source else ""
            self._session.jobs.start(_PLACE, lambda _: cap_map(recording, chosen), partial(self._take, recording))
        self._draw()

    def _take(self, recording: Recording, found: CapMap) -> None:
        if recording is self._recording:
            self._map = found
            self._draw()

    def _draw(self) -> None:
        recording, found = self._recording, self._map
        if recording is None or found is None:
            return
        self.head.show_cap(recording, found, self._scored)
        is_open = any(note.code == "cap.unconfirmed" for note in recording.warnings)
        asks = is_open and not self._scored and self._session.source is not None
        looks = f", as on the {found.likeliest.title} cap" if found.likeliest else ""
        text = f"The electrodes are only numbered{looks}. Confirm the cap, or tick the channels to analyse."
        self.question.say(text if asks else "")
        unplaced = sum(name not in found.places for name in self._scored)
        scored = f"{len(self._scored)} scored" + f", {unplaced} not placed" * bool(unplaced)
        self.summary.setText("Not confirmed" if asks else f"{found.cap.title}\n{scored}" if found.cap else scored)

    def _ask(self) -> None:
        from gkt_desktop.gui.data.cap_dialog import CapDialog

        if self._session.source is not None and self._map is not None:
            CapDialog(self, self._session, self._session.source, self._map).open()
