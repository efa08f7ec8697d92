"""The Screening panel."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from importlib import import_module
from pathlib import Path
from types import ModuleType

from PySide6.QtWidgets import QStackedWidget, QTabWidget, QWidget

from gkt_desktop.gui.export.origin import Origin, inputs_origin
from gkt_desktop.gui.screening.chart import Chart
from gkt_desktop.gui.screening.setup import Setup
from gkt_desktop.gui.screening.steps import SignalSteps
from gkt_desktop.gui.screening.views import FeatureTable, Spots
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import GAP, PADDING, theme
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import Icon, button
from gkt_desktop.gui.widgets.layout import clear, column, holding, row, scrolling
from gkt_desktop.gui.widgets.panel import Panel
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.inference.screening import LIMITS, error_sentences
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.screening import (
    NO_CHANNEL,
    SCREENING,
    AskedQuestion,
    FingerSignals,
    QuestionRole,
    ScreeningSettings,
)
from gkt_desktop.model.screening_result import ScreeningResult
from gkt_desktop.preparation.autonomic.questions import compared_role, find_questions, question_roles
from gkt_desktop.preparation.autonomic.sensors import has_finger_sensors
from gkt_desktop.preparation.autonomic.signals import prepare_fingers
from gkt_desktop.report.screening_export import write_features
from gkt_desktop.report.screening_tables import VERDICT_TONES

_WHAT = "Screening compares arousal at relevant and comparison questions, from skin conductance and pulse."


@dataclass(frozen=True, eq=False)
class _Preview:
    """What can be shown before the roles are confirmed."""

    signals: FingerSignals | None = None
    roles: dict[str, QuestionRole] = field(default_factory=dict)
    questions: tuple[AskedQuestion, ...] = ()
    problem: str = ""


class ScreeningPanel(Panel):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "account-search-outline")
        self._preview = _Preview()
        self._naming: Recording | None = None
        self._previewed: tuple[Recording, ScreeningSettings] | None = None
        self.setup, self.chart, self.features = Setup(session), Chart(), FeatureTable()
        self.spots: Spots | None = None
        self.cohort: QWidget | None = None
        self._spots_room = column()
        self.verdict, self.headline, self.reason = label("", "title"), paragraph("", "strong"), paragraph("", "muted")
        self._sign, self._notes = Icon("circle", "faint", 16), column()
        self.exports = [
            button("Export PDF…", partial(session.run_command, "export_pdf"), "file-pdf-box"),
            button("Export table…", self.export_table, "table"),
            button("Save in a case", partial(session.run_command, "save_case"), "briefcase-outline"),
        ]
        self.tabs = QTabWidget()
        for view, name in ((self.chart, "Chart"), (self.features, "Features"), (holding(self._spots_room), "Spots")):
            self.tabs.addTab(holding(column(view, margin=GAP // 2)), name)
        self.tabs.addTab(scrolling(column(self._notes, None, margin=GAP)), "Reasons and limits")
        self.steps = SignalSteps(session)
        self.tabs.addTab(holding(column(self.steps, margin=GAP // 2)), "Steps")
        self.tabs.setCornerWidget(button("Train and compare", lambda: self._turn_to_cohort(True), kind="link"))
        finding = Card("", row(self._sign, self.verdict, None, *self.exports), self.headline, self.reason)
        finding.body.setSpacing(2)
        self._pages = QStackedWidget()
        self._pages.addWidget(holding(row(self.setup, (column(finding, (Card("", self.tabs), 1)), 1))))
        self.set_content(column(self._pages, margin=PADDING))
        self.show_empty("")
        self.chart.question_chosen.connect(self.features.selectRow)
        self.features.itemSelectionChanged.connect(self._mark_question)
        self.watch(session.recording_changed, session.plan_changed, session.analysis.state_changed, theme().changed)

    @property
    def result(self) -> ScreeningResult | None:
        """It goes as soon as anything that it rests on changes."""
        outcome = self.session.analysis.current
        return outcome.result if outcome and isinstance(outcome.result, ScreeningResult) else None

    def refresh(self) -> None:
        recording, settings = self.session.recording, self.session.plan(ScreeningSettings)
        demo = partial(self.session.run_command, "screening_demo")
        if self._pages.currentWidget() is self.cohort:
            self.show_content()
        elif recording is None:
            self.show_empty(
                "No recording is open",
                _WHAT,
                ("Open recording…", lambda: self.session.run_command("open_recording")),
                ("Record a test", lambda: self.session.run_command("new_screening")),
                ("Try the demo", demo),
                ("Train and compare", lambda: self._turn_to_cohort(True)),
            )
        elif (
            not has_finger_sensors(recording)
            and settings is not self.session.inputs.plan
            and self._naming is not recording
        ):
            self.show_empty(
                "This recording has no skin conductance or pulse",
                _WHAT,
                ("Name the sensors", self._name_sensors),
                ("Try the screening demo", demo),
                ("Train and compare", lambda: self._turn_to_cohort(True)),
            )
        elif self._previewed != (recording, settings):
            if not self._previewed or self._previewed[0] is not recording:
                self.show_empty("Preparing the signals…")
            take = partial(self._take_preview, recording, settings)
            self.session.jobs.start("screening preview", partial(_preview, recording, settings), take)
        else:
            self.show_content()
            self._draw(recording, self.result)

    def origin(self) -> Origin:
        """Of its plots, which show a screening test even before the session holds one."""
        return inputs_origin(self.session.inputs_for(ScreeningSettings))

    def export_table(self) -> None:
        if result := self.result:
            name = f"{Path(result.recording_name).stem}-features.csv"
            inputs = self.session.inputs
            if path := ask.save_file(self, "Export table", name, "CSV (*.csv);;Excel workbook (*.xlsx)"):
                self.session.export("the features", path, lambda _: write_features(result, inputs, path))

    def _name_sensors(self) -> None:
        self._naming = self.session.recording
        self.refresh()

    def _turn_to_cohort(self, cohort: bool) -> None:
        def turn(module: ModuleType) -> None:
            if self.cohort is None:
                self.cohort = module.CohortView(self.session, lambda: self._turn_to_cohort(False))
                self._pages.addWidget(self.cohort)
            self._pages.setCurrentIndex(int(cohort))
            self.refresh()

        # Its classifiers take a second to load.
        self.session.jobs.start("screening cohort view", lambda _: import_module(f"{__package__}.cohort"), turn)

    def _take_preview(self, recording: Recording, settings: ScreeningSettings, preview: _Preview) -> None:
        self._previewed, self._preview = (recording, settings), preview
        self.refresh()

    def _mark_question(self) -> None:
        if self.result and (rows := self.features.selectionModel().selectedRows()):
            self.chart.mark(rows[0].row())

    def _draw(self, recording: Recording, result: ScreeningResult | None) -> None:
        preview, analysis = self._preview, self.session.analysis
        self.setup.draw(recording, preview.roles, preview.signals)
        self.setup.run.setEnabled(result is None and not preview.problem and not analysis.running)
        self.session.jobs.steps.start("screening views", self._draw_views(preview, result))
        self.steps.draw(self.session.inputs_for(ScreeningSettings), preview.questions)
        for control in self.exports:
            control.setEnabled(result is not None)
        self.exports[-1].setVisible(self.session.case is None)
        for tab in (1, 2):
            self.tabs.setTabEnabled(tab, result is not None)
        if analysis.current and analysis.current.notice and self.session.inputs.kind.id == SCREENING:
            stated = analysis.current.stated
            self._say("faint", stated.words, stated.headline, analysis.problem or analysis.current.notice)
            self.exports[0].setEnabled(True)
        elif result is None:
            self._say(
                "faint",
                "Screening…" if analysis.running else "Not screened yet",
                analysis.problem or preview.problem or "Check each question's role, then confirm.",
                _WHAT,
            )
            if not self.steps.isVisible():
                self.tabs.setCurrentIndex(0)
        else:
            decision = result.decision
            self._say(
                VERDICT_TONES[result.verdict],
                result.verdict.words,
                decision.headline,
                f"{decision.reasons[0]} This measures arousal, not its cause.",
            )
        self._draw_notes(recording, result)

    def _draw_views(self, preview: _Preview, result: ScreeningResult | None) -> Iterator[None]:
        yield from self.chart.draw(preview.signals, result.questions if result else preview.questions)
        if result:
            self.features.draw(result)
            yield
            if self.spots is None:
                self.spots = Spots()
                self._spots_room.addWidget(self.spots)
                yield
            self.spots.draw(result)

    def _say(self, tone: str, verdict: str, headline: str, reason: str) -> None:
        self._sign.change("circle", tone)
        self.verdict.setText(verdict)
        self.headline.setText(headline)
        self.reason.setText(reason)

    def _draw_notes(self, recording: Recording, result: ScreeningResult | None) -> None:
        warnings = result.warnings if result else recording.warnings
        outcome = self.session.analysis.outcome
        rates = (
            outcome.error_rates if outcome and result else error_sentences(self.session.plan(ScreeningSettings), None)
        )
        reasons = [*result.decision.reasons, result.decision.advice] if result else []
        sections = {
            "Warnings": warnings,
            "Why this result": [reason for reason in reasons if reason and reason not in rates],
            "What the result does not mean": LIMITS,
            "How often the method is wrong": rates,
        }
        clear(self._notes)
        for title, lines in sections.items():
            if lines:
                self._notes.addWidget(label(title, "heading"))
                self._notes.addWidget(paragraph("\n".join(f"•  {line}" for line in lines)))
        self.tabs.setTabText(3, f"Warnings ({len(warnings)}) and limits" if warnings else "Reasons and limits")


def _preview(recording: Recording, settings: ScreeningSettings, progress: Progress) -> _Preview:
    preview = _Preview()
    if not has_finger_sensors(recording) and {settings.skin_channel, settings.pulse_channel} <= {"", NO_CHANNEL}:
        return _Preview(problem="Choose the channel that holds skin conductance, the pulse, or both.")
    try:
        preview = _Preview(prepare_fingers(recording, settings.skin_channel, settings.pulse_channel, progress))
        if not recording.events:
            return replace(preview, problem="This recording has no markers. Add an events table in the Data panel.")
        preview = replace(preview, roles=question_roles(recording, settings.roles))
        preview = replace(preview, questions=tuple(find_questions(recording, preview.roles)))
    except InputError as error:
        return replace(preview, problem=str(error))
    try:
        compared_role(recording, preview.roles)
    except InputError:
        return replace(preview, problem="Mark at least one question as relevant, and one as a comparison.")
    return preview
