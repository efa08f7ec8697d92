"""The trials at every electrode with a known site, and maps of the scalp made from them."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import RBFInterpolator

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import CannotRun
from gkt_desktop.model.labels import counted
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Protocol, Role
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.trials import Trials
from gkt_desktop.preparation.cutting import prepare
from gkt_desktop.preparation.regions import eeg_names, head_places

FEWEST_SITES = 6
_PIXELS = 121
# A map says nothing about scalp farther than this from every electrode, in head radii.
_REACH = 0.8
_RIM_MARGIN = 1.08
_EQUATOR = 0.85


@dataclass(frozen=True, eq=False)
class Scalp:
    """Seen from above, with the nose up. The head's outline, a little outside Fpz and T8, has radius 1."""

    trials: Trials
    places: FloatArray
    """channels × (x, y)"""
    averages_uv: dict[Role, FloatArray]
    """channels × samples, over the trials that are kept at every electrode and by the analysis"""
    counts: dict[Role, int]
    radius: float
    """Of the map; more than 1 where electrodes sit low on the head."""
    weights: FloatArray
    """pixels × channels: each electrode's share in each pixel, NaN off the map"""

    def map_of(self, values: FloatArray) -> FloatArray:
        """x × y, from one value per channel."""
        return (self.weights @ values).reshape(_PIXELS, _PIXELS)


def scalp_of(recording: Recording, protocol: Protocol, analysed: Trials, progress: Progress = SILENT) -> Scalp:
    # Of two channels at one site, the first is taken.
    by_place = {place: name for name, place in reversed(head_places(eeg_names(recording)).items())}
    placed = {name: place for place, name in reversed(by_place.items())}
    if len(placed) < FEWEST_SITES:
        raise CannotRun(
            f"A scalp map needs at least {FEWEST_SITES} EEG channels named after their sites, such as Pz or C3. "
            f"This recording has {counted(len(placed), 'such channel')}."
        )
    everywhere = protocol.preparation.changed(channels=list(placed))
    trials = prepare(recording, protocol.model_copy(update={"preparation": everywhere}), progress)
    places = _EQUATOR * np.array([placed[name] for name in trials.channels])
    members = {role: trials.kept & analysed.kept & trials.has_role(role) for role in Role}
    counts = {role: int(chosen.sum()) for role, chosen in members.items() if chosen.any()}
    averages = {role: trials.data_uv[members[role]].mean(axis=0) for role in counts}
    radius = max(1.0, _RIM_MARGIN * float(np.hypot(*places.T).max()))
    return Scalp(trials, places, averages, counts, radius, _weights(places, radius))


def _weights(places: FloatArray, radius: float) -> FloatArray:
    steps = np.linspace(-radius, radius, _PIXELS)
    pixels = np.stack(np.meshgrid(steps, steps, indexing="ij"), axis=2).reshape(-1, 2)
    # A linear kernel hardly overshoots, and needs no more of the electrodes than that they are apart.
    weights = RBFInterpolator(places, np.eye(len(places)), kernel="linear")(pixels)
    to_nearest = np.linalg.norm(pixels[:, None] - places, axis=2).min(axis=1)
    weights[(np.hypot(*pixels.T) > radius) | (to_nearest > _REACH)] = np.nan
    return weights
