"""The electrodes on a head seen from above, with those that are scored filled in."""

from collections.abc import Collection
from dataclasses import dataclass
from math import dist, hypot

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QHelpEvent, QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import QToolTip, QWidget

from gkt_desktop.engine.exploring.cap_map import CapMap
from gkt_desktop.gui.theme import theme
from gkt_desktop.gui.widgets.plot import fill, pen
from gkt_desktop.gui.widgets.text import as_html
from gkt_desktop.model.recording import ChannelType, Recording
from gkt_desktop.model.sites import site_of

_RIM, _NOSE = 1.12, 0.13
_LARGEST_RADIUS, _SMALLEST_NAMED_PIXELS = 0.2, 9.5
_TONES = {"scored": "accent", "eyes": "warning", "not scored": "muted"}


@dataclass(frozen=True)
class Electrode:
    name: str
    own_name: str
    place: tuple[float, float]
    use: str


class Head(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.electrodes: list[Electrode] = []
        self._radius = _LARGEST_RADIUS
        self.setAccessibleName("The electrodes on the head, seen from above")
        self.setMinimumSize(90, 90)
        theme().changed.connect(self.update)

    def show_cap(self, recording: Recording | None, found: CapMap | None, scored: Collection[str] = ()) -> None:
        self.electrodes = []
        for channel in recording.channels if recording else ():
            if found and channel.name in found.places:
                use = (
                    "scored" if channel.name in scored else "eyes" if channel.type is ChannelType.EOG else "not scored"
                )
                own_name, place = found.own_names[channel.name], found.places[channel.name]
                self.electrodes.append(Electrode(channel.name, own_name, place, use))
        places = [electrode.place for electrode in self.electrodes]
        gaps = sorted(min((dist(one, other) for other in places if other != one), default=1) for one in places)
        self._radius = min(_LARGEST_RADIUS, 0.49 * gaps[len(gaps) // 8]) if gaps else _LARGEST_RADIUS
        self.setAccessibleDescription(
            "Scored: " + ", ".join(one.name for one in self.electrodes if one.use == "scored")
        )
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        scale = self._scale()
        radius = self._radius * scale
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(pen("faint", 1.5))
            painter.drawEllipse(self._point((0, 0)), _RIM * scale, _RIM * scale)
            nose = ((-_NOSE, _RIM - 0.01), (0, _RIM + _NOSE), (_NOSE, _RIM - 0.01))
            painter.drawPolyline(QPolygonF([self._point(place) for place in nose]))
            font = painter.font()
            font.setPixelSize(max(1, min(13, round(0.8 * radius))))
            painter.setFont(font)
            for electrode in self.electrodes:
                centre, is_scored = self._point(electrode.place), electrode.use == "scored"
                site = site_of(electrode.name)
                painter.setPen(pen(_TONES[electrode.use]))
                painter.setBrush(fill(_TONES[electrode.use], 1 if is_scored else 0.1))
                size = radius if site or electrode.use == "eyes" else 0.55 * radius
                painter.drawEllipse(centre, size, size)
                if site and radius >= _SMALLEST_NAMED_PIXELS:
                    painter.setPen(pen("on_accent" if is_scored else "text"))
                    box = QRectF(centre.x() - 2 * radius, centre.y() - radius, 4 * radius, 2 * radius)
                    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, site)

    def event(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent) or event.type() is not QEvent.Type.ToolTip:
            return super().event(event)
        QToolTip.showText(event.globalPos(), as_html(self.tip_at(QPointF(event.pos()))), self)
        return True

    def tip_at(self, point: QPointF) -> str:
        def pixels(electrode: Electrode) -> float:
            return (self._point(electrode.place) - point).manhattanLength()

        one = min(self.electrodes, key=pixels, default=None)
        if one is None or pixels(one) > max(8, 1.5 * self._radius * self._scale()):
            return ""
        return f"{one.name}{f' ({one.own_name} in the file)' * (one.own_name != one.name)}: {one.use}"

    def _scale(self) -> float:
        reach = max([_RIM + _NOSE, *(hypot(*one.place) + self._radius for one in self.electrodes)])
        return (min(self.width(), self.height()) / 2 - 2) / reach

    def _point(self, place: tuple[float, float]) -> QPointF:
        scale = self._scale()
        return QPointF(self.width() / 2 + place[0] * scale, self.height() / 2 - place[1] * scale)
