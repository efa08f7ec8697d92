"""The trials at every electrode with a known site, and maps of the scalp made from them."""

from collections.abc import Sequence
from dataclasses import dataclass

from gkt_desktop.engine.exploring.head_map import FEWEST_SITES, HeadMap
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import CannotRun
from gkt_desktop.model.labels import counted
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Protocol, Role
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.trials import Trials
from gkt_desktop.preparation.cutting import prepare
from gkt_desktop.preparation.regions import eeg_names, head_places


@dataclass(frozen=True, eq=False)
class Scalp:
    trials: Trials
    head: HeadMap
    averages_uv: dict[Role, FloatArray]
    """channels × samples, over the trials that are kept at every electrode and by the analysis"""
    counts: dict[Role, int]


def scalp_of(recording: Recording, protocol: Protocol, analysed: Trials, progress: Progress = SILENT) -> Scalp:
    trials = trials_at_every_site(recording, protocol, progress)
    members = {role: trials.kept & analysed.kept & trials.has_role(role) for role in Role}
    counts = {role: int(chosen.sum()) for role, chosen in members.items() if chosen.any()}
    averages = {role: trials.data_uv[members[role]].mean(axis=0) for role in counts}
    return Scalp(trials, HeadMap.of(distinct_places(trials.channels)), averages, counts)


def trials_at_every_site(recording: Recording, protocol: Protocol, progress: Progress = SILENT) -> Trials:
    placed = distinct_places(eeg_names(recording))
    if len(placed) < FEWEST_SITES:
        raise CannotRun(
            f"A scalp map needs at least {FEWEST_SITES} EEG channels named after their sites, such as Pz or C3. "
            f"This recording has {counted(len(placed), 'such channel')}."
        )
    everywhere = protocol.preparation.changed(channels=list(placed))
    return prepare(recording, protocol.model_copy(update={"preparation": everywhere}), progress)


def distinct_places(names: Sequence[str]) -> dict[str, tuple[float, float]]:
    """Of two channels at one site, the first is taken."""
    by_place = {place: name for name, place in reversed(head_places(names).items())}
    return {name: place for place, name in reversed(by_place.items())}
