"""The papers' figures of single trials, with the choice of their channel and trials."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QGridLayout, QWidget

from gkt_desktop.engine.exploring.examples import Example
from gkt_desktop.engine.exploring.trial_images import PAPER_ORDER
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.trials.bench import Bench
from gkt_desktop.gui.widgets.controls import Chooser
from gkt_desktop.gui.widgets.dialog import Dialog
from gkt_desktop.gui.widgets.figure import FigureList, Made
from gkt_desktop.gui.widgets.text import label
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import Progress
from gkt_desktop.report.paper_figures.trials import trial_figures


class ExampleFigures(FigureList):
    """A row of choices for each test. `leading` holds, for each, what stands first in its row."""

    def __init__(self, session: Session, leading: Sequence[QWidget | None]) -> None:
        grid = QGridLayout()
        super().__init__(session, grid)
        self._examples: Sequence[Example] = ()
        self.channel = Chooser("Channel")
        self.trials = [{role: Chooser(f"{role.capitalize()} trial") for role in PAPER_ORDER} for _ in leading]
        grid.setVerticalSpacing(2)
        titles = ["Test" * any(leading), *(f"{role.capitalize()} trial" for role in PAPER_ORDER), "Channel"]
        for place, title in enumerate(titles):
            if title:
                grid.addWidget(label(title, "caption"), 0, place)
        for line, (first, choosers) in enumerate(zip(leading, self.trials, strict=True), 1):
            for place, widget in enumerate((first, *choosers.values())):
                if widget:
                    grid.addWidget(widget, line, place)
        grid.addWidget(self.channel, 1, len(titles) - 1)
        for chooser in (self.channel, *(one for choosers in self.trials for one in choosers.values())):
            chooser.activated.connect(self._choose)

    def show_examples(self, examples: Sequence[Example], channel: str = "Cz", message: str = "") -> None:
        """A test that was on show keeps its chosen trials. Without any, the message stands in their place."""
        before, self._examples = self._examples, examples
        for line, choosers in enumerate(self.trials):
            example = examples[line] if line < len(examples) else None
            if example is None or example not in before[line : line + 1]:
                for role, chooser in choosers.items():
                    chooser.offer(())
                    chooser.setEnabled(example is not None and role in example.shown)
                    if example and role in example.shown:
                        kept = (example.trials.kept & example.trials.has_role(role)).nonzero()[0] + 1
                        numbers = ((str(number), number) for number in kept.tolist())
                        chooser.offer([(f"Median ({example.shown[role] + 1})", None), *numbers])
        self.channel.setEnabled(bool(examples))
        if not examples:
            self.say(message)
            return
        trials, had_choice = examples[0].trials, self.channel.value() in examples[0].trials.channels
        self.channel.offer((name, name) for name in trials.channels)
        if not had_choice:
            self.channel.set_value(channel if channel in trials.channels else trials.stand_ins["Cz"])
        self._choose()

    def _choose(self) -> None:
        numbers = [[one.value() for one in choosers.values() if one.value()] for choosers in self.trials]
        chosen = [example.choosing(own) for example, own in zip(self._examples, numbers, strict=False)]
        self.want((self._examples, numbers, self.channel.value()), partial(_made, chosen, self.channel.value()))


def _made(examples: Sequence[Example], channel: str, progress: Progress) -> Made:
    figures, obstacles = trial_figures(examples, channel, progress)
    return figures, " ".join(obstacles)


class PapersDialog(Dialog):
    """For the open recording, with the recurrence settings of the Trials panel."""

    def __init__(self, bench: Bench, parent: QWidget) -> None:
        session = bench.session
        if session.blindness.hides_roles or (trials := session.analysis.trials) is None:
            raise InputError("These figures show trials by role. Open a recording and, in a case, analyse it first.")
        super().__init__(parent, "Figures of the papers", size=(1000, 700))
        if session.case is None and not session.unrecorded:
            session.has_shown_roles = True
        self.figures = ExampleFigures(session, [None])
        self.set_content(self.figures)
        example = Example(session.inputs_for(type(session.protocol)), trials, bench.settings)
        self.figures.show_examples([example] if example.shown else [], bench.channel, "Every trial was rejected.")
        session.recording_changed.connect(self.reject)
