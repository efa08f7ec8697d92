"""Where the checkout lies, and what is built from it."""

import hashlib
import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
RECIPES = ROOT / "installer"
BUILD = ROOT / "build"
DIST = ROOT / "dist"
ICON = ROOT / "resources" / "icons" / "gkt-desktop.svg"


def pins() -> str:
    """Changes whenever an environment has to be installed anew."""
    digest = hashlib.sha256(b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt")))
    digest.update(os.fsencode(ROOT))
    return digest.hexdigest()
