"""Analysis of the EEG Guilty Knowledge Test. The public names are described in docs/api.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gkt_desktop.version import __version__

if TYPE_CHECKING:
    from gkt_desktop.api.examinee import analyse, demo, load_trials
    from gkt_desktop.engine.exploring.features import recurrence_table
    from gkt_desktop.model.errors import InputError
    from gkt_desktop.model.result import Result

__all__ = ["InputError", "Result", "__version__", "analyse", "demo", "load_trials", "recurrence_table"]

_HOMES = {
    "InputError": "model.errors",
    "Result": "model.result",
    "analyse": "api.examinee",
    "demo": "api.examinee",
    "load_trials": "api.examinee",
    "recurrence_table": "engine.exploring.features",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `gkt --help` and the window's start load no scientific library.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
