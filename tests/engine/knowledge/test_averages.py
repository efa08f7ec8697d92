from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from gkt_desktop.engine.knowledge.analysis import analyse
from gkt_desktop.engine.knowledge.averages import averages
from gkt_desktop.simulation.demo import demo


@pytest.fixture(scope="module")
def result():
    recording, protocol = demo()
    return analyse(recording, protocol.changed(rule={"shuffles": 200}))


def kept_at_pz(result, *labels):
    trials = result.trials
    rows = [n for n, row in enumerate(trials.rows) if row.label in labels and row.rejection is None]
    return trials.data_uv[rows, trials.channels.index("Pz")]


def test_the_band_is_students_interval_over_the_kept_trials(result):
    data, probe = kept_at_pz(result, "drawer"), averages(result, 1).tested
    low, high = stats.ttest_1samp(data, 0).confidence_interval(0.95)
    assert (probe.label, probe.trials) == ("drawer", len(data))
    np.testing.assert_allclose(probe.mean_uv - probe.half_band_uv, low, atol=1e-9)
    np.testing.assert_allclose(probe.mean_uv + probe.half_band_uv, high, atol=1e-9)


def test_pooling_the_questions_pools_their_probes(result):
    pooled = averages(result)
    np.testing.assert_allclose(pooled.tested.mean_uv, kept_at_pz(result, "ring", "drawer", "green").mean(axis=0))
    assert pooled.tested.trials + pooled.others.trials + pooled.target.trials == result.trials.kept.sum()
    assert pooled.items == ()


def test_an_item_without_kept_trials_is_left_out(result):
    trials = result.trials.rejecting(result.trials.labels == "ring", "marked bad")
    left = averages(replace(result, trials=trials), 0)
    assert left.tested is None
    assert [item.label for item in left.items] == ["watch", "wallet", "phone", "laptop", "camera"]


def test_stored_averages_get_no_band(result):
    stored = averages(replace(result, trials=replace(result.trials, are_averages=True)), 0)
    assert stored.others.half_band_uv is None
