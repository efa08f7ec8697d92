"""The papers' figures of single trials and signals show what their captions say."""

import numpy as np
import pytest

from gkt_desktop.engine.exploring.examples import example_of
from gkt_desktop.engine.memory import compare
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.memory import MemorySettings
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.screening import ScreeningSettings
from gkt_desktop.report.paper_figures.fingers import finger_figures
from gkt_desktop.report.paper_figures.memory import memory_figures
from gkt_desktop.report.paper_figures.trials import trial_figures, wavelet_bands
from gkt_desktop.simulation.memory import simulate_old_new
from gkt_desktop.simulation.screening import simulate_screening
from gkt_desktop.simulation.session import Design, simulate
from tests.cases import inputs_of


@pytest.fixture(scope="module")
def example():
    return example_of(inputs_of(*simulate(design=Design(repetitions=10, irrelevant_items=3))))


@pytest.fixture(scope="module")
def comparison():
    settings = MemorySettings(regions=(("F3",), ("F4",), ("P3",), ("P4",)))
    return compare(simulate_old_new(trials=6, sfreq=125), ("old", "new"), settings)


def lines(charts):
    return np.array([chart.curves[0].y for chart in charts])


@pytest.mark.parametrize(("band", "frequency_hz"), [(0, 2), (1, 6), (2, 12), (3, 30)])
def test_a_sine_falls_in_its_own_wavelet_band(band, frequency_hz):
    sine = np.sin(2 * np.pi * frequency_hz * np.arange(256) / 256)
    assert np.sum(wavelet_bands(sine)[band] ** 2) > 0.85 * np.sum(sine**2)


def test_the_trials_on_show_are_the_median_ones_and_their_bands_add_up_to_them(example):
    (plots, probe, bands), obstacles = trial_figures([example])
    trials, titles = example.trials, [chart.title for chart in plots.grid[0]]
    amplitudes = trials.data_uv[:, trials.channels.index("Pz"), trials.window(300, 600)].mean(axis=1)
    for role, title in zip((Role.TARGET, Role.IRRELEVANT, Role.PROBE), titles, strict=True):
        assert title.startswith(role.capitalize())
        others, own = amplitudes[trials.kept & trials.has_role(role)], amplitudes[int(title.split()[-1]) - 1]
        assert abs(np.sum(others < own) - np.sum(others > own)) <= 1
    for plot, fuzzy in zip(*plots.grid, strict=True):
        assert set(np.unique(plot.image.values)) == {0, 1}
        assert np.diag(fuzzy.image.values).min() == 1 > np.median(fuzzy.image.values)
    for whole, *parts in map(lines, zip(*bands.grid, strict=True)):
        assert np.sum(parts, axis=0) == pytest.approx(whole, abs=0.01)
    (signal,) = lines(probe.charts[1:])
    assert (signal.mean(), signal.std()) == pytest.approx((0, 1))
    # Each is the same trial, in its own method's band.
    assert np.corrcoef(signal, bands.grid[0][2].curves[0].y)[0, 1] > 0.9
    assert not obstacles
    assert all(figure.simulated and "median" in figure.caption for figure in (plots, probe, bands))


def test_a_trial_picked_by_eye_is_declared(example):
    number = int(np.flatnonzero(example.trials.kept & example.trials.has_role(Role.PROBE))[0]) + 1
    (plots, *_), _ = trial_figures([example.choosing([number])])
    assert plots.grid[0][2].title == f"Probe trial {number}"
    assert f"Trial {number} was chosen by the user" in plots.caption
    assert (plots.settings["trials"]["probe"], plots.settings["chosen_by_user"]) == (number, ["probe"])


def test_the_pulse_steps_follow_from_each_other():
    inputs = inputs_of(simulate_screening(), ScreeningSettings())
    skin, split, marks, baseline = finger_figures(inputs, (60, 70))
    recorded, smoothed = (chart.curves[0] for chart in skin.charts)
    at_its_times = np.interp(recorded.x, smoothed.x, smoothed.y)
    assert at_its_times == pytest.approx(recorded.y, abs=0.03)
    assert np.diff(at_its_times, 2).std() < np.diff(recorded.y, 2).std() / 5
    whole, volume, pulses = lines(split.charts)
    assert volume + pulses == pytest.approx(whole)
    wave, peaks, troughs = marks.charts[0].curves
    assert 10 <= len(peaks.x) <= 16
    assert [wave.y[np.abs(wave.x - at_s) < 0.2].max() for at_s in peaks.x] == pytest.approx(peaks.y, abs=0.01)
    assert troughs.y.max() < peaks.y.min()
    after = baseline.charts[1].curves[0]
    assert np.interp(troughs.x, after.x, after.y) == pytest.approx(0, abs=1e-6)
    with pytest.raises(InputError, match="cannot be shown from 9000"):
        finger_figures(inputs, (9000, 9010))


def test_a_regions_erp_starts_before_the_item_and_is_the_mean_of_its_trials(comparison):
    trials = comparison.single_trials
    for region, chart in enumerate(memory_figures(comparison)[0].charts):
        for curve, side in zip(chart.curves, (True, False), strict=True):
            assert curve.x[0] == pytest.approx(-100, abs=8)
            assert curve.y == pytest.approx(trials.data_uv[trials.is_first == side, region].mean(axis=0))


def test_a_memory_trials_plot_is_that_of_its_four_electrodes(comparison):
    trials = comparison.single_trials
    old = [number for number, is_first in zip(trials.numbers, trials.is_first, strict=True) if is_first]
    figure = memory_figures(comparison, old[:1])[1]
    assert figure.grid[0][0].title == f"old: trial {old[0]}"
    for waves, plot in zip(*figure.grid, strict=True):
        states = np.array([curve.y for curve in waves.curves]).T
        distances = np.linalg.norm(states[:, None] - states, axis=2)
        assert np.array_equal(plot.image.values, distances <= 0.1 * distances.max())
    with pytest.raises(InputError, match="a second of its condition"):
        memory_figures(comparison, old[:2])
