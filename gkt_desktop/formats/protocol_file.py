"""Protocols as versioned TOML files."""

from pathlib import Path

from gkt_desktop.formats.settings_file import read_settings, write_settings
from gkt_desktop.model.protocol import Protocol


def read_protocol(path: Path) -> Protocol:
    protocol = read_settings(path, Protocol, "protocol")
    return protocol.changed(
        method=_method_id(protocol.method),
        second_opinions=[_method_id(name) for name in protocol.second_opinions],
        method_settings={
            _method_id(name): {key.lower(): value for key, value in settings.items()}
            for name, settings in protocol.method_settings.items()
        },
    )


def write_protocol(protocol: Protocol, path: Path) -> None:
    write_settings(protocol, path)


def _method_id(name: str) -> str:
    return name.strip().lower()
