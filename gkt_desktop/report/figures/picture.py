"""A whole figure as a PNG, TIFF, SVG or PDF picture. The same figure and style give the same bytes."""

import io
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gkt_desktop.formats.atomic import write_bytes
from gkt_desktop.model.chart import Figure
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.report.drawing import canvas
from gkt_desktop.report.figures.folding import row_shares
from gkt_desktop.report.figures.inks import Colours, Inks
from gkt_desktop.report.figures.layout import Layout
from gkt_desktop.report.figures.lettering import lettered
from gkt_desktop.report.figures.style import FigureStyle
from gkt_desktop.report.helper import meanwhile
from gkt_desktop.report.palette import print_colour
from gkt_desktop.report.settings_record import recorded

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Page

MOST_PIXELS = 120_000_000
_KINDS = {".png": "png", ".tif": "tiff", ".tiff": "tiff", ".svg": "svg", ".pdf": "pdf"}


def write_figure(figure: Figure, path: Path, style: FigureStyle | None = None, progress: Progress = SILENT) -> None:
    """The suffix chooses the format. The figure's settings go into the file's description."""
    drawn = meanwhile(picture_of, figure, picture_kind(path), style or FigureStyle(), print_colour, progress=progress)
    write_bytes(path, drawn())


def picture_kind(path: Path) -> str:
    if path.suffix.lower() not in _KINDS:
        raise InputError(f'A picture cannot be written as "{path.name}". End the name in .png, .tiff, .svg or .pdf.')
    return _KINDS[path.suffix.lower()]


def height_share(figure: Figure) -> float:
    """About its height over its width. The true height depends on its texts."""
    return sum(row_shares(figure)) + 0.04


def picture_of(
    figure: Figure, kind: str, style: FigureStyle, colour: Colours = print_colour, progress: Progress = SILENT
) -> bytes:
    about = {"figure": figure.title, "caption": figure.caption, "style": dict(style) | {"format": kind}}
    described = json.dumps(recorded(figure.settings, figure.simulated) | about)
    figure, families = lettered(figure, style.font)
    inks, output = Inks(figure, colour, style.greyscale), io.BytesIO()
    texts = ("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color")
    looks = {
        "font.family": families,
        "font.size": style.font_size_pt,
        "axes.titlesize": style.font_size_pt,
        "axes.formatter.useoffset": False,
        "axes.labelpad": 2.5,
        "xtick.major.pad": 2,
        "ytick.major.pad": 2,
        "hatch.linewidth": 0.4,
        # Text is then as wide at every density as it was measured to be.
        "text.hinting": "no_hinting",
        "agg.path.chunksize": 20_000,
        "pdf.fonttype": 42,
        **dict.fromkeys(texts, inks.colour("text")),
        **dict.fromkeys(("figure.facecolor", "axes.facecolor"), inks.colour("surface")),
    }
    with canvas(style.width_mm, style.width_mm, fitted=False, looks=looks) as page:
        Layout(page, figure, inks, style.font_size_pt, progress)
        progress.check()
        if kind in ("png", "tiff"):
            _save_pixels(page, output, kind, style, described)
        else:
            own = {"svg": {"Description": described, "Date": None}, "pdf": {"Subject": described, "CreationDate": None}}
            page.savefig(output, format=kind, dpi=style.dpi, metadata={"Title": figure.title, **own[kind]})
    return output.getvalue()


def _save_pixels(page: "Page", output: io.BytesIO, kind: str, style: FigureStyle, described: str) -> None:
    """Without a transparent layer, and in greyscale with a single one, as publishers ask."""
    from PIL import Image, PngImagePlugin

    width, height = (round(inches * style.dpi) for inches in page.get_size_inches())
    if width * height > MOST_PIXELS:
        raise InputError(
            f"The picture would have {width:,} × {height:,} pixels, past the limit of {MOST_PIXELS:,}. "
            "Choose fewer dots per inch (--dpi), or SVG or PDF (--format)."
        )
    # Matplotlib rounds down.
    page.set_size_inches((width + 1e-3) / style.dpi, (height + 1e-3) / style.dpi)
    page.savefig(pixels := io.BytesIO(), format="rgba", dpi=style.dpi)
    image = Image.frombuffer("RGBA", (width, height), pixels.getvalue()).convert("L" if style.greyscale else "RGB")
    texts = PngImagePlugin.PngInfo()
    texts.add_text("Description", described)
    own: dict[str, Any] = {"pnginfo": texts} if kind == "png" else {"description": described, "compression": "tiff_lzw"}
    image.save(output, kind, dpi=(style.dpi, style.dpi), **own)
