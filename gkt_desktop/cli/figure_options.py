"""The flags of every command that writes figures."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from gkt_desktop.cli.flag_sets import Command, Flags, with_flags

if TYPE_CHECKING:
    from gkt_desktop.report.figures.style import FigureStyle

ExportFolder = Annotated[
    Path | None, Option("--export", metavar="FOLDER", help="Write every figure, its data and every table there.")
]
_FLAGS: Flags = {
    "format": ("--format", str, "png|tiff|svg|pdf", "Figures: their format. Default: png."),
    "width_mm": ("--width", float, "MM", "Figures: their width. A journal's columns are 85, 140 or 180, the default."),
    "dpi": ("--dpi", int, "N", "Figures: dots per inch. Default: 300."),
    "font": ("--font", str, "NAME", "Figures: the font. Default: DejaVu Sans."),
    "font_size_pt": ("--font-size", float, "PT", "Figures: the size of their text. Default: 8."),
    "greyscale": ("--greyscale", bool, "", "Figures: without colour."),
}


def with_figure_style(command: Command) -> Command:
    """Gives a command these flags in place of its `style` parameter."""
    return with_flags(command, "style", _FLAGS, _style)


def _style(given: dict[str, Any]) -> "FigureStyle":
    from gkt_desktop.report.figures.lettering import known_font
    from gkt_desktop.report.figures.style import FigureStyle

    style = FigureStyle.checked(given, "The figures' style")
    return style.changed(font=known_font(style.font)) if "font" in given else style
