"""Chooses the deciding method, and a trained model for it."""

from pathlib import Path

from PySide6.QtWidgets import QListWidget, QWidget

from gkt_desktop.formats.model_file import MODEL_SUFFIX, read_model
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import PADDING
from gkt_desktop.gui.verdict.checks import MethodCard
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.gui.widgets.dialog import Dialog
from gkt_desktop.gui.widgets.layout import column, holding, row, scrolling
from gkt_desktop.gui.widgets.text import ElidedLabel, paragraph
from gkt_desktop.methods import METHOD_IDS, get_method
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.protocol import Protocol


class MethodDialog(Dialog):
    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent, "Deciding method", "Use this method", (900, 540))
        self._session = session
        self._model, self._model_path = session.model, session.model_path
        self.methods, self.card = QListWidget(), MethodCard()
        self.methods.setAccessibleName("Methods")
        self.methods.addItems(
            [get_method(one).title + (" (default)" if one == Protocol().method else "") for one in METHOD_IDS]
        )
        self.methods.setFixedWidth(self.methods.sizeHintForColumn(0) + 3 * PADDING)
        self._model_name = ElidedLabel("", "muted")
        self.choose_model = button("Choose a model…", self._choose_model, "folder-open-outline")
        self._drop_model = button("Use none", lambda: self._take_model(None), kind="link")
        self._model_row = holding(row(self.choose_model, (self._model_name, 1), self._drop_model))
        advice = paragraph(
            "One method decides. Choose it before you see a result: trying methods until one gives the answer that "
            "you expect makes its error rates meaningless.",
            "muted",
        )
        details = column((scrolling(self.card), 1), self._model_row)
        self.set_content(column(advice, (row(self.methods, (details, 1), gap=PADDING), 1), gap=PADDING))
        self.methods.currentRowChanged.connect(self._show_method)
        self.select(session.protocol.method)

    def select(self, method_id: str) -> None:
        self.methods.setCurrentRow(METHOD_IDS.index(get_method(method_id).id))

    def apply(self) -> None:
        method = get_method(METHOD_IDS[self.methods.currentRow()])
        if method.needs_model and not (self._model and self._model.method == method.id):
            raise InputError("This method needs a trained model. Choose one, or train one in the Cohort panel.")
        session, model = self._session, self._model if self._model and self._model.method == method.id else None
        if (method.id, model) != (session.protocol.method, session.model):
            session.set_model(session.protocol.changed(method=method.id), model, f"Decide by {method.id}")
            session.model_path = self._model_path

    def _show_method(self) -> None:
        method = get_method(METHOD_IDS[self.methods.currentRow()])
        model = self._model if self._model and self._model.method == method.id else None
        protocol = self._session.protocol
        self.card.show_method(method.id, model, protocol.method_revision if protocol.method == method.id else None)
        self._model_row.setVisible(method.trainable or method.needs_model)
        self._drop_model.setVisible(model is not None)
        without = "It needs a trained model." if method.needs_model else "A trained model is optional."
        self._model_name.setText((self._model_path.name if self._model_path else "A new model") if model else without)
        self.problem.say("")

    def _choose_model(self) -> None:
        if path := ask.open_file(self, "Choose a trained model", f"Models (*{MODEL_SUFFIX});;{ask.ANY_FILE}"):
            with self.refusing():
                self._take_model(path)

    def _take_model(self, path: Path | None) -> None:
        model = read_model(path) if path else None
        if model:
            self.select(model.method)
        self._model, self._model_path = model, path
        self._show_method()
