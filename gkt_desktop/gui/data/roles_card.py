"""The table of markers, in which each item gets its role and its question."""

from collections.abc import Callable, Iterator
from functools import partial

from PySide6.QtWidgets import QCheckBox, QHeaderView

from gkt_desktop.gui.data import roles
from gkt_desktop.gui.data.roles import EVERY_QUESTION, Marker
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import theme
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import Chooser, button
from gkt_desktop.gui.widgets.layout import row
from gkt_desktop.gui.widgets.table import TextTable, put_chooser
from gkt_desktop.gui.widgets.text import as_html, paragraph, set_style
from gkt_desktop.model.labels import counted
from gkt_desktop.model.protocol import Protocol, Role
from gkt_desktop.model.recording import EventKind, Recording

_MOST_ROWS = 120
_ROWS_AT_ONCE = 4
_ROLE, _QUESTION = 2, 3
_NO_ROLE = {EventKind.STIMULUS: "Not used", EventKind.RESPONSE: "Key press", EventKind.NOTE: "Note"}
_NEW_QUESTION = object()
_ROLE_HELP = (
    "Probe: the detail that only someone who knows would recognise.\n"
    "Irrelevant: the other, equally plausible items.\n"
    "Target: an item that the examinee was told to watch for."
)


class RolesCard(Card):
    def __init__(self, session: Session) -> None:
        super().__init__("Items and roles")
        self._session = session
        self._recording: Recording | None = None
        self._markers: list[Marker] = []
        self._unlisted = 0
        self._own_change: Protocol | None = None
        self.role_choosers: dict[str, Chooser] = {}
        self.question_choosers: dict[str, Chooser] = {}
        self.table = TextTable("Markers and their roles", ("Marker", "Count", "Role", "Question"), figures=(1,))
        self.table.setSelectionMode(TextTable.SelectionMode.NoSelection)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 14)
        for place in (_ROLE, _QUESTION):
            self.table.horizontalHeader().setSectionResizeMode(place, QHeaderView.ResizeMode.Fixed)
            self.table.setColumnWidth(place, self.fontMetrics().horizontalAdvance("Irrelevant") + 52)
        self.unknown = QCheckBox("Probe unknown")
        self.unknown.setToolTip(as_html("Rank all items and test the one that stands out most."))
        self.unknown.clicked.connect(self._toggle_search)
        self.several = QCheckBox("Several questions")
        self.several.toggled.connect(self._show_roles)
        self.status = paragraph("", "muted")
        self.analyse = button("Analyse", lambda: session.analyse(Protocol), "play", "primary")
        self.body.addWidget(self.table, 1)
        self.body.addLayout(row(self.unknown, self.several, None))
        self.body.addLayout(row((self.status, 1), self.analyse))
        theme().changed.connect(self._show_roles)

    def refresh(self) -> None:
        recording, protocol = self._session.recording, self._session.protocol
        if recording is None:
            return
        if self._recording is None or recording.events is not self._recording.events:
            self._recording, self._own_change = recording, None
            self._list_markers(recording)
        if protocol != self._own_change or not protocol.is_search:
            self.unknown.setChecked(bool(protocol.questions) and protocol.is_search)
        self.several.setEnabled(len(protocol.questions) < 2)
        if len(protocol.questions) > 1:
            self.several.setChecked(True)
        self._show_roles()

    def _list_markers(self, recording: Recording) -> None:
        markers, places = roles.markers_of(recording), roles.places_of(recording, self._session.protocol)
        ranked = sorted(markers, key=lambda marker: (marker.key not in places, -marker.count))
        shown = {marker.key for marker in ranked[:_MOST_ROWS]}
        self._markers = [marker for marker in markers if marker.key in shown]
        if len(questions := [question.name for question in self._session.protocol.questions]) > 1:
            order = {
                key: (questions.index(place.question or questions[-1]), list(Role).index(place.item.role))
                for key, place in places.items()
            }
            self._markers.sort(key=lambda marker: order.get(marker.key, (len(questions), 0)))
        self._unlisted = len(markers) - len(shown)
        self.role_choosers, self.question_choosers = {}, {}
        self.table.fill([(marker.name, f"{marker.count:,}", "", "") for marker in self._markers])
        self.several.setChecked(False)

    def _show_roles(self) -> None:
        if self._recording is not None:
            self.table.setColumnHidden(_QUESTION, not self.several.isChecked())
            self._say_what_is_next()
            self._session.jobs.steps.start("data-roles", self._show_rows(self._recording))

    def _show_rows(self, recording: Recording) -> Iterator[None]:
        places = roles.places_of(recording, self._session.protocol)
        for line, marker in enumerate(self._markers):
            if line % _ROWS_AT_ONCE == 0:
                yield
            place = places.get(marker.key)
            self._show_role(line, marker, place.item.role if place else None)
            if self.several.isChecked() and (place or marker.kind is EventKind.STIMULUS):
                self._show_question(line, marker, place)

    def _show_role(self, line: int, marker: Marker, role: Role | None) -> None:
        if marker.name not in self.role_choosers:
            options = [(_NO_ROLE[marker.kind], None), *((one.capitalize(), one) for one in Role)]
            made = self.role_choosers[marker.name] = Chooser(f"Role of {marker.name}", options)
            made.setToolTip(as_html(_ROLE_HELP))
            made.activated.connect(partial(self._choose_role, marker))
            put_chooser(self.table, line, _ROLE, made)
        self.role_choosers[marker.name].set_value(role)
        if cell := self.table.item(line, 0):
            cell.setIcon(theme().icon("circle" if role else "circle-outline", role or "faint"))
            cell.setToolTip(as_html(f"In the file: {marker.written}"))

    def _show_question(self, line: int, marker: Marker, place: roles.Place | None) -> None:
        if marker.name not in self.question_choosers:
            made = self.question_choosers[marker.name] = Chooser(f"Question of {marker.name}")
            made.activated.connect(partial(self._choose_question, marker))
            put_chooser(self.table, line, _QUESTION, made)
        chooser = self.question_choosers[marker.name]
        options: list[tuple[str, object]] = [(one.name, one.name) for one in self._session.protocol.questions]
        if place and place.item.role is Role.TARGET:
            options.append(("All", EVERY_QUESTION))
        chooser.offer([*([] if place else [("", None)]), *options, ("New…", _NEW_QUESTION)])
        chooser.set_value(place.question if place else None)

    def _say_what_is_next(self) -> None:
        questions, analysis = self._session.protocol.questions, self._session.analysis
        lacking = [question.name for question in questions if question.probe is None]
        is_ready = bool(questions) and (not lacking or self.unknown.isChecked())
        if not self._markers:
            text = "There are no markers. Add an events table, or name a marker channel in the import choices."
        elif not is_ready:
            text = f"Choose the probe of {lacking[0]}." if len(questions) > 1 else "Choose which item is the probe."
        elif analysis.trials_problem:
            text = analysis.trials_problem
        elif analysis.trials is None:
            text = "Preparing the trials…"
        else:
            kept = sum(trial.rejection is None for trial in analysis.trials.rows)
            text = f"{kept:,} of {counted(len(analysis.trials.rows), 'trial')} can be used."
        self.status.setText(text + (f" {counted(self._unlisted, 'rarer label')} not listed." if self._unlisted else ""))
        set_style(self.status, "kind", "error" if is_ready and analysis.trials_problem else "muted")
        self.unknown.setEnabled(bool(self._markers))
        self.analyse.setEnabled(is_ready)

    def _choose_role(self, marker: Marker, _index: int) -> None:
        role = self.role_choosers[marker.name].value()
        description = f"Make {marker.name} {'the probe' if role is Role.PROBE else role or 'unused'}"
        self._change(partial(roles.with_role, marker=marker, role=role), description)

    def _choose_question(self, marker: Marker, _index: int) -> None:
        question = self.question_choosers[marker.name].value()
        if question is _NEW_QUESTION:
            proposed = f"Question {len(self._session.protocol.questions) + 1}"
            question = (ask.line(self, "New question", "Name of the question", proposed) or "").strip() or None
        if question is None:
            self._show_roles()
        else:
            self._change(partial(roles.with_question, marker=marker, question=question), f"Move {marker.name}")

    def _toggle_search(self, searching: bool) -> None:
        if searching:
            self._change(roles.as_search, "Search without a probe")
        else:
            self._own_change = self._session.protocol
            self._show_roles()

    def _change(self, changed: Callable[[Recording, Protocol], Protocol], description: str) -> None:
        if (recording := self._session.recording) is not None:
            with self._session.refusing():
                self._own_change = changed(recording, self._session.protocol)
                self._session.set_plan(self._own_change, description)
            self.refresh()
