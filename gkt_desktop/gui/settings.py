"""The dialog for every setting of the protocol and of each method."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from pydantic import JsonValue
from PySide6.QtWidgets import QCheckBox, QListWidget, QStackedWidget, QWidget

from gkt_desktop.gui.theme import PADDING
from gkt_desktop.gui.widgets.controls import Chooser, button
from gkt_desktop.gui.widgets.dialog import Dialog
from gkt_desktop.gui.widgets.form import Form
from gkt_desktop.gui.widgets.layout import Part, column, row, scrolling
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.methods import METHOD_IDS, get_method, method_under
from gkt_desktop.methods.base import Method
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import in_words
from gkt_desktop.model.protocol import FRP_METHOD, Protocol

_PARTS = {
    "preparation": ("Preparing trials", "How the signal is filtered and cut, and which trials are rejected."),
    "gates": ("Quality checks", "What a test must meet before its result means anything."),
    "rule": ("Verdict rule", "When the evidence counts as recognition, and when as none."),
}


class _Section(QWidget):
    def lay_out(self, title: str, summary: str, *parts: Part) -> None:
        content = column(column(label(title, "heading"), paragraph(summary, "muted"), gap=2), *parts, None, gap=PADDING)
        content.setContentsMargins(0, 0, PADDING, 0)
        self.setLayout(column(scrolling(content)))

    def show_protocol(self, protocol: Protocol) -> None:
        raise NotImplementedError

    def written_into(self, protocol: Protocol) -> Protocol:
        raise NotImplementedError


class _PartSection(_Section):
    def __init__(self, part: str) -> None:
        super().__init__()
        self._part = part
        self.form: Form[Any] = Form(getattr(Protocol(), part))
        self.lay_out(*_PARTS[part], self.form)

    def show_protocol(self, protocol: Protocol) -> None:
        self.form.set_value(getattr(protocol, self._part))

    def written_into(self, protocol: Protocol) -> Protocol:
        return protocol.changed(**{self._part: self.form.value()})


class _GeneralSection(_Section):
    def __init__(self) -> None:
        super().__init__()
        hints = {
            "name": "A named protocol's roles carry over to the next recording that has its items.",
            "seed": "Fixes the shuffles, so that the same recording always gives the same result.",
        }
        self.form = Form(Protocol(), only=("name", "seed"), titles={"name": "Protocol's name"}, hints=hints)
        self.opinions = {method_id: QCheckBox(get_method(method_id).title) for method_id in METHOD_IDS}
        self.opinions[FRP_METHOD].setEnabled(False)
        self._listed: list[str] = []
        always = paragraph("Shown beside the verdict, never as a vote. Fuzzy recurrence is always shown.", "caption")
        opinions = column(label("Second opinions", "strong"), always, *self.opinions.values(), gap=5)
        self.lay_out("General", "Settings belong to the protocol, and the report prints them.", self.form, opinions)

    def show_protocol(self, protocol: Protocol) -> None:
        self.form.set_value(protocol)
        self._listed = [get_method(method_id).id for method_id in protocol.second_opinions]
        for method_id, box in self.opinions.items():
            box.setChecked(method_id in (FRP_METHOD, *self._listed))

    def written_into(self, protocol: Protocol) -> Protocol:
        typed = self.form.value()
        candidates = dict.fromkeys([*self._listed, *(one for one in METHOD_IDS if one != FRP_METHOD)])
        opinions = [method_id for method_id in candidates if self.opinions[method_id].isChecked()]
        return protocol.changed(name=typed.name, seed=typed.seed, second_opinions=opinions)


class _MethodSection(_Section):
    """Stores the preset's name and only what differs from it."""

    def __init__(self, method: Method[Any]) -> None:
        super().__init__()
        self._method, self._shown = method, Protocol()
        self.preset = Chooser("Preset", [("Default", None), *((in_words(name), name) for name in method.presets)])
        self.preset.activated.connect(lambda: self.form.set_value(self._of_preset()))
        self.form: Form[Any] = Form(self._of_preset())
        presets = [row(label("Start from the preset"), self.preset, None)] if method.presets else []
        body = self.form if self.form.editors else label("This method has no settings.", "muted")
        self.lay_out(method.title, method.summary, *presets, body)

    def show_protocol(self, protocol: Protocol) -> None:
        self._shown = protocol
        self.preset.set_value(protocol.method_settings.get(self._method.id, {}).get("preset"))
        self.form.set_value(self._method.settings_from(protocol))

    def written_into(self, protocol: Protocol) -> Protocol:
        method, typed = self._method, self.form.value()
        stored, self._shown = protocol.method_settings.get(method.id, {}), protocol
        if stored.get("preset") == self.preset.value() and typed == method.settings_from(protocol):
            return protocol
        own = self._named_preset() | _differences(*(one.model_dump(mode="json") for one in (self._of_preset(), typed)))
        others = {key: values for key, values in protocol.method_settings.items() if key != method.id}
        return protocol.changed(method_settings=others | {method.id: own} if own else others)

    def _named_preset(self) -> dict[str, JsonValue]:
        return {"preset": self.preset.value()} if self.preset.value() else {}

    def _of_preset(self) -> Any:
        return self._method.settings_from(self._shown.changed(method_settings={self._method.id: self._named_preset()}))


def _differences(usual: Mapping[str, Any], typed: Mapping[str, Any]) -> dict[str, JsonValue]:
    return {name: value for name, value in typed.items() if value != usual.get(name)}


class SettingsDialog(Dialog):
    def __init__(self, protocol: Protocol, take: Callable[[Protocol, str], object], parent: QWidget) -> None:
        """`take` gets the new protocol, and the change in words."""
        super().__init__(parent, "Settings", "Apply", (940, 620))
        self._protocol, self._take = protocol, take
        self._makers: dict[str, Callable[[], _Section]] = {"General": _GeneralSection}
        self._makers |= {title: partial(_PartSection, part) for part, (title, _) in _PARTS.items()}
        methods = [method_under(protocol, one) for one in METHOD_IDS]
        self._makers |= {method.title: partial(_MethodSection, method) for method in methods}
        self._sections: dict[str, _Section] = {}
        self._titles, self._stack = QListWidget(), QStackedWidget()
        self._titles.setAccessibleName("Groups of settings")
        self._titles.addItems(list(self._makers))
        self._titles.setFixedWidth(self._titles.sizeHintForColumn(0) + 3 * PADDING)
        self.restore = button("Restore this page's defaults", self._restore)
        self.buttons.insertWidget(0, self.restore)
        self.set_content(row(self._titles, (self._stack, 1), gap=PADDING + 4))
        self._titles.currentTextChanged.connect(self.section)
        self.section("General")

    def section(self, title: str) -> Any:
        """Turns to that page, which is built when first shown."""
        if title not in self._sections:
            self._sections[title] = self._makers[title]()
            self._stack.addWidget(self._sections[title])
            with self.refusing():
                self._sections[title].show_protocol(self._protocol)
        self._stack.setCurrentWidget(self._sections[title])
        self._titles.setCurrentRow(list(self._makers).index(title))
        return self._sections[title]

    def apply(self) -> None:
        before = protocol = self._protocol
        changed = []
        for title, section in self._sections.items():
            try:
                before, protocol = protocol, section.written_into(protocol)
            except InputError:
                self.section(title)
                raise
            changed += [title] if protocol != before else []
        self._take(protocol, f"Change settings: {'; '.join(changed)}")

    def _restore(self) -> None:
        if isinstance(section := self._stack.currentWidget(), _Section):
            section.show_protocol(Protocol(name=self._protocol.name))
