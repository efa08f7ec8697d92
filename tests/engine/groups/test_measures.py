"""The measures of waves whose values are known by hand."""

from dataclasses import replace

import numpy as np
import pytest

from gkt_desktop.engine.groups.measures import ERRORS, MEASURES, Measuring, measure_items
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.trials import Trial, Trials

TIMES_MS = np.arange(-100, 801, 4)


def measures(waves, window=(200, 600), polarity="positive", stand_for=None):
    rows = [Trial(float(at), "a", Role.PROBE) for at in range(len(waves))]
    if stand_for:
        rows = [replace(row, trials_averaged=count) for row, count in zip(rows, stand_for, strict=True)]
    trials = Trials(np.array(waves)[:, None], TIMES_MS / 1000, 250, ("Pz",), {}, tuple(rows), bool(stand_for))
    found = measure_items(trials, [trials.kept], Measuring(windows_ms=[window], polarity=polarity), seed=0)
    return dict(zip((*MEASURES, *ERRORS), found[0, 0, 0], strict=True))


def shape(*corners):
    return np.interp(TIMES_MS, *zip(*corners, strict=True))


def test_a_ramp_has_half_its_area_at_one_over_the_root_of_two():
    found = measures([shape((200, 0), (600, 8), (800, 20))])
    expected = [4, 8, 600, 8, 200 + 400 / np.sqrt(2)]
    assert [found[name] for name in MEASURES] == pytest.approx(expected, abs=0.01)
    assert np.isnan([found[name] for name in ERRORS]).all()


@pytest.mark.parametrize(("polarity", "peak_uv", "at_ms"), [("positive", 9, 300), ("negative", -5, 500)])
def test_only_the_chosen_side_has_a_peak_and_an_area(polarity, peak_uv, at_ms):
    found = measures([shape((200, 0), (300, 9), (400, 0), (500, -5), (600, 0))], polarity=polarity)
    assert [found[name] for name in MEASURES[1:]] == pytest.approx([peak_uv, at_ms, 14, at_ms])


def test_a_wave_without_a_positive_part_has_no_area_latency():
    found = measures([shape((0, -3), (800, -1)), shape((0, -4), (800, -1))])
    assert np.isnan([found["area_latency_ms"], found["area_latency_sme_ms"]]).all()
    assert found["peak_uv"] == pytest.approx(-1.625)


def test_the_errors_match_the_spread_of_the_measures_over_repeated_experiments():
    random, p300 = np.random.default_rng(0), 10 * np.exp(-(((TIMES_MS - 400) / 80) ** 2))
    drifts = np.array([np.ones(len(TIMES_MS)), TIMES_MS / 400 - 1, np.sin(TIMES_MS / 60), np.cos(TIMES_MS / 60)])
    runs = [measures(p300 + 3 * random.normal(size=(40, 4)) @ drifts) for _ in range(120)]
    for name, error in zip(MEASURES, ERRORS, strict=True):
        assert np.mean([run[error] for run in runs]) == pytest.approx(np.std([run[name] for run in runs]), rel=0.2)


def test_averages_are_weighted_by_their_trials_and_have_no_error():
    found = measures([np.full(len(TIMES_MS), 1.0), np.full(len(TIMES_MS), 5.0)], stand_for=[30, 10])
    assert found["mean_uv"] == pytest.approx(2)
    assert np.isnan(found["mean_sme_uv"])
