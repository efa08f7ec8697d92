"""The papers' figures of single trials, from two tests of a cohort."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from gkt_desktop.engine.exploring.examples import Example, cohort_example, usual_tests
from gkt_desktop.engine.exploring.exploration import exploration_of
from gkt_desktop.gui.export.papers import ExampleFigures
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import GAP
from gkt_desktop.gui.trials.derived import Derived
from gkt_desktop.gui.widgets.controls import Chooser
from gkt_desktop.gui.widgets.layout import column
from gkt_desktop.model.cohort import Cohort
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol

_JOB = "cohort examples"


class ExamplesPage(QWidget):
    """It opens the tests only while it is on show. `protocol` gives the one in force; by default the session's."""

    def __init__(self, session: Session, protocol: Callable[[], Protocol] | None = None) -> None:
        super().__init__()
        self._protocol = protocol or (lambda: session.protocol)
        self._cohort: Cohort | None = None
        self.tests = (Chooser("First test"), Chooser("Second test"))
        self.figures = ExampleFigures(session, self.tests)
        self._opened: Derived[tuple[Protocol, list[Example]]] = Derived(
            session.jobs, _JOB, self, "Opening the examples"
        )
        self._opened.changed.connect(self._show)
        self.setLayout(column(self.figures, margin=GAP // 2))
        for chooser in self.tests:
            chooser.setSizeAdjustPolicy(Chooser.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            chooser.setMinimumContentsLength(22)
            chooser.activated.connect(self.refresh)
        session.plan_changed.connect(self.refresh)
        self._show()

    def show_cohort(self, cohort: Cohort | None, table_path: Path | None = None) -> None:
        """The rows hold their own paths, so the table's is not needed."""
        if cohort is not self._cohort:
            self._cohort, usual = cohort, usual_tests(cohort) if cohort else []
            rows = enumerate(cohort.rows if cohort else (), 1)
            tests = [(f"{number}: {row.person}, {row.truth}", number) for number, row in rows]
            self.tests[0].offer(tests)
            self.tests[1].offer([("None", None), *tests])
            for chooser, number in zip(self.tests, (*usual, None, None), strict=False):
                chooser.set_value(number)
            self._opened.clear()
        self.refresh()

    def refresh(self) -> None:
        """Call it when the protocol may have changed."""
        if (cohort := self._cohort) is None or not self.isVisible():
            return
        numbers, protocol = list(dict.fromkeys(filter(None, map(Chooser.value, self.tests)))), self._protocol()
        # A test that is open already stays as it is, with its chosen trials.
        under, examples = self._opened.value or (None, [])
        known = {one.test: one for one in examples if under == protocol}

        def open_tests(progress: Progress) -> tuple[Protocol, list[Example]]:
            return protocol, [
                known.get(number)
                or cohort_example(cohort, number, protocol, progress=progress.part(at / 2, (at + 1) / 2))
                for at, number in enumerate(numbers)
            ]

        self._opened.want((numbers, protocol), open_tests)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def _show(self) -> None:
        message = self._opened.problem or ("Opening the tests…" if self._cohort else "No cohort is open.")
        self.figures.show_examples(
            self._opened.value[1] if self._opened.value else (), exploration_of(self._protocol()).channel, message
        )
