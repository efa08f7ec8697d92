"""What the window remembers from one run to the next."""

from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

from pydantic import ConfigDict, Field, JsonValue

from gkt_desktop.folders import user_folder
from gkt_desktop.model.stored import Stored

_MOST_RECENT = 8

ThemeChoice = Literal["system", "light", "dark"]


class Preferences(Stored):
    model_config = ConfigDict(extra="allow")

    version: Literal[1] = 1
    theme: ThemeChoice = "system"
    recent: tuple[Path, ...] = ()
    folder: Path | None = None
    """Where the last file dialog ended."""
    geometry: str = ""
    panels: dict[str, JsonValue] = Field(default_factory=dict)


def preferences() -> Preferences:
    """A missing, damaged or newer file gives the defaults: nothing in it is worth stopping for."""
    try:
        return Preferences.model_validate_json(_path().read_bytes())
    except (OSError, ValueError):
        return Preferences()


def remember(**changes: Any) -> None:
    path = _path()
    with suppress(OSError, ValueError):
        text = preferences().model_copy(update=changes).model_dump_json(indent=1)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.with_suffix(".new").write_text(text, encoding="utf-8")
        path.with_suffix(".new").replace(path)


def remember_recent(path: Path) -> None:
    remember(recent=tuple(dict.fromkeys([path.absolute(), *preferences().recent]))[:_MOST_RECENT])


def remember_for_panel(key: str, value: JsonValue) -> None:
    """Read it back as `preferences().panels.get(key)`."""
    remember(panels={**preferences().panels, key: value})


def _path() -> Path:
    return user_folder("config") / "window.json"
