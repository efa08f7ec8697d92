"""The steps of the memory analysis, for one recording or a cohort."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.stats import false_discovery_control

from gkt_desktop.inference.conditions import Contrast, confidence_band
from gkt_desktop.methods.memory.courses import recurrence_courses, sliding_for, window_times_ms
from gkt_desktop.methods.memory.dimension import dimension_curves
from gkt_desktop.methods.memory.shape import shape_features, within
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed
from gkt_desktop.model.memory import (
    COMPONENTS_MS,
    MEASURES,
    RAW_EEG,
    REGION_NAMES,
    SHAPE_FEATURES,
    Band,
    Cell,
    Comparison,
    Difference,
    Dimensions,
    MemorySettings,
    Regions,
)
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.sites import MIDLINE, find_channel
from gkt_desktop.preparation.conditions import analysis_rate_hz, cut_conditions, stored_means_uv
from gkt_desktop.preparation.regions import eeg_names

FEWEST_PEOPLE = 3

Pair = tuple[FloatArray, FloatArray]


@dataclass(frozen=True, eq=False)
class SingleTrials:
    """One person's kept trials at the first quadruple."""

    data_uv: FloatArray
    """trials × 4 × samples"""
    times_ms: FloatArray
    electrodes: tuple[str, ...]
    numbers: tuple[int, ...]
    """From 1, among all trials of both conditions."""
    is_first: BoolArray


@dataclass(frozen=True, eq=False, kw_only=True)
class IllustratedComparison(Comparison):
    """With the waveforms that its figures show."""

    averages: tuple[tuple[Band, Band], ...]
    """For each region, the two conditions' ERPs."""
    average_times_ms: FloatArray
    single_trials: SingleTrials
    """In a cohort, the first person's."""


@dataclass(frozen=True, eq=False)
class _Measured:
    """Each pair holds the two conditions, with one row for each trial or, in a cohort, for each person."""

    courses: Pair
    features: Pair
    """… × (8 measures, then the raw EEG) × 10"""
    voltages: Pair
    """… × (Fz, Cz, Pz) × components; NaN where there is none"""
    times_ms: FloatArray
    dimensions: Dimensions
    trials: tuple[int, int]
    rejected: int
    regions: Regions
    electrodes: tuple[str, ...]
    sfreq: float
    simulated: bool
    warnings: tuple[str, ...]
    waves: Pair
    """… × regions × samples"""
    wave_times_ms: FloatArray
    single_trials: SingleTrials


def compare(
    recording: Recording, conditions: Sequence[str], settings: MemorySettings | None = None, progress: Progress = SILENT
) -> IllustratedComparison:
    """Tests one person's trials: the first condition (old) against the second (new)."""
    settings = settings or MemorySettings()
    measured = _measure(recording, conditions, settings, analysis_rate_hz(recording), progress.part(0, 0.9))
    return _test(recording.name, conditions, (), measured, settings, progress.part(0.9, 1))


def compare_cohort(
    name: str,
    people: Mapping[str, Callable[[], Recording]],
    conditions: Sequence[str],
    settings: MemorySettings | None = None,
    progress: Progress = SILENT,
) -> IllustratedComparison:
    """Tests people's means. `people` opens each one's recording when it is needed; one that fails is left out."""
    settings = settings or MemorySettings()
    measured: dict[str, _Measured] = {}
    failures = []
    for done, (person, open_recording) in enumerate(people.items()):
        part = progress.part(0.95 * done / len(people), 0.95 * (done + 1) / len(people))
        part.report(0, f"Opening {person}")
        try:
            recording = open_recording()
            # The measures depend on the samples in a window, so everyone gets the first person's rate.
            rate_hz = next((one.sfreq for one in measured.values()), analysis_rate_hz(recording))
            own = _means(_measure(recording, conditions, settings, rate_hz, part))
            measured[person] = replace(own, single_trials=next(iter(measured.values()), own).single_trials)
        except InputError as error:
            failures.append(f"{person} was left out: {error}")
    if len(measured) < FEWEST_PEOPLE:
        advice = failures[0] if failures else "Add more, or compare one person's recording."
        raise InputError(f"A cohort needs {FEWEST_PEOPLE} usable people, and {name} has {len(measured)}. {advice}")
    pooled = _pool(measured)
    pooled = replace(pooled, warnings=(*failures, *pooled.warnings))
    return _test(name, conditions, tuple(measured), pooled, settings, progress.part(0.95, 1))


