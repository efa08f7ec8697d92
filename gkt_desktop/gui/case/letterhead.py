"""The laboratory's name and logo, and the paper size."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from gkt_desktop.gui.case.fields import TextField, form
from gkt_desktop.gui.case.keeper import Keeper
from gkt_desktop.gui.case.stationery import remember_stationery, stationery
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.controls import Chooser, button
from gkt_desktop.gui.widgets.layout import holding, row
from gkt_desktop.model.progress import Progress

if TYPE_CHECKING:
    from gkt_desktop.formats.case.file import CaseFile


class Letterhead(QWidget):
    """A change goes into the open case, and is remembered for the next."""

    changed = Signal()

    def __init__(self, keeper: Keeper) -> None:
        super().__init__()
        self._keeper = keeper
        self.laboratory = TextField("Laboratory", keeper, lambda text: self._change(laboratory=text))
        self.paper = Chooser("Paper", [("A4", "a4"), ("Letter", "letter")])
        self.paper.activated.connect(lambda: self._change(paper=self.paper.value()))
        self.choose_logo = button("Choose…", self._choose_logo)
        self.remove_logo = button("Remove", lambda: self._change(logo=None))
        logo = holding(row(self.choose_logo, self.remove_logo, None))
        self.setLayout(form(("Laboratory", self.laboratory), ("Logo", logo), ("Paper", holding(row(self.paper, None)))))
        keeper.changed.connect(self._show_when_settled)
        self._show()

    def _show_when_settled(self) -> None:
        # A change that is still on its way to the case would flick back.
        if self._keeper.tasks.idle:
            self._show()

    def _show(self) -> None:
        file = self._keeper.file
        shown = file.case.letterhead if file else stationery()
        self.laboratory.show_text(shown.laboratory)
        self.paper.set_value(shown.paper)
        self.remove_logo.setEnabled(shown.logo is not None)
        self.setEnabled(not (file and file.read_only))

    def _choose_logo(self) -> None:
        if path := ask.open_file(self, "Choose the logo", "Pictures (*.png *.jpg *.jpeg *.bmp *.gif *.tif *.tiff)"):
            self._keeper.tasks.add(partial(_read_logo, path), lambda logo: self._change(logo=logo))

    def _change(self, **changes: Any) -> None:
        with self._keeper.session.refusing():
            remember_stationery(replace(stationery(), **changes))
        self._keeper.change_case(partial(_set_letterhead, changes))
        self.changed.emit()
        self._show_when_settled()


def _read_logo(path: Path, progress: Progress) -> bytes:
    from gkt_desktop.engine.cases.changes import read_logo

    return read_logo(path)


def _set_letterhead(changes: dict[str, Any], file: "CaseFile", progress: Progress) -> None:
    from gkt_desktop.engine.cases.changes import set_letterhead

    set_letterhead(file, **changes)
