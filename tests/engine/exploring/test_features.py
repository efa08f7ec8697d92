import numpy as np
import pytest
from scipy import stats
from sklearn.metrics import roc_auc_score

from gkt_desktop import InputError, load_trials, recurrence_table
from gkt_desktop.engine.exploring.exploration import Exploration, applied, exploration_of
from gkt_desktop.engine.exploring.feature_ranking import rank_features, with_added_effects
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


def beside_amplitude(values, amplitudes, first):
    columns = {str(place): column for place, column in enumerate(values.T)}
    rows = with_added_effects(rank_features(columns, first, ~first), columns, amplitudes, first, ~first)
    return sorted(rows, key=lambda row: int(row.name))


def test_what_a_feature_adds_is_the_roles_coefficient_in_a_regression_on_ranks():
    rng, first = np.random.default_rng(0), np.arange(60) < 20
    amplitudes = rng.normal(size=(60, 2)) + first[:, None]
    own = amplitudes[:, 0] + 2 * first + rng.normal(size=60)
    row, echo = beside_amplitude(np.column_stack([own, np.exp(amplitudes[:, 0])]), amplitudes, first)

    ranks = stats.rankdata(amplitudes, axis=0) / 60
    design = np.column_stack([first, np.ones(60), ranks, ranks**2, ranks**3])
    (difference, *_), (squares,), *_ = np.linalg.lstsq(design, stats.rankdata(own))
    sd = np.sqrt(squares / 52)
    t = difference / sd / np.sqrt(np.linalg.inv(design.T @ design)[0, 0])
    assert row.added_effect == pytest.approx(difference / sd * (1 - 3 / 207))
    assert (row.added_p_value, row.added_q_value) == pytest.approx(np.array([2, 4]) * stats.t.sf(t, 52))
    assert echo.q_value < 0.05
    assert (echo.added_effect, echo.added_q_value) == (0, 1)


@pytest.mark.parametrize("bend", [np.positive, np.abs, np.exp])
def test_features_that_only_follow_amplitude_add_to_it_by_chance_alone(bend):
    rng, first = np.random.default_rng(0), np.arange(600) < 120
    amplitudes = rng.normal(size=(600, 2)) + 2 * first[:, None]
    rows = beside_amplitude(bend(amplitudes[:, :1]) + rng.normal(size=(600, 200)), amplitudes, first)
    assert max(row.q_value for row in rows) < 0.001
    assert np.mean([row.added_p_value < 0.05 for row in rows]) < 0.1


def test_too_few_trials_are_ranked_without_what_they_add():
    values = np.random.default_rng(0).normal(size=(8, 3))
    assert [row.added_effect for row in beside_amplitude(values[:, :1], values[:, 1:], FIRST)] == [None]


def test_scripts_get_amplitude_only_by_asking(examination):
    table = recurrence_table(load_trials(examination), ["Pz", "Fz"], amplitude_band_ms=(400, 500))
    trials, amplitudes = table.trials, ["mean_uv", "peak_to_peak_uv"]
    number = int(trials.kept.argmax()) + 1
    assert list(table.trial(number)) == list(table.to_dataframe().columns[9:]) == list(table.names)
    with_them = table.ranking(with_amplitude=True)
    assert tuple(row for row in with_them if row.name not in amplitudes) == table.ranking()
    assert len(with_them) == len(table.ranking()) + 2

    pz, fz = (trials.data_uv[number - 1, trials.channels.index(name), 60:70] for name in ("Pz", "Fz"))
    assert table.trial(number, with_amplitude=True)["mean_uv"] == pytest.approx(pz.mean())
    frame = table.to_dataframe(with_amplitude=True).set_index(["trial", "channel"])
    assert list(frame.loc[(number, "Fz"), amplitudes]) == pytest.approx([fz.mean(), np.ptp(fz)])


def test_lmax_is_ranked_with_the_share_of_plots_whose_line_beside_the_diagonal_is_whole(examination):
    table = recurrence_table(load_trials(examination), "Cz", dim=8, delay=1, neighbour_share=0.3)
    plots = [table.images(index + 1).plot for index in np.flatnonzero(table.trials.kept)]
    share = np.mean([plot.diagonal(1).all() or plot.diagonal(-1).all() for plot in plots])
    cautions = {row.name: row.caution for row in table.ranking()}
    assert cautions["Lmax"] == f"at its ceiling (the plot's size) in {share:.0%} of the trials"
    assert cautions["ENTR"] == ""


def test_recurrence_rate_is_ranked_only_under_a_fixed_radius(examination):
    trials = load_trials(examination)
    assert "RR" not in [row.name for row in recurrence_table(trials, "Cz").ranking()]
    assert "RR" in [row.name for row in recurrence_table(trials, "Cz", radius=8).ranking()]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"clustres": 3}, "no recurrence setting clustres"),
        ({"dim": 0}, "from 1 to"),
        ({"band_ms": (6, 3)}, "before"),
        ({"amplitude_band_ms": (0.3, 0.6)}, "holds no sample"),
        ({"amplitude_band_ms": 300}, "two times"),
    ],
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
