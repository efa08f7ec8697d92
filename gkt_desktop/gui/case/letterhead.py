"""The laboratory's name and logo, and the paper size."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from gkt_desktop.engine.cases.pictures import read_logo, set_letterhead
from gkt_desktop.folders import user_folder
from gkt_desktop.formats.atomic import write_bytes
from gkt_desktop.gui.case.fields import TextField, form
from gkt_desktop.gui.preferences import preferences, remember_for_panel
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.controls import Chooser, button
from gkt_desktop.gui.widgets.layout import holding, row


@dataclass(frozen=True)
class Stationery:
    """This computer's letterhead. New cases, and reports without a case, start from it."""

    laboratory: str = ""
    paper: Literal["a4", "letter"] = "a4"
    logo: bytes | None = None


def stationery() -> Stationery:
    kept, logo = preferences().panels.get("letterhead"), None
    kept = kept if isinstance(kept, dict) else {}
    with suppress(OSError):
        logo = _logo_file().read_bytes() or None
    return Stationery(str(kept.get("laboratory", "")), "letter" if kept.get("paper") == "letter" else "a4", logo)


def _logo_file() -> Path:
    return user_folder("config") / "logo.png"


class Letterhead(QWidget):
    """A change goes into the open case, and is remembered for the next."""

    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.laboratory = TextField("Laboratory", session, lambda text: self._change(laboratory=text))
        self.paper = Chooser("Paper", [("A4", "a4"), ("Letter", "letter")])
        self.paper.activated.connect(lambda: self._change(paper=self.paper.value()))
        self.choose_logo = button("Choose…", self._choose_logo)
        self.remove_logo = button("Remove", lambda: self._change(logo=None))
        logo = holding(row(self.choose_logo, self.remove_logo, None))
        self.setLayout(form(("Laboratory", self.laboratory), ("Logo", logo), ("Paper", holding(row(self.paper, None)))))
        session.case_changed.connect(self._show_when_settled)
        self._show()

    def _show_when_settled(self) -> None:
        # A change that is still on its way to the case would flick back.
        if self._session.queue.idle:
            self._show()

    def _show(self) -> None:
        file = self._session.case
        shown = file.case.letterhead if file else stationery()
        self.laboratory.show_text(shown.laboratory)
        self.paper.set_value(shown.paper)
        self.remove_logo.setEnabled(shown.logo is not None)
        self.setEnabled(not (file and file.frozen))

    def _choose_logo(self) -> None:
        if path := ask.open_file(self, "Choose the logo", "Pictures (*.png *.jpg *.jpeg *.bmp *.gif *.tif *.tiff)"):
            self._session.queue.add(lambda progress: read_logo(path), lambda logo: self._change(logo=logo))

    def _change(self, **changes: Any) -> None:
        chosen = replace(stationery(), **changes)
        remember_for_panel("letterhead", {"laboratory": chosen.laboratory, "paper": chosen.paper})
        with self._session.refusing():
            write_bytes(_logo_file(), chosen.logo or b"")
        if file := self._session.case:
            self._session.in_case(lambda progress: set_letterhead(file, **changes))
        self.changed.emit()
        self._show_when_settled()
