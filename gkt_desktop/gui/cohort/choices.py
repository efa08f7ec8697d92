"""What to evaluate: the methods and the options."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QListWidget, QListWidgetItem

from gkt_desktop.engine.cohort.rows import Plan
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.gui.widgets.text import as_html
from gkt_desktop.methods import METHOD_IDS, get_method
from gkt_desktop.model.protocol import Protocol

# Looked up as the module is imported, which happens off the window's thread.
METHODS = tuple(map(get_method, METHOD_IDS))
_WIDTH = 236


class Choices(Card):
    changed = Signal()

    def __init__(self, session: Session, run: Callable[[], object]) -> None:
        super().__init__("Methods")
        self._session = session
        self.setFixedWidth(_WIDTH)
        self.methods = QListWidget()
        self.methods.setAccessibleName("Methods")
        for method in METHODS:
            item = QListWidgetItem(method.id, self.methods)
            item.setToolTip(as_html(f"{method.title}. {method.summary}"))
            item.setCheckState(Qt.CheckState.Checked if method.id == Protocol().method else Qt.CheckState.Unchecked)
        self.methods.itemChanged.connect(lambda: self.changed.emit())
        self.body.addWidget(self.methods, 1)
        self.train = self._option(
            "Train on the other people",
            "Every method that can learn from a cohort does so, leaving each person out in turn. "
            "Without this, only those that need a model do.",
        )
        self.by_channel = self._option(
            "Each channel alone", "Also evaluate at each channel. It takes four times as long."
        )
        self.by_trials = self._option("With fewer trials", "Also evaluate on each item's first 5, 10, 15… trials.")
        self.own_settings = self._option(
            "Use the window's settings", "The settings and model now in use in the window, in place of the defaults."
        )
        self.run = button("Evaluate", run, "play", "primary")
        self.body.addWidget(self.run)

    def plan(self) -> Plan:
        items = map(self.methods.item, range(self.methods.count()))
        methods = tuple(item.text() for item in items if item.checkState() is Qt.CheckState.Checked)
        protocol, model = Protocol(), None
        if self.own_settings.isChecked():
            # Roles given by hand belong to the open examinee; a named protocol's may serve rows that name none.
            protocol, model = self._session.protocol, self._session.model
            protocol = protocol if protocol.name else protocol.changed(questions=())
        return Plan(
            methods,
            protocol,
            model if model and model.method in methods else None,
            train=self.train.isChecked() or None,
            by_channel=self.by_channel.isChecked(),
            by_trials=self.by_trials.isChecked(),
        )

    def _option(self, text: str, tip: str) -> QCheckBox:
        box = QCheckBox(text)
        box.setToolTip(as_html(tip))
        box.toggled.connect(lambda: self.changed.emit())
        self.body.addWidget(box)
        return box
