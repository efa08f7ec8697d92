"""Where the program keeps a user's settings, caches and logs. Setting GKT_HOME puts them all in one folder."""

import os
from pathlib import Path
from typing import Literal

import platformdirs


def user_folder(kind: Literal["config", "cache", "data", "log"]) -> Path:
    """The folder may not exist yet."""
    if home := os.environ.get("GKT_HOME"):
        return Path(home) / kind
    folder: Path = getattr(platformdirs.PlatformDirs("gkt-desktop", appauthor=False), f"user_{kind}_path")
    return folder
