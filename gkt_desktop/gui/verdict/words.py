"""Small pieces of wording and look that the Verdict panel's cards share."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLayout

from gkt_desktop.gui.widgets.controls import Icon
from gkt_desktop.gui.widgets.layout import Part, column, row
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.model.evidence import QuestionEvidence, Verdict

VERDICT_ICONS = {
    Verdict.RECOGNISED: "record-circle",
    Verdict.NOT_RECOGNISED: "circle-outline",
    Verdict.INCONCLUSIVE: "help-circle-outline",
    Verdict.INVALID: "cancel",
}


def item_name(question: QuestionEvidence, item_label: str | None) -> str:
    """What the examinee saw, where the protocol says; else the marker."""
    return next((item.text or item.label for item in question.items if item.label == item_label), "–")


def shortened(text: str, most: int = 24) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def bullet(text: str) -> QLayout:
    dot = label("•", "muted")
    dot.setAlignment(Qt.AlignmentFlag.AlignTop)
    return row(dot, (paragraph(text), 1))


def entry(icon: str, tone: str, *lines: Part) -> QLayout:
    """An icon with lines of text beside it."""
    made = row(Icon(icon, tone, 18), (column(*lines, gap=1), 1))
    made.itemAt(0).setAlignment(Qt.AlignmentFlag.AlignTop)  # type: ignore[union-attr]
    return made
