"""The side of the Screening panel: each question's role, the sensors and the model."""

from collections import Counter
from collections.abc import Mapping
from functools import partial

from PySide6.QtWidgets import QGridLayout

from gkt_desktop.engine.screening.analysis import screening_model
from gkt_desktop.formats.model_file import read_model
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import Chooser, button, icon_button
from gkt_desktop.gui.widgets.layout import clear, column, row, scrolling
from gkt_desktop.gui.widgets.text import ElidedLabel, as_html, label
from gkt_desktop.model.labels import label_key, short_label
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.screening import NO_CHANNEL, FingerSignals, QuestionRole, ScreeningSettings
from gkt_desktop.model.trained import TrainedModel

MODELS = "Models (*.gktmodel);;All files (*)"
_MOST_ROLES_SHOWN = 200
_LINE_LENGTH = (
    "How the feature PLL measures the pulse's size: by adding the steps between samples, as is usual, or the samples "
    "themselves, as the paper words it. A model brings its own choice."
)


class Setup(Card):
    def __init__(self, session: Session) -> None:
        self._session, self._grid = session, QGridLayout()
        self.roles: dict[str, Chooser] = {}
        self.skin, self.pulse = Chooser("Skin conductance channel"), Chooser("Pulse channel")
        self.line_length = Chooser("Pulse line length", [("Differences", "differences"), ("Sum (paper)", "sum")])
        self.line_length.setToolTip(as_html(_LINE_LENGTH))
        self.model_name = ElidedLabel()
        self._drop_model = icon_button("close", "Do without the model", lambda: self._use_model(None))
        self.run = button("Confirm roles and screen", partial(session.analyse, ScreeningSettings), kind="primary")
        sensors = QGridLayout()
        choosers = {"skin_channel": self.skin, "pulse_channel": self.pulse, "line_length": self.line_length}
        for place, (name, (field, chooser)) in enumerate(
            zip(("Skin", "Pulse", "Line length"), choosers.items(), strict=True)
        ):
            chooser.setSizeAdjustPolicy(Chooser.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            chooser.activated.connect(partial(self._choose, field, chooser))
            sensors.addWidget(label(name, "muted"), place, 0)
            sensors.addWidget(chooser, place, 1)
        choose_model = icon_button("folder-open-outline", "Choose a model…", self.choose_model)
        sensors.addWidget(label("Model", "muted"), len(choosers), 0)
        sensors.addLayout(row((self.model_name, 1), choose_model, self._drop_model, gap=0), len(choosers), 1)
        sensors.setColumnStretch(1, 1)
        self._grid.setColumnStretch(0, 1)
        self._grid.setVerticalSpacing(4)
        super().__init__("Questions", (scrolling(column(self._grid, None)), 1), sensors, self.run)
        self.setFixedWidth(270)

    def draw(self, recording: Recording, roles: Mapping[str, QuestionRole], signals: FingerSignals | None) -> None:
        if list(roles)[:_MOST_ROLES_SHOWN] != list(self.roles) or self.property("recording") != id(recording):
            self._list(recording, list(roles)[:_MOST_ROLES_SHOWN])
        for name, chooser in self.roles.items():
            chooser.set_value(roles[name])
        settings, model = self._settings, self._session.inputs_for(ScreeningSettings).model
        for chooser, chosen, sensor in (
            (self.skin, settings.skin_channel, signals and signals.skin),
            (self.pulse, settings.pulse_channel, signals and signals.pulse),
        ):
            chooser.offer([("None", NO_CHANNEL), *((name, name) for name in recording.channel_names)])
            chooser.set_value(sensor.channel if sensor else chosen or NO_CHANNEL)
        self.line_length.set_value(settings.line_length)
        self.line_length.setEnabled(model is None)
        self.model_name.setText("None" if model is None else model.cohort.name if model.cohort else "Unnamed")
        self._drop_model.setVisible(model is not None)

    def choose_model(self) -> None:
        if path := ask.open_file(self, "Choose a screening model", MODELS):
            with self._session.refusing():
                screening_model(model := read_model(path))
                self._use_model(model)

    @property
    def _settings(self) -> ScreeningSettings:
        return self._session.plan(ScreeningSettings)

    def _use_model(self, model: TrainedModel | None) -> None:
        self._session.set_model(self._settings, model)

    def _list(self, recording: Recording, labels: list[str]) -> None:
        clear(self._grid)
        self.setProperty("recording", id(recording))
        counts, self.roles = Counter(label_key(event.label) for event in recording.events), {}
        for place, name in enumerate(labels):
            chooser = self.roles[name] = Chooser(
                f"Role of {name}", [(role.capitalize(), role) for role in QuestionRole]
            )
            chooser.activated.connect(partial(self._choose_role, name))
            self._grid.addWidget(shown := ElidedLabel(short_label(name)), place, 0)
            shown.setToolTip(as_html(self._settings.texts.get(short_label(name), name)))
            self._grid.addWidget(label(f"{counts[label_key(name)]}×", "caption"), place, 1)
            self._grid.addWidget(chooser, place, 2)

    def _choose_role(self, name: str, _: int = 0) -> None:
        others = {key: role for key, role in self._settings.roles.items() if label_key(key) != label_key(name)}
        self._session.set_plan(
            self._settings.changed(roles=others | {name: self.roles[name].value()}), f"Change the role of {name}"
        )

    def _choose(self, field: str, chooser: Chooser, _: int = 0) -> None:
        self._session.set_plan(self._settings.changed(**{field: chooser.value()}), "Change the screening's settings")
