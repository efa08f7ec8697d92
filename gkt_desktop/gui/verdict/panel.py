"""The Verdict panel: the way to a result, then the result."""

from PySide6.QtWidgets import QStackedWidget

from gkt_desktop.gui.analysis import ANALYSE
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.verdict.findings import Findings
from gkt_desktop.gui.verdict.ready import Ready
from gkt_desktop.gui.widgets.panel import Panel


class VerdictPanel(Panel):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "clipboard-check-outline")
        self.ready, self.findings = Ready(session, self._choose_method), Findings(session, self._choose_method)
        self._views = QStackedWidget()
        self._views.addWidget(self.ready)
        self._views.addWidget(self.findings)
        self.set_content(self._views)
        analysis = session.analysis
        self.watch(analysis.state_changed, analysis.trials_changed, analysis.result_changed, analysis.opinions_changed)

    def refresh(self) -> None:
        session, analysis = self.session, self.session.analysis
        if self.lacks_recording():
            return
        if analysis.running:
            cancel = ("Cancel", lambda: session.jobs.cancel(ANALYSE))
            self.show_empty("Analysing…", "The trials are scored without knowing which item is the probe.", cancel)
        elif analysis.result is None and not session.protocol.questions:
            self.show_empty(
                "Which item is the probe?",
                "Give the items their roles in the Data panel: the probe, the irrelevant items and any target.",
                ("Go to Data", lambda: session.show_page("data")),
            )
        else:
            view = self.findings if analysis.result else self.ready
            view.refresh()
            self._views.setCurrentWidget(view)
            self.show_content()

    def _choose_method(self) -> None:
        self.session.run_command("method")
