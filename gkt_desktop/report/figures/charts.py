"""Draws one `Chart` on matplotlib's axes."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from gkt_desktop.model.chart import Chart, Curve, Image
from gkt_desktop.report.figures.inks import Inks, Look

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LINE_WIDTHS = {"thick": 1.3, "solid": 1.3, "thin": 0.6, "dashed": 1.0, "joined dots": 1.0}
ROUND_STEPS = [1, 2, 5, 10]
_MANY_DOTS = 300
_BAND_OPACITY, _GREY_BAND_OPACITY = 0.18, 0.12


def draw_chart(axes: "Axes", chart: Chart, inks: Inks) -> dict[str, Any]:
    """What stands for each name in the key. Titles and the texts of ticks wait until their room is known."""
    if chart.log_x:
        axes.set_xscale("log")
        # Its own formatter writes formulas.
        axes.xaxis.set_major_formatter("{x:g}")
        axes.minorticks_off()
    # Steps of 2.5 would add a decimal to every number.
    axes.locator_params("y" if chart.log_x else "both", steps=ROUND_STEPS)
    if chart.image:
        _image(axes, chart.image, inks, is_map=not chart.has_axes)
        if chart.rows:
            # Named rows must not blend into each other.
            axes.images[0].set_interpolation("nearest")
    if chart.shaded:
        axes.axvspan(*chart.shaded, color=inks.colour("band"), alpha=0.2 if inks.greyscale else 0.13, linewidth=0)
    drawn = [(curve, _curve(axes, curve, inks.look(curve), inks)) for curve in chart.curves]
    for start, stop in chart.marked:
        axes.axvspan(start, stop, ymin=0.01, ymax=0.045, color=inks.colour("text"), linewidth=0)
    if all(curve.style in ("thick", "solid", "thin", "dashed") for curve in chart.curves):
        axes.margins(x=0)
    x_range = chart.x_range or ((-0.7, len(chart.columns) - 0.3) if chart.columns else axes.get_xlim())
    y_range = chart.y_range or ((-0.6, len(chart.rows) - 0.4) if chart.rows else axes.get_ylim())
    for put, (low, high) in ((axes.set_xlim, x_range), (axes.set_ylim, y_range)):
        put(*((low, high) if np.isfinite(high - low) and low != high else (None, None)), auto=False)
    if chart.has_axes and not (chart.rows or chart.image):
        for line, places in ((axes.axvline, () if chart.columns else chart.x_guides), (axes.axhline, chart.y_guides)):
            for place in places:
                line(place, color=inks.colour("faint"), linewidth=0.5, zorder=0.5)
    for note in chart.notes:
        across, upwards = (round(2 * float(np.clip(share, 0, 1))) for share in note.anchor)
        aligned: dict[str, Any] = {
            "ha": ("left", "center", "right")[across],
            "va": ("top", "center", "bottom")[upwards],
        }
        colour = inks.colour(note.tone)
        axes.text(note.x, note.y, note.text, color=colour, fontsize="small", clip_on=chart.has_axes, **aligned)
    if chart.image:
        axes.spines[:].set_visible(True)
    if not chart.has_axes:
        axes.set_axis_off()
    return {curve.name: artist for curve, artist in drawn if curve.name}


def _image(axes: "Axes", image: Image, inks: Inks, is_map: bool) -> None:
    values, extent = np.asarray(image.values, dtype=float).T, (*image.x_edges, *image.y_edges)
    colours = "gray_r" if image.scale == "grey" or inks.greyscale else "RdBu_r"
    low, high = image.limits
    if image.scale == "grey":
        # A dark theme's ground would read as ink.
        axes.set_facecolor("white")
    axes.imshow(values, origin="lower", extent=extent, cmap=colours, vmin=low, vmax=high, aspect="auto")
    if inks.greyscale and image.scale == "diverging" and is_map and min(values.shape) > 1 and low < high:
        # Grey alone does not show where the sign changes. Negative contours are dashed.
        levels = np.linspace(low, high, 7)[1:-1].round(12)
        lines = ["dashed" if level < 0 else "solid" for level in levels]
        axes.contour(values, levels, origin="lower", extent=extent, colors="k", linewidths=0.4, linestyles=lines)


def _curve(axes: "Axes", curve: Curve, look: Look, inks: Inks) -> Any:
    curve = replace(curve, x=curve.x + curve.nudge) if curve.nudge else curve
    if curve.low is not None and curve.high is not None:
        if curve.style in ("dots", "rings", "joined dots", "bars"):
            colour = inks.colour("text") if curve.style == "bars" else look.colour
            axes.vlines(curve.x, curve.low, curve.high, color=colour, linewidth=0.8, zorder=2)
        else:
            opacity = _GREY_BAND_OPACITY if inks.greyscale else _BAND_OPACITY
            axes.fill_between(curve.x, curve.low, curve.high, color=look.colour, alpha=opacity, linewidth=0)
    if curve.style in ("bars", "area"):
        return _filled(axes, curve, look, inks)
    drawn: dict[str, Any] = {"color": look.colour, "alpha": curve.opacity, "linestyle": ""}
    if curve.style in _LINE_WIDTHS:
        drawn |= {"linewidth": _LINE_WIDTHS[curve.style], "linestyle": look.line}
    if curve.style in ("dots", "rings", "joined dots"):
        size = 9 if look.marker == "*" else 2 if len(curve.x) > _MANY_DOTS else 3.5
        edge = 0.7 if curve.style == "rings" or look.marker in "+x|_" else 0
        drawn |= {"marker": look.marker, "markersize": size, "markeredgewidth": edge}
        drawn |= {"fillstyle": "none"} if curve.style == "rings" else {}
    return axes.plot(curve.x, curve.y, **drawn)[0]


def _filled(axes: "Axes", curve: Curve, look: Look, inks: Inks) -> Any:
    """One collection, so that thousands of bars draw as quickly as a few."""
    from matplotlib.collections import PolyCollection
    from matplotlib.patches import Patch

    points = np.column_stack([curve.x, curve.y]).astype(float)
    is_sound = np.isfinite(points).all(axis=1)
    if curve.style == "bars":
        sides = curve.width / 2 * np.array([-1, -1, 1, 1])
        outlines = [np.column_stack([x + sides, (0, y, y, 0)]) for x, y in points[is_sound]]
    else:
        parts = np.split(points, np.flatnonzero(~is_sound))
        outlines = [part[np.isfinite(part).all(axis=1)] for part in parts]
    is_outlined = inks.greyscale and curve.style == "bars"
    drawn: dict[str, Any] = {
        "facecolor": (look.fill, curve.opacity),
        "edgecolor": (inks.colour("text"), curve.opacity**0.5),
        "linewidth": 0.4 * is_outlined,
        "hatch": look.hatch or None,
    }
    shapes = PolyCollection([outline for outline in outlines if len(outline)], zorder=0.9, **drawn)
    if curve.style == "bars":
        shapes.sticky_edges.y.append(0)
    axes.add_collection(shapes)
    axes.autoscale_view()
    return Patch(**drawn)
