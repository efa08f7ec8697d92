"""The items of one question, ranked; and the questions side by side."""

from collections.abc import Sequence

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QPolygonF
from PySide6.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem

from gkt_desktop.gui.verdict.words import item_name, shortened
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import Chooser
from gkt_desktop.gui.widgets.plot import fill, pen
from gkt_desktop.gui.widgets.table import TextTable
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.model.evidence import ItemEvidence, Verdict
from gkt_desktop.model.labels import format_p, signed
from gkt_desktop.model.result import Result

_MOST_ROWS = 10


class _Scores(QStyledItemDelegate):
    """Draws each row's scores on one scale: a bar for one score, marks for several."""

    def __init__(self, table: TextTable, place: int) -> None:
        super().__init__(table)
        table.setItemDelegateForColumn(place, self)
        self._rows: Sequence[Sequence[tuple[float, bool]]] = ()
        self._low, self._span = 0.0, 1.0

    def take(self, rows: Sequence[Sequence[tuple[float, bool]]]) -> None:
        """Each score comes with whether it is the tested item's."""
        scores = [0.0, *(score for row in rows for score, _ in row)]
        self._rows, self._low, self._span = rows, min(scores), (max(scores) - min(scores)) or 1.0

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        super().paint(painter, option, index)
        room = QRectF(option.rect).adjusted(12, 0, -12, 0)
        middle, scores = room.center().y(), self._rows[index.row()]

        def across(score: float) -> float:
            return room.left() + room.width() * (score - self._low) / self._span

        painter.save()
        painter.setPen(pen("edge"))
        if scores:
            painter.drawLine(QPointF(across(0), room.top()), QPointF(across(0), room.bottom()))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        for score, tested in sorted(scores, key=lambda one: one[1]):
            x = across(score)
            painter.setBrush(fill("probe") if tested else fill("irrelevant", 0.65))
            if len(scores) == 1:
                painter.drawRoundedRect(QRectF(across(0), middle - 6, x - across(0), 12).normalized(), 2, 2)
            elif tested:
                corners = [(x - 7, middle), (x, middle - 7), (x + 7, middle), (x, middle + 7)]
                painter.drawPolygon(QPolygonF([QPointF(*corner) for corner in corners]))
            else:
                painter.drawEllipse(QPointF(x, middle), 4, 4)
        painter.restore()


class RankingCard(Card):
    item_chosen = Signal(int, str)

    def __init__(self) -> None:
        self.table = TextTable("Items ranked", ("Rank", "Item", "Role", "", "Score", "Kept"), (4, 5), stretch=3)
        self._caption = paragraph("", "caption")
        super().__init__("Items ranked", self.table, None, self._caption)
        self.question = Chooser("Question")
        self.header.addWidget(self.question)
        self._bars = _Scores(self.table, 3)
        self._result: Result | None = None
        self._items: list[ItemEvidence] = []
        self.question.activated.connect(lambda: self.show_question(self.question.value()))
        self.table.itemSelectionChanged.connect(self._choose)

    def show_result(self, result: Result) -> None:
        self._result = result
        self.question.offer((shortened(question.name), place) for place, question in enumerate(result.questions))
        self.question.setVisible(len(result.questions) > 1)
        valid = result.verdict is not Verdict.INVALID
        self.title.setText("Items ranked" if valid else "Items")
        self._caption.setText(
            "The higher the score, the more like a known item. Choose one to see its average."
            if valid
            else "An invalid test gives no scores, so that none can be quoted from it."
        )
        self.show_question(0)

    def show_question(self, place: int) -> None:
        if (result := self._result) is None:
            return
        self.question.set_value(place)
        question = result.questions[place]
        ranked = question.ranked if result.verdict is not Verdict.INVALID else ()
        self._items = [*ranked, *(item for item in question.items if item not in ranked)]
        self._bars.take(
            [[(item.score or 0, item.label == question.tested_label)] if item in ranked else [] for item in self._items]
        )
        rows = [
            (
                str(item.rank) if item in ranked else "",
                shortened(item.text or item.label),
                item.role.capitalize(),
                "",
                signed(item.score) if item in ranked else "",
                f"{item.kept:,} of {item.trials:,}",
            )
            for item in self._items
        ]
        self.table.fill(rows, _MOST_ROWS)
        for place in (0, 4):
            self.table.setColumnHidden(place, not ranked)
        self.table.setColumnHidden(2, result.protocol.is_search)
        self.table.setColumnHidden(5, result.trials.are_averages)

    def _choose(self) -> None:
        for chosen in self.table.selectionModel().selectedRows():
            self.item_chosen.emit(self.question.value(), self._items[chosen.row()].label)


class QuestionsCard(Card):
    question_chosen = Signal(int)

    def __init__(self) -> None:
        headers = ("Question", "Probe", "Scores", "Rank", "Effect", "Holm p")
        self.table = TextTable("Questions", headers, (3, 4, 5), stretch=2)
        self.lykken, self._caption = label(selectable=True), paragraph("", "caption")
        self.lykken.setToolTip("2 for each probe that ranks first and 1 for each that ranks second, with its exact p")
        super().__init__("Questions", self.table, self._caption)
        self.header.addWidget(self.lykken)
        self._marks = _Scores(self.table, 2)
        self.table.itemSelectionChanged.connect(self._choose)

    def show_result(self, result: Result) -> None:
        questions, ranks = result.questions, result.evidence.ranks
        tested = "best item" if result.protocol.is_search else "probe"
        self.table.horizontalHeaderItem(1).setText(tested.capitalize())  # type: ignore[union-attr]
        self._marks.take([[(i.score or 0, i.label == one.tested_label) for i in one.ranked] for one in questions])
        rows = [
            (
                shortened(one.name, 16),
                shortened(item_name(one, one.tested_label), 14),
                "",
                f"{one.tested_rank} of {len(one.ranked)}" if one.tested_rank else "–",
                signed(one.effect),
                format_p(one.holm_p_value, with_name=False),
            )
            for one in questions
        ]
        self.table.fill(rows, _MOST_ROWS)
        self.lykken.setText(
            f"Lykken's score {ranks.lykken_score} of {ranks.lykken_most}, {format_p(ranks.lykken_p_value)}"
            if ranks
            else ""
        )
        self._caption.setText(f"The diamond is the {tested}. Holm's p allows for asking {len(questions)} questions.")

    def _choose(self) -> None:
        for chosen in self.table.selectionModel().selectedRows():
            self.question_chosen.emit(chosen.row())
