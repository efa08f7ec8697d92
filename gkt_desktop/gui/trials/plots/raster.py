"""An image in a plot, and the colours that it is drawn in."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QTransform

from gkt_desktop.gui.theme import theme

Ramp = Sequence[QColor]
"""Colours at even steps from the lowest value to the highest."""

_SHADES = 255
_BLANK = 255


def ink() -> Ramp:
    """From bare paper to full ink: on a light ground 1 is nearly black, as is the custom for these plots."""
    shades = (
        ("#12171f", "#35567d", "#8fb2d6", "#f4f8fc") if theme().dark else ("#fbfcfe", "#a9bfd8", "#476a95", "#0e1b2e")
    )
    return [QColor(shade) for shade in shades]


def two_sided() -> Ramp:
    """Blue below zero and red above, which stay apart with the common kinds of colour blindness."""
    light = ("#1d4f91", "#7fb0d8", "#fbfbfb", "#e8927a", "#a11228")
    dark = ("#9fd0ff", "#3673b0", "#171b22", "#b9473f", "#ffb4a0")
    return [QColor(shade) for shade in (dark if theme().dark else light)]


def symmetric_limit(values: np.ndarray, percentile: float = 100.0) -> float:
    """A round number that this share of the values stays within, on either side of zero."""
    finite = np.abs(values[np.isfinite(values)])
    return float(f"{np.percentile(finite, percentile):.2g}") or 1.0 if finite.size else 1.0


class Raster(pg.GraphicsObject):
    """Shrinks by averaging, so that no thin line drops out, and keeps the result: a moving cursor only copies it."""

    def __init__(self) -> None:
        super().__init__()
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        self.setZValue(-20)
        self.values: np.ndarray | None = None
        self._image, self._fitted, self._area = QImage(), QImage(), QRectF()
        self._fitted_for: object = None

    def draw(self, values: np.ndarray, area: QRectF, ramp: Ramp, levels: tuple[float, float]) -> None:
        """`values` is x × y. NaN is left blank."""
        self.prepareGeometryChange()
        self.values, self._area, self._fitted_for = values, area, None
        shades = np.ascontiguousarray(_shades(values, *levels))
        image = QImage(shades.data, shades.shape[1], len(shades), shades.shape[1], QImage.Format.Format_Indexed8)
        image.setColorTable(_colour_table(tuple(colour.rgb() for colour in ramp)))
        # Rows still run along x: turning the few pixels that are shown is far cheaper than turning them all.
        self._image = image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
        self.update()

    def clear(self) -> None:
        self.values = None
        self.update()

    def boundingRect(self) -> QRectF:
        return self._area

    def paint(self, painter: QPainter, *_: Any) -> None:
        if self.values is None:
            return
        cells, area = self._in_view(*self.values.shape)
        if cells.isEmpty():
            return
        target = QRectF(painter.worldTransform().mapRect(area).toRect())
        size = (target.size() * painter.device().devicePixelRatioF()).toSize()
        if self._fitted_for != (cells, size):
            self._fitted, self._fitted_for = self._upright(cells, size), (cells, size)
        painter.setWorldTransform(QTransform())
        painter.drawImage(target, self._fitted)

    def _in_view(self, across: int, upwards: int) -> tuple[QRect, QRectF]:
        """The cells of the image that a zoom leaves in view, and the area that they cover."""
        whole, seen = self._area, self._area & self.getViewBox().viewRect().normalized()
        if seen.isEmpty():
            return QRect(), seen
        width, height = whole.width() / across, whole.height() / upwards
        left, top = int((seen.left() - whole.left()) / width), int((seen.top() - whole.top()) / height)
        columns = min(across, math.ceil((seen.right() - whole.left()) / width)) - left
        rows = min(upwards, math.ceil((seen.bottom() - whole.top()) / height)) - top
        area = QRectF(whole.left() + left * width, whole.top() + top * height, columns * width, rows * height)
        return QRect(top, left, rows, columns), area

    def _upright(self, cells: QRect, size: QSize) -> QImage:
        image = self._image if cells == self._image.rect() else self._image.copy(cells)
        ignore = Qt.AspectRatioMode.IgnoreAspectRatio
        wanted = size.transposed()
        # A side with few cells keeps their sharp edges; any other is smoothed.
        sharp = QSize(
            wanted.width() if wanted.width() >= 3 * image.width() else image.width(),
            wanted.height() if wanted.height() >= 3 * image.height() else image.height(),
        )
        image = image.scaled(sharp, ignore).scaled(wanted, ignore, Qt.TransformationMode.SmoothTransformation)
        return image.transformed(QTransform().rotate(-90))


def _shades(values: np.ndarray, low: float, high: float) -> np.ndarray:
    if values.dtype == bool:
        return values.view(np.uint8) * np.uint8(_SHADES - 1)
    if values.dtype == np.uint8:
        return np.minimum(values, np.full(values.shape[1], _SHADES - 1, np.uint8))
    shares = np.clip((values - low) / (high - low), 0, 1)
    return np.where(np.isnan(values), _BLANK, np.rint(shares * (_SHADES - 1))).astype(np.uint8)


@cache
def _colour_table(ramp: tuple[int, ...]) -> list[int]:
    stops = np.array([(colour.red(), colour.green(), colour.blue()) for colour in map(QColor, ramp)])
    places = np.linspace(0, len(ramp) - 1, _SHADES)
    red, green, blue = (np.interp(places, range(len(ramp)), part).round().astype(np.int64) for part in stops.T)
    return [*(0xFF000000 | red << 16 | green << 8 | blue).tolist(), 0]
