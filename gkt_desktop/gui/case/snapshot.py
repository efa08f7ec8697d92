"""What the window showed at one moment."""

from dataclasses import dataclass
from typing import Any

from gkt_desktop.model.recording import Recording
from gkt_desktop.model.source import Edits, Source


@dataclass(frozen=True)
class Snapshot:
    source: Source | None
    original: Recording | None
    edits: Edits
    plan: Any
    model: Any
    result: dict[str, Any] | None = None
