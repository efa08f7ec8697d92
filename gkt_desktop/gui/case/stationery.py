"""The laboratory's letterhead on this computer. New cases, and reports without a case, start from it."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from gkt_desktop.folders import user_folder
from gkt_desktop.formats.atomic import write_bytes
from gkt_desktop.gui.preferences import preferences, remember_for_panel


@dataclass(frozen=True)
class Stationery:
    laboratory: str = ""
    paper: Literal["a4", "letter"] = "a4"
    logo: bytes | None = None


def stationery() -> Stationery:
    kept, logo = preferences().panels.get("letterhead"), None
    kept = kept if isinstance(kept, dict) else {}
    with suppress(OSError):
        logo = _logo_file().read_bytes() or None
    return Stationery(str(kept.get("laboratory", "")), "letter" if kept.get("paper") == "letter" else "a4", logo)


def remember_stationery(chosen: Stationery) -> None:
    remember_for_panel("letterhead", {"laboratory": chosen.laboratory, "paper": chosen.paper})
    write_bytes(_logo_file(), chosen.logo or b"")


def _logo_file() -> Path:
    return user_folder("config") / "logo.png"
