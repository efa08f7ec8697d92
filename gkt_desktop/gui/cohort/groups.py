"""The Groups page: grand averages, tests over people, and everybody's recurrence."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QTabWidget, QWidget

from gkt_desktop.engine.cohort.workers import BESIDE_A_WINDOW
from gkt_desktop.engine.groups.analysis import Grouping, Groups, analyse_groups
from gkt_desktop.engine.groups.grouping import columns_of, values_in
from gkt_desktop.engine.groups.measures import Measuring
from gkt_desktop.engine.groups.recurrence import RecurrencePlan
from gkt_desktop.engine.groups.summary import Wanted
from gkt_desktop.engine.groups.survey import Survey, survey_cohort
from gkt_desktop.gui.cohort.listing import listing_card
from gkt_desktop.gui.export import measures as typed
from gkt_desktop.gui.export.figures import export_figures
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import GAP, PADDING
from gkt_desktop.gui.widgets.cards import Banner, Card
from gkt_desktop.gui.widgets.controls import Chooser, button
from gkt_desktop.gui.widgets.figure import figure_card
from gkt_desktop.gui.widgets.layout import clear, column, row, scrolling
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.inference.wording import SIMULATED_NOTICE
from gkt_desktop.model.chart import Figure
from gkt_desktop.model.cohort import Cohort
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import counted
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.report.cohort_tables import Listing
from gkt_desktop.report.groups import export, tables
from gkt_desktop.report.groups.images import shown_channels
from gkt_desktop.report.groups.methods import groups_paragraph

WORK = "groups"
_VIEWS = ("Averages", "Statistics", "Recurrence", "Methods")
_MOST_VALUES, _MOST_WARNINGS = 12, 40
_INVITATION = "Press Average for grand averages, scalp maps and tests over people."
_NO_RECURRENCE = "No recurrence was measured. Tick Recurrence, and press Average; if it is ticked, see the warnings."

Part = Figure | Listing | tuple[str, list[str]]
"""The last is a card's title and paragraphs."""


