"""The kinds of examination. A kind is one module that exposes `KIND`, and one line here."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from importlib import import_module
from typing import Any, ClassVar, Generic, TypeVar

from gkt_desktop.model.case import GKT
from gkt_desktop.model.decision import AnyResult
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.rates import QuotedRates
from gkt_desktop.model.recorded import RecordedResult
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.stored import Stored
from gkt_desktop.model.trained import TrainedModel

# A recording belongs to the first that it fits.
_MODULES = {"screening": "screening.kind", GKT: "knowledge.kind"}


P = TypeVar("P", bound=Stored)
R = TypeVar("R", bound=AnyResult[Any])


class Kind(ABC, Generic[P, R]):
    id: ClassVar[str]
    title: ClassVar[str]
    limits: ClassVar[tuple[str, ...]]
    """What no result of this kind means."""
    plan_type: type[P]
    """Has `method` and `method_revision`, and defaults throughout."""

    @abstractmethod
    def fits(self, recording: Recording) -> bool: ...

    @abstractmethod
    def carried_over(self, plan: P, recording: Recording, keeps_roles: bool) -> P:
        """The plan for another recording. Roles that were given by hand belong to one examinee."""

    @abstractmethod
    def settle(self, plan: P, model: TrainedModel | None) -> P:
        """With its revision named and every default written out."""

    @abstractmethod
    def run(self, recording: Recording, plan: P, model: TrainedModel | None, progress: Progress) -> R: ...

    @abstractmethod
    def findings(self, result: RecordedResult) -> Mapping[str, Any]:
        """What a rerun must give again: codes and figures, and no words."""

    @abstractmethod
    def error_rates(self, plan: P, model: TrainedModel | None) -> tuple[str, ...]:
        """Sentences, the caveat last."""

    def quoted_rates(self, plan: P, model: TrainedModel | None) -> QuotedRates | None:
        """The same as figures, where they count recognitions."""
        return None


def get_kind(kind: str) -> Kind[Any, Any]:
    if kind not in _MODULES:
        raise InputError(f'This release does not know examinations of the kind "{kind}". Update the program.')
    found: Kind[Any, Any] = import_module(f"{__package__}.{_MODULES[kind]}").KIND
    return found


def kind_of(plan: Stored) -> Kind[Any, Any]:
    return next(kind for kind in map(get_kind, reversed(_MODULES)) if isinstance(plan, kind.plan_type))


def kind_for(recording: Recording) -> Kind[Any, Any]:
    return next(kind for kind in map(get_kind, _MODULES) if kind.fits(recording))
