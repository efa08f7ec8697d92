"""The thirteen measures of recurrence quantification analysis (Marwan et al. 2007). Nothing to count gives 0."""

import numpy as np

from gkt_desktop.recurrence.glossary import RQA_NAMES
from gkt_desktop.recurrence.settings import RecurrenceSettings


def measure_plot(plot: np.ndarray, settings: RecurrenceSettings) -> dict[str, float]:
    """Measure a recurrence plot of booleans, states × states."""
    _, _, diagonal_lengths = _runs(_diagonals(plot, settings.theiler))
    line_states, line_starts, vertical_lengths = _runs(plot)
    steps = _steps_within_a_state(*np.nonzero(plot))
    returns = steps[steps > 1]
    values = (
        plot.mean(),
        *_line_measures(diagonal_lengths, settings.min_diagonal),
        entropy(np.bincount(diagonal_lengths[diagonal_lengths >= settings.min_diagonal])),
        *_line_measures(vertical_lengths, settings.min_vertical),
        _mean(steps),
        _mean(_steps_within_a_state(line_states, line_starts)),
        entropy(np.bincount(returns)) / np.log(returns.max()) if returns.size else 0.0,
        *_network_measures(plot),
    )
    return dict(zip(RQA_NAMES, map(float, values), strict=True))


def entropy(counts: np.ndarray) -> float:
    """Return the Shannon entropy of a histogram, in nats."""
    shares = counts[counts > 0] / counts.sum()
    return float(shares @ np.log(1 / shares))


def _diagonals(plot: np.ndarray, theiler: int) -> np.ndarray:
    """Lay each diagonal outside the Theiler window, from both triangles, in a row of its own."""
    size = len(plot)
    sheared = np.zeros((size, 2 * size - 1), dtype=bool)
    for i, row in enumerate(plot):
        sheared[i, size - 1 - i : 2 * size - 1 - i] = row
    return sheared.T[np.abs(np.arange(1 - size, size)) >= theiler]


def _runs(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the row, start and length of every run of ones."""
    changes = np.diff(rows, axis=1, prepend=False, append=False)
    row, column = np.divmod(np.flatnonzero(changes), changes.shape[1])
    return row[::2], column[::2], column[1::2] - column[::2]


def _steps_within_a_state(i: np.ndarray, j: np.ndarray) -> np.ndarray:
    return np.diff(j)[np.diff(i) == 0]


def _mean(values: np.ndarray) -> float:
    return float(values.mean()) if values.size else 0.0


def _line_measures(lengths: np.ndarray, shortest: int) -> tuple[float, float, float]:
    """Return the share of points on long lines, those lines' mean length, and the longest line of all."""
    long_lines = lengths[lengths >= shortest]
    return long_lines.sum() / max(1, lengths.sum()), _mean(long_lines), lengths.max(initial=0)


def _network_measures(plot: np.ndarray) -> tuple[float, float]:
    """Return clustering and transitivity. Two states are linked when either is the other's neighbour."""
    links = (plot | plot.T).astype(np.float32)  # exact for counts up to 2**24
    np.fill_diagonal(links, 0)
    closed = (links @ links * links).sum(axis=1, dtype=np.float64)
    degree = links.sum(axis=1, dtype=np.float64)
    possible = degree * (degree - 1)
    return np.mean(closed / np.maximum(1, possible)), closed.sum() / max(1, possible.sum())