class GroupsPage(QWidget):
    """`protocol` gives the settings in force."""

    def __init__(self, session: Session, protocol: Callable[[], Protocol]) -> None:
        super().__init__()
        self._session, self._protocol = session, protocol
        self._cohort: Cohort | None = None
        self._files: list[Path] = []
        self._survey: Survey | None = None
        self._asked: object = None
        self._parts: list[list[Part]] = []
        self.groups: Groups | None = None
        self.by, self.only = (Chooser("Group by"), Chooser("And by")), Chooser("Tests to take")
        self.recurrence = QCheckBox("Recurrence")
        self.recurrence.setToolTip("Also measure every trial's features and plots, which takes longest.")
        self.fields = {
            "Window (ms)": typed.typed_field("Window of amplitudes and maps", typed.USUAL_WINDOW),
            "Clusters (ms)": typed.typed_field("Window of the cluster tests", "", "0 to the end"),
            "Channels": typed.typed_field("Channels to average", "", typed.USUAL_CHANNELS),
            "Draw": typed.typed_field("Channels to draw", "", "Up to four"),
        }
        self.run = button("Average", self.start, "play")
        self.export_measures = button("ERP measures…", self.choose_measures, tip="Exports amplitudes and latencies")
        self.export_all = button("Export all…", self.export_everything, "export-variant")
        self.problem, self.notice, self.message = Banner(tone="danger"), Banner(tone="warning"), paragraph("", "muted")
        self.views, self._cards = QTabWidget(), [column(gap=PADDING) for _ in _VIEWS]
        for title, cards in zip(_VIEWS, self._cards, strict=True):
            cards.setContentsMargins(0, GAP, 0, 0)
            self.views.addTab(scrolling(column(cards, None)), title)
        for chooser in (*self.by, self.only):
            chooser.setSizeAdjustPolicy(Chooser.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            chooser.setMinimumContentsLength(6)
            chooser.activated.connect(self.refresh)
        for field in self.fields.values():
            field.textChanged.connect(self.refresh)
            field.returnPressed.connect(self.start)
        self.recurrence.toggled.connect(self.refresh)
        self.views.currentChanged.connect(self._build_view)
        session.jobs.changed.connect(self.refresh)
        session.plan_changed.connect(self.refresh)
        choosers = zip(("Group by", "and", "of"), (*self.by, self.only), strict=True)
        grouping = row(*(part for name, one in choosers for part in (label(name, "muted"), (one, 1))))
        fields = row(*(part for name, one in self.fields.items() for part in (label(name, "muted"), (one, 1))))
        choices = column(
            row((grouping, 1), self.export_measures, self.export_all), row(fields, self.recurrence, self.run)
        )
        self.setLayout(column(choices, self.problem, self.notice, self.message, (self.views, 1000), None))
        self.setContentsMargins(0, GAP, 0, 0)
        self._show(None)

    def show_cohort(self, cohort: Cohort | None, path: Path | None) -> None:
        self._session.jobs.cancel(WORK)
        self._cohort, self._survey = cohort, None
        self._files = [*(cohort.files if cohort else ()), *filter(None, [path])]
        rows = cohort.rows if cohort else ()
        values = {name: values_in(rows, name) for name in columns_of(rows)}
        columns = [(name, name) for name in values]
        self.by[0].offer([*columns, ("nothing", None)])
        self.by[0].set_value("truth")
        self.by[1].offer([("nothing else", None), *columns])
        few = ((name, one) for name, own in values.items() if 1 < len(own) <= _MOST_VALUES for one in own)
        self.only.offer([("all tests", None), *((f"{name}: {one}", (name, one)) for name, one in few)])
        self._show(None)

    def refresh(self) -> None:
        """Call it when the protocol may have changed."""
        is_running = self._session.jobs.is_running(WORK)
        self.run.setEnabled(not is_running)
        self.message.setText("Averaging…" if is_running else _INVITATION)
        notices = [SIMULATED_NOTICE] if self.groups and self.groups.simulated else []
        if self.groups and self._asked != self._choices():
            notices.append("The choices have changed since these figures were made. Press Average.")
        if (text := " ".join(notices)) != self.notice.text():
            self.notice.say(text)

    def start(self) -> None:
        if (cohort := self._cohort) is None:
            return
        try:
            grouping, wanted = self._wanted()
            grouping.check(cohort, wanted.protocol)
        except InputError as error:
            self.problem.say(str(error))
            return
        # Other groups of the same trials need no recording to be read again.
        known = self._survey if self._survey and self._survey.wanted == wanted else None

        def work(progress: Progress) -> tuple[Groups, list[list[Part]]]:
            survey = known or survey_cohort(cohort, wanted, BESIDE_A_WINDOW, progress.part(0, 0.8))
            groups = analyse_groups(survey, grouping, progress.part(0 if known else 0.8, 1))
            return groups, _parts_of(groups)

        self._show(None)
        self._asked = self._choices()
        jobs = self._session.jobs
        jobs.start(WORK, work, lambda made: self._show(*made), label="Averaging", failed=self.problem.say)

    def export_everything(self) -> None:
        if self.groups:
            figures = [part for parts in self._parts for part in parts if isinstance(part, Figure)]
            write_tables = partial(export.write_groups_tables, self.groups, figures, self._files)
            export_figures(self._session, self, figures, write_tables)

    def choose_measures(self) -> None:
        if (cohort := self._cohort) is None:
            return

        def survey(protocol: Protocol, measuring: Measuring, progress: Progress) -> Survey:
            return survey_cohort(cohort, Wanted(protocol, measuring), BESIDE_A_WINDOW, progress)

        dialog = typed.MeasuresDialog(self, self._protocol(), self._files, survey, self._session.export_apart)
        dialog.windows.setText(self.fields["Window (ms)"].text())
        dialog.channels.setText(self.fields["Channels"].text() or dialog.channels.text())
        dialog.open()

    def _choices(self) -> object:
        texts = [field.text().strip() for field in self.fields.values()]
        return [one.value() for one in (*self.by, self.only)], texts, self.recurrence.isChecked(), self._protocol()

    def _wanted(self) -> tuple[Grouping, Wanted]:
        window, clusters, channels, drawn = (field.text().strip() for field in self.fields.values())
        values = {
            "by": list(dict.fromkeys(filter(None, map(Chooser.value, self.by)))),
            "only": dict(filter(None, [self.only.value()])),
            "window_ms": typed.typed_window(window),
            "cluster_window_ms": typed.typed_window(clusters) if clusters else None,
            "show": typed.typed_list(drawn),
        }
        grouping = Grouping.checked(values, "The grouping")
        protocol = typed.with_typed_channels(self._protocol(), channels)
        plan = RecurrencePlan.of(protocol, next(iter(grouping.show), None)) if self.recurrence.isChecked() else None
        return grouping, Wanted(protocol, Measuring(windows_ms=(grouping.window_ms,)), True, plan)

    def _show(self, groups: Groups | None, parts: list[list[Part]] | None = None) -> None:
        self.groups, self._parts = groups, parts or []
        self._survey = groups.survey if groups else self._survey
        self.problem.say("")
        self.export_all.setEnabled(groups is not None)
        self.message.setVisible(groups is None)
        self.views.setVisible(groups is not None)
        count = len(groups.warnings) if groups else 0
        self.views.setTabText(len(_VIEWS) - 1, f"Methods and {counted(count, 'warning')}" if count else "Methods")
        for cards in self._cards:
            clear(cards)
        self._build_view()
        self.refresh()

    def _build_view(self) -> None:
        place, parts = self.views.currentIndex(), self._parts

        def steps() -> Iterator[None]:
            while parts is self._parts and (built := self._cards[place].count()) < len(parts[place]):
                self._cards[place].addWidget(self._card(parts[place][built]))
                yield

        if parts:
            self._session.jobs.steps.start(f"{WORK}-{place}", steps())

    def _card(self, part: Part) -> Card:
        if isinstance(part, Figure):
            return figure_card(self._session, part)
        return listing_card(part) if isinstance(part, Listing) else Card(part[0], *map(paragraph, part[1]))


def _parts_of(groups: Groups) -> list[list[Part]]:
    """For each of the `_VIEWS`."""
    found, warnings = groups.recurrence, list(groups.warnings[:_MOST_WARNINGS])
    if more := len(groups.warnings) - len(warnings):
        warnings.append(f"The export has {more:,} more.")
    features = [tables.features_listing(found, shown_channels(groups, found))] if found else []
    views: list[list[Part]] = [
        [*export.wave_figures(groups), tables.sizes_listing(groups)],
        [tables.amplitudes_listing(groups), tables.clusters_listing(groups), *export.cluster_figures(groups)],
        [*export.recurrence_figures(groups), *features] or [("", [_NO_RECURRENCE])],
        [*[("Left out or assumed", warnings)] * bool(warnings), ("Methods", [groups_paragraph(groups)])],
    ]
    return [[part for part in parts if not isinstance(part, Listing) or part.rows] for parts in views]
