import numpy as np
import pytest
from scipy.signal import welch

from gkt_desktop.model.protocol import Role
from gkt_desktop.preparation.cutting import prepare
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.head import head_of
from gkt_desktop.simulation.session import Design, simulate


def test_the_seed_alone_decides_the_recording():
    first, again, other = (simulate(design=Design(repetitions=2), seed=seed)[0] for seed in (1, 1, 2))
    assert first.simulated
    assert first.events == again.events != other.events
    np.testing.assert_array_equal(first.signal.samples, again.signal.samples)


@pytest.mark.parametrize(("knowing", "expected_uv"), [(True, 20), (False, 0)])
def test_only_a_knowing_examinee_has_a_p300_of_the_chosen_size(knowing, expected_uv):
    quiet = Examinee(knowing=knowing, p300_uv=20, jitter_ms=0, background_uv=0.1, alpha_uv=0, blinks_per_minute=0)
    recording, protocol = simulate(quiet, Design(repetitions=60))
    trials = prepare(recording, protocol.changed(preparation={"high_pass_hz": 0.05}))
    at_peak = trials.data_uv[:, 2, trials.window(420, 424)]
    difference = at_peak[trials.has_role(Role.PROBE)].mean() - at_peak[trials.has_role(Role.IRRELEVANT)].mean()
    assert difference == pytest.approx(expected_uv, abs=2)


def test_the_background_falls_with_frequency_but_for_alpha():
    rng = np.random.default_rng(0)
    hz, power = welch(Examinee().background(head_of(("Pz",), rng), 60_000, 250, rng)[0], 250, nperseg=250)
    assert power[hz == 2] > 2 * power[hz == 6] > 8 * power[hz == 30]
    assert power[(hz >= 9) & (hz <= 11)].max() > 2 * power[hz == 6]


def test_the_background_has_the_chosen_size():
    plain = Examinee(background_uv=7, alpha_uv=0, drift_uv=0, blinks_per_minute=0)
    rng = np.random.default_rng(0)
    assert plain.background(head_of(("Fz", "Pz"), rng), 100_000, 250, rng).std() == pytest.approx(7, rel=0.05)
