"""Reads one plot of the window as a `Chart`."""

import html
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg

from gkt_desktop.formats.text import parse_number
from gkt_desktop.gui.export.items import ItemReader, with_intervals
from gkt_desktop.gui.trials.plots.frame import TitledPlot
from gkt_desktop.gui.trials.plots.pointing import CURSOR
from gkt_desktop.gui.trials.plots.raster import Raster, ink, symmetric_limit
from gkt_desktop.gui.widgets.plot import Plot
from gkt_desktop.model.chart import Chart, Curve, Image, Range, Ticks
from gkt_desktop.model.protocol import Role

Key = Sequence[tuple[str, str, str]]
_STYLES_BY_SIGN = {"━": ("solid", "joined dots"), "─": ("thin",), "╍": ("dashed",), "╌": ("dashed",), "○": ("rings",)}
_SHAPES = ("dots", "bars", "area")


def drawn_chart(plot: Plot) -> Chart:
    """What is drawn within its present ranges, without the cursor and the marks of the selection."""
    box, key = plot.plotItem.vb, _key(plot)
    x_range, y_range = map(tuple, box.viewRange())
    items = sorted((item for item in plot.plotItem.items if item.isVisible()), key=lambda item: item.zValue())
    rasters = [item for item in items if isinstance(item, Raster) and item.values is not None]
    reader = ItemReader(x_range, y_range, [tone for _, tone, _ in key], bool(rasters))
    curves = [curve for item in items for curve in reader.curves(item) if curve.tone != CURSOR]
    notes = [reader.note(item) for item in items if isinstance(item, pg.TextItem)]
    bottom, left = plot.getAxis("bottom"), plot.getAxis("left")
    is_square = bool(box.state["aspectLocked"]) or (bool(rasters) and x_range == y_range)
    if box.state["aspectLocked"]:
        x_range, y_range = _squared(x_range, y_range, curves)
    curves = _named(with_intervals(curves), key)
    return Chart(
        plot.title if isinstance(plot, TitledPlot) else "",
        _plain(bottom.labelText),
        _plain(left.labelText),
        tuple(_by_role(curves) if isinstance(plot, TitledPlot) else curves),
        caption=plot.accessibleDescription(),
        image=_image(rasters[-1], plot) if rasters else None,
        x_range=x_range,
        y_range=y_range[::-1] if box.yInverted() else y_range,
        x_guides=(),
        y_guides=(),
        square=is_square,
        has_axes=bottom.isVisible() or left.isVisible(),
        x_ticks=_ticks(bottom),
        y_ticks=_ticks(left),
        notes=tuple(note for note in notes if x_range[0] <= note.x <= x_range[1]),
    )


def _plain(markup: str | None) -> str:
    return html.unescape(re.sub(r"<[^>]*>", "", (markup or "").replace("<br>", "\n")))


def _ticks(axis: Any) -> Ticks | None:
    levels = axis._tickLevels
    return None if levels is None else tuple((float(place), str(text)) for level in levels for place, text in level)


def _key(plot: Plot) -> Key:
    """Each entry's sign, tone and name, from wherever this plot shows them."""
    if isinstance(plot, TitledPlot) and plot.legend:
        return [(text[0], tone, text[1:].strip().capitalize()) for text, tone in plot.legend]
    return plot.key_entries


def _named(curves: list[Curve], key: Key) -> list[Curve]:
    """An entry names the curves of its tone that look like its sign or, if none does, the others of that tone."""
    for must_look_alike in (True, False):
        for sign, tone, name in key:
            if not any(curve.name == name for curve in curves):
                styles = _STYLES_BY_SIGN.get(sign[:1], _SHAPES)
                curves = [
                    replace(curve, name=name, is_data=curve.is_data or curve.style != "area")
                    if not curve.name and curve.tone == tone and (curve.style in styles or not must_look_alike)
                    else curve
                    for curve in curves
                ]
    return curves


def _by_role(curves: list[Curve]) -> list[Curve]:
    """In the workbench a role's colour stands for that role. Elsewhere it may be borrowed."""
    alone = {role for role in Role if sum(curve.tone == role and curve.is_data for curve in curves) == 1}
    return [replace(one, series=one.tone.capitalize()) if not one.name and one.tone in alone else one for one in curves]


def _squared(x_range: Range, y_range: Range, curves: Sequence[Curve]) -> tuple[Range, Range]:
    """About the same middle. A wide view has spare room at its sides, which is cut off as far as the curves allow."""
    middle_x, middle_y = float(np.mean(x_range)), float(np.mean(y_range))
    drawn = [np.nanmax(np.abs([curve.x - middle_x, curve.y - middle_y])) for curve in curves]
    reach = float(max([min(np.ptp(x_range), np.ptp(y_range)) / 2, *drawn]))
    return (middle_x - reach, middle_x + reach), (middle_y - reach, middle_y + reach)


def _image(raster: Raster, plot: Plot) -> Image:
    """Its scale is the one that the plot's colour key states."""
    assert raster.values is not None
    area, values = raster.boundingRect(), raster.values / (255.0 if raster.values.dtype == np.uint8 else 1.0)
    image = Image(values, (area.left(), area.right()), (area.top(), area.bottom()))
    if not (key := getattr(plot, "_key", None)):
        return image
    ramp, *ends = key
    (low, _, _), (high, _, unit) = (text.replace("−", "-").partition(" ") for text in ends)
    least, most = parse_number(low), parse_number(high)
    if list(ramp) == list(ink()):
        return replace(image, limits=(0, 1) if least is None or most is None else (least, most), unit=unit)
    limit = most or symmetric_limit(values)
    return replace(image, limits=(-limit, limit), scale="diverging", unit=unit if most else f"{ends[0]} to {ends[1]}")
