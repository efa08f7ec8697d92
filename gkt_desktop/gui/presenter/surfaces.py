"""The bare window: through OpenGL where there is a graphics card, since only that can wait for the display."""

import os
import re
from collections.abc import Callable

from PySide6.QtCore import QEvent
from PySide6.QtGui import QOffscreenSurface, QOpenGLContext, QPainter, QPaintEvent, QRasterWindow, QSurfaceFormat
from PySide6.QtOpenGL import QOpenGLWindow

Draw = Callable[[QPainter], None]
Swapped = Callable[[], None]

_GL_COLOR_BUFFER_BIT, _GL_RENDERER = 0x4000, 0x1F01
_SOFTWARE_RENDERERS = "llvmpipe|softpipe|swiftshader|software|gdi generic|basic render"


class GlSurface(QOpenGLWindow):
    def __init__(self, draw: Draw, swapped: Swapped) -> None:
        super().__init__()
        self._draw, self._swapped = draw, swapped
        wanted = QSurfaceFormat()
        wanted.setSwapInterval(1)
        wanted.setSwapBehavior(QSurfaceFormat.SwapBehavior.DoubleBuffer)
        self.setFormat(wanted)
        self.frameSwapped.connect(self._finish)

    def paintGL(self) -> None:
        with QPainter(self) as painter:
            self._draw(painter)

    def _finish(self) -> None:
        # A swap is only queued. Touching the new back buffer and waiting for that waits for the swap itself.
        functions = self.context().functions()
        functions.glClear(_GL_COLOR_BUFFER_BIT)
        functions.glFinish()
        self._swapped()


class PlainSurface(QRasterWindow):
    def __init__(self, draw: Draw, swapped: Swapped) -> None:
        super().__init__()
        self._draw, self._swapped, self._has_painted = draw, swapped, False

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._draw(painter)
        self._has_painted = True

    def event(self, event: QEvent) -> bool:
        handled = super().event(event)
        if getattr(self, "_has_painted", False):
            self._has_painted = False
            self._swapped()
        return handled


def make_surface(draw: Draw, swapped: Swapped) -> GlSurface | PlainSurface:
    """GKT_PRESENTER=opengl or plain overrides the choice, for a graphics driver that misleads it."""
    wanted = os.environ.get("GKT_PRESENTER") or ("opengl" if _has_graphics_card() else "plain")
    return GlSurface(draw, swapped) if wanted == "opengl" else PlainSurface(draw, swapped)


def _has_graphics_card() -> bool:
    """OpenGL done in software cannot wait for the display either, and takes several frames to draw one."""
    context, surface = QOpenGLContext(), QOffscreenSurface()
    surface.create()
    if not (context.create() and context.makeCurrent(surface)):
        return False
    renderer = str(context.functions().glGetString(_GL_RENDERER))
    context.doneCurrent()
    return not re.search(_SOFTWARE_RENDERERS, renderer, re.IGNORECASE)
