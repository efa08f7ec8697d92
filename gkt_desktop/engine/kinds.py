"""The kinds of examination that a case can hold. A kind is one module that exposes `KIND`, and one line here."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from gkt_desktop.model.case import GKT
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.stored import Stored

_MODULES = {GKT: "gkt_desktop.engine.knowledge.kind", "screening": "gkt_desktop.engine.screening.kind"}


@dataclass(frozen=True)
class Kind:
    title: str
    plan_type: type[Stored]
    model_type: type[Stored]
    run: Callable[[Recording, Any, Any, Progress], Any]
    """From the recording, plan and model (or None) to a result whose `to_dict()` has "verdict" and "p_value"."""
    error_rates: Callable[[Any, Any], tuple[str, ...]]
    """From the plan and model to sentences, the caveat last."""


def get_kind(kind: str) -> Kind:
    if kind not in _MODULES:
        raise InputError(f'This release does not know examinations of the kind "{kind}". Update the program.')
    found: Kind = import_module(_MODULES[kind]).KIND
    return found
