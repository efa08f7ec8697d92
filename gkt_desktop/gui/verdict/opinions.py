"""Second opinions, which arrive after the verdict."""

from PySide6.QtWidgets import QCheckBox, QLayout, QVBoxLayout

from gkt_desktop.engine.knowledge.opinions import opinion_ids
from gkt_desktop.gui.analysis import Analysis
from gkt_desktop.gui.verdict.words import VERDICT_ICONS, entry
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.gui.widgets.layout import clear, column, row
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.methods import get_method
from gkt_desktop.model.calls import by_whose_rule
from gkt_desktop.model.evidence import Evidence, PublishedCall, Verdict
from gkt_desktop.model.labels import format_p, signed
from gkt_desktop.model.result import Opinion


class OpinionsCard(Card):
    def __init__(self, analysis: Analysis) -> None:
        super().__init__("Second opinions", hint="Other methods on the same trials. They never change the verdict.")
        self._analysis = analysis
        self._resume = button("Compute the rest", analysis.ask_opinions, kind="link")
        self.details = QCheckBox("Details")
        self.details.toggled.connect(self.refresh)
        self.header.addWidget(self._resume)
        self.header.addWidget(self.details)
        self._entries: dict[str, QVBoxLayout] = {}
        self._shown: dict[str, object] = {}

    def refresh(self) -> None:
        result, outcome, running = self._analysis.result, self._analysis.outcome, self._analysis.opinions_running
        in_detail = self.details.isChecked()
        if result is None or outcome is None:
            return
        have = {opinion.method: opinion for opinion in result.opinions}
        wanted = list(dict.fromkeys([*opinion_ids(result.protocol, outcome.inputs.recording), *have]))
        if wanted != list(self._entries):
            clear(self.body)
            self._entries, self._shown = {method_id: column() for method_id in wanted}, {}
            self.body.addLayout(column(*self._entries.values(), None))
        for method_id, place in self._entries.items():
            opinion, waiting = have.get(method_id), "Working…" if running else "Not computed"
            state = (opinion, in_detail) if opinion else waiting
            if self._shown.get(method_id) != state:
                self._shown[method_id] = state
                clear(place)
                place.addLayout(_opinion(opinion, in_detail) if opinion else _awaited(method_id, waiting))
        self._resume.setVisible(len(have) < len(wanted) and not running)


def _awaited(method_id: str, state: str) -> QLayout:
    return entry("timer-sand", "faint", _title(get_method(method_id).title, state))


def _opinion(opinion: Opinion, in_detail: bool) -> QLayout:
    decision, evidence = opinion.decision, opinion.evidence
    if decision is None or evidence is None:
        why = paragraph(opinion.cannot_run or "", "muted")
        return entry("minus-circle-outline", "faint", _title(opinion.title, "Cannot run"), why)
    lines: list[str] = list(decision.reasons)
    if decision.verdict is not Verdict.INVALID:
        test, published = evidence.test, evidence.published
        brief = f"{format_p(test.p_value)}, effect {signed(test.effect)} SD." if test else decision.headline
        if in_detail:
            lines = [brief, *lines, *own_findings(evidence)]
        else:
            lines = [f"{brief} {_call(published)}" if published else brief]
    title = _title(opinion.title, decision.verdict.words, decision.verdict.value)
    return entry(VERDICT_ICONS[decision.verdict], decision.verdict, title, paragraph("\n".join(lines), "muted"))


def own_findings(evidence: Evidence) -> list[str]:
    """The method's own call, and what the method chose or assumed."""
    published = evidence.published
    return [*([f"{_call(published)} {published.rule}"] if published else []), *evidence.notes]


def _call(published: PublishedCall) -> str:
    return f"{by_whose_rule(published)}: {published.call.words.lower()} ({published.share:.0%})."


def _title(title: str, state: str, tone: str = "") -> QLayout:
    word = label(state, "strong" if tone else "caption")
    word.setProperty("tone", tone)
    return row((paragraph(title, "strong"), 1), word)
