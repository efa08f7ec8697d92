"""A whole figure as a PNG, SVG or PDF picture."""

import io
import json
from pathlib import Path
from typing import Any

from gkt_desktop.formats.atomic import write_bytes
from gkt_desktop.model.chart import Figure
from gkt_desktop.model.errors import InputError
from gkt_desktop.report.drawing import canvas
from gkt_desktop.report.figures.charts import Colours, draw_chart
from gkt_desktop.report.figures.style import FigureStyle
from gkt_desktop.report.palette import print_colour
from gkt_desktop.report.settings_record import recorded

_SETTINGS_FIELD = {"png": "Description", "svg": "Description", "pdf": "Subject"}
_UNDATED: dict[str, dict[str, Any]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_MOST_KEY_COLUMNS = 4


def write_figure(figure: Figure, path: Path, style: FigureStyle | None = None) -> None:
    """The suffix chooses the format. The figure's settings go into the file's description."""
    if (kind := path.suffix.lower().removeprefix(".")) not in _SETTINGS_FIELD:
        raise InputError(f'A picture cannot be written as "{path.name}". End the name in .png, .svg or .pdf.')
    write_bytes(path, picture_of(figure, kind, style or FigureStyle()))


def height_share(figure: Figure) -> float:
    """Its height over its width."""
    return sum(_row_heights(figure)) + 0.04


def picture_of(figure: Figure, kind: str, style: FigureStyle, colour: Colours = print_colour) -> bytes:
    inks = ("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color")
    looks = {
        "font.family": style.font,
        "font.size": style.font_size_pt,
        "axes.titlesize": style.font_size_pt,
        "pdf.fonttype": 42,
        **dict.fromkeys(inks, colour("text")),
        **dict.fromkeys(("figure.facecolor", "axes.facecolor"), colour("surface")),
    }
    with canvas(style.width_mm, style.width_mm * height_share(figure), looks=looks) as page:
        grid = page.add_gridspec(len(figure.grid), _columns(figure), height_ratios=_row_heights(figure))
        key: dict[str, Any] = {}
        for row, charts in enumerate(figure.grid):
            for column, chart in enumerate(charts):
                if chart:
                    key |= draw_chart(page.add_subplot(grid[row, column]), chart, colour)
        if key:
            page.legend(list(key.values()), list(key), loc="outside upper center", ncols=_MOST_KEY_COLUMNS)
        if figure.simulated:
            page.supxlabel("Simulated data", x=0.99, ha="right", fontsize="small", color=colour("muted"))
        described = json.dumps(recorded(figure.settings, figure.simulated) | {"style": style.model_dump()})
        output = io.BytesIO()
        metadata = {"Title": figure.title, _SETTINGS_FIELD[kind]: described, **_UNDATED[kind]}
        page.savefig(output, format=kind, dpi=style.dpi, metadata=metadata)
    return output.getvalue()


def _columns(figure: Figure) -> int:
    return max(map(len, figure.grid))


def _row_heights(figure: Figure) -> tuple[float, ...]:
    usual = min(0.45, 0.85 / _columns(figure))
    return figure.row_heights or tuple(
        min(0.8, 1.05 / _columns(figure)) if any(chart and chart.square for chart in row) else usual
        for row in figure.grid
    )
