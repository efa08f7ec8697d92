"""Removes eye movements from the filtered signal. Both ways learn from the whole signal and see no markers."""

import warnings
from collections.abc import Sequence

import numpy as np

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.sites import site_of

_MOST_FIT_SAMPLES = 60_000
_FEWEST_ICA_CHANNELS = 4
_MOST_ICA_COMPONENTS = 20
_ICA_ROUNDS = 100
_EYE_CORRELATION = 0.6


def regression(signal: FloatArray, eog: Sequence[int]) -> tuple[FloatArray, Finding]:
    """A matrix (channels × channels) that subtracts from each EEG channel what the EOG channels predict of it."""
    if not eog:
        raise InputError("EOG regression needs an EOG channel. Mark one as EOG, or set eye_correction to none or ica.")
    signal = _thinned(signal)
    weights = np.linalg.lstsq(signal[list(eog)].T, signal.T, rcond=None)[0].T
    weights[list(eog)] = 0
    cleaning = np.eye(len(signal))
    cleaning[:, list(eog)] -= weights
    return cleaning, Finding("preparation.eye_regression")


def ica(
    signal: FloatArray, names: Sequence[str], eog: Sequence[int], seed: int, progress: Progress
) -> tuple[FloatArray, Finding]:
    """A matrix (channels × channels) that removes the independent components which follow the eyes."""
    from sklearn.decomposition import FastICA
    from sklearn.exceptions import ConvergenceWarning

    eyes = list(eog) or [row for row, name in enumerate(names) if (site_of(name) or "").startswith(("Fp", "AF"))]
    if len(signal) < _FEWEST_ICA_CHANNELS or not eyes:
        raise InputError(
            f"ICA needs {_FEWEST_ICA_CHANNELS} or more channels, with an EOG or forehead channel among them. "
            "Set eye_correction to none."
        )
    signal = _thinned(signal)
    components = min(int(np.linalg.matrix_rank(np.cov(signal), rtol=1e-9)), _MOST_ICA_COMPONENTS)

    def log_cosh(sources: FloatArray) -> tuple[FloatArray, FloatArray]:
        # The usual contrast function, given here only so that each round can be cancelled.
        progress.check()
        slope = np.tanh(sources)
        return slope, (1 - slope**2).mean(axis=-1)

    unmixing = FastICA(components, fun=log_cosh, max_iter=_ICA_ROUNDS, random_state=seed)
    with warnings.catch_warnings():
        # Background EEG is nearly Gaussian and never settles; blinks, which are all that is taken, do.
        warnings.simplefilter("ignore", ConvergenceWarning)
        sources = unmixing.fit_transform(signal.T).T
    likeness = np.abs(np.corrcoef(signal[eyes], sources)[: len(eyes), len(eyes) :])
    ocular = sorted({int(row.argmax()) for row in likeness if row.max() >= _EYE_CORRELATION})
    cleaning = np.eye(len(signal)) - unmixing.mixing_[:, ocular] @ unmixing.components_[ocular]
    return cleaning, Finding("preparation.eye_components", removed=len(ocular), components=components)


def _thinned(signal: FloatArray) -> FloatArray:
    thin = signal[:, :: max(1, signal.shape[1] // _MOST_FIT_SAMPLES)]
    return np.asarray(thin - thin.mean(axis=1, keepdims=True))
