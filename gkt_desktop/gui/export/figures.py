"""Any plot, view or figure as a picture for a journal, or as a table of its data.

Every plot imports this module, so all that does the work is imported when it is first asked for.
"""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QMenu, QWidget

from gkt_desktop.gui.export.origin import ancestors, exporter_of, session_of
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets import ask
from gkt_desktop.model.chart import Figure
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import Progress

if TYPE_CHECKING:
    from gkt_desktop.report.figures.style import FigureStyle

_IS_FIGURE = "isFigure"
_NOTE = "figureNote"
_TABLES = "CSV table (*.csv);;Excel workbook (*.xlsx)"
_MOST_COPIED_DPI = 300


def mark_as_figure(view: QWidget) -> None:
    """The menu of any plot within it then also offers all its plots as one picture."""
    view.setProperty(_IS_FIGURE, True)


def set_figure_note(view: QWidget, note: str) -> None:
    """Puts in an export's description what the window says elsewhere, such as which trial its plots show."""
    view.setProperty(_NOTE, note)


def note_of(plot: QWidget) -> str:
    return next((note for one in ancestors(plot) if (note := one.property(_NOTE))), "")


def add_export_menu(plot: QWidget) -> None:
    plot.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
    plot.customContextMenuRequested.connect(lambda place: plot_menu(plot).popup(plot.mapToGlobal(place)))


def plot_menu(plot: QWidget) -> QMenu:
    menu = QMenu(plot)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    menu.addAction("Export this plot…", lambda: export_figure(plot))
    if figure := next((one for one in ancestors(plot) if one.property(_IS_FIGURE)), None):
        menu.addAction("Export all these plots…", lambda: export_figure(figure))
    menu.addAction("Export this plot's data…", lambda: export_data(plot))
    menu.addAction("Copy this plot", lambda: _with_figures(plot, _copy))
    return menu


def export_figure(view: QWidget) -> None:
    """The plots that `view` is or shows."""
    _with_figures(view, export_figures)


def export_data(view: QWidget) -> None:
    _with_figures(view, _export_data)


def export_figures(
    session: Session, parent: QWidget, figures: Sequence[Figure], also: Callable[[Path], object] | None = None
) -> None:
    """Asks for the style, then for one figure's file or for a folder. `also` writes more there, on a worker."""
    from gkt_desktop.gui.export.dialog import ExportDialog

    ExportDialog(session, parent, figures, also).open()


def _with_figures(view: QWidget, use: Callable[[Session, QWidget, list[Figure]], None]) -> None:
    from gkt_desktop.gui.export.screen import figures_on_show

    session = session_of(view)
    with session.refusing():
        use(session, view, figures_on_show(view))


def _export_data(session: Session, parent: QWidget, figures: list[Figure]) -> None:
    from gkt_desktop.report.figures.data import write_figure_data
    from gkt_desktop.report.tables import check_table_path

    if session.blindness.hides_roles:
        raise InputError("No data are exported before the blind review. Analyse first.")
    # Several figures' panels follow one another in one table.
    grid = tuple(row for figure in figures for row in figure.grid)
    settings = figures[0].settings if len(figures) == 1 else {figure.name: figure.settings for figure in figures}
    first, simulated = figures[0], any(figure.simulated for figure in figures)
    whole = Figure(first.name, first.title, first.caption, grid, settings=settings, simulated=simulated)
    if path := ask.save_file(parent, "Export data", f"{first.name}.csv", _TABLES):
        check_table_path(path)
        check_destination(session, path)
        exporter_of(parent)("a plot's data", path, lambda _: write_figure_data(whole, path))


def check_destination(session: Session, *paths: Path) -> None:
    """A recording may be a CSV file too."""
    from gkt_desktop.formats.atomic import check_outputs

    check_outputs(session.recording.files if session.recording else (), *paths)


def _copy(session: Session, parent: QWidget, figures: list[Figure]) -> None:
    from gkt_desktop.gui.export.dialog import last_style
    from gkt_desktop.report.figures.picture import picture_of

    def draw(style: "FigureStyle", progress: Progress) -> QImage:
        return QImage.fromData(picture_of(figures[0], "png", style, progress=progress))

    def take(image: QImage) -> None:
        QGuiApplication.clipboard().setImage(image)
        session.note("The picture is on the clipboard")

    style = last_style().changed(dpi=min(last_style().dpi, _MOST_COPIED_DPI))
    session.jobs.start("copy picture", lambda progress: draw(style, progress), take, label="Copying the picture")
