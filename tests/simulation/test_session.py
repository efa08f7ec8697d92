import numpy as np
import pytest
from scipy.signal import welch

from gkt_desktop.model.errors import InputError
from gkt_desktop.model.protocol import Role
from gkt_desktop.preparation.cutting import prepare
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.head import CAPS, head_of
from gkt_desktop.simulation.session import Design, simulate
from tests.handmade import noise_recording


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


def test_a_caps_noise_is_shared_by_neighbours_and_spread_over_many_sources():
    quiet = Examinee(alpha_uv=0, drift_uv=0, blinks_per_minute=0)
    recording, _ = simulate(quiet, Design(channels=CAPS[64], repetitions=10, sfreq=100))
    likeness, row = np.corrcoef(recording.signal.samples), recording.channel_index
    assert likeness[row("Cz"), row("CPz")] > 0.8 > 0.5 > likeness[row("Fp1"), row("O2")]
    variances = np.linalg.eigvalsh(likeness)
    assert 0.4 < variances[-1] / 64 < 0.75 and 100 < variances[-1] / variances[0] < 100_000


def test_a_real_background_is_kept_and_never_looped():
    background = noise_recording(("Fz", "Pz", "Aux"), trials=20)
    design = Design(repetitions=3, situation="no-response")
    made, _ = simulate(design=design, background=background)
    assert made.simulated and made.channel_names == ("Fz", "Pz")
    assert np.diff(made.signal.samples, axis=0).std() == pytest.approx(5 * np.sqrt(2), rel=0.05)
    with pytest.raises(InputError, match="lasts 50 s"):
        simulate(background=background)


def test_response_times_tell_the_knowing_no_better_than_in_published_tests():
    rng = np.random.default_rng(0)

    def slowing_ms(examinee):
        own_s = examinee.probe_slowing_s(rng)
        probe, others = (
            np.mean([examinee.key_press(role, own_s, rng)[1] for _ in range(count)])
            for role, count in ((Role.PROBE, 30), (Role.IRRELEVANT, 120))
        )
        return 1000 * (probe - others)

    knowing, unknowing = (np.array([slowing_ms(Examinee(knowing=one)) for _ in range(300)]) for one in (True, False))
    assert (knowing.mean(), knowing.std(), unknowing.std()) == pytest.approx((25, 27, 20), abs=4)
    assert (knowing[:, None] > unknowing).mean() == pytest.approx(0.77, abs=0.05)
