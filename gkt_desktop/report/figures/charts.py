"""Draws one `Chart` on matplotlib's axes."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from gkt_desktop.model.chart import Chart, Curve, Image
from gkt_desktop.report.palette import ROLE_LINES, ROLE_MARKERS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Colours = Callable[[str], str]
"""From a tone to its colour."""

_MAPS = {"grey": "gray_r", "diverging": "RdBu_r"}
_MOST_LEVEL_LETTERS = 40


def draw_chart(axes: "Axes", chart: Chart, colour: Colours) -> dict[str, Any]:
    """What stands for each name in the key."""
    if chart.image:
        _image(axes, chart.image)
    if chart.shaded:
        axes.axvspan(*chart.shaded, color=colour("band"), alpha=0.13, linewidth=0)
    drawn = {curve.name: _curve(axes, curve, colour(curve.tone)) for curve in chart.curves}
    for start, stop in chart.marked:
        axes.axvspan(start, stop, ymin=0.01, ymax=0.045, color=colour("text"), linewidth=0)
    if all(curve.style in ("thick", "thin", "dashed") for curve in chart.curves):
        axes.margins(x=0)
    if chart.rows:
        axes.set_yticks(range(len(chart.rows)), chart.rows)
        axes.set_ylim(-0.6, len(chart.rows) - 0.4)
    if chart.columns:
        upright = sum(map(len, chart.columns)) > _MOST_LEVEL_LETTERS
        axes.set_xticks(range(len(chart.columns)), chart.columns, rotation=90 * upright)
        axes.set_xlim(-0.7, len(chart.columns) - 0.3)
    axes.set(xlim=chart.x_range or axes.get_xlim(), ylim=chart.y_range or axes.get_ylim())
    if not (chart.rows or chart.image):
        for line, places in ((axes.axvline, () if chart.columns else chart.x_guides), (axes.axhline, chart.y_guides)):
            for place in places:
                line(place, color=colour("faint"), linewidth=0.5, zorder=0.5)
    axes.set(title=chart.title, xlabel=chart.x_label, ylabel=chart.y_label)
    if chart.square:
        axes.set_box_aspect(1)
    if not chart.has_axes:
        axes.set_axis_off()
    return {name: artist for name, artist in drawn.items() if name}


def _image(axes: "Axes", image: Image) -> None:
    shown = axes.imshow(
        np.asarray(image.values, dtype=float).T,
        origin="lower",
        extent=(*image.x_edges, *image.y_edges),
        cmap=_MAPS[image.scale],
        vmin=image.limits[0],
        vmax=image.limits[1],
        aspect="auto",
    )
    if image.unit is not None:
        axes.figure.colorbar(shown, cax=axes.inset_axes((1.04, 0.1, 0.04, 0.8)), label=image.unit)


def _curve(axes: "Axes", curve: Curve, colour: str) -> Any:
    has_interval = curve.low is not None and curve.high is not None
    if has_interval and curve.style in ("dots", "joined dots", "bars"):
        axes.vlines(curve.x, np.asarray(curve.low), np.asarray(curve.high), color=colour, linewidth=0.8)
    elif has_interval:
        axes.fill_between(curve.x, np.asarray(curve.low), np.asarray(curve.high), color=colour, alpha=0.18, linewidth=0)
    if curve.style == "bars":
        return axes.bar(curve.x, curve.y, curve.width, color=colour)
    marker = {"marker": ROLE_MARKERS.get(curve.tone, "o"), "markersize": 3, "markeredgewidth": 0}
    looks: dict[str, dict[str, Any]] = {
        "thick": {"linewidth": 1.3, "linestyle": ROLE_LINES.get(curve.tone, "-")},
        "thin": {"linewidth": 0.6},
        "dashed": {"linewidth": 1.0, "linestyle": "--"},
        "dots": {"linestyle": "", **marker},
        "joined dots": {"linewidth": 1.0, **marker},
    }
    return axes.plot(curve.x, curve.y, color=colour, **looks[curve.style])[0]
