"""Analysis of the EEG Guilty Knowledge Test. The public names are described in docs/api.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gkt_desktop.version import __version__

if TYPE_CHECKING:
    from gkt_desktop.api.cohorts import evaluate, train
    from gkt_desktop.api.examinee import Result, analyse, demo, load_trials
    from gkt_desktop.api.features import recurrence_table
    from gkt_desktop.api.measures import measure
    from gkt_desktop.api.memory import compare
    from gkt_desktop.api.screening import screen
    from gkt_desktop.api.sweeps import sweep
    from gkt_desktop.model.errors import InputError

__all__ = [
    "InputError",
    "Result",
    "__version__",
    "analyse",
    "compare",
    "demo",
    "evaluate",
    "load_trials",
    "measure",
    "recurrence_table",
    "screen",
    "sweep",
    "train",
]

_HOMES = {
    "InputError": "model.errors",
    "Result": "api.examinee",
    "analyse": "api.examinee",
    "compare": "api.memory",
    "demo": "api.examinee",
    "evaluate": "api.cohorts",
    "load_trials": "api.examinee",
    "measure": "api.measures",
    "recurrence_table": "api.features",
    "screen": "api.screening",
    "sweep": "api.sweeps",
    "train": "api.cohorts",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `gkt --help` and the window's start load no scientific library.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
