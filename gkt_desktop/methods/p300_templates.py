"""The shapes that the default method looks for, each over channels × bins and flattened."""

from collections.abc import Sequence

import numpy as np

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.sites import row_of

# The P300's size by row of electrodes, against an ear, mastoid or nose reference.
_SIZE_BY_ROW = {"Fp": 0.2, "AF": 0.35, "F": 0.5, "FC": 0.65, "C": 0.8, "CP": 0.9, "P": 1.0, "PO": 0.8, "O": 0.5}
_SIZE_ELSEWHERE = 0.3
_CENTRAL_ROWS = {"FC", "C", "CP", "P"}
_REBOUND_AFTER_MS = 400.0
_REBOUND_WIDTH_MS = 150.0
_SMOOTH_MS = 50.0
_CHANNEL_LIKENESS = 0.8
_LEAST_SIGNAL_SHARE = 0.2


def bumps(
    channels: Sequence[str], centres_ms: FloatArray, latencies_ms: Sequence[float], width_ms: float, rebound: float
) -> FloatArray:
    """templates × features: each shape, for each way in which a P300 may spread over these channels."""
    shapes = shapes_over_time(centres_ms, latencies_ms, width_ms, rebound)
    return np.array([np.kron(spread, shape) for spread in spreads_over_scalp(channels) for shape in shapes])


def shapes_over_time(
    centres_ms: FloatArray, latencies_ms: Sequence[float], width_ms: float, rebound: float
) -> FloatArray:
    """A bump at each latency: alone, and followed by the negative wave that the peak-to-peak measure relies on."""
    after_ms = centres_ms - np.array(latencies_ms)[:, None]
    shapes = np.exp(-0.5 * (after_ms / width_ms) ** 2)
    if rebound:
        dips = np.exp(-0.5 * ((after_ms - _REBOUND_AFTER_MS) / _REBOUND_WIDTH_MS) ** 2)
        shapes = np.vstack([shapes, shapes - rebound * dips])
    return np.asarray(shapes)


def denoised(difference: FloatArray, error: FloatArray, centres_ms: FloatArray) -> FloatArray:
    """The likeliest true response behind a measured `difference`, whose own covariance is `error`.

    Thirty targets give a noisy average. A true response is smooth in time and alike on nearby channels.
    """
    over_scalp = np.where(np.eye(len(difference) // len(centres_ms)), 1.0, _CHANNEL_LIKENESS)
    prior = np.kron(over_scalp, np.exp(-0.5 * ((centres_ms[:, None] - centres_ms) / _SMOOTH_MS) ** 2))
    power = difference @ difference
    prior *= max(power - np.trace(error), _LEAST_SIGNAL_SHARE * power) / np.trace(prior)
    return np.asarray(prior @ np.linalg.solve(prior + error, difference))


def is_near_the_crown(channels: Sequence[str]) -> bool:
    return not _CENTRAL_ROWS.isdisjoint(map(row_of, channels))


def spreads_over_scalp(channels: Sequence[str]) -> list[FloatArray]:
    rows = list(map(row_of, channels))
    if is_near_the_crown(channels):
        return [np.array([_SIZE_BY_ROW.get(row, _SIZE_ELSEWHERE) for row in rows])]
    # Far from the crown, as on a headband, even the wave's sign depends on where the reference sits.
    spreads = [np.ones(len(rows))]
    if len(set(rows)) > 1:
        spreads += [np.array([float(row == one) for row in rows]) for one in dict.fromkeys(rows)]
    return [sign * spread for spread in spreads for sign in (1, -1)]
