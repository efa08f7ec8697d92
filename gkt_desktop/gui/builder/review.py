"""What to expect of the test as it stands: its length, its chance of a clear result, and any unfair items."""

from dataclasses import dataclass

from PySide6.QtWidgets import QVBoxLayout

from gkt_desktop.acquisition.fairness import fairness_warnings
from gkt_desktop.acquisition.outlook import RESPONSES, Outlook, estimate_outlook
from gkt_desktop.acquisition.schedule import make_schedule
from gkt_desktop.gui.builder.draft import Draft
from gkt_desktop.gui.jobs import Jobs
from gkt_desktop.gui.widgets.cards import Banner, Card
from gkt_desktop.gui.widgets.layout import clear, column, scrolling
from gkt_desktop.gui.widgets.table import TextTable
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.model.labels import counted
from gkt_desktop.model.presentation import Paradigm
from gkt_desktop.model.protocol import Protocol

_REVIEW = "review the test"
_MOST_WARNINGS = 20
_ESTIMATE = "A model's estimate for the default method, with fair items and a clean signal. It is no error rate."


@dataclass(frozen=True)
class _Review:
    duration_s: float
    trials: int
    outlooks: dict[str, Outlook]
    warnings: list[str]


def in_minutes(seconds: float) -> str:
    return "under a minute" if seconds < 45 else f"about {counted(max(1, round(seconds / 60)), 'minute')}"


class ReviewCard(Card):
    def __init__(self, draft: Draft, jobs: Jobs) -> None:
        super().__init__("What to expect")
        self._draft, self._jobs = draft, jobs
        self.length = label("", "strong", wrap=True)
        self.chances = TextTable("Chance of a clear result", ["Response", "Recognised", "Cleared"], figures=[1, 2])
        self._about = paragraph(
            f"The chance that someone who knows is recognised, and that someone who does not is cleared. {_ESTIMATE}",
            "caption",
        )
        self._notes: QVBoxLayout = column()
        self.notes: list[str] = []
        self.body.addWidget(scrolling(column(self.length, self._notes, self.chances, self._about, None)))
        draft.changed.connect(self._review)
        self._review()

    def _review(self) -> None:
        protocol = self._draft.protocol
        self._jobs.start(_REVIEW, lambda _: _reviewed(protocol), self._show, failed=self._show_fault)

    def _show(self, review: _Review) -> None:
        self.length.setText(f"{counted(review.trials, 'trial')}, {in_minutes(review.duration_s)}")
        rows = [
            (name.capitalize(), _share(outlook.recognised), _share(outlook.cleared))
            for name, outlook in review.outlooks.items()
        ]
        self.chances.fill(rows, fit_rows=len(RESPONSES))
        fair = [Banner("No item stands out by its form.", "good")] if rows else []
        self._show_notes([Banner(text, "warning") for text in review.warnings[:_MOST_WARNINGS]] or fair, bool(rows))

    def _show_fault(self, message: str) -> None:
        self.length.setText("Not ready to give")
        self._show_notes([Banner(message, "danger")], False)

    def _show_notes(self, banners: list[Banner], has_chances: bool) -> None:
        clear(self._notes)
        self.notes = [banner.text() for banner in banners]
        for banner in banners:
            self._notes.addWidget(banner)
        for part in (self.chances, self._about):
            part.setVisible(has_chances)


def _reviewed(protocol: Protocol) -> _Review:
    schedule = make_schedule(protocol, 0)
    responses = {} if schedule.presentation.paradigm is Paradigm.FIXED_ORDER else RESPONSES
    outlooks = {name: estimate_outlook(protocol, effect) for name, effect in responses.items()}
    return _Review(schedule.duration_s(), schedule.scored_trials, outlooks, fairness_warnings(protocol))


def _share(share: float) -> str:
    """In steps of 5%: the model is no finer."""
    return "over 95%" if share > 0.95 else "under 5%" if share < 0.05 else f"{round(20 * share) * 5}%"
