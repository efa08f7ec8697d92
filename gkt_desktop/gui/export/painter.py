"""Painting plots at more than one dot to a pixel."""

from typing import Any

from PySide6.QtGui import QPaintDevice, QPainter, QPen


class DensePainter(QPainter):
    """Widens pyqtgraph's lines, whose widths are in the device's own dots, to look as they do at one dot a pixel."""

    def __init__(self, device: QPaintDevice) -> None:
        super().__init__(device)
        self._dots = device.devicePixelRatioF()

    def setPen(self, pen: Any) -> None:
        if self._dots != 1 and isinstance(pen, QPen) and pen.isCosmetic():
            pen = QPen(pen)
            pen.setWidthF(max(1.0, pen.widthF()) * self._dots)
        super().setPen(pen)
