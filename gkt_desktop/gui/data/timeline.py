"""Every source of markers on one time axis: a lane for each, a height within it for each label."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

from gkt_desktop.gui.widgets.plot import Plot, fill, pen
from gkt_desktop.model.labels import code_of, natural_order, plainest_names
from gkt_desktop.model.recording import MarkerSource, SourceUse

_LONGEST_NAME, _LONGEST_LABEL = 20, 10
_MOST_LABELLED = 40
_MOST_HEIGHTS = 12
_LANE = 0.56


class Timeline(Plot):
    def __init__(self) -> None:
        super().__init__("The sources of markers over time", "Time (s)", zoomable=True)
        self.sources: Sequence[MarkerSource] = ()
        self._labels: list[pg.TextItem] = []
        self._marks: list[tuple[np.ndarray, np.ndarray, list[str]]] = []
        self.plotItem.setMouseEnabled(True, False)
        self.plotItem.invertY(True)
        self.plotItem.sigXRangeChanged.connect(self._name_the_visible)

    @property
    def mismatches_s(self) -> list[float]:
        return sorted({round(at_s, 1) for source in self.sources for at_s in source.unmatched_s})

    def show_sources(self, sources: Sequence[MarkerSource]) -> None:
        self.sources = sources
        self.restyle()
        self.show_all()

    def show_all(self) -> None:
        if times_s := [at_s for marks in self._marks if len(marks[0]) for at_s in (marks[0][0], marks[0][-1])]:
            self.plotItem.setXRange(min(times_s) - 1, max(times_s) + 1, padding=0.02)

    def show_next_mismatch(self) -> None:
        """Close enough to read the labels on both sides of it."""
        low_s, high_s = self.plotItem.viewRange()[0]
        pace_s = float(np.median(np.diff(self._marks[0][0]))) if self._marks and len(self._marks[0][0]) > 1 else 1.0
        reach_s, found_s = 7 * max(pace_s, 0.05), self.mismatches_s
        after_s = high_s if high_s - low_s < 2.5 * reach_s else -np.inf
        if found_s:
            at_s = next((at_s for at_s in found_s if at_s > after_s), found_s[0])
            self.plotItem.setXRange(at_s - reach_s, at_s + reach_s, padding=0)

    def restyle(self) -> None:
        self.plotItem.clear()
        self._labels, self._marks = [], []
        for lane, source in enumerate(self.sources):
            self._draw_lane(lane, source)
        names = [(lane, _cut(source.name, _LONGEST_NAME)) for lane, source in enumerate(self.sources)]
        self.plotItem.getAxis("left").setTicks([names])
        self.plotItem.setYRange(-0.5, max(len(self.sources), 1) - 0.5, padding=0)
        self.set_key(
            [("●", "accent", "Used"), ("●", "faint", "Not used, or only a check"), ("▮", "danger", "Mismatch")]
        )
        self._name_the_visible()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        low_s, high_s = self.plotItem.viewRange()[0]
        moves = {
            Qt.Key.Key_Left: (-1, -1),
            Qt.Key.Key_Right: (1, 1),
            Qt.Key.Key_Plus: (1, -1),
            Qt.Key.Key_Minus: (-2, 2),
        }
        if (move := moves.get(Qt.Key(event.key()))) is None:
            event.ignore()
            return
        step_s = (high_s - low_s) / 4
        self.plotItem.setXRange(low_s + move[0] * step_s, high_s + move[1] * step_s, padding=0)

    def _draw_lane(self, lane: int, source: MarkerSource) -> None:
        labels = [event.label for event in source.stimuli]
        times_s = np.array([event.onset_s for event in source.stimuli])
        # Ranked by first showing, sources that agree draw the same pattern whatever their words.
        ranks = {label: rank % _MOST_HEIGHTS for rank, label in enumerate(self._in_order(source))}
        top = max(ranks.values(), default=0)
        heights = lane + 0.05 + _LANE * (np.array([ranks[label] for label in labels]) - top / 2) / max(top, 1)
        names = plainest_names(ranks)
        self._marks.append((times_s, heights, [_cut(names[label], _LONGEST_LABEL) for label in labels]))
        if lane:
            self.plotItem.addItem(pg.InfiniteLine(lane - 0.5, angle=0, pen=pen("border")))
        if source.unmatched_s:
            ends = np.tile([lane - 0.46, lane + 0.46], len(source.unmatched_s))
            bars = pg.PlotCurveItem(
                np.repeat(source.unmatched_s, 2), ends, connect="pairs", pen=pen("danger", 4, alpha=0.6)
            )
            self.plotItem.addItem(bars)
        tone = "faint" if source.use in (SourceUse.NONE, SourceUse.CHECK) else "accent"
        self.plotItem.addItem(pg.ScatterPlotItem(times_s, heights, size=6, pen=None, brush=fill(tone)))

    def _in_order(self, source: MarkerSource) -> list[str]:
        labels = {event.label for event in source.stimuli}
        codes = {code_of(event.label) for one in self.sources if one is not source for event in one.stimuli}
        if codes.issuperset(map(code_of, labels)):
            return sorted(labels, key=lambda label: natural_order(code_of(label)))
        from_s = max((one.stimuli[0].onset_s for one in self.sources if one.stimuli), default=0) - 0.2
        doubted_s = set(source.unmatched_s)
        shared = [one.label for one in source.stimuli if one.onset_s >= from_s and one.onset_s not in doubted_s]
        return list(dict.fromkeys([*shared, *(event.label for event in source.stimuli)]))

    def _name_the_visible(self) -> None:
        for text in self._labels:
            self.plotItem.removeItem(text)
        self._labels = []
        for times_s, heights, names in self._marks:
            first, stop = np.searchsorted(times_s, self.plotItem.viewRange()[0])
            for place in range(first, stop if stop - first <= _MOST_LABELLED else first):
                text = pg.TextItem(names[place], fill("text"), anchor=(0.5, 1))
                text.setPos(times_s[place], heights[place])
                self.plotItem.addItem(text, ignoreBounds=True)
                self._labels.append(text)


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"
