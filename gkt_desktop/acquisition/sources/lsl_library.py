"""The only door to Lab Streaming Layer. Left to itself, LSL searches the whole site's network."""

from enum import StrEnum
from pathlib import Path
from threading import Lock
from typing import Any

from gkt_desktop.acquisition.sources.base import now
from gkt_desktop.acquisition.sources.lsl_configuration import Configuration, read_configuration
from gkt_desktop.model.errors import InputError


class Scope(StrEnum):
    COMPUTER = "computer"
    NETWORK = "network"


Reach = Scope | Path
"""A path is that of a laboratory's own configuration file."""

RESTART = "LSL is already running with another choice. Restart GKT Desktop to change it."
CONFIGURATIONS = {
    Scope.COMPUTER: """
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
MachineAddresses = {127.0.0.1}
ListenAddress = 127.0.0.1
[lab]
KnownPeers = {127.0.0.1}
[log]
level = -3
""",
    Scope.NETWORK: """
[multicast]
ResolveScope = site
[log]
level = -3
""",
}

_configuring = Lock()
_scope: Scope | Configuration | None = None
_preferred: Reach = Scope.COMPUTER


def prefer(reach: Reach) -> None:
    """What the user has chosen. It applies if LSL is first used by a call that names no reach."""
    global _preferred
    _preferred = reach


def needs_restart(reach: Reach) -> bool:
    """Also if its file has changed since LSL read it."""
    return _scope is not None and _settings_of(reach) != _scope


def lsl(reach: Reach | None = None) -> Any:
    """pylsl, configured. The first call fixes the reach, for LSL reads its configuration only once."""
    global _scope
    with _configuring:
        if reach and needs_restart(reach):
            raise InputError(RESTART)
        scope = _scope or _settings_of(reach or _preferred)
        try:
            import pylsl

            if _scope is None:
                pylsl.set_config_content(CONFIGURATIONS[scope] if isinstance(scope, Scope) else scope.text)
                _scope = scope
        except (ImportError, RuntimeError, OSError) as error:
            raise InputError(f"LSL cannot be used ({error}). Install pylsl 1.18 or later.") from None
        return pylsl


def clock_offset() -> float:
    """What to add to a time on LSL's clock to get ours. The tightest of a few readings is taken."""
    local_clock = lsl().local_clock
    readings = [(now(), local_clock(), now()) for _ in range(3)]
    before, theirs, after = min(readings, key=lambda reading: reading[2] - reading[0])
    return float((before + after) / 2 - theirs)


def _settings_of(reach: Reach) -> Scope | Configuration:
    return read_configuration(reach) if isinstance(reach, Path) else reach
