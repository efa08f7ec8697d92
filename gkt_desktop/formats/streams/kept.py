"""The set-ups that a laboratory keeps on this computer, one file for each stream."""

import hashlib
from pathlib import Path

from gkt_desktop.folders import user_folder
from gkt_desktop.formats.settings_file import read_settings, write_settings
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.stream_setup import StreamSetup


def read_setup(path: Path) -> StreamSetup:
    return read_settings(path, StreamSetup, "set-up")


def kept_setup(stream: str, n_channels: int) -> StreamSetup | None:
    if not (path := _path(stream, n_channels)).is_file():
        return None
    try:
        return read_setup(path)
    except InputError as error:
        raise InputError(f"{error} It is kept in {path.parent}: mend it there, or delete it.") from None


def keep_setup(setup: StreamSetup, stream: str, n_channels: int) -> None:
    """One that corrects nothing is forgotten."""
    path, named = _path(stream, n_channels), setup.changed(stream=stream, n_channels=n_channels)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_settings(named, path) if setup.corrections else path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"The set-up cannot be kept in {path.parent} ({error.strerror}). Export it instead.") from None


def _path(stream: str, n_channels: int) -> Path:
    readable = "".join(letter for letter in stream if letter.isascii() and letter.isalnum())[:40]
    digest = hashlib.sha256(stream.encode("utf-8", "replace")).hexdigest()[:8]
    return user_folder("config") / "setups" / f"{readable}-{n_channels}-{digest}.toml"
