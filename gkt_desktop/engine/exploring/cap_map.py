"""Where a recording's electrodes lie on the head."""

from dataclasses import dataclass

from gkt_desktop.formats.caps import Cap, chosen_cap, places_of
from gkt_desktop.formats.numbered import electrode_names, labels_on, numbering_of
from gkt_desktop.model.recording import Recording
from gkt_desktop.preparation.regions import head_places


@dataclass(frozen=True)
class CapMap:
    places: dict[str, tuple[float, float]]
    """By the channels' present names. Cz is at (0, 0), T8 near (1, 0) and Fpz near (0, 1)."""
    own_names: dict[str, str]
    """The file's, by the present ones."""
    cap: Cap | None
    likeliest: Cap | None
    """The cap that the file's numbers suggest."""


def cap_map(recording: Recording, chosen: str) -> CapMap:
    """`chosen` is the cap with which the recording was read. Without one, only sites have a place."""
    names = electrode_names(recording)
    aliases = {name: alias for alias, name in reversed(list(recording.aliases.items()))}
    own_names = {name: aliases.get(name, name) for name in names}
    numbering = numbering_of(list(own_names.values()))
    cap = chosen_cap(chosen)
    places = head_places(names)
    if cap:
        labels, on_cap = labels_on(cap, list(own_names.values())), places_of(cap)
        places |= {name: on_cap[labels[own]] for name, own in own_names.items() if labels.get(own) in on_cap}
    return CapMap(places, own_names, cap, numbering.likeliest if numbering else None)
