"""The pictures that go with the checks."""

import numpy as np

from gkt_desktop.engine.knowledge.checks.artefacts import eye_traces
from gkt_desktop.engine.knowledge.checks.contrasts import Sides
from gkt_desktop.engine.knowledge.checks.responses import SENSORY_MS
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.chart import Chart, Curve
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.result import Result
from gkt_desktop.model.watch import Watch

_MOST_ITEMS = 12
_LONGEST_NAME = 14
TIME = "Time from the marker (ms)"


def check_charts(result: Result) -> list[Chart]:
    """None under a revision without these checks, and for averages."""
    if (watch := result.trials.watch) is None or result.evidence.test is None:
        return []
    return [chart for chart in (_eyes(result, watch), _pooled(result, watch), _over_time(result)) if chart]


def tested_name(result: Result) -> str:
    return ("Best item" if result.protocol.is_search else "Probe") + ("s" if len(result.questions) > 1 else "")


def _groups(result: Result) -> list[tuple[str, Role, BoolArray]]:
    """Each item with its trials; where there are many, each role."""
    trials, is_tested = result.trials, result.evidence.is_tested(result.trials.labels)
    items = {item.label: item for question in result.questions for item in question.items}
    if len(items) > _MOST_ITEMS:
        is_target = trials.has_role(Role.TARGET)
        pooled = [("Targets", Role.TARGET, is_target), ("Other items", Role.IRRELEVANT, ~is_target & ~is_tested)]
        return [*pooled, (tested_name(result), Role.PROBE, is_tested)]
    groups = []
    for label, item in items.items():
        own, name = trials.labels == label, item.text or label
        name = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
        groups.append((name, Role.PROBE if is_tested[own].any() else item.role, own))
    return sorted(groups, key=lambda group: group[1] is Role.PROBE)


def _role_name(result: Result, role: Role) -> str:
    return {Role.PROBE: tested_name(result), Role.TARGET: "Target"}.get(role, "Other items")


def _mean(values: FloatArray) -> FloatArray:
    """Over the trials that have a value; 0 where none has."""
    return np.asarray(np.nansum(values, axis=0) / np.maximum(np.isfinite(values).sum(axis=0), 1))


def _eyes(result: Result, watch: Watch) -> Chart | None:
    eyes, kept = eye_traces(watch), result.trials.kept
    if not eyes.channels:
        return None
    sides = Sides.tested(result.trials, result.evidence)
    row = int(np.abs(np.subtract(*(_mean(eyes.data_uv[side]) for side in sides.both))).max(axis=1).argmax())
    curves = tuple(
        Curve(
            _role_name(result, role),
            role,
            eyes.times_ms,
            _mean(eyes.data_uv[own & kept, row]),
            "thick" if role is Role.PROBE else "thin",
            series=name,
        )
        for name, role, own in _groups(result)
        if (own & kept).any()
    )
    caption = Finding("picture.eyes", channel=eyes.channels[row])
    return Chart("The eyes, by item", TIME, f"{eyes.channels[row]} (µV)", curves, caption)


def _pooled(result: Result, watch: Watch) -> Chart:
    scalp, kept = watch.scalp, result.trials.kept
    means = _mean(scalp.data_uv[kept])
    largest = int(np.ptp(means, axis=1).argmax())
    curves = [
        Curve("Other channels", Role.IRRELEVANT, scalp.times_ms, mean, "thin", series=scalp.channels[row])
        for row, mean in enumerate(means)
        if row != largest
    ]
    curves.append(Curve(scalp.channels[largest], Role.TARGET, scalp.times_ms, means[largest]))
    caption = Finding("picture.pooled", trials=int(kept.sum()))
    return Chart("The response to all stimuli", TIME, "µV", tuple(curves), caption, SENSORY_MS)


def _over_time(result: Result) -> Chart | None:
    if not result.trials.order_is_known:
        return None
    onsets_s, kept = np.array([row.onset_s for row in result.trials.rows]), result.trials.kept
    groups = [(name, role, onsets_s[own & kept]) for name, role, own in _groups(result) if (own & kept).any()]
    curves = tuple(
        Curve(_role_name(result, role), role, times_s, np.full(len(times_s), float(place)), "dots")
        for place, (_, role, times_s) in enumerate(groups)
    )
    names = tuple(name for name, _, _ in groups)
    return Chart("The items over time", "Time in the recording (s)", "", curves, Finding("picture.times"), rows=names)
