"""How the test is given and judged: timing, keys, wording, appearance and analysis."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QCheckBox, QFormLayout, QKeySequenceEdit, QPlainTextEdit, QTabWidget, QWidget

from gkt_desktop.acquisition import drafting
from gkt_desktop.gui.builder.draft import Draft
from gkt_desktop.gui.theme import GAP
from gkt_desktop.gui.widgets.controls import Chooser, button
from gkt_desktop.gui.widgets.form import Form
from gkt_desktop.gui.widgets.layout import Part, column, holding, row, scrolling
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.inference.sequential import division
from gkt_desktop.methods import METHOD_IDS
from gkt_desktop.model.presentation import Keys, Paradigm, Presentation
from gkt_desktop.model.protocol import Protocol

_PARADIGMS = {
    Paradigm.THREE_STIMULUS: "One key for the target, one for the rest",
    Paradigm.COMPLEX_TRIAL: "A “seen” key, then a digit task",
    Paradigm.WATCHING: "Only watching, no keys",
}
_TIMING = ("on_ms", "off_ms", "jitter_ms", "repetitions", "blocks", "rest_s", "practice_repetitions", "lead_in_ms")
_TITLES = {
    "jitter_ms": "Random extra blank (ms)",
    "repetitions": "Repetitions per block",
    "practice_repetitions": "Repetitions in practice",
    "order": "Order of markers",
    "item_height": "Text height (0 to 1)",
    "picture_height": "Picture height (0 to 1)",
    "foreground": "Text colour",
}
_APPEARANCE = ("item_height", "picture_height", "foreground", "background", "photodiode_patch")


class SettingsTabs(QTabWidget):
    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft, self._pages = draft, list[QWidget]()
        self.setAccessibleName("Settings of the test")
        protocol, presentation = draft.protocol, self._presentation
        self.timing = Form(presentation, only=_TIMING, titles=_TITLES)
        self.order = Form(presentation, only=("order",), titles=_TITLES)
        self.appearance = Form(presentation, only=_APPEARANCE, titles=_TITLES)
        self.digits, self.wording = Form(presentation.digits), Form(presentation.wording)
        self.preparation = Form(protocol.preparation, skip=("display_delay_ms",))
        self.stop_early, self._looks = QCheckBox("Stop at a break once the evidence suffices"), paragraph("", "caption")
        self.further_block = QCheckBox("One more block if inconclusive")
        self.paradigm = Chooser("The examinee's task", ((text, paradigm) for paradigm, text in _PARADIGMS.items()))
        self.method = Chooser("Deciding method", ((method_id, method_id) for method_id in METHOD_IDS))
        self.all_settings = button("All settings…", kind="link")
        self.instructions = QPlainTextEdit(tabChangesFocus=True)
        self.instructions.setAccessibleName("Instructions")
        self.instructions.setFixedHeight(6 * self.fontMetrics().lineSpacing())
        self.instructions.installEventFilter(self)
        self.keys = {name: self._key_editor(name) for name in Keys.model_fields}
        self._key_form = QFormLayout()
        for name, editor in self.keys.items():
            self._key_form.addRow(label(Keys.model_fields[name].title or name), editor)
        self._digits_title = label("Digit task", "heading")
        filled_in = paragraph("{target_key}, {other_key}, {seen_key} and {target_digits} are filled in.", "caption")

        self._add_page("Timing", self.timing, self.order, self.stop_early, self.further_block, self._looks)
        self._add_page("Task", self.paradigm, self._key_form, self._digits_title, self.digits)
        self._add_page("Words", label("Instructions"), self.instructions, filled_in, self.wording)
        self._add_page("Screen", self.appearance)
        self._add_page("Analysis", row(label("Deciding method"), (self.method, 1)), self.all_settings, self.preparation)

        for form in (self.timing, self.order, self.appearance):
            form.edited.connect(lambda form=form: self._draft.change(lambda old: self._with_form(old, form)))
        self._on(self.digits.edited, digits=self.digits.value)
        self._on(self.wording.edited, wording=self.wording.value)
        self._on(self.paradigm.activated, paradigm=self.paradigm.value)
        self._on(self.stop_early.clicked, early_stopping=self._chosen_looks)
        self._on(self.further_block.clicked, further_block=self.further_block.isChecked)
        self.method.activated.connect(lambda: draft.change(lambda old: old.changed(method=self.method.value())))
        self.preparation.edited.connect(
            lambda: draft.change(lambda old: old.changed(preparation=self.preparation.value()))
        )
        draft.changed.connect(self._show)
        self._show()

    def set_locked(self, is_locked: bool) -> None:
        for page in self._pages:
            page.setEnabled(not is_locked)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusOut:
            text = self.instructions.toPlainText()
            self._draft.change(lambda old: drafting.with_presentation(old, instructions=text))
        return False

    @property
    def _presentation(self) -> Presentation:
        return drafting.presentation_of(self._draft.protocol)

    def _add_page(self, title: str, *parts: Part) -> None:
        layout = column(*parts, None)
        layout.setContentsMargins(0, GAP, GAP, 0)
        self._pages.append(holding(layout))
        self.addTab(scrolling(self._pages[-1]), title)

    def _on(self, signal: Any, **getters: Callable[[], object]) -> None:
        def edit(old: Protocol) -> Protocol:
            return drafting.with_presentation(old, **{name: get() for name, get in getters.items()})

        signal.connect(lambda: self._draft.change(edit))

    def _key_editor(self, name: str) -> QKeySequenceEdit:
        editor = QKeySequenceEdit(maximumSequenceLength=1)
        editor.setAccessibleName(f"Key: {name}")

        def keys() -> Keys:
            pressed = editor.keySequence()
            key = QKeySequence(pressed[0].key()).toString() if pressed.count() else ""  # type: ignore[index]
            return self._presentation.response_keys.changed(**{name: key}) if key else self._presentation.response_keys

        self._on(editor.editingFinished, response_keys=keys)
        return editor

    def _chosen_looks(self) -> object:
        return drafting.looks_at_breaks(self._presentation.blocks) if self.stop_early.isChecked() else None

    def _with_form(self, protocol: Protocol, form: Form[Presentation]) -> Protocol:
        """The forms hold no plan of looks, which follows the number of blocks."""
        old, new = self._presentation, form.value()
        plan = old.early_stopping
        if plan and new.blocks != old.blocks:
            plan = drafting.looks_at_breaks(new.blocks) if new.blocks > 1 else None
        return protocol.changed(presentation=new.changed(early_stopping=plan))

    def _show(self) -> None:
        protocol, presentation = self._draft.protocol, self._presentation
        for form in (self.timing, self.order, self.appearance):
            form.set_value(presentation.changed(early_stopping=None))
        self.digits.set_value(presentation.digits)
        self.wording.set_value(presentation.wording)
        self.preparation.set_value(protocol.preparation)
        self.paradigm.set_value(presentation.paradigm)
        self.method.set_value(protocol.method)
        if self.instructions.toPlainText() != presentation.instructions:
            self.instructions.setPlainText(presentation.instructions)
        is_fixed, has_digits = (presentation.paradigm is one for one in (Paradigm.FIXED_ORDER, Paradigm.COMPLEX_TRIAL))
        for name, editor in self.keys.items():
            editor.setKeySequence(QKeySequence(getattr(presentation.response_keys, name)))
            asked_for = has_digits if name == "seen" else presentation.paradigm is not Paradigm.WATCHING
            self._key_form.setRowVisible(editor, asked_for)
        for name in ("repetitions", "practice_repetitions"):
            self.timing.editors[name].widget.setEnabled(not is_fixed)
        self.order.setVisible(is_fixed)
        for widget in (self.paradigm, self.stop_early, self.further_block, self._looks):
            widget.setVisible(not is_fixed)
        self.setTabEnabled(self.count() - 1, not is_fixed)
        for part in (self._digits_title, self.digits):
            part.setVisible(has_digits)
        self.stop_early.setChecked(presentation.early_stopping is not None)
        self.further_block.setChecked(presentation.further_block)
        self._looks.setText(division(presentation, protocol.rule.alpha) or "")
