"""The figures of a screening report."""

from typing import TYPE_CHECKING, Any

import numpy as np

from gkt_desktop.model.screening import SCORED_UNTIL_S, QuestionRole, Trace
from gkt_desktop.model.screening_model import ScreeningModel, Zone
from gkt_desktop.model.screening_result import Placing, ScreeningResult
from gkt_desktop.report.blocks import MUTED
from gkt_desktop.report.drawing import svg
from gkt_desktop.report.palette import role_colour, verdict_colour
from gkt_desktop.report.screening_tables import ROLE_TONES, ZONE_COLOURS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_INK = "#1c1f24"


def chart(result: ScreeningResult, start_s: float, stop_s: float) -> bytes:
    """One strip of the polygraph chart. Every strip of a test has the same scales."""
    signals, traces = result.signals, result.signals.traces
    height_mm = 14 + 19 * len(traces)
    shown = slice(max(0, round(start_s * signals.sfreq)), round(stop_s * signals.sfreq), 4)
    times_s = (np.arange(signals.n_samples) / signals.sfreq)[shown]

    def draw(figure: "Figure") -> None:
        rows = figure.subplots(len(traces), sharex=True, squeeze=False)[:, 0]
        for axes, trace in zip(rows, traces, strict=True):
            axes.plot(times_s, trace.values[shown], color=_INK, linewidth=0.35 if trace.has_beats else 0.7)
            axes.set(xlim=(start_s, stop_s), ylim=trace.usual_range)
            axes.set_ylabel(trace.name.replace(" (", "\n("))
            _mark_questions(axes, result, trace, start_s, stop_s, labelled=axes is rows[0])
            if trace.has_beats and signals.pulse:
                beats_s = signals.pulse.beats_s[(signals.pulse.beats_s >= start_s) & (signals.pulse.beats_s < stop_s)]
                heights = trace.values[np.round(beats_s * signals.sfreq).astype(int)]
                axes.plot(beats_s, heights, ".", color=role_colour("probe"), markersize=1.2)
        rows[-1].set_xlabel("Time (s)")
        # Fixed margins line the strips up, and spare the layout engine most of a second each.
        figure.set_layout_engine(None)
        figure.subplots_adjust(0.085, 9 / height_mm, 0.99, 1 - 4.5 / height_mm, hspace=0.12)
        for axes in rows:
            axes.yaxis.set_label_coords(-0.055, 0.5)

    return svg(draw, height_mm)


def arousal_by_role(result: ScreeningResult) -> bytes:
    def draw(figure: "Figure") -> None:
        left, right = figure.subplots(1, 2, width_ratios=(2, 1))
        compared = [question for question in result.questions if question.arousal is not None]
        colours = [role_colour(ROLE_TONES[question.role]) for question in compared]
        left.bar(range(len(compared)), [question.arousal for question in compared], color=colours)
        left.set_xticks(
            range(len(compared)), [question.label[:6] for question in compared], rotation=90 * (len(compared) > 20)
        )
        left.axhline(0, color=MUTED, linewidth=0.5)
        left.set(ylabel="Arousal (SD)", xlabel="Questions, in the order asked")
        if result.test:
            right.hist(result.test.shuffled, bins=30, color="#b8bec8")
            right.axvline(result.test.effect, color=role_colour("probe"))
            right.set(xlabel=f"Relevant minus {result.compared_with} (SD)", ylabel="Shuffles")

    return svg(draw, 45)


def two_spots(model: ScreeningModel, placing: Placing | None) -> bytes:
    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        for zone in Zone:
            if corners := model.boundary.outline(zone):
                axes.fill(
                    *np.transpose(corners),
                    color=ZONE_COLOURS[zone],
                    alpha=0.25,
                    linewidth=0,
                    label=f"{zone.capitalize()} zone",
                )
        who = "Simulated" if model.simulated else "Cohort"
        for knowing, marker, name in ((True, "^", "knowing"), (False, "o", "unknowing")):
            points = np.array([(test.overall, test.maximum) for test in model.held_out if test.knowing == knowing])
            style: dict[str, Any] = {"color": MUTED, "markersize": 3.5, "markerfacecolor": MUTED if knowing else "none"}
            axes.plot(*points.reshape(-1, 2).T, marker, label=f"{who}, {name}", **style)
        if placing:
            axes.plot(
                placing.overall,
                placing.maximum,
                "*",
                color=_INK,
                markersize=13,
                markeredgecolor="white",
                label="This test",
            )
        axes.set(xlim=(-0.04, 1.04), ylim=(-0.04, 1.04), xlabel="Overall spot", ylabel="Maximum spot", aspect="equal")
        axes.legend(loc="center left", bbox_to_anchor=(1.04, 0.5))

    return svg(draw, 72)


def _mark_questions(
    axes: "Axes", result: ScreeningResult, trace: Trace, start_s: float, stop_s: float, labelled: bool
) -> None:
    for question in result.questions:
        if not start_s - SCORED_UNTIL_S < question.onset_s < stop_s:
            continue
        colour, span_s = role_colour(ROLE_TONES[question.role]), np.add(question.onset_s, trace.window_s)
        axes.axvline(question.onset_s, color=colour, linewidth=0.6)
        if question.dropped:
            axes.axvspan(
                *span_s, facecolor="none", edgecolor=verdict_colour("invalid"), hatch="//", linewidth=0, alpha=0.4
            )
        elif question.role is not QuestionRole.UNSCORED:
            axes.axvspan(*span_s, color=colour, alpha=0.12, linewidth=0)
        if labelled and question.onset_s >= start_s:
            place = axes.get_xaxis_transform()
            axes.text(question.onset_s, 1.04, question.label[:10], color=colour, transform=place, weight="bold")
