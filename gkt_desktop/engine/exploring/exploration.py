"""Recurrence settings under exploration, and how they pass from and to a protocol."""

from contextlib import nullcontext, suppress
from dataclasses import asdict, dataclass
from typing import Any

from pydantic_core import to_jsonable_python

from gkt_desktop.methods import get_method
from gkt_desktop.methods.recurrence_features import WHOLE_TRIAL_MS
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.protocol import FRP_METHOD, Protocol
from gkt_desktop.model.sites import is_component
from gkt_desktop.recurrence.settings import RecurrenceSettings

APPLIES_TO = (FRP_METHOD, "rqa-knn")


@dataclass(frozen=True)
class Exploration:
    channel: str
    settings: RecurrenceSettings
    band_ms: tuple[float, float]
    """The part of each trial that features are taken from."""


def exploration_of(protocol: Protocol, strict: bool = False) -> Exploration:
    """What the protocol gives the FRP method. Unless `strict`, settings that cannot be used give the defaults."""
    if FRP_METHOD in protocol.method_settings:
        with nullcontext() if strict else suppress(InputError):
            own = get_method(FRP_METHOD).settings_from(protocol)
            return Exploration(own.channels[0], own.recurrence, (own.start_ms, own.stop_ms))
    return Exploration("Cz", RecurrenceSettings(), WHOLE_TRIAL_MS)


def require_electrode(exploration: Exploration, user: str) -> None:
    if is_component(exploration.channel):
        raise InputError(f"{user} an electrode's channel, not a component. Choose one, such as Cz, first.")


def applied(exploration: Exploration, protocol: Protocol) -> Protocol:
    """The protocol in which the nearest-neighbour methods measure the very features that were explored.

    That includes the filter and rate of the trials on screen, in place of those of the methods' paper.
    """
    require_electrode(exploration, "These methods measure")
    explored: dict[str, Any] = {
        "channels": [exploration.channel],
        "start_ms": exploration.band_ms[0],
        "stop_ms": exploration.band_ms[1],
        "high_pass_hz": protocol.preparation.high_pass_hz,
        "low_pass_hz": protocol.preparation.low_pass_hz,
        "own_rate": False,
        "recurrence": to_jsonable_python(asdict(exploration.settings)),
    }
    own = {method_id: {**protocol.method_settings.get(method_id, {}), **explored} for method_id in APPLIES_TO}
    changed = protocol.changed(method_settings={**protocol.method_settings, **own})
    for method_id in APPLIES_TO:
        get_method(method_id).settings_from(changed)
    return changed
