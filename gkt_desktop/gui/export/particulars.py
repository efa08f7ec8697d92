"""What some plots know beyond the items that they draw: true units, whole names, markers."""

from collections.abc import Iterator
from dataclasses import replace
from functools import singledispatch

import numpy as np

from gkt_desktop.formats.channels import IN_MICROVOLTS
from gkt_desktop.gui.cohort.charts import NamedPlot
from gkt_desktop.gui.data.excerpt import read_excerpt
from gkt_desktop.gui.data.signal_card import SignalCard
from gkt_desktop.gui.data.signal_plot import SignalPlot, events_between
from gkt_desktop.gui.export.charts import drawn_chart
from gkt_desktop.gui.export.origin import ancestors
from gkt_desktop.gui.features.distribution import DistributionPlot
from gkt_desktop.gui.memory.head import RegionMap
from gkt_desktop.gui.trials.plots.cooccurrence import CooccurrencePlot
from gkt_desktop.gui.trials.plots.head import HeadPlot
from gkt_desktop.gui.trials.plots.phase_space import PhaseSpacePlot
from gkt_desktop.gui.trials.plots.waveform import WaveformPlot
from gkt_desktop.gui.trials.views.embedding_curves import ChoiceCurve
from gkt_desktop.gui.widgets.chart import ChartPlot
from gkt_desktop.gui.widgets.plot import Plot
from gkt_desktop.model.chart import Chart, Curve, Note, Range
from gkt_desktop.model.labels import label_key
from gkt_desktop.model.recording import EventKind

_MOST_NAMED_MARKERS = 25


@singledispatch
def chart_of(plot: Plot) -> Chart:
    return drawn_chart(plot)


@chart_of.register
def _given(plot: ChartPlot) -> Chart:
    return replace(plot.chart, title="") if plot.chart else drawn_chart(plot)


@chart_of.register
def _every_thing_named(plot: NamedPlot) -> Chart:
    return replace(drawn_chart(plot), columns=tuple(plot._names), x_ticks=None, x_range=None)


@chart_of.register
def _in_decades(plot: CooccurrencePlot) -> Chart:
    chart = drawn_chart(plot)
    image = chart.image and replace(chart.image, limits=(-5, 0), unit="log₁₀ of the share of pairs")
    return replace(chart, image=image)


@chart_of.register
def _without_outline(plot: HeadPlot) -> Chart:
    chart = drawn_chart(plot)
    return replace(chart, curves=tuple(replace(curve, is_data=False) for curve in chart.curves))


@chart_of.register
def _names_under_electrodes(plot: RegionMap) -> Chart:
    chart = drawn_chart(plot)
    return replace(
        chart,
        curves=tuple(replace(one, is_data=one.style == "dots", opacity=1.0, marker="") for one in chart.curves),
        notes=tuple(replace(note, y=note.y - 0.04, anchor=(0.5, 0)) for note in chart.notes),
    )


@chart_of.register
def _with_dots(plot: ChoiceCurve) -> Chart:
    """On screen its dots are a second curve of short strokes."""
    chart = drawn_chart(plot)
    lines = [replace(curve, style="joined dots", series=plot.title) for curve in chart.curves if curve.is_data][:1]
    return replace(chart, curves=(*(replace(one, name="Chosen") for one in chart.curves if not one.is_data), *lines))


@chart_of.register
def _without_cube(plot: PhaseSpacePlot) -> Chart:
    chart, names = drawn_chart(plot), {"band": "P300 band", "text": "Cluster centres"}
    curves = (replace(one, name=names.get(one.tone, ""), is_data=one.tone != "faint") for one in chart.curves)
    return replace(chart, curves=tuple(curves))


@chart_of.register
def _boxes_named(plot: DistributionPlot) -> Chart:
    chart = drawn_chart(plot)
    curves = (one if one.style == "dots" else replace(one, series="Box of the quartiles") for one in chart.curves)
    return replace(chart, curves=tuple(curves))


@chart_of.register
def _trial_named(plot: WaveformPlot) -> Chart:
    chart = drawn_chart(plot)
    lines = {"Role's average": plot.average, "Trial": plot.curve, "Wavelet-denoised": plot.denoised}

    def named(curve: Curve) -> Curve:
        own = (name for name, line in lines.items() if line.isVisible() and np.array_equal(line.getData()[1], curve.y))
        return replace(curve, name=next(own, ""), series="")

    return replace(chart, curves=tuple(map(named, chart.curves)))


@chart_of.register
def _with_markers(plot: SignalPlot) -> Chart:
    """A trace's height is its place in its lane, so its samples are read again as its values."""
    chart, recording = drawn_chart(plot), plot.overlay.recording
    card = next((one for one in ancestors(plot) if isinstance(one, SignalCard)), None)
    if not (recording and card and chart.curves and chart.x_range and chart.y_range):
        return chart
    channels = range(card.first_lane.value(), card.first_lane.value() + len(chart.curves))
    excerpt = read_excerpt(recording, channels, *chart.x_range, card.filtered.isChecked())
    traces = []
    for lane, (curve, index, values) in enumerate(zip(chart.curves, channels, excerpt.values, strict=True)):
        channel, drawn = recording.channels[index], np.nanmax(np.abs(curve.y + lane), initial=0)
        size = (
            card.scale.value()
            if channel.type in IN_MICROVOLTS
            else np.nanmax(np.abs(values), initial=0) / (drawn or 1) or 1
        )
        heights = np.clip(values / size, -1, 1) - lane
        traces.append(replace(curve, x=excerpt.times_s, y=heights, values=values, series=channel.name))
    markers = list(_markers(plot, chart.x_range, chart.y_range))
    notes = [Note(f" {one.series}", one.x[0], one.y[1], one.tone, (0, 0)) for one in markers if one.series]
    return replace(
        chart,
        x_label="Time (s)",
        y_label=f"{card.scale.value():,} µV between electrodes",
        curves=(*markers, *traces),
        notes=tuple(notes if len(notes) <= _MOST_NAMED_MARKERS else ()),
    )


def _markers(plot: SignalPlot, x_range: Range, y_range: Range) -> Iterator[Curve]:
    """Named as on screen, which before a blind review is not at all."""
    recording = plot.overlay.recording
    assert recording is not None
    for span in recording.bad_spans:
        x = np.repeat([span.start_s, span.stop_s], 2)
        yield Curve("", "danger", x, np.array([*y_range, *y_range[::-1]]), "area", opacity=0.16, is_data=False)
    for event in events_between(recording, *x_range):
        name, tone = plot.overlay.names.get(label_key(event.label), (event.label, "muted"))
        if event.kind is EventKind.STIMULUS:
            yield Curve("", tone, np.full(2, event.onset_s), np.array(y_range), "thin", series=name, is_data=bool(name))
