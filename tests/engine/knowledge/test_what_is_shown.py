import re

import pytest

from gkt_desktop.engine.knowledge.analysis import analyse
from gkt_desktop.engine.knowledge.error_rates import adopt_validation, error_rates, with_unfair_items
from gkt_desktop.engine.knowledge.limits import limits
from gkt_desktop.engine.knowledge.whereabouts import whereabouts
from gkt_desktop.methods import METHOD_IDS
from gkt_desktop.model.rates import Estimate, Validation
from tests.handmade import add_bump, noise_recording, protocol_of

NAMES = ("Fz", "C3", "Cz", "C4", "Pz", "Oz")


@pytest.mark.parametrize(
    ("channel", "at_ms", "size_uv", "code"),
    [
        ("Pz", 420, 8, "picture.p300"),
        ("Fz", 350, -8, "picture.negative_wave"),
        ("Oz", 850, 8, "picture.positive_wave"),
        (None, None, 0, "picture.no_wave"),
    ],
)
def test_the_caption_tells_of_the_wave_that_is_there(channel, at_ms, size_uv, code):
    recording = noise_recording(NAMES, trials=100)
    for event in recording.events[::5] if channel else ():
        add_bump(recording, event.onset_s + at_ms / 1000, size_uv, 0.04, NAMES.index(channel))
    found = whereabouts(analyse(recording, protocol_of()))
    wave = found.chart.caption.values["wave"]
    assert wave.code == code
    if channel:
        assert wave.values["channel"] == found.head.channels[abs(found.at_head_uv).argmax()] == channel
        assert found.time_ms == pytest.approx(at_ms, abs=20)


@pytest.mark.parametrize("revision", [1, 2])
def test_the_promise_has_its_condition_and_the_rate_measured_with_unfair_items(revision):
    promise = limits(analyse(noise_recording(), protocol_of(method_revision=revision)))[-1]
    wrong = with_unfair_items("p300", revision).false_alarms
    assert promise.startswith("Only if the items are fair") and f"{wrong.count} of {wrong.total}" in promise


def test_no_interval_is_printed_that_says_nothing():
    assert Estimate(value=0.8, low=0.01, high=1).with_interval == "80%"
    assert Estimate(value=0.8, low=0.6, high=0.9).with_interval == "80%, 95% interval 60–90%"
    assert Estimate(value=0.97, low=0.44, high=1).as_number() == "0.97"
    quoted = " ".join(sentence for method in METHOD_IDS for sentence in error_rates(method).sentences)
    assert max(int(high) - int(low) for low, high in re.findall(r"(\d+)–(\d+)%", quoted)) <= 71


def test_one_revisions_rates_are_not_quoted_for_another():
    first = error_rates("p300", revision=1)
    assert {one.method_revision for one in first.rates} == {1} and first.rates != error_rates("p300").rates
    adopt_validation(Validation(software="0.2.0", rates=first.rates))
    assert (error_rates("p300", revision=1).source, error_rates("p300").source) == ("laboratory", "bundled")
    assert "another revision" in error_rates("p300").caveat
