"""The steps of screening's skin and pulse signals: Saidi's Figs 2 to 5."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.chart import Chart, Curve, CurveStyle, Figure, Range
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.screening import SCORED_UNTIL_S, AskedQuestion, QuestionRole, ScreeningSettings
from gkt_desktop.preparation.autonomic.beats import VOLUME_BELOW_HZ
from gkt_desktop.preparation.autonomic.signals import PULSE_BELOW_HZ, RATE_HZ, SKIN_BELOW_HZ, FingerSteps, finger_steps
from gkt_desktop.report.settings_record import of_inputs

LONGEST_S = 600.0
_TIME = "Time (s)"
_IN_SPREADS = "Amplitude (IQR)"
_SCALED = "The signal is less its median, in interquartile ranges (IQR)."
_FILTERS = {
    "rate_hz": RATE_HZ,
    "skin_below_hz": SKIN_BELOW_HZ,
    "pulse_below_hz": PULSE_BELOW_HZ,
    "volume_below_hz": VOLUME_BELOW_HZ,
}
_Part = tuple[str, str, str, list[Chart]]
"""A figure's name, title, caption and charts."""


def usual_span_s(questions: Sequence[AskedQuestion]) -> Range:
    """The window of the first question that is scored and not dropped."""
    scored = (one.onset_s for one in questions if one.role is not QuestionRole.UNSCORED and not one.dropped)
    return (start_s := next(scored, 0.0)), start_s + SCORED_UNTIL_S


def finger_figures(inputs: Inputs, span_s: Range, progress: Progress = SILENT) -> list[Figure]:
    """Those of the sensors that the recording has. A faulty stretch, which screening does not use, is a gap."""
    recording, settings, (start_s, stop_s) = inputs.to_analyse(), inputs.plan, span_s
    assert isinstance(settings, ScreeningSettings)
    if not (0 <= start_s < recording.duration_s - 1 and 1 <= stop_s - start_s <= LONGEST_S):
        raise InputError(
            f"The steps cannot be shown from {start_s:g} to {stop_s:g} s. Choose a stretch of 1 to {LONGEST_S:g} s "
            f"that starts within the {recording.duration_s:.0f} s of {recording.name} (--stretch)."
        )
    steps = finger_steps(recording, settings.skin_channel, settings.pulse_channel, progress)
    span_s = (start_s, min(stop_s, recording.duration_s))

    def line(name: str, tone: str, values: FloatArray, style: CurveStyle = "thin", sfreq: float = RATE_HZ) -> Curve:
        places = np.arange(int(np.ceil(start_s * sfreq)), min(len(values), int(stop_s * sfreq) + 1))
        return Curve(name, tone, places / sfreq, values[places], style)

    def chart(title: str, y_label: str, *curves: Curve) -> Chart:
        return Chart(title, _TIME, y_label, curves, x_range=span_s, x_guides=(), y_guides=())

    parts = (*_skin(steps, recording.sfreq, line, chart), *_pulse(steps, span_s, line, chart))
    return [
        Figure(
            f"saidi-{name}",
            title,
            f"After Saidi et al., Fig. {caption}",
            tuple((one,) for one in charts),
            row_heights=(0.32,) if len(charts) == 1 else (0.21,) * len(charts),
            settings=of_inputs(inputs) | {"stretch_s": span_s, "filters": _FILTERS},
            simulated=recording.simulated,
        )
        for name, title, caption, charts in parts
    ]


def _skin(steps: FingerSteps, sfreq: float, line: Callable[..., Curve], chart: Callable[..., Chart]) -> Iterator[_Part]:
    if (skin := steps.signals.skin) and steps.recorded_skin is not None:
        label = f"Skin conductance ({skin.unit})" if skin.unit else "Skin conductance"
        charts = [
            chart("As recorded", label, line("", "text", steps.recorded_skin, sfreq=sfreq)),
            chart("Smoothed", label, line("", "text", skin.median + skin.spread * skin.level)),
        ]
        caption = f"2. {skin.channel}, smoothed by a zero-phase low-pass at {min(SKIN_BELOW_HZ, 0.4 * sfreq):g} Hz."
        yield "skin-smoothing", "Skin conductance before and after smoothing", caption, charts


def _pulse(
    steps: FingerSteps, span_s: Range, line: Callable[..., Curve], chart: Callable[..., Chart]
) -> Iterator[_Part]:
    if (pulse := steps.signals.pulse) is None or (whole := steps.whole_pulse) is None:
        return
    pulses = whole - pulse.volume

    def dots(name: str, tone: str, times_s: FloatArray, marker: str) -> Curve:
        shown_s = times_s[(span_s[0] <= times_s) & (times_s <= span_s[1])]
        return Curve(name, tone, shown_s, pulses[np.round(shown_s * RATE_HZ).astype(int)], "dots", marker=marker)

    split = (("Pulse signal", whole), ("Blood volume", pulse.volume), ("Pulses", pulses))
    yield (
        "pulse-split",
        "The pulse signal as blood volume and pulses",
        f"3. {pulse.channel}, split by a zero-phase elliptic filter at {VOLUME_BELOW_HZ:g} Hz. {_SCALED}",
        [chart(title, _IN_SPREADS, line("", "text", values)) for title, values in split],
    )
    marks = (dots("Peaks", "probe", pulse.beats_s, "^"), dots("Troughs", "target", steps.troughs_s, "v"))
    yield (
        "peaks-and-troughs",
        "Peaks and troughs of the pulses",
        f"4. Each trough is the lowest point in the later half between two peaks. {_SCALED}",
        [chart("", _IN_SPREADS, line("", "text", pulses), *marks)],
    )
    baseline = line("Line through the troughs", "accent", pulses - pulse.wave, "dashed")
    yield (
        "zero-baseline",
        "Pulses moved to a zero baseline",
        f"5. The line through the troughs is subtracted. {_SCALED}",
        [
            chart("Before", _IN_SPREADS, line("", "text", pulses), baseline),
            chart("After", _IN_SPREADS, line("", "text", pulse.wave)),
        ],
    )
