"""The paper's figures of a memory analysis, with the choice of their single trials."""

from gkt_desktop.engine.memory import IllustratedComparison
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets.controls import Chooser
from gkt_desktop.gui.widgets.figure import FigureList
from gkt_desktop.gui.widgets.text import label
from gkt_desktop.report.paper_figures.memory import memory_figures


class MemoryFigures(FigureList):
    def __init__(self, session: Session) -> None:
        old, new = Chooser("Trial of the first condition"), Chooser("Trial of the second condition")
        super().__init__(session, label("Old trial", "muted"), old, label("New trial", "muted"), new)
        self.trials = (old, new)
        self._comparison: IllustratedComparison | None = None
        for chooser in self.trials:
            chooser.activated.connect(self._choose)

    def draw(self, comparison: IllustratedComparison | None) -> None:
        if comparison is self._comparison:
            return
        self._comparison = comparison
        self.say("")
        if comparison:
            trials = comparison.single_trials
            for chooser, side in zip(self.trials, (True, False), strict=True):
                own = (number for number, first in zip(trials.numbers, trials.is_first, strict=True) if first == side)
                chooser.offer([("Median", None), *((str(number), number) for number in own)])
                chooser.set_value(None)
            self._choose()

    def _choose(self) -> None:
        if comparison := self._comparison:
            numbers = [chooser.value() for chooser in self.trials if chooser.value()]
            self.want((comparison, numbers), lambda _: (memory_figures(comparison, numbers), ""))
