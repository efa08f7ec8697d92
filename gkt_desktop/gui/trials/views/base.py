"""The base of the views."""

from collections.abc import Iterator
from typing import TypeVar

from gkt_desktop.gui.export.figures import set_figure_note
from gkt_desktop.gui.theme import theme
from gkt_desktop.gui.trials.bench import Bench, Shown
from gkt_desktop.gui.trials.derived import STOPPED, Derived
from gkt_desktop.gui.trials.wording import trial_title
from gkt_desktop.gui.widgets.panel import Panel
from gkt_desktop.model.trials import Trials

T = TypeVar("T")


class View(Panel):
    """Draws, and has its work done, only while it is on show."""

    room_for_trio = 0.52
    """The share of the height that the current trial's three plots may take above it."""

    icon = "chart-box-outline"

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench.session, self.icon)
        self.bench, self.selection = bench, bench.session.selection
        self.watch(bench.trials_changed, theme().changed)
        self.is_built = False
        self.empty.hide()
        self.session.jobs.steps.start(f"view {id(self)}", self._build())

    def build(self) -> Iterator[None]:
        """Makes the plots, with a `yield` after each: together they would stall the window."""
        raise NotImplementedError

    def draw(self, trials: Trials) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        if self.is_built and self.bench.trials:
            self.draw(self.bench.trials)

    def derived(self, purpose: str, label: str = "") -> Derived:
        """Work of this view's own. A `label` shows it in the status bar, with Cancel."""
        made: Derived = Derived(self.session.jobs, purpose, self, label)
        self.watch(made.changed)
        self.session.opened.connect(made.clear)
        return made

    def ready(self, derived: Derived[T], missing: str) -> T | None:
        """The value; or None, while the view says why there is none. `missing` is the title of a problem."""
        if derived.value is not None:
            self.show_content()
        elif derived.problem == STOPPED:
            self.show_empty(missing, STOPPED, ("Start again", derived.clear))
        elif derived.problem:
            self.show_empty(missing, derived.problem)
        else:
            self.show_empty("", "Working…")
        return derived.value

    def current_with_images(self) -> Shown | None:
        """The trial on show; or None, while the view says why it has no images."""
        shown = self.ready(self.bench.current, "This trial has no states")
        if shown and shown.images is None:
            self.show_empty("This trial has no states", shown.problem)
            return None
        if shown:
            self.note_trial(shown.trials, shown.index, shown.channel)
        return shown

    def note_trial(self, trials: Trials, index: int, channel: str) -> None:
        """For exported pictures, which lack the panel's header."""
        set_figure_note(self, f"{trial_title(trials, index)} · {channel}")

    def _build(self) -> Iterator[None]:
        yield from self.build()
        self.is_built = True
        self._mark_stale()
