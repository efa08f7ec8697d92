"""The channels that several tests share, however each recording spells them."""

from collections.abc import Sequence

from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed
from gkt_desktop.model.sites import MIDLINE, find_channel
from gkt_desktop.preparation.channels import stand_ins

MOST_DRAWN = 4


def shared_channels(each: Sequence[Sequence[str]]) -> tuple[str, ...]:
    """In the order and spelling of the first."""
    distinct = set(map(tuple, each))
    return tuple(name for name in each[0] if all(find_channel(name, own) is not None for own in distinct))


def places_of(channels: Sequence[str], among: Sequence[str]) -> list[int]:
    places = [find_channel(name, among) for name in channels]
    if None in places:
        missing = channels[places.index(None)]
        raise InputError(f'"{missing}" is not among the averaged channels. Choose {listed(among, "or")}.')
    return [place for place in places if place is not None]


def drawn_channels(asked: Sequence[str], channels: Sequence[str]) -> tuple[str, ...]:
    """By default all of a few; of many, those at the midline."""
    if not asked and len(channels) > MOST_DRAWN:
        asked = [stand_ins(channels)[site] for site in MIDLINE]
    return tuple(dict.fromkeys(channels[place] for place in places_of(asked or channels, channels)))
