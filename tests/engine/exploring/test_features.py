import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from gkt_desktop import InputError, load_trials, recurrence_table
from gkt_desktop.engine.exploring.exploration import Exploration, applied, exploration_of
from gkt_desktop.engine.exploring.feature_ranking import rank_features
from gkt_desktop.engine.knowledge.analysis import trials_for
from gkt_desktop.methods import get_method
from gkt_desktop.model.progress import SILENT
from gkt_desktop.recurrence.settings import RecurrenceSettings
from gkt_desktop.simulation.session import Design, simulate

FIRST = np.arange(8) < 4


@pytest.fixture(scope="module")
def examination():
    recording, protocol = simulate(design=Design(repetitions=5, irrelevant_items=2))
    return recording, protocol.changed(preparation=protocol.preparation.changed(rate_hz=100))


def test_ranking_matches_figures_worked_by_hand():
    apart, mixed = np.array([5.0, 6, 7, 8, 1, 2, 3, 4]), np.array([1.0, 3, 5, 7, 2, 4, 6, 8])
    best, other = rank_features({"mixed": mixed, "flat": np.ones(8), "apart": apart}, FIRST, ~FIRST)
    assert best.effect == pytest.approx(4 / np.sqrt(5 / 3) * 20 / 23)
    assert (best.auc, other.auc) == (1, pytest.approx(roc_auc_score(FIRST, mixed)))
    # Two of the 70 ways to split eight values are this extreme, and two features were tested.
    assert (best.p_value, best.q_value) == pytest.approx((2 / 70, 4 / 70))


def test_two_trials_of_a_role_are_too_few_to_rank():
    assert rank_features({"x": np.arange(8.0)}, np.arange(8) < 2, np.arange(8) >= 2) == ()


def test_recurrence_rate_is_ranked_only_under_a_fixed_radius(examination):
    trials = load_trials(examination)
    assert "RR" not in [row.name for row in recurrence_table(trials, "Cz").ranking()]
    assert "RR" in [row.name for row in recurrence_table(trials, "Cz", radius=8).ranking()]


@pytest.mark.parametrize(
    ("given", "message"),
    [({"clustres": 3}, "no recurrence setting clustres"), ({"dim": 0}, "from 1 to"), ({"band_ms": (6, 3)}, "before")],
)
def test_unusable_settings_are_refused(examination, given, message):
    with pytest.raises(InputError, match=message):
        recurrence_table(load_trials(examination), **given)


def test_once_applied_the_method_measures_the_explored_features(examination):
    recording, protocol = examination
    exploration = Exploration("Pz", RecurrenceSettings(clusters=4, offsets=((1, 1),)), (200.0, 800.0))
    changed, method = applied(exploration, protocol), get_method("frp-knn")
    assert exploration_of(changed) == exploration

    used, _ = method.features(trials_for(method, recording, changed).blind(), method.settings_from(changed), SILENT)
    explored = recurrence_table(load_trials(examination), "Pz", (200, 800), clusters=4, offsets=[(1, 1)])
    assert used == pytest.approx(explored.values[explored.trials.kept, 0, -4:])
