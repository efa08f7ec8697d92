import numpy as np
import pytest
import pywt
from scipy.interpolate import BSpline
from scipy.optimize import approx_fprime

from gkt_desktop.methods import wavelet_networks
from gkt_desktop.methods.linear import ClassMoments
from gkt_desktop.methods.wavelet_modular import ModularSettings, WaveletModular
from gkt_desktop.methods.wavelet_swlda import StepwiseSettings, stepwise
from gkt_desktop.methods.wavelet_transform import denoised, spline_wavelet, wavelet_features, wavelet_names
from gkt_desktop.model.progress import SILENT

SECOND = np.arange(256) / 256


def bump(times, at, width):
    return np.exp(-0.5 * ((times - at) / width) ** 2)


def rebuilt(approximation, detail, levels=4):
    for _ in range(levels):
        approximation, detail = pywt.idwt(approximation, detail, spline_wavelet(), "periodization"), None
    return approximation


def test_the_filters_rebuild_a_signal_exactly():
    signal = np.random.default_rng(0).standard_normal(256)
    assert rebuilt(*pywt.dwt(signal, spline_wavelet(), "periodization"), 1) == pytest.approx(signal, abs=1e-9)


def test_the_scaling_function_is_the_quadratic_b_spline():
    curve = rebuilt(np.eye(8)[3], None, 7) * 2**3.5
    spline = BSpline.basis_element([2, 3, 4, 5], extrapolate=False)((np.arange(1024) + 0.5) / 128)
    assert curve == pytest.approx(np.nan_to_num(spline), abs=1e-3)


def test_a_wavelet_is_orthogonal_to_the_scaling_functions_of_its_octave():
    wavelet = rebuilt(None, np.eye(8)[3], 7)
    assert [wavelet @ rebuilt(unit, None, 7) for unit in np.eye(8)] == pytest.approx([0] * 8, abs=1e-4)


def test_features_are_named_by_channel_band_and_latency():
    assert wavelet_names("Pz")[wavelet_features(bump(SECOND, 0.437, 0.06)).argmax()] == "PD437"
    burst = np.sin(2 * np.pi * 12 * (SECOND - 0.531)) * bump(SECOND, 0.531, 0.05)
    assert wavelet_names("EEG Fz")[np.abs(wavelet_features(burst)).argmax()] == "FA531"
    assert wavelet_names("TP9")[0] == "TP9 D62"


@pytest.mark.parametrize(("hz", "band"), [(2, slice(0, 8)), (6, slice(8, 16)), (11, slice(16, 32))])
def test_a_rhythm_lands_in_its_band(hz, band):
    energy = wavelet_features(np.sin(2 * np.pi * hz * SECOND + 0.4)) ** 2
    assert energy[band].sum() > 0.9 * energy.sum()


@pytest.mark.parametrize("rate", [125, 250, 1000])
def test_denoising_keeps_the_slow_wave_and_drops_the_fast(rate):
    times = np.arange(-0.2, 1.3, 1 / rate)
    slow = 10 * bump(times, 0.42, 0.09)
    found = denoised(slow + 5 * np.sin(2 * np.pi * 20 * times), times)
    assert np.abs(found - slow)[(times > 0) & (times < 1.1)].max() < 0.5


def classes(seed=0, trials=600):
    rng = np.random.default_rng(seed)
    return rng.standard_normal((trials, 12)), np.arange(trials) % 4 == 0


def choose(features, labels, **settings):
    offered = np.ones(features.shape[1], dtype=bool)
    counts = labels.sum(), (~labels).sum()
    return set(np.flatnonzero(stepwise(ClassMoments(features, labels), *counts, offered, StepwiseSettings(**settings))))


def test_stepwise_removes_a_feature_that_later_ones_make_redundant():
    features, labels = classes()
    features[labels, :2] += 1.5
    features[:, 2] = features[:, 0] + features[:, 1] + 0.5 * features[:, 2]
    assert choose(features, labels, most_features=1) == {2}
    assert choose(features, labels, f_to_enter=10, f_to_remove=8) == {0, 1}


def test_stepwise_stops_at_nine_features():
    features, labels = classes()
    features[labels] += 1
    assert len(choose(features, labels)) == 9


@pytest.mark.parametrize("combiner", ["linear", "sigmoid", "joint"])
def test_every_combiner_learns_a_rare_class(combiner):
    (features, labels), (unseen, truth) = classes(0, 160), classes(1)
    features[labels, :3] += 1.6
    unseen[truth, :3] += 1.6
    calls = (
        WaveletModular().fit(features, labels, ModularSettings(combiner=combiner), 0, SILENT, None).score(unseen) > 0
    )
    assert min(calls[truth].mean(), (~calls[~truth]).mean()) > 0.75


def test_the_joint_network_descends_its_true_gradient():
    rng = np.random.default_rng(0)
    shapes = [(4, 2), (3, 2), (4, 2), (3, 2), (5, 1)]
    views, wanted = rng.standard_normal((2, 20, 3)), rng.integers(0, 2, (20, 1))
    loss = wavelet_networks.joint_loss(views, wanted, rng.uniform(1, 2, (20, 1)))

    def of(flat):
        parts = np.split(flat, np.cumsum([np.prod(shape) for shape in shapes])[:-1])
        return loss([part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)])

    point = rng.standard_normal(33)
    assert np.concatenate(of(point)[1], axis=None) == pytest.approx(approx_fprime(point, lambda x: of(x)[0]), abs=1e-4)
