"""Each kernel equals its plain definition, also with ties, constant and very short trials, and full and empty plots."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gkt_desktop.recurrence import embedding, fuzzy, measures, plot, texture
from gkt_desktop.recurrence.embedding import Embedding, embed
from gkt_desktop.recurrence.kernels import calls
from gkt_desktop.recurrence.settings import CHOICES, RecurrenceSettings
from gkt_desktop.recurrence.trial import embedding_of, texture_of

SMOOTH_OR_ROUGH = {
    "noise": lambda rng, size: rng.normal(size=size),
    "walk": lambda rng, size: rng.normal(size=size).cumsum(),
    "volts with an offset": lambda rng, size: 0.02 + 1e-6 * rng.normal(size=size).cumsum(),
}
TIED = {
    "constant": lambda rng, size: np.full(size, 0.1),
    "few values": lambda rng, size: rng.integers(3, size=size).astype(float),
    "rounded walk": lambda rng, size: np.round(rng.normal(size=size).cumsum() * 0.2, 1),
    "repeating": lambda rng, size: np.resize(rng.normal(size=7), size),
    "ramp": lambda rng, size: np.arange(size, dtype=float),
    "spike": lambda rng, size: np.where(np.arange(size) == rng.integers(size), 1e6, 0.0),
    "flat then live": lambda rng, size: np.where(np.arange(size) < size // 2, 0.0, rng.normal(size=size)),
}
# Sizes around the edges of a block of 16, a word of 64, and a group of 16 blocks.
SIZES = st.one_of(st.integers(2, 140), st.sampled_from([2, 3, 15, 16, 17, 63, 64, 65, 127, 128, 129, 256, 257, 300]))
thorough = settings(max_examples=150)


@st.composite
def trials(draw, kinds=SMOOTH_OR_ROUGH | TIED, fewest_states=2):
    chosen = Embedding(dim=draw(st.integers(1, 5)), delay=draw(st.integers(1, 6)))
    make = kinds[draw(st.sampled_from(sorted(kinds)))]
    size = max(fewest_states, draw(SIZES)) + chosen.span
    return make(np.random.default_rng(draw(st.integers(0, 10**6))), size), chosen


@thorough
@given(trials())
def test_embedding_choice_is_the_same(trial):
    x, chosen = trial
    assert embedding_of(x, RecurrenceSettings(), compiled=True) == embedding_of(x, RecurrenceSettings())
    assert calls.false_share(x, chosen.dim, chosen.delay) == embedding.false_share(x, chosen.dim, chosen.delay)


@thorough
@given(
    trials(),
    st.builds(
        RecurrenceSettings,
        norm=st.sampled_from(CHOICES["norm"]),
        neighbour_share=st.sampled_from([0.001, 0.05, 0.1, 0.5, 1.0]),
        min_diagonal=st.integers(1, 5),
        min_vertical=st.integers(1, 5),
        theiler=st.sampled_from([0, 1, 2, 10, 1000]),
    ),
    st.none() | st.sampled_from([0.0, 1e-30, 0.1, 1.0, 2**0.5, 3.0, 1e30]),
)
def test_plot_and_measures_are_the_same(trial, options, radius):
    states = embed(*trial)
    expected = plot.recurrence_plot(states, options, radius)
    assert np.array_equal(calls.recurrence_plot(states, options, radius), expected)
    assert calls.measure_states(states, options, radius) == pytest.approx(measures.measure_plot(expected, options))


@thorough
@given(
    trials(SMOOTH_OR_ROUGH),
    st.builds(
        RecurrenceSettings,
        clusters=st.integers(2, 12),
        fuzzifier=st.sampled_from([2.0, 2.0, 1.05, 1.5, 3.0]),
        stop_on=st.sampled_from(CHOICES["stop_on"]),
        max_rounds=st.sampled_from([1, 5, 100]),
    ),
)
def test_clusters_are_the_same(trial, options):
    states = embed(*trial)
    found, expected = calls.cluster(states, options), fuzzy.cluster(states, options)
    assert found.rounds == expected.rounds
    np.testing.assert_allclose(found.memberships, expected.memberships, atol=1e-6)
    np.testing.assert_allclose(found.centres, expected.centres, atol=1e-6 * np.ptp(states))


@thorough
@given(trials(TIED), st.sampled_from(CHOICES["stop_on"]))
def test_texture_is_the_same_where_states_tie(trial, stop_on):
    options = RecurrenceSettings(stop_on=stop_on, extra_texture=True)
    assert texture_of(*trial, options, compiled=True) == pytest.approx(texture_of(*trial, options))


@thorough
@given(
    trials(fewest_states=4),
    st.sampled_from([2, 3, 8, 16, 32, 33]),
    st.tuples(st.integers(-3, 3), st.integers(-3, 3)).filter(any),
)
def test_cooccurrence_is_that_of_the_drawn_image(trial, levels, offset):
    memberships = calls.cluster(embed(*trial), RecurrenceSettings(clusters=4, max_rounds=3)).memberships
    expected = texture.cooccurrence(fuzzy.grey_levels(fuzzy.fuzzy_plot(memberships), levels), levels, offset)
    assert np.array_equal(calls.cooccurrence(memberships, levels, offset), expected)
    assert calls.texture_features(expected) == pytest.approx(texture.texture_features(expected))
