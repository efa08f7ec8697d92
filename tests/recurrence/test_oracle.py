"""Every value of the oracle, which other libraries computed, from the plain definitions and from the kernels."""

import json

import numpy as np
import pytest

from gkt_desktop.recurrence import choose_embedding, frp_texture, rqa
from gkt_desktop.recurrence.embedding import Embedding, embed, false_share, mutual_information
from gkt_desktop.recurrence.fuzzy import fuzzy_plot, grey_plot, starting_states
from gkt_desktop.recurrence.glossary import TEXTURE_NAMES
from gkt_desktop.recurrence.kernels import calls
from gkt_desktop.recurrence.plot import neighbour_count, recurrence_plot
from gkt_desktop.recurrence.settings import RecurrenceSettings
from gkt_desktop.recurrence.texture import cooccurrence, texture_features
from gkt_desktop.recurrence.trial import clustering_of, embedding_of, rqa_of, texture_of

DEFAULT = RecurrenceSettings()
both_ways = pytest.mark.parametrize("compiled", [False, True], ids=["plain", "kernel"])


def close_to(expected):
    return pytest.approx(expected, rel=1e-8, abs=1e-12)


def counted(memberships, compiled):
    return calls.cooccurrence(memberships, 8, (0, 1)) if compiled else cooccurrence(grey_plot(memberships, 8), 8)


@pytest.fixture
def oracle(shared_data):
    return json.loads((shared_data / "recurrence-oracle.json").read_text(encoding="utf-8"))


@pytest.fixture(params=["sine", "lorenz_x", "logistic", "white_noise", "eeg_bump_250", "eeg_bump_500"])
def case(request, oracle):
    case = next(case for case in oracle["cases"] if case["name"] == request.param)
    return case | {"x": np.array(case["x"]), "embedding": Embedding(case["dim"], case["delay"])}


@both_ways
def test_delay_dimension_and_their_curves_match(case, compiled):
    x, expected = case["x"], case["embedding_choice"]
    assert embedding_of(x, DEFAULT, compiled) == Embedding(expected["dim"], expected["delay"])
    for lag, information in enumerate(expected["mutual_information_from_lag_1"], start=1):
        assert mutual_information(x, lag) == close_to(information)
    for dim, share in enumerate(expected["false_share_from_dim_1"], start=1):
        assert (calls.false_share if compiled else false_share)(x, dim, expected["delay"]) == close_to(share)


@both_ways
def test_fixed_neighbour_plot_and_measures_match(case, compiled):
    states, expected = embed(case["x"], case["embedding"]), case["fan"]
    plot = (calls.recurrence_plot if compiled else recurrence_plot)(states, DEFAULT, None)
    assert len(states) == case["states"]
    assert neighbour_count(len(states), 0.1) == expected["neighbours"]
    assert np.flatnonzero(plot[0]).tolist() == expected["first_row"]
    assert rqa_of(case["x"], case["embedding"], DEFAULT, compiled) == close_to(expected["measures"])


@both_ways
@pytest.mark.parametrize(
    ("key", "options"),
    [("radius", {}), ("radius_lmin4_vmin4_theiler2", {"min_diagonal": 4, "min_vertical": 4, "theiler": 2})],
)
def test_fixed_radius_measures_match(case, compiled, key, options):
    settings, expected = RecurrenceSettings(radius=case[key]["radius"], **options), case[key]["measures"]
    measures = rqa_of(case["x"], case["embedding"], settings, compiled)
    assert {name: measures[name] for name in expected} == close_to(expected)


@both_ways
def test_clusters_and_texture_match(case, compiled):
    states, expected = embed(case["x"], case["embedding"]), case["frp"]
    clustering = clustering_of(states, DEFAULT, compiled)
    assert starting_states(states, 10) == expected["initial_centre_states"]
    assert clustering.rounds == expected["rounds"]
    assert clustering.centres == close_to(np.array(expected["final_centres"]))
    assert clustering.memberships[0] == close_to(expected["memberships_of_state_0"])
    assert fuzzy_plot(clustering.memberships).mean() == close_to(expected["image_mean"])
    assert counted(clustering.memberships, compiled).tolist() == expected["cooccurrence_counts"]
    assert texture_of(case["x"], case["embedding"], DEFAULT, compiled) == close_to(expected["features"])


@both_ways
def test_given_memberships_give_the_image_and_its_texture(oracle, compiled):
    expected = oracle["given_memberships"]
    memberships = np.array(expected["memberships"])
    counts = counted(memberships, compiled)
    features = dict(zip(TEXTURE_NAMES, (calls.texture_features if compiled else texture_features)(counts), strict=True))
    assert fuzzy_plot(memberships).tolist() == expected["image"]
    assert counts.tolist() == expected["cooccurrence_counts"]
    assert {name: features[name] for name in expected["features"]} == close_to(expected["features"])


def test_public_functions_match_on_plain_lists(case):
    x, dim, delay = case["x"].tolist(), case["dim"], case["delay"]
    chosen = choose_embedding(x)
    assert (chosen.dim, chosen.delay) == (case["embedding_choice"]["dim"], case["embedding_choice"]["delay"])
    assert rqa(x, dim, delay) == close_to(case["fan"]["measures"])
    assert rqa(x, dim, delay, radius=case["radius"]["radius"]) == close_to(case["radius"]["measures"])
    assert frp_texture(x, dim, delay) == close_to(case["frp"]["features"])
