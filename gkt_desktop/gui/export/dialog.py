"""Asks how figures are to look in print, shows them so, and writes them."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from PySide6.QtWidgets import QCheckBox, QWidget

from gkt_desktop.gui.export.figures import check_destination
from gkt_desktop.gui.export.origin import exporter_of
from gkt_desktop.gui.preferences import preferences, remember_for_panel
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import PADDING
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.controls import Chooser
from gkt_desktop.gui.widgets.dialog import Dialog
from gkt_desktop.gui.widgets.figure import FigureView
from gkt_desktop.gui.widgets.form import Form
from gkt_desktop.gui.widgets.layout import column, holding, row, scrolling
from gkt_desktop.gui.widgets.text import paragraph
from gkt_desktop.model.chart import Figure
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed
from gkt_desktop.model.progress import Progress
from gkt_desktop.report.figures.data import write_figure_data
from gkt_desktop.report.figures.folder import write_figures
from gkt_desktop.report.figures.lettering import font_names
from gkt_desktop.report.figures.picture import picture_kind, write_figure
from gkt_desktop.report.figures.style import BUNDLED_FONT, JOURNAL_WIDTHS_MM, FigureStyle
from gkt_desktop.report.helper import helping

T = TypeVar("T")
_REMEMBERED = "figure style"
_FONTS = "fonts"
_MOST_PIXELS_ON_A_THREAD = 2500


def last_style() -> FigureStyle:
    with suppress(InputError):
        return FigureStyle.checked(preferences().panels.get(_REMEMBERED, {}), "The style")
    return FigureStyle()


class ExportDialog(Dialog):
    def __init__(
        self, session: Session, parent: QWidget, figures: Sequence[Figure], also: Callable[[Path], object] | None
    ) -> None:
        self._to_folder = len(figures) > 1 or also is not None
        # A page may be rebuilt while this is open, so it belongs to the page's window.
        super().__init__(parent.window(), f"Export figure{'s' * self._to_folder}", "Export…", (1100, 640))
        self._session, self._figures, self._also, style = session, figures, also, last_style()
        self._export = exporter_of(parent)
        widths = ((f"{name}, {width_mm:g} mm", width_mm) for name, width_mm in JOURNAL_WIDTHS_MM.items())
        self.columns = Chooser("A journal's widths", [*widths, ("Another width", None)])
        self.form = Form(style, choices={"font": [style.font]})
        self._chooser("format").offer((kind.upper(), kind) for kind in ("png", "tiff", "svg", "pdf"))
        self._chooser("font").offer([(style.font, style.font)])
        self.with_data = QCheckBox("Also write the data, as CSV")
        self.with_data.setEnabled(not session.blindness.hides_roles)
        self.with_data.setChecked(self._to_folder and self.with_data.isEnabled())
        self.shown = Chooser("Figure on show", ((figure.title, figure) for figure in figures))
        for chooser in (self.shown, self._chooser("font")):
            chooser.setSizeAdjustPolicy(Chooser.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.preview, self.size_note = FigureView(session, figures[0], style), paragraph("", "muted")
        note = paragraph("The file carries every setting. The title and the caption are not printed.", "caption")
        side = holding(column(self.columns, self.form, self.with_data, self.size_note, None, note))
        side.setFixedWidth(290)
        self.set_content(row(side, (column(self.shown, (scrolling(column(self.preview, None)), 1)), 1), gap=PADDING))
        self.shown.setVisible(len(figures) > 1)
        self.columns.activated.connect(self._take_width)
        self.form.edited.connect(self._follow)
        self.shown.activated.connect(self._follow)
        self.preview.drawn.connect(self._say_size)
        self._follow()
        # The first list of a computer's fonts takes seconds.
        session.jobs.start(_FONTS, lambda _: font_names(), self._offer_fonts)
        self.finished.connect(lambda: session.jobs.cancel(_FONTS))

    def apply(self) -> None:
        style, with_data = self.form.value(), self.with_data.isChecked()
        remember_for_panel(_REMEMBERED, style.model_dump())
        if self._to_folder:
            self._write_folder(style, with_data)
        else:
            self._write_one(self._figures[0], style, with_data)

    def _write_one(self, figure: Figure, style: FigureStyle, with_data: bool) -> None:
        def write(progress: Progress) -> None:
            with helping(_is_large(style)):
                write_figure(figure, path, style, progress)
            for table in tables:
                write_figure_data(figure, table)

        filters = f"{style.format.upper()} picture (*.{style.format})"
        path = _chosen(ask.save_file(self, "Export picture", f"{figure.name}.{style.format}", filters))
        picture_kind(path)
        tables = [path.with_suffix(".csv")] * with_data
        self._check([path], tables)
        self._export("a picture and its data" if with_data else "a picture", path, write)

    def _write_folder(self, style: FigureStyle, with_data: bool) -> None:
        def write(progress: Progress) -> None:
            with helping(_is_large(style)):
                write_figures(figures, folder, style, progress, with_data)
            if also:
                also(folder)

        figures, also, folder = self._figures, self._also, _chosen(ask.folder(self, "Export figures to a folder"))
        suffixes = (style.format, "csv")[: 1 + with_data]
        if folder.is_dir():
            existing = self._check(
                [], [folder / f"{figure.name}.{suffix}" for figure in figures for suffix in suffixes]
            )
            if also and not existing:
                _chosen(may_write_into(self, folder) or None)
        self._export("figures and their data" if with_data else "figures", folder, write)

    def _check(self, named: list[Path], unnamed: list[Path]) -> list[str]:
        """The file dialog asks before replacing only the file that was named in it."""
        check_destination(self._session, *named, *unnamed)
        if existing := [path.name for path in unnamed if path.exists()]:
            text = f"The folder already has {listed(existing)}."
            _chosen(ask.confirm(self, "Replace files", text, "Replace") or None)
        return existing

    def _chooser(self, name: str) -> Chooser:
        chooser = self.form.editors[name].widget
        assert isinstance(chooser, Chooser)
        return chooser

    def _offer_fonts(self, names: Sequence[str]) -> None:
        chooser = self._chooser("font")
        font = chooser.value() if chooser.value() in names else BUNDLED_FONT
        chooser.offer((name, name) for name in names)
        chooser.set_value(font)
        self._follow()

    def _take_width(self) -> None:
        if self.columns.value():
            self.form.editors["width_mm"].put(self.columns.value())
            self._follow()
        else:
            self.form.editors["width_mm"].widget.setFocus()

    def _follow(self) -> None:
        self.problem.say("")
        with self.refusing():
            style = self.form.value()
            self.columns.set_value(style.width_mm if style.width_mm in JOURNAL_WIDTHS_MM.values() else None)
            self.preview.show_figure(self.shown.value(), style)
            self._say_size()

    def _say_size(self) -> None:
        image, style = self.preview.image, self.preview.print_style
        if image.isNull() or style is None:
            self.size_note.setText("")
            return
        size_mm = (style.width_mm, style.width_mm * image.height() / image.width())
        pixels = f", {size_mm[0] / 25.4 * style.dpi:,.0f} pixels wide" * (style.format in ("png", "tiff"))
        self.size_note.setText("{:g} × {:.0f} mm".format(*size_mm) + pixels)


def may_write_into(parent: QWidget, folder: Path) -> bool:
    """For tables whose names are known only once they are made."""
    text = "The folder is not empty. Any file in it with the name of an exported one will be replaced."
    return not any(folder.glob("*")) or ask.confirm(parent, "Replace files", text, "Export there")


def _is_large(style: FigureStyle) -> bool:
    """Single steps of drawing it would then hold the window."""
    return style.width_mm / 25.4 * style.dpi > _MOST_PIXELS_ON_A_THREAD


def _chosen(answer: T | None) -> T:
    """A question that was called off leaves the dialog open, with nothing to say."""
    if answer is None:
        raise InputError("")
    return answer
