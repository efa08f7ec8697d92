"""Analysis of the EEG Guilty Knowledge Test. The public names are described in docs/api.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gkt_desktop.version import __version__

if TYPE_CHECKING:
    from gkt_desktop.api import analyse
    from gkt_desktop.model.errors import InputError
    from gkt_desktop.model.result import Result

__all__ = ["InputError", "Result", "__version__", "analyse"]

_HOMES = {"analyse": "api", "InputError": "model.errors", "Result": "model.result"}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `gkt --help` and the window's start load no scientific library.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
