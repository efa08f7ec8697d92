"""A pyqtgraph plot that follows the theme."""

from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QFont, QPen

from gkt_desktop.gui.export.figures import add_export_menu
from gkt_desktop.gui.theme import theme
from gkt_desktop.gui.widgets.text import as_html

_BROAD_PIXELS = 4


def pen(tone: str, width: float = 1.0, dashed: bool = False, alpha: float = 1.0) -> QPen:
    """`tone` is as for `Theme.colour`: a role, a verdict, "text", "muted", "accent" and so on."""
    made = QPen(fill(tone, alpha), width, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
    made.setCosmetic(True)
    if width > _BROAD_PIXELS:
        # A broad curve is drawn in segments, whose square ends would show.
        made.setCapStyle(Qt.PenCapStyle.RoundCap)
    return made


def fill(tone: str, alpha: float = 1.0) -> QColor:
    colour = QColor(theme().colour(tone))
    colour.setAlphaF(alpha)
    return colour


def style_axes(item: pg.PlotItem) -> None:
    """Gives a plot's axes the theme's colours; for plots inside a `GraphicsLayoutWidget` too."""
    font = QFont()
    font.setPointSizeF(font.pointSizeF() * 0.88)
    for side in ("left", "bottom", "right", "top"):
        axis = item.getAxis(side)
        axis.setPen(pen("faint"))
        axis.setTextPen(pen("muted"))
        axis.setStyle(tickFont=font, tickLength=4, maxTickLevel=1)
        axis.enableAutoSIPrefix(False)


class Plot(pg.PlotWidget):
    """It lies on a card. Override `restyle` to recolour what is drawn when the theme changes."""

    is_control = False
    """Such a plot is exported only by itself, and not with the results beside it."""

    def __init__(self, name: str, x_label: str = "", y_label: str = "", zoomable: bool = False, **options: Any) -> None:
        super().__init__(enableMenu=False, **options)
        self.setAccessibleName(name)
        self.setAntialiasing(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus if zoomable else Qt.FocusPolicy.NoFocus)
        self._zoomable = zoomable
        self.key_entries: Sequence[tuple[str, str, str]] = ()
        """They name the curves in an export, whether or not this plot shows them."""
        self.plotItem.hideButtons()
        self.plotItem.setMouseEnabled(zoomable, zoomable)
        for side, text in (("bottom", x_label), ("left", y_label)):
            if text:
                self.plotItem.setLabel(side, as_html(text))
        add_export_menu(self)
        self._style_frame()
        theme().changed.connect(self._theme_changed)

    def set_key(self, entries: Sequence[tuple[str, str, str]]) -> None:
        """A legend in one line above the plot, where it hides nothing. An entry is a sign, its tone and a name."""
        self.key_entries = entries
        parts = [
            f'<span style="color: {theme().colour(tone)}">{sign}</span> {as_html(name)}' for sign, tone, name in entries
        ]
        size = f"{self.font().pointSizeF() * 0.9:.1f}pt"
        self.plotItem.setTitle(("&nbsp;" * 5).join(parts), color=theme().colour("text"), size=size, justify="left")
        self.plotItem.titleLabel.setMinimumWidth(0)

    def restyle(self) -> None:
        """Called after the theme has changed."""

    def sizeHint(self) -> QSize:
        return QSize(400, 200)

    def wheelEvent(self, event: Any) -> None:
        if self._zoomable:
            super().wheelEvent(event)
        else:
            event.ignore()

    def _style_frame(self) -> None:
        self.setBackground(theme().colour("surface"))
        style_axes(self.plotItem)

    def _theme_changed(self) -> None:
        self._style_frame()
        self.restyle()
