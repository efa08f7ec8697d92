"""The figures of an examination's report."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from gkt_desktop.engine.exploring.head_map import head_outline
from gkt_desktop.engine.exploring.trial_images import P300_BAND_MS, P300_MARK_MS, TrialImages
from gkt_desktop.engine.knowledge.averages import Average, Averages
from gkt_desktop.engine.knowledge.whereabouts import Whereabouts
from gkt_desktop.model.chart import Chart
from gkt_desktop.model.evidence import ShuffleTest
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.trials import Trials
from gkt_desktop.report.drawing import svg
from gkt_desktop.report.palette import P300_BAND, ROLE_LINES, role_colour

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

QUESTION_WIDTH_MM = 82.5
_TIME = "Time from the item (ms)"
_GUIDE = "#b6bbc4"
_CURVE_STYLES: dict[str, dict[str, Any]] = {
    "thick": {"linewidth": 1.3},
    "thin": {"linewidth": 0.5, "alpha": 0.7},
    "dots": {"linestyle": "", "marker": "|", "markersize": 4, "markeredgewidth": 0.7},
}


def grand_averages(channels: Sequence[Averages], tested_name: str) -> bytes:
    def draw(figure: "Figure") -> None:
        figure.subplots_adjust(left=0.07, right=0.99, bottom=0.15, top=0.81, wspace=0.08)
        row = figure.subplots(1, len(channels), sharey=True, squeeze=False)[0]
        for axes, found in zip(row, channels, strict=True):
            _time_axes(axes, found.times_ms)
            axes.set(title=found.channel, xlabel=_TIME)
            curves = (
                (found.others, "Irrelevant items", Role.IRRELEVANT),
                (found.target, "Target", Role.TARGET),
                (found.tested, tested_name, Role.PROBE),
            )
            for average, name, role in curves:
                if average:
                    _curve(axes, found.times_ms, average, role, f"{name} ({average.trials:,} trials)")
        row[0].set_ylabel("µV, positive up")
        handles, names = row[0].get_legend_handles_labels()
        figure.legend(handles[::-1], names[::-1], loc="upper center", ncols=3)

    return svg(draw, 58, fitted=False)


def item_averages(found: Averages, limits_uv: tuple[float, float]) -> bytes:
    def draw(figure: "Figure") -> None:
        axes = figure.add_axes((0.13, 0.2, 0.85, 0.77))
        _time_axes(axes, found.times_ms)
        tested = found.tested.label if found.tested else None
        for average in sorted(found.items, key=lambda one: one.label == tested):
            role = Role.PROBE if average.label == tested else average.role
            _curve(axes, found.times_ms, average, role, band=role is Role.PROBE)
        axes.set(xlabel=_TIME, ylabel=f"{found.channel} (µV)", ylim=limits_uv)
        axes.locator_params(nbins=5)

    return svg(draw, 40, QUESTION_WIDTH_MM, fitted=False)


def chart(shown: Chart) -> bytes:
    def draw(figure: "Figure") -> None:
        _chart(figure.add_axes((0.12, 0.22, 0.87, 0.65)), shown)

    return svg(draw, 38, fitted=False)


def where_and_when(found: Whereabouts) -> bytes:
    def draw(figure: "Figure") -> None:
        left = 0.4 if found.head else 0.07
        _chart(figure.add_axes((left, 0.17, 0.99 - left, 0.72)), found.chart)
        if (head := found.head) is None:
            return
        axes, limit_uv = figure.add_axes((0.0, 0.03, 0.25, 0.86)), float(np.abs(found.at_head_uv).max()) or 1.0
        area, reach = (-head.radius, head.radius) * 2, max(1.16, head.radius)
        colours: dict[str, Any] = {"cmap": "RdBu_r", "vmin": -limit_uv, "vmax": limit_uv}
        image = axes.imshow(head.map_of(found.at_head_uv).T, origin="lower", extent=area, **colours)
        axes.plot(*head_outline(), color="#30343b", linewidth=0.7)
        axes.plot(*head.places.T, ".", color="#30343b", markersize=1.5)
        axes.set(xlim=(-reach, reach), ylim=(-reach, reach), title=f"At {found.time_ms:.0f} ms, nose up")
        axes.set_axis_off()
        figure.colorbar(image, figure.add_axes((0.26, 0.2, 0.01, 0.55))).ax.set_title("µV")

    return svg(draw, 50, fitted=False)


def shuffles(test: ShuffleTest) -> bytes:
    def draw(figure: "Figure") -> None:
        axes, colour = figure.subplots(), role_colour(Role.PROBE)
        counts, edges = np.histogram(test.shuffled, bins=60)
        axes.stairs(counts, edges, fill=True, color=_GUIDE, label="Labels shuffled")
        axes.axvline(test.statistic, color=colour, linewidth=1.6, label="True labels")
        axes.set(xlabel="Size of the response (SD of the shuffles)", ylabel="Shuffles")
        figure.legend(loc="outside upper center", ncols=2)

    return svg(draw, 42)


def trials_with_images(trials: Trials, images: Mapping[Role, TrialImages]) -> bytes:
    noun = "average" if trials.are_averages else "trial"
    height_mm = 3 + 47 * len(images)

    def draw(figure: "Figure") -> None:
        figure.subplots_adjust(0.07, 9 / height_mm, 0.995, 1 - 5 / height_mm, wspace=0.2, hspace=0.3)
        grid = figure.subplots(len(images), 3, squeeze=False, width_ratios=(1.8, 1, 1))
        for (wave, crisp, fuzzy), (role, one) in zip(grid, images.items(), strict=True):
            times_ms = 1000 * trials.times_s
            _time_axes(wave, times_ms)
            wave.axvline(P300_MARK_MS, color="#30343b", linewidth=0.5, linestyle=":")
            wave.plot(times_ms, trials.data_uv[one.index, trials.channel_index(one.channel)], color=role_colour(role))
            wave.set(ylabel=f"{one.channel} (µV)", title=f"{role.capitalize()}: {noun} {one.index + 1}")
            if wave is not grid[0, 0]:
                wave.sharey(grid[0, 0])
                wave.autoscale(axis="y")
            _image(crisp, one, one.plot, f"RP (m = {one.embedding.dim}, delay {one.embedding.delay})", 1)
            _image(fuzzy, one, one.fuzzy_plot, "FRP", 255)
        for axes in grid[-1]:
            axes.set_xlabel(_TIME)

    return svg(draw, height_mm, fitted=False)


def _chart(axes: "Axes", shown: Chart) -> None:
    if shown.shaded:
        axes.axvspan(*shown.shaded, color=P300_BAND, alpha=0.13, linewidth=0)
    if shown.rows:
        axes.set_yticks(range(len(shown.rows)), shown.rows)
        axes.set_ylim(-0.6, len(shown.rows) - 0.4)
    else:
        axes.axhline(0, color=_GUIDE, linewidth=0.5)
        axes.axvline(0, color=_GUIDE, linewidth=0.5)
    lines = {
        curve: axes.plot(curve.x, curve.y, color=role_colour(curve.tone), **_CURVE_STYLES[curve.style])[0]
        for curve in shown.curves
    }
    axes.margins(x=0.01 if shown.rows else 0)
    axes.set(xlabel=shown.x_label, ylabel=shown.y_label)
    names = [curve.name for curve in shown.key]
    axes.legend(list(map(lines.__getitem__, shown.key)), names, loc="lower right", bbox_to_anchor=(1, 0.97), ncols=3)


def _time_axes(axes: "Axes", times_ms: Any) -> None:
    axes.axvspan(*P300_BAND_MS, color=P300_BAND, alpha=0.13, linewidth=0)
    axes.axhline(0, color=_GUIDE, linewidth=0.5)
    axes.axvline(0, color=_GUIDE, linewidth=0.5)
    axes.set_xlim(times_ms[0], times_ms[-1])


def _curve(axes: "Axes", times_ms: Any, average: Average, role: Role, name: str = "", band: bool = True) -> None:
    colour, mean = role_colour(role), average.mean_uv
    if band and average.half_band_uv is not None:
        low, high = mean - average.half_band_uv, mean + average.half_band_uv
        axes.fill_between(times_ms, low, high, color=colour, alpha=0.16, linewidth=0)
    width = 1.3 if role is Role.PROBE else 0.9 if band else 0.55
    axes.plot(times_ms, mean, color=colour, linestyle=ROLE_LINES[role], linewidth=width, label=name)


def _image(axes: "Axes", images: TrialImages, image: Any, title: str, black: float) -> None:
    extent = (*images.extent_ms, *images.extent_ms)
    axes.imshow(image.T, origin="lower", extent=extent, cmap="gray_r", vmin=0, vmax=black, interpolation="none")
    start, stop = P300_BAND_MS
    box = [start, stop, stop, start, start], [start, start, stop, stop, start]
    axes.plot(*box, color=P300_BAND, linewidth=1, scalex=False, scaley=False)
    axes.spines[:].set_visible(True)
    axes.set_title(title)
    axes.locator_params(nbins=4)
