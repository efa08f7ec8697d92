"""What will be analysed, and by which method: shown until there is a result."""

from collections import Counter
from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import PADDING
from gkt_desktop.gui.verdict.checks import MethodCard
from gkt_desktop.gui.widgets.cards import Banner, Card
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.gui.widgets.layout import column, holding, row, scrolling
from gkt_desktop.gui.widgets.table import TextTable
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.model.labels import listed
from gkt_desktop.model.protocol import Protocol, Role


class Ready(QWidget):
    def __init__(self, session: Session, choose_method: Callable[[], object]) -> None:
        super().__init__()
        self._session = session
        self.problem = Banner(tone="danger")
        self.analyse = button("Analyse", lambda: session.analyse(Protocol), "play", "primary")
        self._title = label("", "title")
        headers = ("Question", "Probe", "Irrelevant items", "Target", "Trials kept")
        self._questions = TextTable("Questions", headers, (4,), stretch=2)
        test, self._method = Card("The test", self._questions), MethodCard("Deciding method")
        test.header.addWidget(button("Change roles", lambda: session.show_page("data"), kind="link"))
        self._method.header.addWidget(button("Settings…", lambda: session.run_command("settings"), kind="link"))
        self._method.header.addWidget(button("Change method…", choose_method, kind="link"))
        words = column(
            self._title, paragraph("Settle the roles and the method before you see a result.", "muted"), gap=2
        )
        page = holding(column(row((words, 1), self.analyse), self.problem, test, self._method, None, gap=PADDING))
        page.setMaximumWidth(900)
        self.setLayout(column(scrolling(row(None, (page, 100), None, margin=2 * PADDING))))

    def refresh(self) -> None:
        session, analysis = self._session, self._session.analysis
        problem = analysis.problem or analysis.trials_problem
        self._title.setText("This cannot be analysed yet" if problem else "Ready to analyse")
        self.problem.say(problem)
        self.analyse.setText("Review blind and analyse" if session.blindness.awaits_review else "Analyse")
        trials = analysis.trials
        kept = Counter(row.question for row in trials.rows if row.rejection is None) if trials else None
        rows = [
            (
                question.name,
                *(listed(item.name for item in question.items_of(role)) or "–" for role in Role),
                "–" if kept is None else f"{kept[place]:,}",
            )
            for place, question in enumerate(session.protocol.questions)
        ]
        self._questions.fill(rows, 8)
        with session.refusing():
            self._method.show_method(session.protocol.method, session.model, session.protocol.method_revision)
