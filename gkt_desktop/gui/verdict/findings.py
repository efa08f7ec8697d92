"""A result, from its one sentence down to its limits."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QSizePolicy, QWidget

from gkt_desktop.engine.cases.deviations import deviations
from gkt_desktop.engine.knowledge.limits import limits
from gkt_desktop.gui.cohort.method_pictures import MethodPictures, has_pictures
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import GAP, PADDING
from gkt_desktop.gui.verdict.checks import GatesCard, ListCard, MethodCard
from gkt_desktop.gui.verdict.headline import Headline
from gkt_desktop.gui.verdict.opinions import OpinionsCard, own_findings
from gkt_desktop.gui.verdict.pictures import CheckCharts, Pictures, WhereaboutsCard, pictures_of
from gkt_desktop.gui.verdict.ranking import QuestionsCard, RankingCard
from gkt_desktop.gui.verdict.shuffles import ShufflesCard
from gkt_desktop.gui.verdict.waveforms import AveragesCard
from gkt_desktop.gui.widgets.cards import Banner
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.gui.widgets.layout import column, holding, row, scrolling
from gkt_desktop.gui.widgets.text import ElidedLabel
from gkt_desktop.methods import method_under
from gkt_desktop.model.case import CaseView
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.result import Result

_AMPLE_HEIGHT = 4000


class Findings(QWidget):
    def __init__(
        self, session: Session, choose_method: Callable[[], object], averages: AveragesCard, shuffles: ShufflesCard
    ) -> None:
        super().__init__()
        self._session = session
        self._result: Result | None = None
        self.stale = Banner(tone="warning")
        self.again = self.stale.add_button("Analyse again", session.analyse)
        self.headline = Headline(lambda: self.scroll_to(self.gates), lambda: self.scroll_to(self.warnings))
        self.averages, self.questions, self.ranking = averages, QuestionsCard(), RankingCard()
        self.shuffles, self.gates, self.opinions = shuffles, GatesCard(), OpinionsCard(session.analysis)
        self.method, self.limits = MethodCard("Deciding method"), ListCard("What this result does not mean")
        self.warnings = ListCard("Notes on the recording and the analysis")
        self.whereabouts, self.check_charts = WhereaboutsCard(), CheckCharts()
        self._rows = [
            _halves(self.averages, holding(column(self.questions, (self.ranking, 1), gap=PADDING))),
            _halves(self.whereabouts, self.shuffles),
            _halves(self.gates, self.check_charts),
            _halves(self.opinions, self.method),
            _halves(self.limits, self.warnings),
        ]
        self.pictures: MethodPictures | None = None
        self._pictures_room = column()
        *evidence, last = self._rows
        self._page = holding(
            column(self.headline, *evidence, self._pictures_room, last, None, gap=PADDING, margin=PADDING)
        )
        self._page.setAttribute(Qt.WidgetAttribute.WA_StaticContents)
        self._scroll = scrolling(self._page)
        self._scroll.setAccessibleName("The result")
        self._scroll.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._stale_room = holding(column(self.stale))
        self._stale_room.setContentsMargins(PADDING, PADDING, PADDING, 0)
        self.setLayout(column(self._stale_room, (self._scroll, 1), self._footer(choose_method), gap=0))

        self.questions.question_chosen.connect(self._show_question)
        self.averages.question_chosen.connect(self._show_question)
        self.opinions.details.toggled.connect(self._show_pictures)
        self.ranking.item_chosen.connect(self.averages.show_question)

    def refresh(self) -> None:
        analysis = self._session.analysis
        if (result := analysis.result) is None:
            return
        if self._result is None or result.evidence is not self._result.evidence:
            self._show(result)
        before, self._result = self._result, result
        if result is not before:
            self._show_pictures()
        self.opinions.refresh()
        self.headline.set_tone(result.verdict, analysis.out_of_date)
        changed = "This result is out of date: the recording, roles or settings have changed since it was computed."
        place = self._session.place
        found = deviations(CaseView(place.file.case, place.key, place.file.trail)) if place else []
        void = " ".join(one.finding for one in found if one.voids_rates)
        is_stale = analysis.out_of_date or bool(analysis.problem)
        self.stale.say(analysis.problem or (changed if is_stale else void), "danger" if analysis.problem else "warning")
        self.again.setVisible(is_stale)
        self._stale_room.setVisible(is_stale or bool(void))
        self.export.setEnabled(not analysis.out_of_date)
        self.preview.setEnabled(not analysis.out_of_date)

    def scroll_to(self, card: QWidget) -> None:
        self._scroll.verticalScrollBar().setValue(card.mapTo(self._page, QPoint()).y() - PADDING)

    def _footer(self, choose_method: Callable[[], object]) -> QWidget:
        run = self._session.run_command
        self._decided_by = ElidedLabel("", "muted")
        self.change_method = button("Change method…", choose_method, kind="link")
        self.preview = button("Preview report", lambda: run("preview_report"), "file-eye-outline")
        self.export = button("Export PDF…", lambda: run("export_pdf"), "file-export-outline", "primary")
        settings = button("Settings…", lambda: run("settings"), kind="link")
        footer = holding(row(self._decided_by, self.change_method, settings, None, self.preview, self.export))
        footer.setProperty("kind", "bar")
        footer.setContentsMargins(PADDING, GAP, PADDING, GAP)
        return footer

    def _show(self, result: Result) -> None:
        """The sentence at once, and the evidence row by row."""
        notes = [*result.warnings, *(own_findings(result.evidence) if result.verdict is not Verdict.INVALID else ())]
        for cards in self._rows:
            cards.hide()
        # Room for all the rows beforehand, or each one that arrives would make those above be drawn again.
        self._page.setMinimumHeight(_AMPLE_HEIGHT)
        self._scroll.verticalScrollBar().setValue(0)
        self.headline.show_result(result, len(notes))
        self._decided_by.setText(f"Decided by: {method_under(result.protocol).title}")
        jobs = self._session.jobs
        jobs.steps.cancel("findings")
        jobs.start(
            "verdict pictures",
            partial(pictures_of, result),
            lambda pictures: jobs.steps.start("findings", self._fill_rows(result, notes, pictures)),
            failed=lambda _: jobs.steps.start("findings", self._fill_rows(result, notes, (None, []))),
        )

    def _fill_rows(self, result: Result, notes: list[str], pictures: Pictures) -> Iterator[None]:
        whereabouts, charts = pictures
        outcome, valid = self._session.analysis.outcome, result.verdict is not Verdict.INVALID
        self.averages.show_result(result)
        yield
        self.questions.show_result(result)
        self.questions.setVisible(valid and len(result.questions) > 1)
        self.ranking.show_result(result)
        yield
        self._rows[0].show()
        yield
        self.shuffles.setVisible(valid and result.evidence.test is not None)
        if valid and result.evidence.test:
            self.shuffles.show_test(result, result.evidence.test)
        self.whereabouts.setVisible(whereabouts is not None)
        if whereabouts:
            yield from self.whereabouts.show_found(whereabouts)
        self._rows[1].setVisible(valid and result.evidence.test is not None)
        yield
        self.gates.show_gates(result.gates)
        self.check_charts.setVisible(bool(charts))
        yield from self.check_charts.show_charts(charts)
        self._rows[2].show()
        yield
        if outcome:
            revision = result.protocol.method_revision
            self.method.show_method(result.method, outcome.inputs.model, revision, outcome.error_rates)
        self._rows[3].show()
        yield
        self.limits.show_lines(limits(result))
        self.warnings.show_lines(notes)
        self.warnings.setVisible(bool(notes))
        self._rows[4].show()
        yield
        self._page.setMinimumHeight(0)

    def _show_pictures(self) -> None:
        """The deciding method's own pictures; with the second opinions' details, theirs too."""
        result = self._result
        if result is not None and not self.opinions.details.isChecked():
            result = replace(result, opinions=())
        wanted = result is not None and has_pictures(result)
        if result is not None and wanted:
            if self.pictures is None:
                self.pictures = MethodPictures()
                self.pictures.setMinimumHeight(340)
                self._pictures_room.addWidget(self.pictures)
            self.pictures.show_result(result)
        if self.pictures is not None:
            self.pictures.setVisible(wanted)

    def _show_question(self, place: int | None) -> None:
        self.averages.show_question(place)
        if place is None:
            self.questions.table.clearSelection()
        else:
            self.ranking.show_question(place)
            self.questions.table.selectRow(place)


def _halves(*cards: QWidget) -> QWidget:
    """Equally wide, whatever they hold. Where one is hidden, the other takes the row."""
    for card in cards:
        card.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    return holding(row(*((card, 1) for card in cards), gap=PADDING))
