"""The features of each question, and the two-spot plot."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPolygonF
from PySide6.QtWidgets import QGraphicsPolygonItem, QHeaderView, QWidget

from gkt_desktop.gui.widgets.layout import column, row
from gkt_desktop.gui.widgets.plot import Plot, fill, pen
from gkt_desktop.gui.widgets.table import TextTable
from gkt_desktop.gui.widgets.text import as_html, paragraph
from gkt_desktop.model.screening_features import FEATURES
from gkt_desktop.model.screening_model import Zone
from gkt_desktop.model.screening_result import ScreeningResult
from gkt_desktop.report import screening_tables as tables

_OWN_COLUMNS = 6
_ZONE_NAMES = {Zone.RED: "Stronger arousal", Zone.YELLOW: "Inconclusive", Zone.GREEN: "No stronger arousal"}


class FeatureTable(TextTable):
    """A row for each question."""

    def __init__(self) -> None:
        count = _OWN_COLUMNS + len(FEATURES)
        headings = [""] * _OWN_COLUMNS + [feature.title for feature in FEATURES]
        super().__init__("Features of each question", headings, figures=set(range(2, count)) - {_OWN_COLUMNS - 1})
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        for place, feature in enumerate(FEATURES, _OWN_COLUMNS):
            if heading := self.horizontalHeaderItem(place):
                heading.setToolTip(as_html(feature.meaning))
        self.verticalHeader().show()

    def draw(self, result: ScreeningResult) -> None:
        for place, text in enumerate(tables.question_headings(result)):
            if heading := self.horizontalHeaderItem(place):
                heading.setText(text)
        absent = np.full(len(FEATURES), np.nan)
        values = np.array([absent if one.features is None else one.features for one in result.questions])
        self.fill(
            [
                (*tables.question_row(one), *map(tables.number, own))
                for one, own in zip(result.questions, values, strict=True)
            ]
        )
        # The labels stay in view while the features scroll past.
        self.setVerticalHeaderLabels([question.label[:20] for question in result.questions])
        self.setColumnHidden(0, True)
        self.setColumnHidden(_OWN_COLUMNS - 1, not any(question.dropped for question in result.questions))
        for place, present in enumerate(np.isfinite(values).sum(axis=0), _OWN_COLUMNS):
            self.setColumnHidden(place, not present)
        self.resizeColumnsToContents()


class Spots(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plot = Plot("Maximum against overall spot", "Overall spot", "Maximum spot")
        self.plot.setRange(xRange=(0, 1), yRange=(0, 1), padding=0.04)
        self.arousal = Plot("Arousal of each question", "", "Arousal (SD)")
        self.table = TextTable("Spots", tables.SPOT_HEADINGS, figures=(1, 2, 3))
        self.note = paragraph("", "caption")
        views = row((self.plot, 1), (column((self.arousal, 1), self.table), 1), gap=16)
        self.setLayout(column((views, 1), self.note))

    def draw(self, result: ScreeningResult) -> None:
        self.table.fill(tables.spot_rows(result), fit_rows=4)
        self._draw_arousal(result)
        self.plot.clear()
        model, placing = result.model, result.placing
        self.plot.setVisible(placing is not None)
        self.table.setColumnHidden(len(tables.SPOT_HEADINGS) - 1, placing is None)
        if model is None or placing is None:
            self.note.setText(
                "The two-spot plot and its zones need a model that a laboratory trained on its own cohort."
            )
            return
        for zone in Zone:
            area = QGraphicsPolygonItem(QPolygonF([QPointF(*corner) for corner in model.boundary.outline(zone)]))
            area.setBrush(fill(tables.ZONE_COLOURS[zone], 0.25))
            area.setPen(pg.mkPen(None))
            self.plot.addItem(area)
        for knowing, symbol, brush in ((True, "t1", fill("muted")), (False, "o", None)):
            points = [(test.overall, test.maximum) for test in model.held_out if test.knowing == knowing]
            self.plot.addItem(
                pg.ScatterPlotItem(pos=points or None, symbol=symbol, size=8, pen=pen("muted"), brush=brush)
            )
        own = {"symbol": "star", "size": 24, "pen": pen("surface"), "brush": fill("text")}
        self.plot.addItem(pg.ScatterPlotItem([placing.overall], [placing.maximum], **own))
        self.plot.set_key([("★", "text", "This test"), ("▲", "muted", "Knowing"), ("○", "muted", "Unknowing")])
        # An export lacks the note below.
        zones = [("■", tables.ZONE_COLOURS[zone], name) for zone, name in _ZONE_NAMES.items()]
        self.plot.key_entries = [*self.plot.key_entries, *zones]
        self.note.setText(
            f"This test lies in the {placing.zone} zone. Red (upper right) is stronger arousal, yellow inconclusive, "
            f"green no stronger arousal. The other points are the {'simulated ' * model.simulated}cohort, each scored "
            "by a model of the others."
        )

    def _draw_arousal(self, result: ScreeningResult) -> None:
        compared = [question for question in result.questions if question.arousal is not None]
        self.arousal.clear()
        if compared:
            heights, brushes = (
                [one.arousal for one in compared],
                [fill(tables.ROLE_TONES[one.role]) for one in compared],
            )
            bars = pg.BarGraphItem(
                x=np.arange(len(compared)), height=heights, width=0.7, brushes=brushes, pen=pg.mkPen(None)
            )
            self.arousal.addItem(bars)
        self.arousal.getAxis("bottom").setTicks([[], [(place, one.label[:6]) for place, one in enumerate(compared)]])
        others = ("■", tables.ROLE_TONES[result.compared_with], result.compared_with.capitalize())
        self.arousal.set_key([("■", "probe", "Relevant"), others])
