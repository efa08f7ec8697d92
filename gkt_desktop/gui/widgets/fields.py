"""One editor for each kind of setting."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic_core import to_json
from PySide6.QtCore import SignalInstance
from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from gkt_desktop.gui.widgets.controls import Chooser
from gkt_desktop.model.labels import in_words


@dataclass(frozen=True)
class Editor:
    """`get` may return text that is no number: the settings' own validation then says so."""

    widget: QWidget
    get: Callable[[], Any]
    put: Callable[[Any], object]
    edited: SignalInstance


def without_none(annotation: Any) -> tuple[Any, bool]:
    """The type, and whether None is allowed beside it."""
    if get_origin(annotation) is Annotated:
        return without_none(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType) and NoneType in get_args(annotation):
        others = [one for one in get_args(annotation) if one is not NoneType]
        return without_none(others[0])[0] if len(others) == 1 else annotation, True
    return annotation, False


def editor_for(annotation: Any, title: str, choices: Sequence[Any] = ()) -> Editor:
    kind, optional = without_none(annotation)
    if get_origin(kind) is Literal:
        choices = choices or get_args(kind)
    elif isinstance(kind, type) and issubclass(kind, Enum):
        choices = choices or list(kind)
    if choices:
        options = [(in_words(str(choice)), choice) for choice in choices]
        chooser = Chooser(title, [("Automatic", None), *options] if optional else options)
        return Editor(chooser, chooser.value, chooser.set_value, chooser.activated)
    if kind is bool:
        box = QCheckBox()
        box.setAccessibleName(title)
        return Editor(box, box.isChecked, lambda value: box.setChecked(bool(value)), box.clicked)
    read, write = _converters(kind)
    line = QLineEdit()
    line.setAccessibleName(title)
    line.setPlaceholderText("Automatic" if optional else "")

    def put(value: Any) -> None:
        line.setText("" if value is None else write(value))
        line.setCursorPosition(0)

    return Editor(
        line, lambda: None if optional and not line.text().strip() else read(line.text()), put, line.editingFinished
    )


def _converters(kind: Any) -> tuple[Callable[[str], Any], Callable[[Any], str]]:
    if kind is str:
        return str.strip, str
    if kind in (int, float):
        return (lambda text: _number(text, kind)), _figure
    parts = {without_none(part)[0] for part in get_args(kind)} - {Ellipsis}
    if get_origin(kind) in (tuple, list) and parts <= {int, float}:
        return (lambda text: [_number(part, float) for part in _split(text)]), _joined
    if get_origin(kind) in (tuple, list) and all(part is str or get_origin(part) is Literal for part in parts):
        return _split, _joined
    return _structure, lambda value: value if isinstance(value, str) else to_json(value).decode()


def _number(text: str, kind: type) -> Any:
    """A comma is a decimal point, except between the thousands of a whole number."""
    plain = text.strip().replace("−", "-").replace(" ", "")
    grouped = kind is int and re.fullmatch(r"-?\d{1,3}(,\d{3})+", plain)
    try:
        return kind(plain.replace(",", "" if grouped else "."))
    except ValueError:
        return text


def _figure(value: Any) -> str:
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _split(text: str) -> list[str]:
    return [part.strip() for part in re.split("[,;]", text) if part.strip()]


def _joined(values: Sequence[Any]) -> str:
    return ", ".join(map(_figure, values))


def _structure(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text.strip()
