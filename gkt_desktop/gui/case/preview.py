"""The report's pages as they will be printed."""

from uuid import uuid4

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPixmap, QPixmapCache
from PySide6.QtWidgets import QDialog, QWidget

from gkt_desktop.formats.atomic import write_bytes
from gkt_desktop.gui.case.exports import ask_paper_path, paper_builder
from gkt_desktop.gui.case.letterhead import Letterhead
from gkt_desktop.gui.case.paper_choice import PaperChoice
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import PADDING, theme
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.gui.widgets.layout import clear, column, row, scrolling
from gkt_desktop.gui.widgets.text import paragraph
from gkt_desktop.model.labels import counted
from gkt_desktop.model.progress import Progress
from gkt_desktop.report.papers import Order
from gkt_desktop.report.typeset import Rendered, render

_SCREEN_PPI = 96


class _Page(QWidget):
    """Holds its PNG, and decodes it only when it is painted: forty pages as pixels would fill the memory."""

    def __init__(self, png: bytes, number: int, scale: float) -> None:
        super().__init__()
        self._png, self._cache_key = png, uuid4().hex
        self.setAccessibleName(f"Page {number}")
        width, height = (int.from_bytes(png[start : start + 4], "big") for start in (16, 20))
        self.setFixedSize(round(width / scale), round(height / scale))

    def paintEvent(self, event: QPaintEvent) -> None:
        page = QPixmap()
        if not QPixmapCache.find(self._cache_key, page):
            page.loadFromData(self._png)
            QPixmapCache.insert(self._cache_key, page)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawPixmap(self.rect(), page)
            painter.setPen(theme().colour("border"))
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))


class Preview(QDialog):
    def __init__(self, window: QWidget, session: Session, order: Order | None = None) -> None:
        super().__init__(window)
        self.setWindowTitle("Report preview")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._session = session
        self.rendered: Rendered | None = None
        self._wanted: object = None
        self._pages, self.status = column(gap=PADDING), paragraph("", "muted")
        self.letterhead = Letterhead(session)
        self.letterhead.changed.connect(self._render)
        self.export = button("Export PDF…", self._export, "file-pdf-box", "primary")
        self.choice = PaperChoice(session)
        if order:
            self.choice.choose(order)
        self.choice.changed.connect(self._render)
        cards = [*([Card("Report", self.choice)] if session.place else []), Card("Letterhead", self.letterhead)]
        for card in cards:
            card.setFixedWidth(340)
        side = column(*cards, self.status, None, row(None, button("Close", self.reject), self.export))
        self.setLayout(row((scrolling(row(None, column(self._pages, None), None)), 1), side, margin=PADDING))
        self.resize(1230, max(560, window.height() - 40))
        self._render()

    def done(self, result: int) -> None:
        self._session.typing_ends.emit()
        self._wanted = None
        super().done(result)

    def _render(self) -> None:
        build, scale = paper_builder(self._session, self.choice.order), self.devicePixelRatioF()
        self._wanted = wanted = object()
        self.export.setEnabled(False)
        self.status.setText("Laying out the report…")

        def work(progress: Progress) -> Rendered:
            stopping = Progress(progress.on_report, lambda: progress.is_cancelled() or self._wanted is not wanted)
            document = build(stopping.part(0, 0.8))
            stopping.report(0.8, "Typesetting the report")
            return render(document, _SCREEN_PPI * scale)

        def show(rendered: Rendered) -> None:
            if self._wanted is wanted:
                self.rendered = rendered
                clear(self._pages)
                for number, png in enumerate(rendered.pages, 1):
                    self._pages.addWidget(_Page(png, number, scale))
                self.status.setText(f"{counted(len(rendered.pages), 'page')}, PDF/A.")
                self.export.setEnabled(True)

        self._session.queue.add(
            work, show, label="Laying out the report", failed=lambda message: self._say(message, wanted)
        )

    def _say(self, message: str, wanted: object) -> None:
        if self._wanted is wanted:
            self.status.setText(message)

    def _export(self) -> None:
        self._session.typing_ends.emit()
        rendered, wanted, order = self.rendered, self._wanted, self.choice.order
        if rendered is None or not self.export.isEnabled() or not (path := ask_paper_path(self, self._session, order)):
            return

        def done() -> None:
            if self._wanted is wanted:
                self.accept()

        self._session.export(
            order.words,
            path,
            lambda _: write_bytes(path, rendered.pdf),
            done,
            failed=lambda text: self._say(text, wanted),
        )
