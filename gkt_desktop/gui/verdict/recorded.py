"""A verdict that could not be run again, as its case records it."""

from PySide6.QtWidgets import QWidget

from gkt_desktop.engine.kinds import get_kind
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import PADDING
from gkt_desktop.gui.verdict.checks import ListCard
from gkt_desktop.gui.widgets.cards import Banner
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.gui.widgets.layout import column, row, scrolling
from gkt_desktop.gui.widgets.text import label, paragraph


class Recorded(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.word, self.sentence, self.notice = label("", "heading"), paragraph("", "title"), Banner(tone="warning")
        self.again = self.notice.add_button("Analyse anew", session.analyse)
        titles = ("Why this result", "What this result does not mean", "Measured error rates", "Notes")
        self._cards = [ListCard(title) for title in titles]
        export = button("Export PDF…", lambda: session.run_command("export_pdf"), "file-export-outline", "primary")
        top = row((column(self.word, self.sentence, gap=6), 1), export)
        self.setLayout(column(scrolling(column(top, self.notice, *self._cards, None, gap=PADDING, margin=PADDING))))

    def refresh(self) -> None:
        if (outcome := self._session.analysis.outcome) is None or outcome.place is None:
            return
        stated = outcome.stated
        self.word.setText(stated.words)
        self.sentence.setText(stated.headline)
        self.notice.say(self._session.analysis.problem or outcome.notice or "")
        self.again.setVisible(self._session.recording is not None)
        lists: list[tuple[str, ...]] = [(*stated.reasons, stated.advice), (), outcome.error_rates, stated.warnings]
        with self._session.refusing():
            lists[1] = get_kind(outcome.place.examination.kind).limits
        for card, lines in zip(self._cards, lists, strict=True):
            card.show_lines(filter(None, lines))
            card.setVisible(any(lines))
