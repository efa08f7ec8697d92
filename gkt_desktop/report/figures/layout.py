"""Puts a figure's charts, key and texts on a page of a given width, and makes the page as high as they need.

Matplotlib's own layouts fill a page of fixed height, which leaves gaps around square charts and lets narrow ones
collapse. All lengths here are in points.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from gkt_desktop.model.chart import Chart, Figure, Ticks
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import Progress
from gkt_desktop.report.figures.charts import ROUND_STEPS, draw_chart
from gkt_desktop.report.figures.folding import SMALLEST_NAMES, folded, row_shares
from gkt_desktop.report.figures.inks import Inks
from gkt_desktop.report.figures.lettering import shortened, wrapped

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Page
    from matplotlib.legend import Legend

SIMULATED = "Simulated data"
_EDGE = 2.0
_MOST_TURNS = 6
_SMALL = 0.833
"""What matplotlib makes of a "small" font."""
_LEFT, _BOTTOM, _RIGHT, _TOP = range(4)
# In font sizes.
_GAP, _LOWEST, _LOWEST_ALONE, _NARROWEST, _LONGEST_NAME, _KEY_SIGN = 0.7, 5.5, 13, 1.5, 14, 2.8


@dataclass(eq=False)
class _Cell:
    chart: Chart
    axes: "Axes"
    row: int
    column: int
    title: str
    x_label: str
    y_label: str
    bar: "Axes | None" = None
    box: tuple[float, float, float, float] = (0, 0, 1, 1)
    """The left, top, width and height of its axes, from the page's upper left."""
    room: float = 1.0
    """The width that its title may take."""
    margins: np.ndarray = field(default_factory=lambda: np.zeros(4))


