"""The stack of pages, each built when it is first shown."""

from collections.abc import Callable, Iterator, Mapping
from importlib import import_module

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QFrame, QScrollArea, QStackedWidget, QWidget

from gkt_desktop.gui.panels import PAGES
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets.cards import EmptyState


class _Frame(QScrollArea):
    """Scrolls a panel on a screen that is too small for it, where the window would otherwise outgrow the screen."""

    def __init__(self, panel: QWidget) -> None:
        super().__init__()
        self._panel = panel
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def viewportEvent(self, event: QEvent) -> bool:
        # Not `widgetResizable`, which gives a panel with wrapped text its preferred height instead of its least.
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest):
            self._panel.resize(self.viewport().size().expandedTo(self._panel.minimumSizeHint()))
        return super().viewportEvent(event)


class Pages(QStackedWidget):
    def __init__(
        self, session: Session, start: QWidget, services: Mapping[str, Callable[[], tuple[object, ...]]]
    ) -> None:
        """`services` gives, by page, what its panel needs beside the session."""
        super().__init__()
        self._session, self._services = session, services
        self._built = {"start": start}
        self._frames = {"start": start}
        self._waiting = EmptyState("timer-sand", "", "Loading…")
        self.current = "start"
        self.addWidget(start)
        self.addWidget(self._waiting)

    def turn_to(self, page_id: str) -> None:
        self.current = page_id
        if page_id in self._built:
            self.get(page_id)
        else:
            jobs = self._session.jobs
            self.setCurrentWidget(self._waiting)
            jobs.start(
                "page",
                lambda _: import_module(PAGES[page_id].module),
                lambda _: jobs.steps.start("page", self._build_in_steps(page_id)),
            )

    def get(self, page_id: str) -> QWidget:
        panel = self._placed(page_id)
        if page_id == self.current:
            self.setCurrentWidget(self._frames[page_id])
        return panel

    def _build_in_steps(self, page_id: str) -> Iterator[object]:
        yield self._made(page_id)
        yield self._placed(page_id)
        self._placed(page_id).ensurePolished()
        yield None
        self.get(page_id)

    def _made(self, page_id: str) -> QWidget:
        if page_id not in self._built:
            page = PAGES[page_id]
            self._built[page_id] = getattr(import_module(page.module), page.class_name)(
                self._session, *self._services.get(page_id, tuple)()
            )
            self._built[page_id].setAccessibleName(page.title)
        return self._built[page_id]

    def _placed(self, page_id: str) -> QWidget:
        panel = self._made(page_id)
        if page_id not in self._frames:
            frame = self._frames[page_id] = _Frame(panel)
            self.addWidget(frame)
            frame.setWidget(panel)
        return panel
