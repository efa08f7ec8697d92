"""Where on the head, and when, the tested items differ from the others."""

from dataclasses import dataclass

import numpy as np

from gkt_desktop.engine.exploring.head_map import HeadMap
from gkt_desktop.engine.knowledge.checks.charts import TIME, tested_name
from gkt_desktop.engine.knowledge.checks.contrasts import Sides, bumps
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.chart import Chart, Curve
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.result import Result
from gkt_desktop.model.sites import rough_place

_STEP_MS, _WIDTH_MS = 10.0, 25.0
_CLEAR_Z = 4.0
_P300_MS = (270.0, 750.0)
_CROWN, _NEAR_CROWN = (0.0, -0.3), 0.55
_MOST_CURVES = 32


@dataclass(frozen=True, eq=False)
class Whereabouts:
    chart: Chart
    """Its caption tells of the wave that is really there."""
    time_ms: float
    head: HeadMap | None
    """None where no channel has a site."""
    at_head_uv: FloatArray
    """The difference at `time_ms`, for each of the head's channels."""


def whereabouts(result: Result) -> Whereabouts | None:
    """None for a result that has no p-value, or that does not rest on the EEG."""
    trials, scored_ms = result.trials, result.evidence.scored_ms
    sides = Sides.tested(trials, result.evidence).where(trials.kept)
    if result.p_value is None or scored_ms is None or sides is None:
        return None
    times_ms = 1000 * trials.times_s
    scored_ms = (max(scored_ms[0], times_ms[0]), min(scored_ms[1], times_ms[-1]))
    centres_ms = np.arange(scored_ms[0], scored_ms[1] + 1, _STEP_MS)
    weights = bumps(times_ms, centres_ms, _WIDTH_MS)
    smooth = np.tensordot(trials.data_uv, weights.T / weights.sum(axis=1), 1)
    z, sizes_uv = sides.z(smooth), sides.difference(smooth)
    row, peak = map(int, np.unravel_index(np.abs(z).argmax(), z.shape))
    channel, time_ms = trials.channels[row], float(centres_ms[peak])

    is_clear = result.p_value <= result.protocol.rule.alpha or abs(z[row, peak]) >= _CLEAR_Z
    caption = Finding(
        "picture.difference",
        tested=tested_name(result),
        wave=_wave(channel, time_ms, float(sizes_uv[row, peak]), is_clear),
    )
    waves = sides.difference(trials.data_uv)
    shown = [other for other in range(0, len(waves), 1 + len(waves) // (_MOST_CURVES + 1)) if other != row]
    curves = [
        Curve("Other channels", Role.IRRELEVANT, times_ms, waves[other], "thin", series=trials.channels[other])
        for other in shown
    ]
    curves.append(Curve(channel, Role.PROBE, times_ms, waves[row]))
    chart = Chart("Where and when the difference lies", TIME, "Difference (µV)", tuple(curves), caption, scored_ms)
    head = HeadMap.of_sites(trials.channels)
    rows = [trials.channels.index(name) for name in head.channels] if head else []
    return Whereabouts(chart, time_ms, head, sizes_uv[rows, peak])


def _wave(channel: str, time_ms: float, size_uv: float, is_clear: bool) -> Finding:
    if not is_clear:
        return Finding("picture.no_wave", channel=channel, time_ms=time_ms, size_uv=abs(size_uv))
    if size_uv < 0:
        return Finding("picture.negative_wave", channel=channel, time_ms=time_ms, size_uv=-size_uv)
    place = rough_place(channel)
    is_central = place is not None and np.hypot(*np.subtract(place, _CROWN)) <= _NEAR_CROWN
    is_usual = is_central and _P300_MS[0] <= time_ms <= _P300_MS[1]
    return Finding(
        "picture.p300" if is_usual else "picture.positive_wave", channel=channel, time_ms=time_ms, size_uv=size_uv
    )
