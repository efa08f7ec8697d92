"""The base of the Case panel's steps."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Literal

from PySide6.QtWidgets import QWidget

from gkt_desktop.gui.case.commands import CaseCommands
from gkt_desktop.gui.case.fields import TextField, form
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets.layout import holding
from gkt_desktop.model.case import Case, Examination
from gkt_desktop.model.stored import Stored

State = Literal["", "todo", "done", "warning"]
_LONG = ("incident", "purpose", "notes", "deviations", "remarks", "kept")


class Step(QWidget):
    """Built when it is first shown."""

    is_only_for_writing = True
    """So it is disabled in a case that cannot be changed."""

    def __init__(self, cases: CaseCommands) -> None:
        super().__init__()
        self.session = cases.session
        self.fields: dict[str, TextField] = {}

    def refresh(self, case: Case, examination: Examination) -> None:
        raise NotImplementedError

    @staticmethod
    def state(session: Session, case: Case, examination: Examination) -> State:
        """Empty for a step with nothing to tick off."""
        return ""

    @property
    def can_write(self) -> bool:
        return bool(self.session.case and not self.session.case.frozen)

    def text_rows(
        self, kind: type[Stored], names: Sequence[str], write: Callable[[str, str, str], object]
    ) -> list[tuple[str, QWidget]]:
        """`write` gets the field's name, its title and the text."""
        rows: list[tuple[str, QWidget]] = []
        for name in names:
            info = kind.model_fields[name]
            title = info.title or name
            field = TextField(title, self.session, partial(write, name, title), info.description or "", name in _LONG)
            self.fields[name] = field
            rows.append((title, field))
        return rows

    def text_form(self, kind: type[Stored], names: Sequence[str], write: Callable[[str, str, str], object]) -> QWidget:
        return holding(form(*self.text_rows(kind, names, write), aligned=True))

    def show_texts(self, record: Stored) -> None:
        for name, field in self.fields.items():
            if name in type(record).model_fields:
                field.show_text(getattr(record, name))

    def write_examination(self, name: str, title: str, text: str) -> None:
        key = self.session.key
        self.session.edit(f"Edited: {title.lower()}", lambda case: case.with_examination(key, **{name: text}))
