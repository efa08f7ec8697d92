"""The Cohort panel: methods compared on people whose truth is known."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

from PySide6.QtWidgets import QMenu, QPushButton, QTabWidget

from gkt_desktop.engine.cohort.figures import Evaluation
from gkt_desktop.engine.papers.redoing import PAPERS
from gkt_desktop.gui.cohort.actions import WORK, CohortActions
from gkt_desktop.gui.cohort.choices import METHODS, Choices
from gkt_desktop.gui.cohort.examples import ExamplesPage
from gkt_desktop.gui.cohort.groups import GroupsPage
from gkt_desktop.gui.cohort.pages import PAGES
from gkt_desktop.gui.cohort.people import PeopleTable
from gkt_desktop.gui.cohort.sweep import SweepPage
from gkt_desktop.gui.export.origin import Origin
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import GAP, PADDING
from gkt_desktop.gui.widgets.cards import Banner
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.gui.widgets.figure import figure_card
from gkt_desktop.gui.widgets.layout import clear, column, holding, row, scrolling
from gkt_desktop.gui.widgets.panel import Panel
from gkt_desktop.gui.widgets.text import ElidedLabel, label
from gkt_desktop.inference.wording import SIMULATED_NOTICE
from gkt_desktop.model.chart import Figure
from gkt_desktop.model.cohort import CohortRow
from gkt_desktop.model.labels import counted
from gkt_desktop.report.cohort_export import write_figures, write_methods, write_tests
from gkt_desktop.report.cohort_report import write_cohort_report
from gkt_desktop.report.cohort_settings import settings_of

_TABLES = "CSV (*.csv);;Excel workbook (*.xlsx)"


class CohortPanel(Panel):
    shows_cohort = True

    def __init__(self, session: Session) -> None:
        super().__init__(session, "account-group-outline")
        self.does = does = CohortActions(session, self)
        self.choices = Choices(session, lambda: does.evaluate(self.choices.plan()))
        self.name, self.size_note = ElidedLabel("", "title"), label("", "muted")
        self.stale, self.simulated = Banner(tone="warning"), Banner(tone="warning")
        self.people = PeopleTable()
        self.people.chosen.connect(self._open_row)
        self.tabs = QTabWidget()
        self.tabs.addTab(holding(column(self.people)), "Tests")
        self._pages = [column(gap=PADDING) for _ in PAGES]
        for title, page in zip(PAGES, self._pages, strict=True):
            page.setContentsMargins(0, GAP, 0, 0)
            self.tabs.addTab(scrolling(page), title)
        self.groups = GroupsPage(session, lambda: self.choices.plan().protocol)
        self.examples = ExamplesPage(session, lambda: self.choices.plan().protocol)
        self.sweep = SweepPage(session, self.choices.plan)
        # These need no evaluation.
        self._studies: dict[str, GroupsPage | ExamplesPage | SweepPage] = {
            "Groups": self.groups,
            "Examples": self.examples,
            "Sweep": self.sweep,
        }
        for title, study in self._studies.items():
            self.tabs.addTab(study, title)
        self.choices.changed.connect(self.examples.refresh)
        self.choices.changed.connect(self.groups.refresh)
        self.tabs.currentChanged.connect(self._build_page)
        self._shown: tuple[object, Evaluation | None] = (None, None)

        self.table_menu = _menu_button(
            "Table",
            "table",
            {
                "Open table…": does.choose_table,
                "Build from a folder or BIDS data set…": does.build_from_folder,
                "Edit…": does.edit_table,
            },
        )
        papers = {paper.title: partial(self._redo, name) for name, paper in PAPERS.items()}
        self.paper_menu = _menu_button(
            "Redo a paper",
            "book-open-outline",
            papers | {"Razavi et al. on their own data set…": does.redo_on_data_set},
        )
        trainable = {f"{one.id}…": partial(self._train, one.id) for one in METHODS if one.trainable}
        self.train_menu = _menu_button("Train", "school-outline", trainable)
        self.export_menu = _menu_button(
            "Export",
            "export-variant",
            {
                "Report as PDF…": partial(does.export, write_cohort_report, "-report.pdf", "PDF (*.pdf)"),
                "Each test as CSV…": partial(does.export, write_tests, "-tests.csv", _TABLES),
                "Figures as CSV…": partial(does.export, write_figures, "-figures.csv", _TABLES),
                "Methods paragraph…": partial(does.export, write_methods, "-methods.txt", "Text (*.txt)"),
                "Every figure and table into a folder…": does.export_everything,
            },
        )
        self.validation_menu = _menu_button(
            "Validation",
            "certificate-outline",
            {"Quote these error rates from now on…": does.adopt, "Quote the program's own again…": does.forget},
        )
        menus = (self.table_menu, self.paper_menu, self.train_menu, self.export_menu, self.validation_menu)
        header = row((column(self.name, self.size_note, gap=0), 1), *menus)
        body = row(self.choices, (column(self.simulated, self.stale, (self.tabs, 1)), 1), gap=PADDING)
        self.set_content(column(header, (body, 1), margin=PADDING))
        self.watch(does.changed, self.choices.changed, session.jobs.changed, session.plan_changed)

    def refresh(self) -> None:
        cohort, evaluation = self.does.cohort, self.does.evaluation
        if cohort is None:
            self.show_empty(
                "Compare methods on a cohort",
                "A cohort is a table of tests of people whose truth is known. "
                "Measure each method's error rates on it, and train models.",
                ("Open table…", self.does.choose_table),
                ("Build from a folder…", self.does.build_from_folder),
                ("Redo the main paper on its data set…", self.does.redo_on_data_set),
            )
            return
        running, plan = self.session.jobs.is_running(WORK), self.choices.plan()
        self.choices.run.setEnabled(not running and bool(plan.methods))
        self.choices.run.setText("Working…" if running else "Evaluate")
        self.train_menu.setEnabled(not running)
        self.paper_menu.setEnabled(not running)
        self.export_menu.setEnabled(evaluation is not None)
        self.validation_menu.menu().actions()[0].setEnabled(evaluation is not None)
        is_stale = evaluation is not None and not running and self.does.evaluated_plan not in (None, plan)
        self.stale.say("The choices have changed since these figures were measured." if is_stale else "")
        if self._shown[0] is not cohort or self._shown[1] is not evaluation:
            if self._shown[0] is not cohort:
                for study in self._studies.values():
                    study.show_cohort(cohort, self.does.path)
            self._shown = (cohort, evaluation)
            knowing, people = sum(test.knowing for test in cohort.rows), len(cohort.people)
            self.name.setText(cohort.name)
            self.size_note.setText(
                f"{counted(len(cohort.rows), 'test')} of {people:,} {'person' if people == 1 else 'people'}: "
                f"{knowing:,} knowing, {len(cohort.rows) - knowing:,} unknowing"
            )
            self.simulated.say(SIMULATED_NOTICE if evaluation and evaluation.description.simulated else "")
            self.people.show_cohort(cohort, evaluation)
            for place, page in enumerate(self._pages, 1):
                clear(page)
                self.tabs.setTabEnabled(place, evaluation is not None)
            if not (evaluation and 0 < self.tabs.currentIndex() <= len(PAGES)):
                self.tabs.setCurrentIndex(1 if evaluation else 0)
            if evaluation and evaluation.paper:
                self.tabs.setCurrentIndex(1 + list(PAGES).index("Papers"))
            self._build_page()
        self.show_content()

    def origin(self) -> Origin:
        """Of its plots, which show the cohort and not the open recording."""
        evaluation = self._shown[1]
        return (dict(settings_of(evaluation)), evaluation.description.simulated) if evaluation else ({}, False)

    def _build_page(self) -> None:
        place, evaluation = self.tabs.currentIndex() - 1, self._shown[1]
        if 0 <= place < len(PAGES) and evaluation and self._pages[place].count() == 0:
            cards = column(None, gap=PADDING)
            self._pages[place].addWidget(holding(cards))

            def steps() -> Iterator[None]:
                if self._shown[1] is not evaluation:
                    return
                for part in list(PAGES.values())[place](evaluation, self._open_row):
                    card = figure_card(self.session, part) if isinstance(part, Figure) else part
                    cards.insertWidget(cards.count() - 1, card)
                    yield
                    if self._shown[1] is not evaluation:
                        return

            self.session.jobs.steps.start(f"cohort-page-{place}", steps())

    def _open_row(self, test: CohortRow) -> None:
        self.does.open_row(test, self.choices.plan())

    def _redo(self, paper: str) -> None:
        self.does.redo(paper, self.choices.plan().protocol)

    def _train(self, method_id: str) -> None:
        self.does.train(method_id, self.choices.plan().protocol)


def _menu_button(text: str, icon: str, entries: Mapping[str, Callable[[], object]]) -> QPushButton:
    made = button(text, icon=icon)
    menu = QMenu(made)
    for name, action in entries.items():
        menu.addAction(name).triggered.connect(lambda checked=False, action=action: action())
    made.setMenu(menu)
    return made
