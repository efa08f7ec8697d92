"""The steps of the skin and pulse signals, over a stretch that the user chooses."""

from collections.abc import Sequence

from PySide6.QtWidgets import QDoubleSpinBox

from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets.controls import Chooser
from gkt_desktop.gui.widgets.figure import FigureList
from gkt_desktop.gui.widgets.text import label
from gkt_desktop.model.screening import SCORED_UNTIL_S, AskedQuestion
from gkt_desktop.report.paper_figures.fingers import finger_figures, usual_span_s

_LENGTHS_S = (5.0, 10.0, SCORED_UNTIL_S, 60.0, 180.0)


class SignalSteps(FigureList):
    def __init__(self, session: Session) -> None:
        start, length = QDoubleSpinBox(), Chooser("Time on show", [(f"{one:g} s", one) for one in _LENGTHS_S])
        super().__init__(session, label("From", "muted"), start, label("for", "muted"), length)
        self.start, self.length = start, length
        self._inputs: Inputs | None = None
        start.setAccessibleName("Start of the stretch")
        start.setSuffix(" s")
        start.setSingleStep(5)
        start.setKeyboardTracking(False)
        length.set_value(SCORED_UNTIL_S)
        for changed in (start.valueChanged, length.activated):
            changed.connect(self._choose)

    def draw(self, inputs: Inputs, questions: Sequence[AskedQuestion]) -> None:
        """Another recording starts at its first scored question."""
        before, self._inputs = self._inputs, None
        if before is None or before.original is not inputs.original:
            self.say("")
            self.start.setRange(0, max(0, inputs.to_analyse().duration_s - _LENGTHS_S[0]))
            self.start.setValue(usual_span_s(questions)[0])
        self._inputs = inputs
        self._choose()

    def _choose(self) -> None:
        if inputs := self._inputs:
            span_s = (self.start.value(), self.start.value() + self.length.value())
            self.want((inputs, span_s), lambda progress: (finger_figures(inputs, span_s, progress), ""))