def _measure(
    recording: Recording, conditions: Sequence[str], settings: MemorySettings, rate_hz: float, progress: Progress
) -> _Measured:
    cut = cut_conditions(recording, conditions, settings, rate_hz, progress.part(0, 0.3))
    trials, data_uv, sliding = cut.trials, cut.data_uv, sliding_for(settings, rate_hz)
    if trials.times_s[-1] * 1000 < COMPONENTS_MS["FN400"][0] + settings.window_ms + 1000 / rate_hz:
        raise InputError(
            f"The trials of {recording.name} end at {trials.times_s[-1] * 1000:.0f} ms, too early for a "
            f"{settings.window_ms:g} ms window at 300 ms. Open longer trials, or shorten the window."
        )
    times_ms = window_times_ms(trials.times_s, sliding.states, settings.stamp)
    courses = recurrence_courses(data_uv, sliding, progress.part(0.3, 0.9))
    raw = shape_features(data_uv, trials.times_s * 1000, from_first=False).mean(axis=1, keepdims=True)
    features = np.concatenate([shape_features(courses, times_ms, from_first=True), raw], axis=1)
    voltages = np.full((len(trials), len(MIDLINE), len(COMPONENTS_MS)), np.nan)
    for place, site in enumerate(MIDLINE):
        if (channel := find_channel(site, recording.channel_names)) is not None:
            voltages[:, place] = stored_means_uv(recording, cut, [channel])[:, 0]
    progress.report(0.9, "Estimating the dimension")
    is_first, sample_times_ms = cut.is_first[trials.kept], 1000 * trials.times_s
    quadruples = data_uv.reshape(len(data_uv), -1, len(REGION_NAMES), data_uv.shape[2])
    waves, numbers = quadruples.mean(axis=1), tuple((np.flatnonzero(trials.kept) + 1).tolist())
    return _Measured(
        (courses[is_first], courses[~is_first]),
        (features[is_first], features[~is_first]),
        (voltages[cut.is_first], voltages[~cut.is_first]),
        times_ms,
        dimension_curves(data_uv, rate_hz, settings.seed),
        (int(is_first.sum()), int((~is_first).sum())),
        int((~trials.kept).sum()),
        cut.regions,
        eeg_names(recording),
        rate_hz,
        recording.simulated,
        (*recording.warnings, *cut.warnings),
        (waves[is_first], waves[~is_first]),
        sample_times_ms,
        SingleTrials(quadruples[:, 0].copy(), sample_times_ms, tuple(one[0] for one in cut.regions), numbers, is_first),
    )


def _means(person: _Measured) -> _Measured:
    def means(pair: Pair) -> Pair:
        return _mean_of_present(pair[0])[None], _mean_of_present(pair[1])[None]

    return replace(
        person,
        courses=means(person.courses),
        features=means(person.features),
        voltages=means(person.voltages),
        waves=means(person.waves),
    )


def _pool(people: Mapping[str, _Measured]) -> _Measured:
    everyone = list(people.values())

    def stacked(pairs: Sequence[Pair]) -> Pair:
        return np.concatenate([pair[0] for pair in pairs]), np.concatenate([pair[1] for pair in pairs])

    def at_shared_times(pairs: Sequence[Pair], times_ms: Sequence[FloatArray]) -> tuple[Pair, FloatArray]:
        start_ms, stop_ms = max(own[0] for own in times_ms), min(own[-1] for own in times_ms)
        shared = [within(own, start_ms, stop_ms) for own in times_ms]
        cut = [(first[..., own], second[..., own]) for (first, second), own in zip(pairs, shared, strict=True)]
        return stacked(cut), times_ms[0][shared[0]]

    def mean_curve(curves: Sequence[FloatArray]) -> FloatArray:
        return _mean_of_present(np.array([curve[: min(map(len, curves))] for curve in curves]))

    whose: dict[str, list[str]] = {}
    for person, one in people.items():
        for warning in one.warnings:
            whose.setdefault(warning, []).append(person)
    warnings = [text if len(names) == len(people) else f"{listed(names)}: {text}" for text, names in whose.items()]
    if len({one.regions for one in everyone}) > 1:
        warnings.append("The regions differ between people; those of the first are shown.")
    courses, times_ms = at_shared_times([one.courses for one in everyone], [one.times_ms for one in everyone])
    waves, wave_times_ms = at_shared_times([one.waves for one in everyone], [one.wave_times_ms for one in everyone])
    return replace(
        everyone[0],
        courses=courses,
        waves=waves,
        wave_times_ms=wave_times_ms,
        features=stacked([one.features for one in everyone]),
        voltages=stacked([one.voltages for one in everyone]),
        times_ms=times_ms,
        dimensions=Dimensions(
            mean_curve([one.dimensions.false_neighbours for one in everyone]),
            mean_curve([one.dimensions.correlation_dimension for one in everyone]),
        ),
        trials=(sum(one.trials[0] for one in everyone), sum(one.trials[1] for one in everyone)),
        rejected=sum(one.rejected for one in everyone),
        simulated=any(one.simulated for one in everyone),
        warnings=tuple(warnings),
    )


