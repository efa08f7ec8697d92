"""The only door to Lab Streaming Layer. Left to itself, LSL searches the whole site's network."""

from enum import StrEnum
from threading import Lock
from typing import Any

from gkt_desktop.acquisition.sources.base import now
from gkt_desktop.model.errors import InputError


class Scope(StrEnum):
    COMPUTER = "computer"
    NETWORK = "network"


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
_scope: Scope | None = None


def lsl(scope: Scope | None = None) -> Any:
    """pylsl, configured. The first call fixes the scope, for LSL reads its configuration only once."""
    global _scope
    with _configuring:
        if scope and _scope and scope is not _scope:
            raise InputError("LSL has already searched with the other reach. Restart GKT Desktop to change it.")
        try:
            import pylsl

            if _scope is None:
                pylsl.set_config_content(CONFIGURATIONS[scope or Scope.COMPUTER])
                _scope = scope or Scope.COMPUTER
        except (ImportError, RuntimeError, OSError) as error:
            raise InputError(f"LSL cannot be used ({error}). Install pylsl 1.18 or later.") from None
        return pylsl


def clock_offset() -> float:
    """What to add to a time on LSL's clock to get ours. The tightest of a few readings is taken."""
    local_clock = lsl().local_clock
    readings = [(now(), local_clock(), now()) for _ in range(3)]
    before, theirs, after = min(readings, key=lambda reading: reading[2] - reading[0])
    return float((before + after) / 2 - theirs)
