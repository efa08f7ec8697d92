import numpy as np
import pytest

from gkt_desktop.engine.exploring.role_means import role_means
from gkt_desktop.engine.exploring.trial_images import representative_trials, trial_images
from gkt_desktop.model.errors import CannotRun
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.trials import Trial, Trials
from gkt_desktop.recurrence.settings import RecurrenceSettings

FIXED = RecurrenceSettings(dim=3, delay=5)


def noise(roles, rejected=()):
    times_s = np.arange(-20, 131) / 100
    data = np.random.default_rng(0).normal(size=(len(roles), 1, times_s.size)).cumsum(axis=2)
    rows = [
        Trial(n, role, Role(role), rejection="too large" if n in rejected else None) for n, role in enumerate(roles)
    ]
    return Trials(data, times_s, 100.0, ("Cz",), {"Fz": "Cz", "Cz": "Cz", "Pz": "Cz"}, tuple(rows))


def test_a_state_is_drawn_at_the_middle_of_its_samples():
    images = trial_images(noise(["probe"]), 0, settings=FIXED)
    assert images.times_ms[[0, -1]] == pytest.approx([50, 940])
    assert images.extent_ms == pytest.approx((45, 945))
    assert images.plot.shape == images.fuzzy_plot.shape == (90, 90)


def test_a_trial_too_short_for_its_embedding_says_what_to_change():
    with pytest.raises(CannotRun, match="Lower the dimension"):
        trial_images(noise(["probe"]), 0, settings=RecurrenceSettings(dim=10, delay=50))


def test_the_representative_is_the_kept_trial_with_the_median_score():
    trials = noise(["probe"] * 4 + ["irrelevant"] * 2 + ["target"], rejected=(1, 6))
    scores = np.array([9.0, 2.0, 1.0, 5.0, 4.0, 3.0, 0.0])
    assert representative_trials(trials, scores) == {Role.IRRELEVANT: 5, Role.PROBE: 3}


def test_without_scores_the_median_amplitude_decides():
    trials = noise(["probe"] * 3)
    trials.data_uv[:] = np.array([7.0, 30.0, -4.0])[:, None, None]
    assert representative_trials(trials, None) == {Role.PROBE: 0}


def test_role_means_average_only_that_roles_kept_trials():
    trials = noise(["probe", "irrelevant", "probe", "probe"], rejected=(3,))
    means = role_means(trials, "Cz", FIXED)
    first, second = (trial_images(trials, index, settings=FIXED) for index in (0, 2))
    assert means.counts == {Role.IRRELEVANT: 1, Role.PROBE: 2}
    assert means.plots[Role.PROBE] == pytest.approx(first.plot / 2 + second.plot / 2)
    assert means.fuzzy_plots[Role.PROBE] == pytest.approx(first.fuzzy_plot / 510 + second.fuzzy_plot / 510)