def _mean_of_present(rows: FloatArray) -> FloatArray:
    return np.asarray(np.ma.masked_invalid(rows).mean(axis=0).filled(np.nan))


def _test(
    name: str,
    conditions: Sequence[str],
    people: tuple[str, ...],
    measured: _Measured,
    settings: MemorySettings,
    progress: Progress,
) -> IllustratedComparison:
    contrast = Contrast(paired=bool(people), two_sided=settings.alternative == "two-sided")
    first, second = measured.courses
    courses = tuple(
        contrast.course(
            measure, first[:, place], second[:, place], measured.times_ms, settings.window_ms, settings.seed
        )
        for place, measure in enumerate(progress.over(MEASURES, "Testing"))
    )
    first, second = measured.features
    comparison = IllustratedComparison(
        name=name,
        conditions=(conditions[0], conditions[1]),
        people=people,
        trials=measured.trials,
        rejected=measured.rejected,
        settings=settings,
        regions=measured.regions,
        electrodes=measured.electrodes,
        sfreq=measured.sfreq,
        window_samples=sliding_for(settings, measured.sfreq).states,
        times_ms=measured.times_ms,
        courses=courses,
        table=_cells(MEASURES, first[:, :-1], second[:, :-1], contrast),
        raw_table=_cells([RAW_EEG], first[:, -1:], second[:, -1:], contrast),
        differences=_differences(*measured.voltages, replace(contrast, two_sided=True)),
        dimensions=measured.dimensions,
        simulated=measured.simulated,
        averages=tuple(
            (confidence_band(measured.waves[0][:, region]), confidence_band(measured.waves[1][:, region]))
            for region in range(len(REGION_NAMES))
        ),
        average_times_ms=measured.wave_times_ms,
        single_trials=measured.single_trials,
    )
    return replace(comparison, warnings=(*filter(None, [comparison.short_window]), *measured.warnings))


def _cells(measures: Sequence[str], first: FloatArray, second: FloatArray, contrast: Contrast) -> tuple[Cell, ...]:
    t, p = contrast.t_test(first, second)
    q = false_discovery_control(p.ravel()).reshape(p.shape)
    return tuple(
        Cell(measure, feature, (first[:, i, j], second[:, i, j]), _number(t[i, j]), float(p[i, j]), float(q[i, j]))
        for i, measure in enumerate(measures)
        for j, feature in enumerate(SHAPE_FEATURES)
    )


def _differences(first: FloatArray, second: FloatArray, contrast: Contrast) -> tuple[Difference, ...]:
    differences = []
    for j, (component, window_ms) in enumerate(COMPONENTS_MS.items()):
        for i, site in enumerate(MIDLINE):
            one, other = first[:, i, j], second[:, i, j]
            has_one, has_other = np.isfinite(one), np.isfinite(other)
            if contrast.paired:
                has_one = has_other = has_one & has_other
            one, other = one[has_one], other[has_other]
            if min(len(one), len(other)) > 1:
                t, p = contrast.t_test(one, other)
                gap_uv = float(one.mean() - other.mean())
                differences.append(Difference(site, component, *window_ms, gap_uv, _number(t), float(p)))
    return tuple(differences)


def _number(value: FloatArray) -> float | None:
    return None if np.isnan(value) else float(value)