class Layout:
    def __init__(self, page: "Page", figure: Figure, inks: Inks, font_size: float, progress: Progress) -> None:
        from matplotlib.backends.backend_agg import FigureCanvasAgg
        from matplotlib.font_manager import FontProperties

        # At this density a pixel is a point.
        page.set_dpi(72)
        self._page, self._em, self._width = page, font_size, page.get_figwidth() * 72
        self._figure = figure = folded(figure, self._width / font_size)
        self._renderer = renderer = FigureCanvasAgg(page).get_renderer()
        font = FontProperties(size=font_size)
        self._width_of: Callable[[str], float] = cache(
            lambda text: max(renderer.get_text_width_height_descent(one, font, False)[0] for one in text.split("\n"))
        )
        self._widths = figure.cell_widths or ((1.0,) * max(map(len, figure.grid)),) * len(figure.grid)
        self._cells: list[_Cell] = []
        keys: dict[int, dict[str, Any]] = {}
        for row, charts in enumerate(figure.grid):
            for column, chart in enumerate(charts):
                if chart:
                    progress.check()
                    axes = page.add_axes((0, 0, 1, 1))
                    keys.setdefault(row * figure.key_by_row, {}).update(draw_chart(axes, chart, inks))
                    self._cells.append(_Cell(chart, axes, row, column, chart.title, chart.x_label, chart.y_label))
        self._leave_out_repeats()
        self._keys = {row: self._new_key(key) for row, key in keys.items() if key and not self._repeats_key(row)}
        self._place()
        for turn in range(_MOST_TURNS):
            before = np.array([cell.margins for cell in self._cells])
            for cell in self._cells:
                progress.check()
                self._letter(cell)
            # Less room may bring shorter ticks, and those more room again. Margins that only grow come to rest.
            for cell, earlier in zip(self._cells, before, strict=True) if turn > 1 else ():
                cell.margins = np.maximum(cell.margins, earlier)
            self._place()
            if np.allclose(before, [cell.margins for cell in self._cells], atol=1):
                break
        if any(cell.box[2] < _NARROWEST * font_size for cell in self._cells):
            raise InputError(
                f'"{figure.title}" does not fit {self._width / 72 * 25.4:.0f} mm with text of {font_size:g} pt. '
                "Choose a greater width (--width) or a smaller font (--font-size)."
            )
        self._align_y_labels()
        if figure.simulated:
            corner = (1 - _EDGE / self._width, _EDGE / (72 * page.get_figheight()))
            page.text(*corner, SIMULATED, ha="right", va="bottom", fontsize="small", color=inks.colour("muted"))

    def _leave_out_repeats(self) -> None:
        """A title, a label, a scale or a colour bar that a neighbour has too is shown once."""
        at = {(cell.row, cell.column): cell for cell in self._cells}
        for (row, column), cell in at.items():
            chart, axes = cell.chart, cell.axes
            below, left, right = at.get((row + 1, column)), at.get((row, column - 1)), at.get((row, column + 1))
            is_over = below and self._widths[row] == self._widths[row + 1] and below.chart.has_axes
            if below and is_over and below.chart.title == chart.title:
                below.title = ""
            if below and is_over and below.chart.x_label == chart.x_label:
                cell.x_label = ""
                is_same = (below.axes.get_xlim(), _x_ticks(below.chart)) == (axes.get_xlim(), _x_ticks(chart))
                axes.tick_params(labelbottom=not (is_same and below.chart.square == chart.square))
            if left and left.chart.has_axes and left.chart.y_label == chart.y_label:
                cell.y_label = ""
                is_same = (left.axes.get_ylim(), _y_ticks(left.chart)) == (axes.get_ylim(), _y_ticks(chart))
                axes.tick_params(labelleft=not is_same)
            if (scale := _scale(chart)) and not (right and _scale(right.chart) == scale):
                cell.bar = self._page.add_axes((0, 0, 1, 1))
                self._page.colorbar(axes.images[0], cax=cell.bar)
                cell.bar.locator_params("y", steps=ROUND_STEPS)

    def _align_y_labels(self) -> None:
        """Those of one column, by their outer edges."""
        edges = {
            cell: cell.axes.yaxis.get_tightbbox(self._renderer)
            for cell in self._cells
            if cell.y_label and cell.chart.has_axes
        }
        for cell, own in edges.items():
            left, _, width, _ = cell.box
            if own:
                outer = min(box.x0 for other, box in edges.items() if box and abs(other.box[0] - left) < 1)
                at = cell.axes.yaxis.label.get_position()[0] + outer - own.x0
                cell.axes.yaxis.set_label_coords((at - left) / width, 0.5)

    def _repeats_key(self, row: int) -> bool:
        own, above = (
            {(curve.name, curve.tone) for cell in self._cells if cell.row == one for curve in cell.chart.key}
            for one in (row, row - 1)
        )
        return row > 0 and own <= above

    def _new_key(self, key: dict[str, Any]) -> tuple["Legend", float]:
        """In as few lines as fit. With its height."""
        sign, room = _KEY_SIGN * self._em, self._width - 2 * _EDGE
        names = [wrapped(name, room - sign, self._width_of) for name in key]
        widths = np.array([self._width_of(name) + sign + self._em for name in names])
        fitting = (
            count
            for lines in range(1, len(names) + 1)
            if sum(map(max, np.array_split(widths, count := -(-len(names) // lines)))) - self._em <= room
        )
        spacing: dict[str, Any] = {"columnspacing": 1, "handletextpad": 0.5, "handlelength": 2.2, "labelspacing": 0.3}
        spacing |= {"borderpad": 0, "borderaxespad": 0}
        legend = self._page.legend(list(key.values()), names, loc="upper center", ncols=next(fitting, 1), **spacing)
        return legend, float(legend.get_window_extent(self._renderer).height) + _GAP * self._em

    def _place(self) -> None:
        top, key_tops = _EDGE, {}
        shares = row_shares(self._figure)
        rows = [[cell for cell in self._cells if cell.row == row] for row in range(len(shares))]
        kinds = list(zip(shares, self._widths, strict=True))
        for row, cells in enumerate(rows):
            if row in self._keys:
                key_tops[row] = top = top + self._em * (row > 0)
                top += self._keys[row][1]
            if cells:
                # Rows of one kind get axes of one height, so that a shared scale is the same on paper too.
                alike = [own for own, kind in zip(rows, kinds, strict=True) if own and kind == kinds[row]]
                lettering = float(np.mean([sum(_above_and_below(own)) for own in alike]))
                top = self._place_row(cells, top, shares[row] * self._width - lettering) + _GAP * self._em
        height = top + _EDGE + (0.6 if self._figure.simulated else -_GAP) * self._em
        self._page.set_figheight(height / 72)
        for row, (legend, _) in self._keys.items():
            legend.set_bbox_to_anchor((0.5, 1 - key_tops[row] / height), self._page.transFigure)

        def put(axes: "Axes", left: float, top: float, across: float, down: float) -> None:
            axes.set_position((left / self._width, 1 - (top + down) / height, across / self._width, down / height))

        for cell in self._cells:
            left, top, across, down = cell.box
            put(cell.axes, *cell.box)
            if cell.bar:
                put(cell.bar, left + across + 0.8 * self._em, top + 0.08 * down, 0.6 * self._em, 0.84 * down)

    def _place_row(self, cells: Sequence[_Cell], top: float, height: float) -> float:
        """Rows with the same columns share their margins, so that their axes line up. Returns where it ends."""
        shares, gap = self._widths[cells[0].row], _GAP * self._em
        margins = np.zeros((len(shares), 4))
        for cell in self._cells:
            if self._widths[cell.row] == shares:
                margins[cell.column] = np.maximum(margins[cell.column], cell.margins)
        sides = margins[:, _LEFT] + margins[:, _RIGHT] + gap
        widths = np.maximum(1, (self._width - 2 * _EDGE + gap - sides.sum()) * np.array(shares) / sum(shares))
        lefts = _EDGE + np.cumsum(sides + widths) - sides - widths + margins[:, _LEFT]
        above, below = _above_and_below(cells)
        names = max(len(_y_ticks(cell.chart) or ()) for cell in cells)
        lowest = _LOWEST if len(self._cells) > 1 else _LOWEST_ALONE
        height = max(height, self._em * max(lowest, 1.15 * min(names, 130)))
        if squares := [widths[cell.column] for cell in cells if cell.chart.square]:
            usual = len(shares) > 1 and not self._figure.row_heights
            height = min(squares) if usual else min(height, *squares)
        for cell in cells:
            room = widths[cell.column]
            width = height if cell.chart.square else room
            cell.box, cell.room = (lefts[cell.column] + (room - width) / 2, top + above, width, height), room
        return float(top + above + height + below)

    def _letter(self, cell: _Cell) -> None:
        """Fits its texts to its present size, and measures what they take up around it."""
        chart, axes, em, (_, _, width, height) = cell.chart, cell.axes, self._em, cell.box
        axes.set_title(wrapped(cell.title, max(cell.room + em / 2, 5 * em), self._width_of), y=1, pad=em / 2)
        axes.set_xlabel(wrapped(cell.x_label, max(cell.room + em, 5 * em), self._width_of))
        axes.set_ylabel(wrapped(cell.y_label, max(height + 2 * em, 7 * em), self._width_of))
        if (ticks := _x_ticks(chart)) is not None:
            self._name_across(axes, _within(ticks, axes.get_xlim()), width)
        elif not chart.log_x:
            axes.locator_params("x", min_n_ticks=1 + int(width > 5 * em) + int(width > 9 * em))
        if (ticks := _y_ticks(chart)) is not None:
            ticks = _within(ticks, axes.get_ylim())
            step = int(np.ceil(em / _pitch(ticks, axes.get_ylim(), height)))
            room = max(5 * em, min(_LONGEST_NAME * em, 0.35 * self._width))
            names = [shortened(name, room, self._width_of) for _, name in ticks[::step]]
            axes.set_yticks([place for place, _ in ticks[::step]], names)
        else:
            axes.locator_params("y", min_n_ticks=1 + int(height > 4 * em))
        if cell.bar and chart.image:
            cell.bar.locator_params("y", min_n_ticks=1 + int(height > 4 * em))
            cell.bar.set_ylabel(wrapped(chart.image.unit or "", max(height + em, 7 * em), self._width_of))
        self._turn_crowded_notes(cell)
        inner = axes.get_window_extent(self._renderer)
        outer = [one.get_tightbbox(self._renderer) for one in (axes, cell.bar) if one]
        whole = inner.union([inner, *filter(None, outer)])
        cell.margins = np.abs(np.array(whole.extents) - inner.extents)

    def _turn_crowded_notes(self, cell: _Cell) -> None:
        """Names that hang from the top, such as those of markers, stand upright if they would run into each other."""
        hanging = sorted(
            (
                (note, text)
                for note, text in zip(cell.chart.notes, cell.axes.texts, strict=False)
                if not any(note.anchor)
            ),
            key=lambda pair: pair[0].x,
        )
        scale = cell.box[2] / np.ptp(cell.axes.get_xlim())
        is_crowded = any(
            one.y == other.y and _SMALL * self._width_of(one.text) > scale * (other.x - one.x)
            for (one, _), (other, _) in pairwise(hanging)
        )
        for _, text in hanging:
            backing = {"facecolor": cell.axes.get_facecolor(), "alpha": 0.8, "linewidth": 0, "pad": 0}
            text.set(rotation=90 * is_crowded, bbox=backing if is_crowded else None)

    def _name_across(self, axes: "Axes", ticks: Ticks, width: float) -> None:
        """Level where they fit. Otherwise numbers are thinned out, and names stand upright and may shrink."""
        pitch = _pitch(ticks, axes.get_xlim(), width, axes.get_xscale() == "log")
        room, size, turn, step = pitch - 0.4 * self._em, self._em, 0, 1
        widest = max((self._width_of(word) for _, name in ticks for word in name.split()), default=0)
        if widest <= room and all(self._width_of(name) <= 2.5 * room for _, name in ticks):
            names = [wrapped(name, room, self._width_of) for _, name in ticks]
        elif not any(letter.isalpha() for _, name in ticks for letter in name) and len(ticks) < 12:
            names, step = [name for _, name in ticks], int(np.ceil((widest + 0.4 * self._em) / pitch))
        else:
            size, turn = float(np.clip(pitch / 1.05, SMALLEST_NAMES * self._em, self._em)), 90
            step = int(np.ceil(0.9 * size / pitch))
            names = [shortened(name.replace("\n", " "), _LONGEST_NAME * self._em, self._width_of) for _, name in ticks]
        axes.set_xticks([place for place, _ in ticks[::step]], names[::step], rotation=turn, fontsize=size)


def _above_and_below(cells: Sequence[_Cell]) -> tuple[float, float]:
    return max(cell.margins[_TOP] for cell in cells), max(cell.margins[_BOTTOM] for cell in cells)


def _x_ticks(chart: Chart) -> Ticks | None:
    return tuple(enumerate(chart.columns)) if chart.columns else chart.x_ticks


def _y_ticks(chart: Chart) -> Ticks | None:
    return tuple(enumerate(chart.rows)) if chart.rows else chart.y_ticks


def _scale(chart: Chart) -> object:
    image = chart.image
    return image and image.unit is not None and (image.scale, image.limits, image.unit)


def _within(ticks: Ticks, limits: tuple[float, float]) -> Ticks:
    return tuple(sorted(tick for tick in ticks if tick[1] and min(limits) <= tick[0] <= max(limits)))


def _pitch(ticks: Ticks, limits: tuple[float, float], length: float, is_log: bool = False) -> float:
    """The least distance between two."""
    places = np.array([*limits, *dict.fromkeys(place for place, _ in ticks)], dtype=float)
    places = np.log(places) if is_log else places
    span = abs(places[1] - places[0])
    return float(length * np.diff(places[2:]).min(initial=span) / span)
