"""A laboratory's own `lsl_api.cfg`.

At any fault in it, liblsl drops all of it without a word and searches the whole site. So it never sees the file
itself, only settings that were checked here and written out anew.
"""

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from ipaddress import ip_address
from pathlib import Path

from gkt_desktop.formats.limits import MB
from gkt_desktop.formats.text import read_text
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed

_FILE_NAME = "lsl_api.cfg"
_LAST_PORT = 65_535
_MOST_NAMED = 5
_REMARK = re.compile(r"\s[;#].*")
_SCOPES = {
    "machine": "this computer",
    "link": "the local network",
    "site": "the whole site's network",
    "organization": "the whole organisation's network",
    "global": "every network that passes it on",
}


@dataclass(frozen=True)
class _Rule:
    allows: Callable[[str], object]
    wanted: str


def _whole(lowest: int, highest: int = 2**31 - 1) -> _Rule:
    return _Rule(
        lambda value: re.fullmatch(r"[-+]?[0-9]{1,10}", value) and lowest <= int(value) <= highest,
        f"a whole number from {lowest} to {highest}",
    )


def _one_of(*words: str) -> _Rule:
    return _Rule(words.__contains__, f"one of {', '.join(words)}")


def _set_of(allows: Callable[[str], object], things: str) -> _Rule:
    return _Rule(
        lambda value: value[0] + value[-1] == "{}" and all(map(allows, _members(value))),
        f"{things} between braces, with commas, as in {{192.168.1.20, 192.168.1.21}}",
    )


def _members(value: str) -> list[str]:
    return [member for part in value[1:-1].split(",") if (member := part.strip(" \t"))]


def _is_address(value: str) -> bool:
    try:
        ip_address(value)
    except ValueError:
        return False
    return re.fullmatch(r"[\w.:%-]+", value, re.ASCII) is not None


def _each(rule: _Rule, section: str, names: str) -> dict[str, _Rule]:
    return {f"{section}.{name}": rule for name in names.split()}


