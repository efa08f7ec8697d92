"""Draws a screen. The builder's preview uses the same code."""

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QImage, QImageReader, QPainter, QPen, QTextOption

from gkt_desktop.acquisition.schedule import Content
from gkt_desktop.acquisition.screens import Appearance, Screen

PATCH_SHARE = 0.08
SOUND_SIGN = "♪"
_PAGE_TEXT_SHARE = 0.04
_WRAPPED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap


class ScreenPainter:
    def __init__(self, appearance: Appearance) -> None:
        self.appearance = appearance
        self._pictures: dict[str, QImage] = {}
        self._pictures_for = QSize()

    def picture(self, path: str, size: QSize) -> QImage:
        """Read and scaled once for a screen of this many pixels, since that takes longer than a frame."""
        if size != self._pictures_for:
            self._pictures, self._pictures_for = {}, QSize(size)
        if path not in self._pictures:
            reader = QImageReader(path)
            reader.setAutoTransform(True)
            reader.setDecideFormatFromContent(True)
            image, room = reader.read(), QSize(size.width(), round(size.height() * self.appearance.picture_height))
            if not image.isNull():
                image = image.scaled(
                    room, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
                )
            self._pictures[path] = image
        return self._pictures[path]

    def paint(self, painter: QPainter, area: QRectF, screen: Screen, hint: str = "") -> None:
        appearance, height = self.appearance, area.height()
        painter.fillRect(area, QColor(appearance.background))
        painter.setRenderHints(QPainter.RenderHint.TextAntialiasing | QPainter.RenderHint.SmoothPixmapTransform)
        painter.setPen(QPen(QColor(appearance.foreground), max(1.0, height / 300)))
        pixels = (area.size() * painter.device().devicePixelRatioF()).toSize()

        def band(top: float, bottom: float) -> QRectF:
            margin = 0.06 * area.width()
            return area.adjusted(margin, top * height, -margin, (bottom - 1) * height)

        if screen.fixation or screen.content == Content(sound=screen.content.sound) != Content():
            for arm in (QPointF(height / 50, 0), QPointF(0, height / 50)):
                painter.drawLine(area.center() - arm, area.center() + arm)
        self._content(painter, band(0, 1), screen.content, pixels, height, 1.0)
        if screen.page:
            _text(painter, band(0.1, 0.62 if screen.examples else 0.85), screen.page, _PAGE_TEXT_SHARE * height)
        for place, example in enumerate(screen.examples):
            cell = band(0.62, 0.86)
            cell.setWidth(cell.width() / len(screen.examples))
            shown = example if example.text or example.picture else Content(SOUND_SIGN)
            self._content(painter, cell.translated(place * cell.width(), 0), shown, pixels, height, 0.7)
        if caption := hint or screen.caption:
            _text(painter, band(0.87, 0.98), caption, _PAGE_TEXT_SHARE * height)
        if appearance.has_patch:
            patch = QRectF(area.left(), area.top(), PATCH_SHARE * height, PATCH_SHARE * height)
            painter.fillRect(patch, Qt.GlobalColor.white if screen.patch else Qt.GlobalColor.black)

    def _content(
        self, painter: QPainter, room: QRectF, content: Content, pixels: QSize, height: float, scale: float
    ) -> None:
        text_px = scale * self.appearance.item_height * height
        if content.picture and not (image := self.picture(content.picture, pixels)).isNull():
            place = QRectF(image.rect())
            size = place.size() * height / pixels.height()
            place.setSize(size.scaled(size.boundedTo(room.size()), Qt.AspectRatioMode.KeepAspectRatio))
            place.moveCenter(room.center())
            painter.drawImage(place, image)
            room, text_px = QRectF(room.left(), place.bottom(), room.width(), 0.9 * text_px), 0.6 * text_px
        if content.text:
            _text(painter, room, content.text, text_px)


def _text(painter: QPainter, room: QRectF, text: str, size_px: float) -> None:
    """Smaller only where it would not fit otherwise."""
    font = QFont()
    while True:
        font.setPixelSize(max(1, round(size_px)))
        needed = QFontMetricsF(font).boundingRect(room, int(_WRAPPED), text)
        if size_px <= 6 or (needed.height() <= room.height() and needed.width() <= room.width()):
            break
        size_px *= 0.9
    option = QTextOption(Qt.AlignmentFlag.AlignCenter)
    option.setTextDirection(Qt.LayoutDirection.LayoutDirectionAuto)
    painter.setFont(font)
    painter.drawText(room, text, option)
