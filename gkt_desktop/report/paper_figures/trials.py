"""Single trials of a knowledge test: Razavi's Figs 3 and 4, Mehrnam's Fig. 3 and Abootalebi's Fig. 6."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gkt_desktop.engine.exploring.examples import Example
from gkt_desktop.engine.exploring.trial_images import PAPER_ORDER, TrialImages, trial_images
from gkt_desktop.methods.recurrence_features import WHOLE_TRIAL_MS
from gkt_desktop.methods.wavelet_transform import RATE_HZ, spline_wavelet
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.chart import Chart, Curve, Figure, Image, Range
from gkt_desktop.model.errors import CannotRun
from gkt_desktop.model.labels import listed
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Protocol, Role
from gkt_desktop.model.trials import Trials
from gkt_desktop.recurrence.settings import RecurrenceSettings
from gkt_desktop.report.settings_record import of_inputs

_TIME = "Time (ms)"
_BANDS = {"Delta": "0–4 Hz", "Theta": "4–8 Hz", "Alpha": "8–16 Hz", "Rest": "above 16 Hz"}
_OCTAVES = 5


def trial_figures(
    examples: Sequence[Example], channel: str = "Cz", progress: Progress = SILENT
) -> tuple[list[Figure], list[str]]:
    """Those that can be made, and why any other cannot."""
    makers = [
        *(("The recurrence plots", _recurrence_plots, [one]) for one in examples),
        ("The probe trial's figure", _probe_plots, examples),
        *(("The wavelet bands", _wavelet_bands, [one]) for one in examples),
    ]
    figures, obstacles = [], []
    for what, make, of in progress.over(makers, "Making the figures"):
        try:
            figures.append(make(of, channel, Progress(is_cancelled=progress.is_cancelled)))
        except CannotRun as obstacle:
            obstacles.append(f"{what} cannot be made. {obstacle}")
    if not figures:
        raise CannotRun(obstacles[0])
    return figures, list(dict.fromkeys(obstacles))


def wavelet_bands(second_uv: FloatArray) -> list[FloatArray]:
    """256 samples rebuilt from their delta, theta, alpha and remaining coefficients alone. The four add up to them."""
    import pywt

    rest, details = second_uv, []
    for _ in range(_OCTAVES):
        rest, detail = pywt.dwt(rest, spline_wavelet(), "periodization")
        details.append(detail)
    parts = [rest, *reversed(details)]
    alone = ([part * (min(at, 3) == band) for at, part in enumerate(parts)] for band in range(len(_BANDS)))
    return [pywt.waverec(one, spline_wavelet(), "periodization") for one in alone]


def _recurrence_plots(examples: Sequence[Example], channel: str, progress: Progress) -> Figure:
    (example,) = examples
    trials, roles = example.trials, [role for role in PAPER_ORDER if role in example.shown]
    images = [
        trial_images(trials, example.shown[role], channel, example.recurrence, progress=progress) for role in roles
    ]
    titles = [_trial_title(trials, one.index).capitalize() for one in images]
    titled = list(zip(images, titles, strict=True))
    grid = (
        tuple(_plot(one, one.plot, title, "RP (ms)") for one, title in titled),
        tuple(_plot(one, one.fuzzy_plot / 255, title, "FRP (ms)", unit="") for one, title in titled),
    )
    return Figure(
        _file_name("razavi-recurrence-plots", example),
        _titled("Recurrence plots of single trials", example),
        f"After Razavi et al., Figs 3 and 4. At {images[0].channel}; black is recurrence. {_rule(examples, roles)}",
        grid,
        settings=_settings(example, example.protocol, example.recurrence, images),
        simulated=_is_simulated(examples),
    )


def _probe_plots(examples: Sequence[Example], channel: str, progress: Progress) -> Figure:
    plots, signals, tests, recurrence = [], [], [], RecurrenceSettings()
    for example in examples:
        if Role.PROBE not in example.shown:
            raise CannotRun(f"{example.name or 'The test'} has no kept probe trial.")
        trials, protocol = example.as_seen_by("rqa-lda", progress)
        images = trial_images(trials, example.shown[Role.PROBE], channel, recurrence, progress=progress)
        series_uv, times_ms = images.series_uv, 1000 * trials.times_s[trials.window(*WHOLE_TRIAL_MS)]
        title = "\n".join(filter(None, (example.name, _trial_title(trials, images.index).capitalize())))
        plots.append(_plot(images, images.plot, title))
        normalised = (series_uv - series_uv.mean()) / (series_uv.std() or 1.0)
        curve = Curve("", "text", times_ms, normalised, "thin", series=images.channel)
        signals.append(Chart("", _TIME, f"{images.channel}, normalised (SD)", (curve,), x_range=WHOLE_TRIAL_MS))
        tests.append(_settings(example, protocol, recurrence, [images]))
    limits = _shared_range(chart.curves[0].y for chart in signals)
    grid = (tuple(plots), tuple(replace(chart, y_range=limits) for chart in signals))
    # Alone, a square of the page's width would be huge, so its signal stands beside it.
    is_alone = len(examples) == 1
    return Figure(
        "mehrnam-probe-trial",
        "A probe trial's recurrence plot and signal",
        f"After Mehrnam et al., Fig. 3. {_band(protocol)} {_rule(examples, [Role.PROBE])}",
        tuple(zip(*grid, strict=True)) if is_alone else grid,
        row_heights=() if is_alone else (1.2 / len(examples), 0.2),
        settings={"tests": tests},
        simulated=_is_simulated(examples),
    )


def _wavelet_bands(examples: Sequence[Example], channel: str, progress: Progress) -> Figure:
    (example,) = examples
    trials, protocol = example.as_seen_by("wavelet-swlda", progress)
    place, window = trials.channel_index(channel), trials.window(*WHOLE_TRIAL_MS)
    if len(times_ms := 1000 * trials.times_s[window]) < RATE_HZ:
        raise CannotRun(f"They need trials of a whole second, and these end at {1000 * trials.times_s[-1]:.0f} ms.")
    roles, columns = [role for role in PAPER_ORDER if role in example.shown], []
    for index in map(example.shown.__getitem__, roles):
        bands = wavelet_bands(trial_uv := trials.data_uv[index, place, window])
        whole = (Curve("", "text", times_ms, trial_uv, "thin", series="Trial"),)
        parts = [
            Chart("", _TIME, f"{name} (µV)", (Curve("", "text", times_ms, band, "thin", series=name),))
            for name, band in zip(_BANDS, bands, strict=True)
        ]
        title = _trial_title(trials, index).capitalize()
        columns.append([Chart(title, _TIME, f"{trials.channels[place]} (µV)", whole), *parts])
    limits = _shared_range(curve.y for column in columns for chart in column for curve in chart.curves)
    step = float(f"{0.6 * limits[1]:.1g}")
    ticks = ((-step, f"−{step:g}"), (0.0, "0"), (step, f"{step:g}"))
    named = listed(f"{name.lower()} ({band})" for name, band in _BANDS.items())
    return Figure(
        _file_name("abootalebi-wavelet-bands", example),
        _titled("Single trials in wavelet bands", example),
        f"After Abootalebi et al., Fig. 6. The quadratic B-spline wavelet splits each trial into {named}, which add "
        f"up to it. {_band(protocol)} {_rule(examples, roles)}",
        tuple(
            tuple(replace(chart, y_range=limits, y_ticks=ticks, x_range=WHOLE_TRIAL_MS) for chart in row)
            for row in zip(*columns, strict=True)
        ),
        row_heights=(0.135,) * (1 + len(_BANDS)),
        settings=_settings(example, protocol) | {"channel": trials.channels[place], "octaves": _OCTAVES},
        simulated=_is_simulated(examples),
    )


def _plot(images: TrialImages, values: Any, title: str, y_label: str = _TIME, unit: str | None = None) -> Chart:
    image = Image(values, images.extent_ms, images.extent_ms, unit=unit)
    return Chart(title, _TIME, y_label, (), image=image, x_range=WHOLE_TRIAL_MS, y_range=WHOLE_TRIAL_MS, square=True)


def _shared_range(lines: Iterable[FloatArray]) -> Range:
    reach = 1.08 * max(float(np.abs(line).max()) for line in lines) or 1.0
    return -reach, reach


def _trial_title(trials: Trials, index: int) -> str:
    return f"{trials.rows[index].role} {'average' if trials.are_averages else 'trial'} {index + 1}"


def _titled(title: str, example: Example) -> str:
    return f"{title}: {example.name}" if example.name else title


def _file_name(name: str, example: Example) -> str:
    return f"{name}-test-{example.test}" if example.test else name


def _band(protocol: Protocol) -> str:
    own = protocol.preparation
    return f"Filtered to {own.high_pass_hz:g}–{own.low_pass_hz:g} Hz, at {own.rate_hz:g} Hz, as for that method."


def _rule(examples: Sequence[Example], roles: Sequence[Role]) -> str:
    """A reader must know whether an example was picked by eye."""
    chosen = [f"{index + 1}" for one in examples for role, index in one.chosen.items() if role in roles]
    median = f"the kept one of its role with the median amplitude at {examples[0].trials.stand_ins['Pz']}, 300–600 ms."
    if not chosen:
        return f"Each trial is {median}"
    picked = f"Trial {chosen[0]} was" if len(chosen) == 1 else f"Trials {listed(chosen)} were"
    return f"{picked} chosen by the user" + (
        f"; any other is {median}" if len(chosen) < len(examples) * len(roles) else "."
    )


def _is_simulated(examples: Sequence[Example]) -> bool:
    return any(one.inputs.to_analyse().simulated for one in examples)


def _settings(
    example: Example,
    protocol: Protocol,
    recurrence: RecurrenceSettings | None = None,
    images: Sequence[TrialImages] = (),
) -> dict[str, Any]:
    settings = of_inputs(replace(example.inputs, plan=protocol)) | {
        "test": example.test,
        "trials": {role.value: index + 1 for role, index in example.shown.items()},
        "chosen_by_user": [role.value for role in example.chosen],
    }
    embeddings = [{"trial": one.index + 1, "dim": one.embedding.dim, "delay": one.embedding.delay} for one in images]
    return settings | (
        {"channel": images[0].channel, "recurrence": recurrence, "embeddings": embeddings} if images else {}
    )
