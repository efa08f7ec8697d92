"""The cards of text: gates, error rates, warnings and limits."""

from collections.abc import Iterable, Sequence

from gkt_desktop.engine.knowledge.error_rates import error_rates
from gkt_desktop.gui.verdict.words import bullet, entry
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.layout import clear, column, row
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.methods import get_method
from gkt_desktop.model.result import Gate, GateStatus
from gkt_desktop.model.revisions import revisions_of
from gkt_desktop.model.trained import TrainedModel

_GATE_LOOKS = {
    GateStatus.PASSED: ("check-circle-outline", "Passed"),
    GateStatus.CAUTION: ("alert-outline", "Caution"),
    GateStatus.FAILED: ("close-circle-outline", "Failed"),
    GateStatus.NOT_APPLICABLE: ("minus-circle-outline", "Does not apply"),
}


class GatesCard(Card):
    def __init__(self) -> None:
        super().__init__("Quality checks", hint="What a test must meet before its result means anything.")

    def show_gates(self, gates: Iterable[Gate]) -> None:
        clear(self.body)
        # What needs attention comes first.
        for gate in sorted(gates, key=lambda one: one.status not in (GateStatus.FAILED, GateStatus.CAUTION)):
            icon, word = _GATE_LOOKS[gate.status]
            status = label(word, "caption")
            status.setProperty("tone", gate.status.value)
            title = row(label(gate.title, "strong"), None, status)
            advice = [paragraph(gate.advice, "muted")] if gate.advice else []
            self.body.addLayout(entry(icon, gate.status, title, paragraph(gate.finding), *advice))
        self.body.addStretch()


class ListCard(Card):
    def show_lines(self, lines: Iterable[str]) -> None:
        clear(self.body)
        self.body.addLayout(column(*map(bullet, lines), None, gap=5))


class MethodCard(Card):
    """What a method does and how often it errs. The rates never show without their caveat."""

    def show_method(
        self, method_id: str, model: TrainedModel | None, revision: int | None, recorded: Sequence[str] = ()
    ) -> None:
        """`recorded` are the rates that were known at an analysis, the caveat last."""
        revision = model.method_revision if model and model.method == method_id else revision
        method = get_method(method_id, revision)
        *rates, caveat = recorded or error_rates(method_id, model, revision).sentences
        clear(self.body)
        about = [paragraph(method.title, "strong"), paragraph(method.summary)]
        if method.source:
            about.append(paragraph(f"After {method.source}.", "caption"))
        if revision not in (None, newest := revisions_of(method.id)[-1]):
            about.append(paragraph(f"This is revision {revision}. New work takes revision {newest}.", "caption"))
        if model and model.method == method.id:
            cohort = f" on {model.cohort.words}" if model.cohort else ""
            about.append(paragraph(f"With a model trained{cohort}.", "caption"))
        self.body.addLayout(column(*about, gap=2))
        self.body.addLayout(column(label("Measured error rates", "strong"), *map(bullet, rates), gap=3))
        self.body.addLayout(entry("alert-outline", "warning", paragraph(caveat, "muted")))
        self.body.addStretch()
