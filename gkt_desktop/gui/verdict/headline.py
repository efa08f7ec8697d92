"""The verdict in one sentence, with its reasons and main figures."""

from collections.abc import Callable

from PySide6.QtWidgets import QFrame, QLayout

from gkt_desktop.engine.knowledge.likelihood import ratio_in_words
from gkt_desktop.gui.theme import PADDING
from gkt_desktop.gui.verdict.words import VERDICT_ICONS, bullet, entry
from gkt_desktop.gui.widgets.controls import Icon, button
from gkt_desktop.gui.widgets.layout import clear, column, row
from gkt_desktop.gui.widgets.text import label, paragraph, set_style
from gkt_desktop.inference.wording import LIMITS
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.labels import counted, format_p, signed
from gkt_desktop.model.result import GateStatus, Result


class Headline(QFrame):
    def __init__(self, show_checks: Callable[[], object], show_warnings: Callable[[], object]) -> None:
        super().__init__()
        self.setProperty("kind", "card")
        self.setAccessibleName("Verdict")
        self.word, self.sentence = label("", "heading"), paragraph("", "title")
        self._icon = Icon(VERDICT_ICONS[Verdict.INCONCLUSIVE], size=20)
        self._reasons, self._figures = column(gap=3), row(gap=2 * PADDING)
        self._checks = button("", show_checks, "alert-outline", "link")
        self._warnings = button("", show_warnings, "information-outline", "link")
        top = row(self._icon, self.word, None, self._checks, self._warnings, gap=6)
        below = row((self._reasons, 1), column(self._figures, None), gap=2 * PADDING)
        self.setLayout(column(top, self.sentence, below, gap=6))
        self.setContentsMargins(PADDING + 8, PADDING, PADDING + 8, PADDING)

    def show_result(self, result: Result, notes: int) -> None:
        decision = result.decision
        self.word.setText(decision.verdict.words)
        self.sentence.setText(decision.headline)
        self.setAccessibleDescription(decision.headline)
        clear(self._reasons)
        for reason in decision.reasons:
            self._reasons.addLayout(bullet(reason))
        if decision.advice:
            self._reasons.addLayout(entry("arrow-right-circle-outline", "accent", paragraph(decision.advice, "strong")))
        if ratio := ratio_in_words(result.likelihood_ratio):
            self._reasons.addLayout(entry("scale-unbalanced", "muted", paragraph(" ".join(ratio))))
        if decision.verdict in (Verdict.RECOGNISED, Verdict.NOT_RECOGNISED):
            not_guilt, not_innocence = LIMITS[:2]
            caution = not_guilt if decision.verdict is Verdict.RECOGNISED else not_innocence
            self._reasons.addLayout(entry("scale-balance", "muted", paragraph(caution, "muted")))
        self._reasons.addStretch()
        clear(self._figures)
        for name, figure in _figures(result):
            self._figures.addLayout(_figure(name, figure))
        cautions = sum(gate.status is GateStatus.CAUTION for gate in result.gates)
        for link, count, noun in ((self._checks, cautions, "caution"), (self._warnings, notes, "note")):
            link.setText(counted(count, noun))
            link.setVisible(count > 0)

    def set_tone(self, verdict: Verdict, out_of_date: bool) -> None:
        tone = "faint" if out_of_date else verdict.value
        self._icon.change(VERDICT_ICONS[verdict], tone)
        self.word.setText(f"{verdict.words} (out of date)" if out_of_date else verdict.words)
        set_style(self, "edge", tone)
        set_style(self.word, "tone", tone)
        set_style(self.sentence, "tone", "faint" if out_of_date else "")


def _figures(result: Result) -> list[tuple[str, str]]:
    figures = []
    if result.p_value is not None:
        figures = [("p-value", format_p(result.p_value, with_name=False)), ("Effect", f"{signed(result.effect)} SD")]
        first, *more = result.questions
        if more and not result.protocol.is_search:
            on_top = sum(question.tested_rank == 1 for question in result.questions)
            figures.append(("Probes ranked first", f"{on_top} of {len(result.questions)}"))
        elif not result.protocol.is_search:
            figures.append(("Probe's rank", f"{first.tested_rank} of {len(first.ranked)}"))
    if not result.trials.are_averages:
        figures.append(("Trials kept", f"{result.trials.kept.sum():,} of {len(result.trials):,}"))
    return figures


def _figure(name: str, figure: str) -> QLayout:
    return column(label(name, "caption"), label(figure, "heading", selectable=True), gap=1)
