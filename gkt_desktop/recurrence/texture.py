"""The grey-level co-occurrence matrix of an image, and its texture features (Haralick et al. 1973)."""

import numpy as np

from gkt_desktop.recurrence.measures import entropy

# A spread of greys below this is rounding, and leaves the correlation undefined.
NO_SPREAD = 1e-12


def cooccurrence(grey: np.ndarray, levels: int, offset: tuple[int, int] = (0, 1)) -> np.ndarray:
    """Count the ordered pairs (grey[i, j], grey[i + offset[0], j + offset[1]]): levels × levels."""
    size = len(grey)
    first = grey[tuple(slice(max(0, -step), size - max(0, step)) for step in offset)]
    second = grey[tuple(slice(max(0, step), size - max(0, -step)) for step in offset)]
    pairs = first.astype(np.uint16) * levels + second
    return np.bincount(pairs.ravel(), minlength=levels**2).reshape(levels, levels)


def texture_features(counts: np.ndarray) -> tuple[float, ...]:
    """Return all six features of a co-occurrence matrix, in the order of ``glossary.TEXTURE_NAMES``."""
    shares = counts / counts.sum()
    first, second = np.indices(counts.shape)
    first_centred, second_centred = first - np.vdot(first, shares), second - np.vdot(second, shares)
    spread = np.sqrt(np.vdot(first_centred**2, shares) * np.vdot(second_centred**2, shares))
    gap = np.abs(first - second)
    return (
        float(np.vdot(shares, shares)),
        float(np.vdot(gap**2, shares)),
        float(np.vdot(first_centred * second_centred, shares) / spread) if spread > NO_SPREAD else 1.0,
        entropy(counts),
        float(np.vdot(1 / (1 + gap**2), shares)),
        float(np.vdot(gap, shares)),
    )
