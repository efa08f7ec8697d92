"""The base of the side rail's pages."""

from collections.abc import Callable

from PySide6.QtCore import QTimer, SignalInstance
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLayout, QStackedLayout, QWidget

from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets.cards import EmptyState
from gkt_desktop.gui.widgets.layout import holding


class Panel(QWidget):
    """Shows its content or an empty state, and refreshes only while it is on show."""

    def __init__(self, session: Session, icon: str = "information-outline") -> None:
        super().__init__()
        self.session = session
        self.empty = EmptyState(icon)
        self._stack = QStackedLayout(self)
        self._stack.addWidget(self.empty)
        self._stale = True
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._refresh_if_shown)
        session.blindness.lifted.connect(self._mark_stale)

    def set_content(self, content: QWidget | QLayout) -> None:
        self._stack.addWidget(content if isinstance(content, QWidget) else holding(content))
        self.show_content()

    def watch(self, *signals: SignalInstance) -> None:
        """Any number of these signals lead to one `refresh`: at once if the panel is on show, else when it next is."""
        for signal in signals:
            signal.connect(self._mark_stale)

    def refresh(self) -> None:
        """Brings the panel up to date with the session."""

    def show_content(self) -> None:
        self._stack.setCurrentIndex(1)

    def show_empty(self, title: str, text: str = "", *actions: tuple[str, Callable[[], object]]) -> None:
        self.empty.say(title, text, *actions)
        self._stack.setCurrentIndex(0)

    def lacks_recording(self) -> bool:
        """If there is none, says so and offers to open one."""
        if self.session.recording is None:
            self.show_empty(
                "No recording is open",
                "Open a recording, or drop its file on this window.",
                ("Open recording…", lambda: self.session.run_command("open_recording")),
                ("Try the demo", lambda: self.session.run_command("demo")),
            )
        return self.session.recording is None

    def lacks_trials(self) -> bool:
        """If there are none, says why and what to do."""
        analysis = self.session.analysis
        if self.lacks_recording():
            return True
        if analysis.trials_problem:
            to_data = ("Go to Data", lambda: self.session.show_page("data"))
            self.show_empty("There are no trials yet", analysis.trials_problem, to_data)
        elif analysis.trials is None:
            self.show_empty("Preparing the trials…")
        return analysis.trials is None

    def stays_blind(self) -> bool:
        """For a panel that shows responses by role. Before a case's first verdict, it must be asked for on record."""
        session = self.session
        if session.blindness.hides_roles:
            self.show_empty(
                "The roles are hidden until the first verdict",
                "Review the artefacts blind and analyse, and this panel opens. If you look now, the report's first "
                "page will say so.",
                ("Review blind and analyse", session.analyse),
                ("Look now", session.blindness.lift),
            )
        elif session.recording and session.case is None and not session.unrecorded:
            session.has_shown_roles = True
        return session.blindness.hides_roles

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh_if_shown()

    def _mark_stale(self) -> None:
        self._stale = True
        self._soon.start()

    def _refresh_if_shown(self) -> None:
        if self._stale and self.isVisible():
            self._stale = False
            self.refresh()
