"""The Verdict panel: the way to a result, then the result."""

from collections.abc import Iterator
from functools import cached_property

from PySide6.QtWidgets import QStackedWidget

from gkt_desktop.gui.panels import KIND_PAGES
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.verdict.findings import Findings
from gkt_desktop.gui.verdict.ready import Ready
from gkt_desktop.gui.verdict.recorded import Recorded
from gkt_desktop.gui.verdict.shuffles import ShufflesCard
from gkt_desktop.gui.verdict.waveforms import AveragesCard
from gkt_desktop.gui.widgets.panel import Panel


class VerdictPanel(Panel):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "clipboard-check-outline")
        self._views = QStackedWidget()
        self._placed: set[str] = set()
        self.set_content(self._views)
        analysis = session.analysis
        self.watch(analysis.state_changed, analysis.trials_changed, analysis.result_changed, analysis.opinions_changed)

    @cached_property
    def ready(self) -> Ready:
        return Ready(self.session, self._choose_method)

    @cached_property
    def recorded(self) -> Recorded:
        return Recorded(self.session)

    @cached_property
    def findings(self) -> Findings:
        return Findings(self.session, self._choose_method, self._averages, self._shuffles)

    @cached_property
    def _averages(self) -> AveragesCard:
        return AveragesCard()

    @cached_property
    def _shuffles(self) -> ShufflesCard:
        return ShufflesCard()

    def refresh(self) -> None:
        session, analysis = self.session, self.session.analysis
        session.jobs.steps.cancel("verdict")
        if analysis.running:
            cancel = ("Cancel", analysis.cancel)
            self.show_empty("Analysing…", "The trials are scored without knowing which item is the probe.", cancel)
        elif self._view == "ready" and self.lacks_recording():
            return
        elif self._view == "ready" and (page := KIND_PAGES[session.inputs.kind.id].result) != "verdict":
            go = (f"Go to {page.capitalize()}", lambda: session.show_page(page))
            self.show_empty(f"This is a {session.inputs.kind.title}", "Its result has a panel of its own.", go)
        elif self._view == "ready" and not session.protocol.questions:
            self.show_empty(
                "Which item is the probe?",
                "Give the items their roles in the Data panel: the probe, the irrelevant items and any target.",
                ("Go to Data", lambda: session.show_page("data")),
            )
        else:
            steps = self._show_view()
            # The first step at once, so that an earlier examinee's result is never painted again.
            next(steps, None)
            session.jobs.steps.start("verdict", steps)

    @property
    def _view(self) -> str:
        analysis = self.session.analysis
        return (
            "findings" if analysis.result else "recorded" if analysis.current and analysis.current.notice else "ready"
        )

    def _show_view(self) -> Iterator[object]:
        name = self._view
        if name not in self._placed:
            self.show_empty("", "Loading…")
            yield None
            if name == "findings":
                # Made with the rest, the two plots would stall the window.
                yield self._averages
                yield self._shuffles
            yield getattr(self, name)
            self._views.addWidget(getattr(self, name))
            self._placed.add(name)
            yield None
        view = getattr(self, name)
        view.refresh()
        self._views.setCurrentWidget(view)
        self.show_content()

    def _choose_method(self) -> None:
        self.session.run_command("method")
