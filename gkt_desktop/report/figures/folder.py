"""Several figures, each with its data, in one folder."""

from collections.abc import Sequence
from pathlib import Path

from gkt_desktop.model.chart import Figure
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.report.figures.data import write_figure_data
from gkt_desktop.report.figures.picture import write_figure
from gkt_desktop.report.figures.style import FigureStyle


def make_folder(folder: Path) -> None:
    """Call it before long work, so that a wrong name fails at once."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The folder {folder} cannot be made: {error.strerror}. Choose another.") from None


def write_figures(
    figures: Sequence[Figure], folder: Path, style: FigureStyle, progress: Progress = SILENT, with_data: bool = True
) -> list[Path]:
    """Each as NAME.png, or in the style's format, and NAME.csv."""
    make_folder(folder)
    written = []
    for figure in progress.over(figures, "Drawing the figures"):
        picture, data = folder / f"{figure.name}.{style.format}", folder / f"{figure.name}.csv"
        write_figure(figure, picture, style, Progress(is_cancelled=progress.is_cancelled))
        written.append(picture)
        if with_data:
            write_figure_data(figure, data)
            written.append(data)
    return written
