from dataclasses import replace

import numpy as np
import pytest

from gkt_desktop.engine.knowledge.analysis import judge
from gkt_desktop.methods.bad import Amplitude
from gkt_desktop.methods.bcd import correlation_difference
from tests.handmade import LABELS, protocol_of, trials_of

TIMES_S = np.arange(-50, 326) / 250


def judged(method, sizes_uv, **settings):
    labels = np.repeat([*LABELS, "target"], 25)
    waves = np.outer([sizes_uv.get(label, 0) for label in labels], np.exp(-0.5 * ((TIMES_S - 0.5) / 0.08) ** 2))
    # Every item gets the same noise, so that only the planted waves tell them apart.
    noise = np.tile(np.random.default_rng(0).standard_normal((25, 376)).cumsum(axis=1) * 0.3, (6, 1))
    protocol = protocol_of([*LABELS, "target"], method=method, method_settings={method: {"draws": 1000, **settings}})
    return judge(replace(trials_of(labels, protocol, waves + noise), order_is_known=False), protocol)


def test_peak_to_peak_takes_the_lowest_segment_after_the_peak():
    segments = np.array([-9.0, 1, 5, 2, 8, -3, 0])
    assert Amplitude(segments[None], 4, to_trough=True).of(segments) == 8
    assert Amplitude(segments[None], 4, to_trough=False).of(segments) == 5


def test_the_correlation_difference_is_pearsons():
    probe, target, irrelevant = np.random.default_rng(0).standard_normal((3, 50))
    expected = np.corrcoef(probe, target)[0, 1] - np.corrcoef(probe, irrelevant)[0, 1]
    assert correlation_difference(probe, target, irrelevant) == pytest.approx(expected)


@pytest.mark.parametrize("method", ["bad", "bcd"])
@pytest.mark.parametrize(("probe_uv", "call"), [(12, "recognised"), (0, "not_recognised")])
def test_the_published_call_follows_the_probes_wave(method, probe_uv, call):
    result = judged(method, {"probe": probe_uv, "target": 12})
    assert result.to_dict()["published_call"] == call
    assert (result.p_value <= 0.01) == (call == "recognised")


def test_the_largest_irrelevant_is_a_harder_comparison():
    sizes_uv = {"probe": 10, "b": 12, "target": 12}
    assert judged("bad", sizes_uv).evidence.published.call == "recognised"
    assert judged("bad", sizes_uv, against="largest").evidence.published.call == "not_recognised"
