"""The plain definitions, on cases that can be worked by hand or by another library."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from skimage.feature import graycomatrix, graycoprops

from gkt_desktop.recurrence.embedding import Embedding, embed, embedding_curves, state_times
from gkt_desktop.recurrence.fuzzy import cluster, fuzzy_plot, grey_plot, memberships_in
from gkt_desktop.recurrence.glossary import RQA_NAMES, explain, frp_names
from gkt_desktop.recurrence.measures import measure_plot
from gkt_desktop.recurrence.plot import recurrence_plot
from gkt_desktop.recurrence.settings import RecurrenceSettings
from gkt_desktop.recurrence.texture import cooccurrence, texture_features
from gkt_desktop.recurrence.trial import cooccurrence_of, curves_of, embedding_of, pictures_of, rqa_of
from gkt_desktop.recurrence.warmup import load_kernels

DEFAULT = RecurrenceSettings()
WALK = np.random.default_rng(0).normal(size=120).cumsum()


def test_a_state_is_drawn_at_the_middle_of_its_samples():
    chosen = Embedding(dim=3, delay=2)
    assert embed(np.arange(6.0), chosen).tolist() == [[0, 2, 4], [1, 3, 5]]
    assert state_times(np.arange(6) * 4.0, chosen).tolist() == [8, 12]


def test_the_curves_have_their_first_minimum_at_the_choice():
    chosen = embedding_of(WALK, DEFAULT)
    curves = embedding_curves(WALK, chosen.delay)
    assert (len(curves.information), len(curves.false_share)) == (13, min(10, 60 // chosen.delay))
    assert (np.diff(curves.information[: chosen.delay]) < 0).all()
    assert curves.information[chosen.delay] >= curves.information[chosen.delay - 1]
    assert (np.diff(curves.false_share[: chosen.dim]) < 0).all()


@pytest.mark.parametrize(
    ("norm", "metric"), [("euclidean", "euclidean"), ("manhattan", "cityblock"), ("maximum", "chebyshev")]
)
def test_each_norm_is_scipys(norm, metric):
    states = embed(WALK, Embedding(3, 2))
    plot = recurrence_plot(states, RecurrenceSettings(norm=norm), radius=2.0)
    assert np.array_equal(plot, cdist(states, states, metric) < 2)


def test_a_radius_in_standard_deviations_ignores_the_signals_scale():
    relative, chosen = RecurrenceSettings(radius=0.5, radius_unit="sd"), Embedding(2, 3)
    assert rqa_of(1024 * WALK, chosen, relative) == rqa_of(WALK, chosen, RecurrenceSettings(radius=0.5 * WALK.std()))


def test_a_full_plot_has_the_measures_worked_by_hand():
    # Each triangle of a 4 × 4 plot holds diagonals of 3, 2 and 1 points.
    expected = (1, 10 / 12, 2.5, 3, np.log(2), 1, 4, 4, 1, 0, 0, 1, 1)
    assert tuple(measure_plot(np.ones((4, 4), dtype=bool), DEFAULT).values()) == pytest.approx(expected)


def test_an_empty_plot_has_only_its_diagonal():
    assert measure_plot(np.eye(4, dtype=bool), DEFAULT) == dict.fromkeys(RQA_NAMES, 0) | {"RR": 0.25, "Vmax": 1}


def test_memberships_follow_the_fuzzifier_and_share_a_state_among_the_centres_it_lies_on():
    centres, states = np.array([[0.0], [0.0], [3.0]]), np.array([[0.0], [1.0]])
    assert memberships_in(centres, states, 2) == pytest.approx(np.array([[1 / 2, 1 / 2, 0], [4 / 9, 4 / 9, 1 / 9]]))
    assert memberships_in(centres, states, 3)[1] == pytest.approx([0.4, 0.4, 0.2])


def test_stopping_on_memberships_ends_once_a_round_hardly_moves_them():
    states, rule = embed(WALK, Embedding(2, 3)), {"stop_on": "memberships", "tolerance": 1e-3}
    rounds = cluster(states, RecurrenceSettings(**rule)).rounds
    last_three = [
        cluster(states, RecurrenceSettings(**rule, max_rounds=rounds - back)).memberships for back in (2, 1, 0)
    ]
    earlier, last = np.abs(np.diff(last_three, axis=0)).max(axis=(1, 2))
    assert last < 1e-3 <= earlier


@pytest.mark.parametrize(
    ("offset", "distance", "angle"), [((0, 1), 1, 0), ((2, 0), 2, np.pi / 2), ((1, -1), 1, 3 * np.pi / 4)]
)
def test_texture_is_scikit_images(offset, distance, angle):
    grey = np.random.default_rng(0).integers(16, size=(30, 30), dtype=np.uint8)
    expected = graycomatrix(grey, [distance], [angle], levels=16)
    names = ("ASM", "contrast", "correlation", "entropy", "homogeneity", "dissimilarity")
    counts = cooccurrence(grey, 16, offset)
    assert np.array_equal(counts, expected[:, :, 0, 0])
    assert texture_features(counts) == pytest.approx([graycoprops(expected, name)[0, 0] for name in names])


def test_the_viewers_pictures_are_the_defined_ones():
    load_kernels()
    pictures = pictures_of(WALK, DEFAULT)
    states = embed(WALK, embedding_of(WALK, DEFAULT))
    assert np.array_equal(pictures.plot, recurrence_plot(states, DEFAULT, None))
    assert pictures.fuzzy_plot / 256 == pytest.approx(fuzzy_plot(cluster(states, DEFAULT).memberships), abs=1 / 255)
    memberships = pictures.clustering.memberships
    assert np.array_equal(cooccurrence_of(memberships, 8, (1, 2)), cooccurrence(grey_plot(memberships, 8), 8, (1, 2)))
    assert np.array_equal(curves_of(WALK, 5).false_share, embedding_curves(WALK, 5).false_share)


def test_every_feature_has_its_own_explanation():
    names = (*RQA_NAMES, *frp_names(RecurrenceSettings(extra_texture=True, offsets=((0, 1), (1, -1)))))
    assert len({explain(name) for name in names}) == 13 + 12
