"""A form made from a pydantic model or a dataclass."""

import dataclasses
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, Generic, TypeVar, get_type_hints

from pydantic import BaseModel, TypeAdapter, ValidationError
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFormLayout, QWidget

from gkt_desktop.gui.theme import PADDING
from gkt_desktop.gui.widgets.fields import Editor, editor_for
from gkt_desktop.gui.widgets.layout import column
from gkt_desktop.gui.widgets.text import label
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import in_words

T = TypeVar("T")


class Form(QWidget, Generic[T]):
    """Titles and help come from a model's `Field(title=, description=)`, unless given here by field name."""

    edited = Signal()
    """The user has finished changing a field."""

    def __init__(
        self,
        value: T,
        *,
        only: Sequence[str] = (),
        skip: Collection[str] = (),
        titles: Mapping[str, str] | None = None,
        hints: Mapping[str, str] | None = None,
        choices: Mapping[str, Sequence[Any]] | None = None,
    ) -> None:
        super().__init__()
        self._value = value
        self.editors: dict[str, Editor] = {}
        self._titles: dict[str, str] = {}
        self._layout = QFormLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setHorizontalSpacing(PADDING)
        self._layout.setLabelAlignment(Qt.AlignmentFlag.AlignLeft)
        self._layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        fields = {name: rest for name, *rest in _fields(type(value))}
        for name in only or [name for name in fields if name not in skip and name != "version"]:
            annotation, title, hint = fields[name]
            self._titles[name] = (titles or {}).get(name, title)
            self._add(name, annotation, (hints or {}).get(name, hint), (choices or {}).get(name, ()))
        self.set_value(value)

    def value(self) -> T:
        """Raises `InputError`, naming the field, if what was typed cannot be used."""
        values = {name: getattr(self._value, name) for name, *_ in _fields(type(self._value))}
        values |= {name: editor.get() for name, editor in self.editors.items()}
        try:
            return TypeAdapter(type(self._value)).validate_python(values)
        except ValidationError as error:
            fault = error.errors()[0]
            cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should").rstrip(".")
            cause = cause.partition(", unable to parse")[0]
            title = self._titles.get(str(fault["loc"][0])) if fault["loc"] else None
            raise InputError(f"{title}: {cause}." if title else f"{cause}.") from None

    def set_value(self, value: T) -> None:
        self._value = value
        for name, editor in self.editors.items():
            editor.put(getattr(value, name))

    def _add(self, name: str, annotation: Any, hint: str, choices: Sequence[Any]) -> None:
        title, inner = self._titles[name], getattr(self._value, name)
        if isinstance(inner, BaseModel) or dataclasses.is_dataclass(inner):
            form: Form[Any] = Form(inner)
            editor = Editor(form, form.value, form.set_value, form.edited)
            heading = label(title, "heading")
            heading.setContentsMargins(0, PADDING, 0, 0)
            self._layout.addRow(heading)
            self._layout.addRow(form)
        else:
            editor = editor_for(annotation, title, choices)
            editor.widget.setAccessibleDescription(hint)
            caption = label(title)
            caption.setAlignment(Qt.AlignmentFlag.AlignTop)
            caption.setContentsMargins(0, 1 if annotation is bool else 6, 0, 0)
            parts = [editor.widget, label(hint, "caption", wrap=True)] if hint else [editor.widget]
            self._layout.addRow(caption, column(*parts, gap=2))
        editor.edited.connect(self.edited)
        self.editors[name] = editor


def _fields(kind: Any) -> Iterator[tuple[str, Any, str, str]]:
    """Each field's name, type, title and help."""
    if issubclass(kind, BaseModel):
        for name, info in kind.model_fields.items():
            yield name, info.annotation, info.title or in_words(name), info.description or ""
    else:
        types = get_type_hints(kind)
        for one in dataclasses.fields(kind):
            yield one.name, types[one.name], one.metadata.get("title", in_words(one.name)), one.metadata.get("help", "")
