"""Which of a case's papers to print, in which language, and whether with the probes."""

from PySide6.QtCore import QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QCheckBox, QWidget

from gkt_desktop.formats.translations import ENGLISH, language_name, languages, start_catalogue
from gkt_desktop.gui.case.fields import form
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.controls import Chooser, icon_button
from gkt_desktop.gui.widgets.layout import holding, row
from gkt_desktop.gui.widgets.text import as_html
from gkt_desktop.report.papers import Order, Paper, papers_of

_TITLES = {Paper.SHORT: "Short report", Paper.FULL: "Full report", Paper.DECLINED: "Refusal or withdrawal"}
_WITHHOLD_TIP = (
    "Names no item and prints no free text, for readers who must not learn the probes while the case is open."
)


class PaperChoice(QWidget):
    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.paper, self.language = Chooser("Paper to print"), Chooser("Language of the report")
        self.withhold = QCheckBox("Withhold the probes")
        self.withhold.setToolTip(as_html(_WITHHOLD_TIP))
        self.catalogue = icon_button("translate", "Add or correct a language…", self._start_catalogue)
        rows = (holding(row(self.paper, None)), holding(row(self.language, self.catalogue, None)), self.withhold)
        self.setLayout(form(*zip(("Print", "Language", ""), rows, strict=True)))
        for signal in (self.paper.activated, self.language.activated, self.withhold.clicked):
            signal.connect(self._chosen)
        self.refresh()

    @property
    def order(self) -> Order:
        paper = self.paper.value() or Paper.FULL
        withholds = self.withhold.isChecked() and paper is not Paper.CONSENT
        return Order(paper, withholds, self.language.value() if paper.is_translated else ENGLISH)

    def choose(self, order: Order) -> None:
        self.paper.set_value(order.paper)
        self.language.set_value(order.language)
        self.withhold.setChecked(order.withholds)
        self._enable()

    def refresh(self) -> None:
        place = self._session.place
        self.paper.offer((_TITLES.get(one, one.capitalize()), one) for one in (papers_of(place) if place else ()))
        self.language.offer((language_name(code), code) for code in languages())
        self._enable()

    def _enable(self) -> None:
        self.language.setEnabled(self.order.paper.is_translated)
        self.withhold.setEnabled(self.order.paper is not Paper.CONSENT)

    def _chosen(self) -> None:
        self._enable()
        self.changed.emit()

    def _start_catalogue(self) -> None:
        with self._session.refusing():
            if code := ask.line(self, "Add or correct a language", "The language's code, such as de, ar or fa:"):
                path = start_catalogue(code)
                ask.tell(
                    self,
                    "Add or correct a language",
                    f"Edit {path} in a PO editor or any text editor. It is used as soon as it is saved.",
                )
                QDesktopServices.openUrl(QUrl.fromLocalFile(path.parent))
                self.refresh()
