"""Any plot, or any view of several, as a PNG, SVG or PDF file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QPoint, QRect, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QGuiApplication, QImage, QImageWriter, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QGraphicsItem, QGraphicsView, QMenu, QWidget

from gkt_desktop.formats.atomic import write_bytes
from gkt_desktop.gui.export.painter import DensePainter
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import GAP, theme
from gkt_desktop.gui.widgets import ask
from gkt_desktop.model.errors import InputError

_FILTERS = "PNG picture (*.png);;SVG drawing (*.svg);;PDF drawing (*.pdf)"
_PNG_SCALE = 3
_IS_FIGURE = "isFigure"
_NOTE = "figureNote"
_SIMULATED = "Simulated data"


def mark_as_figure(view: QWidget) -> None:
    """The menu of any plot within it then also offers all its plots as one picture."""
    view.setProperty(_IS_FIGURE, True)


def set_figure_note(view: QWidget, note: str) -> None:
    """Says under a picture of its plots what the window says elsewhere, such as which trial they show."""
    view.setProperty(_NOTE, note)


def add_export_menu(plot: QWidget) -> None:
    plot.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
    plot.customContextMenuRequested.connect(lambda place: plot_menu(plot).popup(plot.mapToGlobal(place)))


def plot_menu(plot: QWidget) -> QMenu:
    menu = QMenu(plot)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    menu.addAction("Export this plot…", lambda: export_figure(plot))
    if figure := _ancestor_with(_IS_FIGURE, plot):
        menu.addAction("Export all these plots…", lambda: export_figure(figure))
    menu.addAction("Copy this plot", lambda: QGuiApplication.clipboard().setImage(_Figure(plot).image()))
    return menu


def export_figure(view: QWidget) -> None:
    """Asks for a file, and writes the plots that `view` is or shows."""
    session = _session_of(view)
    try:
        _plots_in(view)
        if path := ask.save_file(view, "Export picture", "plot.png", _FILTERS):
            write_figure(view, path)
            if session:
                session.export("a picture", path, lambda _: None)
    except InputError as error:
        session.refuse(str(error)) if session else ask.tell(view, "Export picture", str(error))


def write_figure(view: QWidget, path: Path) -> None:
    figure = _Figure(view)
    writers = {".png": figure.write_png, ".svg": figure.write_svg, ".pdf": figure.write_pdf}
    if path.suffix.lower() not in writers:
        raise InputError(f'A picture cannot be written as "{path.name}". End the name in .png, .svg or .pdf.')
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writers[path.suffix.lower()](buffer)
    write_bytes(path, bytes(buffer.data().data()))


def _ancestor_with(name: str, widget: QWidget | None) -> QWidget | None:
    while widget is not None and not widget.property(name):
        widget = widget.parentWidget()
    return widget


def _session_of(view: QWidget) -> Session | None:
    return getattr(view.window(), "session", None)


def _plots_in(view: QWidget) -> list[QGraphicsView]:
    within = [plot for plot in view.findChildren(QGraphicsView) if plot.isVisibleTo(view)]
    if not (plots := [view] if isinstance(view, QGraphicsView) else within):
        raise InputError("No plot is on show. Turn to one, then export it.")
    return plots


class _Figure:
    """The plots as they lie on screen, without the controls between them."""

    def __init__(self, view: QWidget) -> None:
        self._view = view
        self._places = {plot: QRect(plot.mapTo(view.window(), QPoint()), plot.size()) for plot in _plots_in(view)}
        session = _session_of(view)
        notes = [noted.property(_NOTE) for plot in self._places if (noted := _ancestor_with(_NOTE, plot))]
        notes += [_SIMULATED] if session and session.recording and session.recording.simulated else []
        self._note = " · ".join(dict.fromkeys(notes))
        self._area = QRect()
        for place in self._places.values():
            self._area |= place
        self._area.setWidth(max(self._area.width(), view.fontMetrics().horizontalAdvance(self._note)))
        self._area.adjust(-GAP, -GAP, GAP, GAP + view.fontMetrics().height() * bool(self._note))

    def image(self) -> QImage:
        image = QImage(self._area.size() * _PNG_SCALE, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(_PNG_SCALE)
        self._paint(image)
        image.setDevicePixelRatio(1)
        dots_per_metre = round(_PNG_SCALE * self._view.logicalDpiX() / 0.0254)
        image.setDotsPerMeterX(dots_per_metre)
        image.setDotsPerMeterY(dots_per_metre)
        return image

    def write_png(self, buffer: QBuffer) -> None:
        writer = QImageWriter(buffer, b"png")
        # Light compression: the window waits for it.
        writer.setCompression(20)
        writer.write(self.image())

    def write_svg(self, buffer: QBuffer) -> None:
        drawing = QSvgGenerator()
        drawing.setOutputDevice(buffer)
        drawing.setResolution(self._view.logicalDpiX())
        drawing.setSize(self._area.size())
        drawing.setViewBox(QRect(QPoint(), self._area.size()))
        drawing.setTitle(self._view.accessibleName())
        drawing.setDescription("")
        self._paint(drawing)

    def write_pdf(self, buffer: QBuffer) -> None:
        page, dpi = QPdfWriter(buffer), self._view.logicalDpiX()
        page.setResolution(dpi)
        page.setPageSize(
            QPageSize(QSizeF(self._area.size()) / dpi, QPageSize.Unit.Inch, "", QPageSize.SizeMatchPolicy.ExactMatch)
        )
        page.setPageMargins(QMarginsF())
        self._paint(page)

    def _paint(self, device: QPaintDevice) -> None:
        whole = QRect(QPoint(), self._area.size())
        with DensePainter(device) as painter:
            hints = QPainter.RenderHint
            painter.setRenderHints(hints.Antialiasing | hints.TextAntialiasing | hints.LosslessImageRendering)
            painter.setFont(self._view.font())
            painter.fillRect(whole, QColor(theme().colour("surface")))
            for plot, place in self._places.items():
                with _drawn_afresh(plot, painter):
                    target = QRectF(place.translated(-self._area.topLeft()))
                    QGraphicsView.render(plot, painter, target, plot.viewport().rect())
            if self._note:
                painter.setPen(QColor(theme().colour("muted")))
                corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
                painter.drawText(whole.adjusted(0, 0, -GAP, -GAP // 2), corner, self._note)


@contextmanager
def _drawn_afresh(plot: QGraphicsView, painter: QPainter) -> Iterator[None]:
    """Without the pixels that items keep for the screen, which would be coarse in a file."""
    items = {item: item.cacheMode() for item in plot.scene().items()}
    exporting = [item for item in items if hasattr(item, "setExportMode")]
    for item in items:
        item.setCacheMode(QGraphicsItem.CacheMode.NoCache)
    for item in exporting:
        item.setExportMode(True, {"antialias": True, "painter": painter, "resolutionScale": 1.0})
    try:
        yield
    finally:
        for item in exporting:
            item.setExportMode(False)
        for item, mode in items.items():
            item.setCacheMode(mode)
