"""Finds the files that ship with the program, in a checkout, a wheel or a frozen build."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent


def resource(*parts: str) -> Path:
    """A path under resources/."""
    return _ROOT.joinpath("resources", *parts)


def manual_page(*parts: str) -> Path:
    """A path under docs/."""
    return _ROOT.joinpath("docs", *parts)