_SWITCH = _one_of("0", "1")
_SECONDS = _Rule(re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?").fullmatch, "seconds, as in 0.5")
_RULES = {
    "log.level": _whole(-3, 9),
    "log.file": _Rule(bool, "a file's name"),
    **_each(_whole(1, _LAST_PORT), "ports", "MulticastPort BasePort"),
    "ports.PortRange": _whole(0, _LAST_PORT),
    "ports.AllowRandomPorts": _SWITCH,
    "ports.IPv6": _one_of("disable", "allow", "force", "disabled", "allowed", "forced"),
    "multicast.ResolveScope": _one_of(*_SCOPES),
    "multicast.ListenAddress": _Rule(_is_address, "an IP address, or remove the line"),
    "multicast.IPv6MulticastGroup": _Rule(lambda value: _is_address(f"FF02:{value}"), "an IPv6 address's last 7 parts"),
    "multicast.TTLOverride": _whole(-1, 255),
    **_each(
        _set_of(_is_address, "IP addresses"),
        "multicast",
        "MachineAddresses LinkAddresses SiteAddresses OrganizationAddresses GlobalAddresses AddressesOverride "
        "Interfaces",
    ),
    "lab.KnownPeers": _set_of(re.compile(r"[\w.:%-]+").fullmatch, "computers' names or addresses"),
    # liblsl puts it between apostrophes in every search.
    "lab.SessionID": _Rule(lambda value: "'" not in value and value.isprintable(), "a name without an apostrophe"),
    "lab.ResolveOverTCP": _SWITCH,
    "tuning.ForceDefaultTimestamps": _SWITCH,
    **_each(
        _SECONDS,
        "tuning",
        "WatchdogCheckInterval WatchdogTimeThreshold MulticastMinRTT MulticastMaxRTT UnicastMinRTT UnicastMaxRTT "
        "ContinuousResolveInterval TimeUpdateInterval TimeProbeInterval TimeProbeMaxRTT SmoothingHalftime "
        "SyncSendTimeout",
    ),
    **_each(
        _whole(0),
        "tuning",
        "UseProtocolVersion TimerResolution MaxCachedQueries TimeUpdateMinProbes TimeProbeCount OutletBufferReserveMs "
        "OutletBufferReserveSamples InletBufferReserveMs InletBufferReserveSamples SendSocketBufferSize "
        "ReceiveSocketBufferSize",
    ),
}
_BY_BARE_NAME = {key.partition(".")[2].casefold(): key for key in _RULES}
# The log is not ours to write, and forced stamps would replace the true onsets in our marker outlet.
_NOT_PASSED_ON = ("log.level", "log.file", "tuning.ForceDefaultTimestamps")


@dataclass(frozen=True)
class Configuration:
    settings: dict[str, str]
    """By section and name, as in `lab.SessionID`."""
    unknown: tuple[str, ...] = field(compare=False)

    @property
    def text(self) -> str:
        """For liblsl."""
        settings = self.settings | {"log.level": "-3"}
        return "".join("[{}]\n{} = {}\n".format(*key.split("."), value) for key, value in settings.items())

    @property
    def summary(self) -> str:
        get = self.settings.get
        where = _members(get("multicast.AddressesOverride", "{}")) or [_SCOPES[get("multicast.ResolveScope", "site")]]
        where += _members(get("lab.KnownPeers", "{}"))
        ignored = f" Not known, and ignored: {listed(self.unknown, most=_MOST_NAMED)}." if self.unknown else ""
        return (
            f'Searches {listed(where, most=_MOST_NAMED)}, in the session "{get("lab.SessionID", "default")}".{ignored}'
        )


def read_configuration(path: Path) -> Configuration:
    settings: dict[str, str] = {}
    for number, key, value in _entries(path):
        name, meant = key.rpartition(".")[2], _BY_BARE_NAME.get(key.rpartition(".")[2].casefold())
        if key in settings:
            raise _fault(path, number, f"{name} is set a second time. Remove one of the two")
        if not value:
            raise _fault(path, number, f"{name} has no value. Give it one, or remove the line")
        if meant and meant != key:
            fix = "Write it as {1}, under [{0}]".format(*meant.split("."))
            raise _fault(path, number, f"LSL would overlook {name}. {fix}")
        if meant and not _RULES[key].allows(value):
            raise _fault(path, number, f'{name} cannot be "{value[:60]}". Give {_RULES[key].wanted}')
        settings[key] = value
    passed_on = {key: value for key, value in settings.items() if key in _RULES and key not in _NOT_PASSED_ON}
    if not passed_on:
        raise InputError(f"{path.name} holds no LSL setting for finding streams. Choose the laboratory's {_FILE_NAME}.")
    if int(settings.get("ports.BasePort", 16_572)) + int(settings.get("ports.PortRange", 32)) > _LAST_PORT:
        raise InputError(f"In {path.name}, BasePort and PortRange add up to more than {_LAST_PORT}. Lower one of them.")
    return Configuration(passed_on, tuple(key[:60] for key in settings if key not in _RULES))


def files_in_usual_places() -> list[Path]:
    """Where other LSL programs on this computer look, in their order."""
    home = os.environ.get("HOME") or os.path.expanduser("~")  # noqa: PTH111
    places = (os.environ.get("LSLAPICFG"), _FILE_NAME, f"{home}/lsl_api/{_FILE_NAME}", f"/etc/lsl_api/{_FILE_NAME}")
    # Unlike Path's, this check does not fail on a folder that is closed to us.
    return list(dict.fromkeys(Path(place).absolute() for place in places if place and os.path.isfile(place)))  # noqa: PTH113


def _entries(path: Path) -> Iterator[tuple[int, str, str]]:
    """Each setting's line number, key and value. More lenient than liblsl about indents and comments."""
    section = ""
    for number, line in enumerate(map(str.strip, read_text(path, MB).split("\n")), 1):
        if line.startswith("["):
            if "]" not in line:
                raise _fault(path, number, "the section's name is not closed. Add the ]")
            section = f"{line[1 : line.index(']')].strip()}."
        elif line and line[0] not in ";#":
            name, equals, value = line.partition("=")
            if not (name and equals):
                raise _fault(path, number, "this is no setting. Write it as Name = value, or begin it with ;")
            key = section + name.strip()
            # The senders take the whole rest of the line for their session's name, and ours must equal it.
            yield number, key, (value if key == "lab.SessionID" else _REMARK.sub("", value)).strip()


def _fault(path: Path, line: int, words: str) -> InputError:
    return InputError(f"{path.name}, line {line}: {words}.")
