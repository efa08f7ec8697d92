import numpy as np
import pytest
from scipy.spatial.distance import cdist

from gkt_desktop import load_trials
from gkt_desktop.engine.groups.analysis import Grouping, analyse_groups
from gkt_desktop.engine.groups.recurrence import RecurrencePlan
from gkt_desktop.engine.groups.summary import Wanted
from gkt_desktop.engine.groups.survey import survey_cohort
from gkt_desktop.formats.cohort_table import read_cohort
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.report.groups.images import mean_plots
from tests.cohorts import write_cohort


def test_the_mean_recurrence_plot_is_the_share_of_trials_in_which_two_moments_recur(tmp_path):
    cohort, protocol = read_cohort(write_cohort(tmp_path, 2, 4)), Protocol(preparation={"channels": ["Pz"]})
    wanted = Wanted(protocol, None, True, RecurrencePlan.of(protocol, "Pz", (300, 500), dim=2, delay=3))
    shares = []
    for name in ("p1.vhdr", "p2.vhdr"):
        trials = load_trials(tmp_path / name, channels="Pz").only_kept()
        waves = trials.data_uv[trials.labels == "probe", 0, trials.window(300, 500)]
        distances = [cdist(*[np.column_stack([wave[:-3], wave[3:]])] * 2) for wave in waves]
        shares.append(np.mean([one <= np.sort(one)[:, 3, None] for one in distances], axis=0))
    for _ in ("computed", "from the cache"):
        groups = analyse_groups(survey_cohort(cohort, wanted), Grouping())
        [chart] = (one for one in mean_plots(groups, groups.recurrence, False).grid[0] if one.title.endswith("\nProbe"))
        assert chart.image.values == pytest.approx(np.mean(shares, axis=0), abs=1e-3)
